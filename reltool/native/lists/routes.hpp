// The simple routes through a one-way graph that meet some limits.
#pragma once

#include "diagram/budget.hpp"
#include "diagram/limbs.hpp"
#include "diagram/steps.hpp"
#include "search/walk.hpp"

namespace reltool::lists {

using search::Ints;

// A route goes from the node kSource to the node kSink. No arc enters the one or leaves the other.
constexpr int kSource = 0, kSink = 1;

struct RouteGraph {
    int node_count;
    Ints tails, heads;                     // by arc
    Ints link_wires, node_wires;           // by arc: what it adds to a route's set, or kPerfect
    std::vector<std::vector<Cost>> costs;  // by limit, then by arc. None is negative
    std::vector<Cost> most;                // by limit
};

// Each route as the wires along it. The graph must outlive the walk.
std::unique_ptr<search::Walk> routes(const RouteGraph& graph);

// Entry k is the number of routes of k arcs, up to `most_arcs`. The graph's own limits are not
// read.
std::vector<Number> count_routes(const RouteGraph& graph, int most_arcs, Budget& budget,
                                 Watch& watch);

}  // namespace reltool::lists
