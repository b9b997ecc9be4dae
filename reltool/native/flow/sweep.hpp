// Frontier-based search over the arcs of a flow network, in a given order. The network must have an
// arc and a positive demand.
#pragma once

#include "diagram/budget.hpp"
#include "diagram/diagram.hpp"
#include "flow/network.hpp"

namespace reltool::flow {

struct Sweeping {
    double allowance;         // the total probability that may be dropped
    std::size_t most_states;  // after each step, only this many of the most likely states are kept
    bool amounts;             // whether to compute the size of the shortfall too
};

Tally weigh(const Network& network, const Ints& order, const Probabilities& probabilities,
            const Floats& loads, Sweeping how, Conditionals* conditionals, Budget& budget,
            Watch& watch);

// The BDD of "the demand is met". A variable with k levels becomes k - 1 Boolean variables,
// numbered in the order of variables_in().
Diagram function_of(const Network& network, const Ints& order, Budget& budget, Watch& watch);

}  // namespace reltool::flow
