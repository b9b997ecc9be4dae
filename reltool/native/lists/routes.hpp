// Lists and counts the simple paths (routes) through a directed graph that meet limits on their
// cost.
#pragma once

#include "diagram/budget.hpp"
#include "diagram/limbs.hpp"
#include "diagram/steps.hpp"
#include "search/walk.hpp"

namespace reltool::lists {

using search::Ints;

// A route goes from kSource to kSink. No arc enters the source or leaves the sink.
constexpr int kSource = 0, kSink = 1;

struct RouteGraph {
    int node_count;
    Ints tails, heads;                     // one per arc
    Ints link_wires, node_wires;           // what each arc adds to a route's set, or kPerfect
    std::vector<std::vector<Cost>> costs;  // indexed by limit, then arc; never negative
    std::vector<Cost> most;                // the value of each limit
};

// Lists each route as the set of wires along it. The graph must outlive the walk.
std::unique_ptr<search::Walk> routes(const RouteGraph& graph);

// Entry k is the number of routes with k arcs, for k up to `most_arcs`. The graph's `costs` and
// `most` are ignored.
std::vector<Number> count_routes(const RouteGraph& graph, int most_arcs, Budget& budget,
                                 Watch& watch);

}  // namespace reltool::lists
