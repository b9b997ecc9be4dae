// Finds a link order with a narrow frontier. The order decides nearly all of the cost of a
// frontier-based search.
#pragma once

#include <vector>

#include "watch.hpp"

namespace reltool {

// The expected factor by which each frontier node multiplies the number of states, and the extra
// factor for a node that still has several neighbours to come.
struct Growth {
    double per_node, per_busy_node;
    double per_node_downstream;  // replaces both in a topological order; 0 disables such orders
};

// The links in a good order. In a connected graph, each link except the first shares a node with an
// earlier one.

std::vector<int> order_links(int node_count, const std::vector<int>& tails,
                             const std::vector<int>& heads, const std::vector<bool>& directed,
                             const std::vector<int>& terminals, Growth growth, double most_work,
                             Watch& watch);

// Orders the nodes of a connected graph so that, at any point, few have a neighbour still to come.
std::vector<int> order_nodes(int node_count, const std::vector<int>& tails,
                             const std::vector<int>& heads, double most_work, Watch& watch);

// Estimates the total number of states of a frontier-based search. It uses a brief search for an
// order, so it may overestimate. The sources are merged into one node.
double expected_states(int node_count, std::vector<int> tails, std::vector<int> heads,
                       const std::vector<int>& sources, const std::vector<int>& targets,
                       double growth, Watch& watch);

}  // namespace reltool
