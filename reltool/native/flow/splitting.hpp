// Probing with maximum flows as witnesses (Doulliez and Jamoulle, 1972).
//
// A box gives each variable a range of levels. A flow at its best corner settles the part of the
// box that can carry that flow, and the rest is split into smaller boxes.
#pragma once

#include "diagram/budget.hpp"
#include "flow/network.hpp"

namespace reltool::flow {

struct Splitting {
    double least_mass;  // a less likely box is dropped
    double most_work;   // and so is every box once this is done
    bool amounts;       // whether to find by how much the flow falls short, and not just whether
    // Whether the arcs into the sink are shares of each load, which are as given at the demand.
    bool apportioned;
};

Tally split_boxes(const Network& network, const Probabilities& probabilities, const Floats& loads,
                  Splitting how, Conditionals* conditionals, Budget& budget, Watch& watch);

}  // namespace reltool::flow
