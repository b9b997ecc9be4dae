// Sweeps over a flow's arcs in a given order. The network needs an arc, and a demand above 0.
#pragma once

#include "diagram/budget.hpp"
#include "diagram/diagram.hpp"
#include "flow/network.hpp"

namespace reltool::flow {

struct Sweeping {
    double allowance;         // the probability of the states that may be dropped
    std::size_t most_states;  // after any step, only so many of the likeliest are kept
    bool amounts;             // whether to find by how much the flow falls short, or just whether
};

Tally weigh(const Network& network, const Ints& order, const Probabilities& probabilities,
            const Floats& loads, Sweeping how, Conditionals* conditionals, Budget& budget,
            Watch& watch);

// Whether the demand is met. Its variables are numbered through the steps of `variables_in`.
Diagram function_of(const Network& network, const Ints& order, Budget& budget, Watch& watch);

}  // namespace reltool::flow
