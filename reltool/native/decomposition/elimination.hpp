// Heuristic vertex elimination orders, from which tree decompositions are built.
#pragma once

#include <cstdint>
#include <vector>

#include "decomposition/lowering.hpp"
#include "watch.hpp"

namespace reltool::decomposition {

// A network's graph, split into the vertices that every order treats alike and the core, whose
// order is to be chosen.
struct Peeled {
    Ints fringe;  // the vertices of trees and chains, in elimination order
    Ints core;    // the other vertices; `neighbours` and `weights` use indices into this list
    Ints hubs;    // vertices of very high degree, which are eliminated last
    std::vector<Ints> neighbours;
    Doubles weights;  // roughly, the logarithm of the factor by which a vertex enlarges a table
};

Peeled peel(const Network& network, Watch& watch);

struct Order {
    Ints vertices;    // the core in elimination order; incomplete if the graph is too wide
    double work = 0;  // the cost of finding the order, in pairs of states
};

// The minimum fill-in heuristic: always eliminates the vertex that adds the fewest edges. The seed
// selects a variant of the score and breaks ties.
Order least_fill(const Peeled& graph, std::uint64_t seed, Watch& watch);

// Grows one region while keeping its boundary small, so that each join has one small input.
Order narrow_front(const Peeled& graph, std::uint64_t seed, Watch& watch);

}  // namespace reltool::decomposition
