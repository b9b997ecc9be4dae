// The plan of a tree decomposition: the sequence of joins, in the best order that a short search
// finds.
#pragma once

#include <limits>
#include <vector>

#include "decomposition/cost_model.hpp"
#include "decomposition/lowering.hpp"
#include "watch.hpp"

namespace reltool::decomposition {

constexpr double kNever = std::numeric_limits<double>::infinity();

// Work is measured in pairs of states without one-way links. This is the fixed cost of a step.
constexpr double kStepWork = 8;
constexpr double kRulesWork = 2;  // the cost of a pair of states with one-way links

// One instruction of a stack machine: it pushes the table of a leaf, or joins the top two tables.
struct Step {
    static constexpr int kJoin = -1;

    int leaf;                              // the leaf's index, or kJoin
    int first_forgotten, forgotten_count;  // a range of Plan::forgotten
    double work;
};

struct Plan {
    std::vector<Step> steps;             // empty if the network is too wide for any table
    Ints forgotten;                      // the vertices that leave the boundary, step by step
    Ints slots;                          // each vertex's bit position in the states
    int slot_count = 0, width = 0;       // `width` is the elimination width
    int core_nodes = 0, core_links = 0;  // the size left once trees and chains are removed
    double work = kNever, exact_work = kNever;  // predicted, with and without dropping states
};

// Searches for a good plan, spending about `patience` times the work of the best plan found.
Plan make_plan(const Network& network, const Regime& regime, double patience, Watch& watch);

}  // namespace reltool::decomposition
