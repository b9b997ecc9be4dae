// Converts an elimination order into a binary join tree, and predicts the cost of evaluating it.
#pragma once

#include <vector>

#include "decomposition/planning.hpp"

namespace reltool::decomposition {

class JoinTree {
  public:
    // Eliminates the fringe (trees and chains), which is the same for every order of the core.
    JoinTree(const Network& network, const Regime& regime, const Ints& fringe, Watch& watch);

    // An elimination order of the vertices outside the fringe. If `eager`, a link is joined as soon
    // as a table contains both its ends. That costs one more pass over the table, but leaves fewer
    // states in later tables.
    struct Choice {
        Ints order;
        bool eager;
    };

    // The predicted work of the plan, or kNever if it exceeds `limit`.
    double price(const Choice& choice, double limit);
    Plan plan(const Choice& choice);

    double fringe_work() const { return fringe_work_; }
    double effort() const { return effort_; }  // the work spent on price() so far

  private:
    // A vertex on a table's boundary.
    struct Member {
        // `uses` counts the leaves below that contain it, `links` the links among them.
        int vertex, uses, links;
    };

    // The predicted shape and cost of a table.
    struct Sketch {
        std::vector<Member> scope;         // the boundary, sorted by vertex
        double log_kept = 0, log_all = 0;  // logarithms of the number of states: kept, and in all
        double work = 0, exact_work = 0;   // of this step alone, with and without dropping
        int arcs = 0;                      // the one-way links below
        int branch = -1;                   // its index in `branches_`
        bool late = false;    // a node's own failure, joined late as it doubles a table
        bool rooted = false;  // some link below it ends at the root
    };

    // A node of the join tree: a leaf, or the join of `left` and `right`.
    struct Branch {
        int leaf, left, right, steps;
        // Its range in `vertices_`: the boundary, then the forgotten vertices.
        int first, kept, forgotten;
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
    std::vector<Sketch> pending_;  // the tables left after the fringe is eliminated
    std::vector<Branch> branches_;
    Ints vertices_, forgotten_;
    double work_ = 0, exact_work_ = 0, limit_ = kNever;
    double fringe_work_ = 0, fringe_exact_work_ = 0, effort_ = 0;
};

}  // namespace reltool::decomposition
