// Finds a link order with a narrow frontier, which decides nearly all of a sweep's cost.
#pragma once

#include <vector>

#include "watch.hpp"

namespace reltool {

// By what factor a frontier node is expected to multiply the states, and by what more when it
// still has several neighbours to come.
struct Growth {
    double per_node, per_busy_node;
    double per_node_downstream;  // in an order that follows the one-way links from the source
};

// In a connected graph, each link but the first touches an earlier one.

std::vector<int> order_links(int node_count, const std::vector<int>& tails,
                             const std::vector<int>& heads, const std::vector<bool>& directed,
                             const std::vector<int>& terminals, Growth growth, double most_work,
                             Watch& watch);

// A connected graph's nodes, in an order with few at a time that still wait for a neighbour.
std::vector<int> order_nodes(int node_count, const std::vector<int>& tails,
                             const std::vector<int>& heads, double most_work, Watch& watch);

// About how many states a sweep would pass through, from a hasty search that may overrate them.
// The sources count as one node.
double expected_states(int node_count, std::vector<int> tails, std::vector<int> heads,
                       const std::vector<int>& sources, const std::vector<int>& targets,
                       double growth, Watch& watch);

}  // namespace reltool
