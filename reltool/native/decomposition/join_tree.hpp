// Turns an order of elimination into a binary tree of joins, and prices it.
#pragma once

#include <vector>

#include "decomposition/planning.hpp"

namespace reltool::decomposition {

class JoinTree {
  public:
    // Joins what the fringe's vertices hold, which is the same whatever comes after.
    JoinTree(const Network& network, const Regime& regime, const Ints& fringe, Watch& watch);

    // An order of all the other vertices. If `eager`, a link is taken as soon as a table has both
    // of its ends: one more pass over that table, but fewer states in those above it.
    struct Choice {
        Ints order;
        bool eager;
    };

    // The work of the plan, or kNever once that passes `limit`.
    double price(const Choice& choice, double limit);
    Plan plan(const Choice& choice);

    double fringe_work() const { return fringe_work_; }
    double effort() const { return effort_; }  // the work of all the pricing so far

  private:
    struct Member {
        int vertex, uses, links;  // the leaves below that hold it, and the links among them
    };

    // What is known of a table before it is made.
    struct Sketch {
        std::vector<Member> scope;
        double log_kept = 0, log_all = 0;
        double work = 0, exact_work = 0;  // of its own step
        int arcs = 0;
        int branch = -1;
        bool late = false;    // a node's own failure, which would double every table that held it
        bool rooted = false;  // some link below it ends at the root
    };

    struct Branch {
        int leaf, left, right, steps;
        int first, kept, forgotten;  // its vertices in `vertices_`: the scope, then the others
        double work;
    };

    Sketch sketch_leaf(int leaf);
    Sketch sketch(const Sketch& a, const Sketch& b);
    Sketch join(const Sketch& a, const Sketch& b);
    void forget(Sketch& sketch);
    void commit(Sketch& sketch, int leaf, int left, int right);
    Census census_of(const Sketch& sketch) const;
    void join_equals(std::vector<Sketch>& tables);
    Sketch join_all(std::vector<Sketch>& tables);
    std::vector<Sketch> eliminate(std::vector<Sketch> tables, const Ints& order, int most_early);
    int finish(const Choice& choice, double limit);
    void give_slots(Plan& plan) const;

    const Network& network_;
    const Regime regime_;
    const CostModel model_;
    Watch& watch_;
    std::vector<Sketch> pending_;  // after the fringe
    std::vector<Branch> branches_;
    Ints vertices_, forgotten_;
    double work_ = 0, exact_work_ = 0, limit_ = kNever;
    double fringe_work_ = 0, fringe_exact_work_ = 0, effort_ = 0;
};

}  // namespace reltool::decomposition
