// State-space decomposition for flow reliability (Doulliez and Jamoulle, 1972). A box gives each
// variable a range of levels. A maximum flow at the box's highest levels classifies all its states
// that can carry that flow, and the rest of the box is split into smaller boxes.
#pragma once

#include "diagram/budget.hpp"
#include "flow/network.hpp"

namespace reltool::flow {

struct Splitting {
    double least_mass;  // boxes with a smaller probability are dropped
    double most_work;   // after this much work, all remaining boxes are dropped
    bool amounts;       // whether to compute the size of the shortfall too
    // Whether the arcs into the sink scale with the load. Their capacities apply at the full
    // demand.
    bool apportioned;
};

Tally split_boxes(const Network& network, const Probabilities& probabilities, const Floats& loads,
                  Splitting how, Conditionals* conditionals, Budget& budget, Watch& watch);

}  // namespace reltool::flow
