// The steps that solve a network, in the best order that a short search finds.
#pragma once

#include <limits>
#include <vector>

#include "decomposition/cost_model.hpp"
#include "decomposition/lowering.hpp"
#include "watch.hpp"

namespace reltool::decomposition {

constexpr double kNever = std::numeric_limits<double>::infinity();

// Work is counted in pairs of plain states. A step costs a few of them before it takes any.
constexpr double kStepWork = 8;
constexpr double kRulesWork = 2;  // of a pair whose states have one-way rules

// Tables stand on a stack. A step pushes that of a leaf, or joins the top two.
struct Step {
    static constexpr int kJoin = -1;

    int leaf;
    int first_forgotten, forgotten_count;
    double work;
};

struct Plan {
    std::vector<Step> steps;  // none if the network is too wide for any table
    Ints forgotten;           // the vertices that the steps leave behind
    Ints slots;               // by vertex
    int slot_count = 0, width = 0;
    int core_nodes = 0, core_links = 0;  // what is left without trees and chains
    double work = kNever, exact_work = kNever;
};

// The search takes about `patience` times the work of the best plan that it has found.
Plan make_plan(const Network& network, const Regime& regime, double patience, Watch& watch);

}  // namespace reltool::decomposition
