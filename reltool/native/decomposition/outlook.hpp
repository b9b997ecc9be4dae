// A quick summary of a network's probabilities, used to choose a plan and a pass's allowance.
#pragma once

#include <algorithm>

#include "decomposition/lowering.hpp"

namespace reltool::decomposition {

// No guarantee depends on these figures. A poor one only costs time.
struct Outlook {
    double failure = 0,
           // The mean probability of the rarer state, over links and nodes, and over variables.
        shared = 0;
    bool coupled = true;  // every two opposite arcs have equal probabilities
    // A target is cut off at least when it is down or all its links are. `safest` is the smallest
    // such probability over the targets, and `guess` estimates the system's unreliability from
    // them. A perfect link makes its target's value 0, even if the target is often cut off further
    // away.
    double safest = 1, guess = 0;
};

inline Outlook outlook_of(const Network& network, const Doubles& numbers) {
    const auto down = [&](Probability probability) {
        return probability.can_fail() ? numbers[probability.down] : 0;
    };
    Outlook outlook;
    Doubles alone(network.vertices.size(), 1.0), itself(network.vertices.size(), 0.0);
    double sources_alone = 1;
    int parts = 0, variables = 0;
    for (const Leaf& leaf : network.leaves) {
        const double own = down(leaf.own), rarer = std::min(own, numbers[leaf.own.up]);
        if (leaf.kind == Leaf::kVariable) {
            outlook.shared += rarer, ++variables;
        } else if (leaf.kind == Leaf::kEssential) {
            outlook.guess += own;
        } else if (rarer > 0) {
            outlook.failure += rarer, ++parts;
        }
        if (leaf.kind == Leaf::kNode) itself[leaf.tail] += own;
        if (leaf.kind > Leaf::kOppositeArcs) continue;
        const bool pair = leaf.kind == Leaf::kOppositeArcs;
        if (pair && down(leaf.opposite) != own) outlook.coupled = false;
        (leaf.head == kRoot ? sources_alone : alone[leaf.head]) *= own;
        (leaf.tail == kRoot ? sources_alone : alone[leaf.tail]) *= pair ? down(leaf.opposite) : own;
    }
    const auto count_target = [&](int vertex) {
        const double least = std::max(alone[vertex], itself[vertex]);
        outlook.safest = std::min(outlook.safest, least);
        outlook.guess += least;
    };
    for (int vertex = 0; vertex < size_of(network.vertices); ++vertex) {
        if (network.vertices[vertex].required) count_target(vertex);
    }
    for (const Leaf& leaf : network.leaves) {
        if (leaf.targets[0] >= 0 && leaf.tail != kRoot) count_target(leaf.tail);
        if (leaf.targets[1] >= 0) count_target(leaf.head);
    }
    outlook.failure /= std::max(parts, 1);
    outlook.shared /= std::max(variables, 1);
    if (network.counting.cap != 1 || !network.counting.lost) outlook.guess = 0;
    outlook.guess = std::max(outlook.guess + sources_alone,
                             outlook.failure * outlook.failure * outlook.failure);
    return outlook;
}

}  // namespace reltool::decomposition
