// Lists, tests and ranks the sets of a ZDD (see members.hpp).
#include "diagram/members.hpp"

#include <algorithm>
#include <limits>
#include <tuple>

namespace reltool {

SetCursor::SetCursor(const Diagram& family)
    : family_(family), prefix_(family.variables.size()), branches_(family.variables.size() + 2) {
    if (family.root != kFalse) branches_[open_++] = {family.root, 0};
}

std::size_t SetCursor::fill(std::int32_t* members, std::size_t most_members, std::int64_t* offsets,
                            std::size_t most_sets, Watch& watch) {
    const Node* nodes = family_.nodes.data();
    const int* variables = family_.variables.data();
    std::size_t sets = 0, written = 0, open = open_;
    offsets[0] = 0;
    while (open > 0 && sets < most_sets) {
        auto [id, depth] = branches_[--open];
        for (; id != kTrue; id = nodes[id].high) {
            branches_[open] = {nodes[id].low, depth};
            open += nodes[id].low != kFalse;
            prefix_[depth++] = variables[nodes[id].level];
        }
        if (written + depth > most_members) {
            branches_[open++] = {kTrue, depth};
            break;
        }
        std::copy_n(prefix_.data(), depth, members + written);
        offsets[++sets] = static_cast<std::int64_t>(written += depth);
        watch.step(depth);
    }
    open_ = open;
    return sets;
}

std::pair<double, double> extent(const Diagram& family) {
    std::vector<std::pair<double, double>> below{{0, 0}, {1, 0}};
    below.reserve(family.size());
    for (NodeId id = 2; id < family.size(); ++id) {
        const auto low = below[family.nodes[id].low], high = below[family.nodes[id].high];
        below.emplace_back(low.first + high.first, low.second + high.second + high.first);
    }
    return below[family.root];
}

std::vector<int> levels_used(const Diagram& diagram) {
    std::vector<int> levels;
    for (NodeId id = diagram.size(); id-- > 2;) {
        const auto level = static_cast<int>(diagram.nodes[id].level);
        if (levels.empty() || levels.back() != level) levels.push_back(level);
    }
    return levels;
}

Diagram over(const Diagram& diagram, std::vector<int> variables, const std::vector<int>& level_of) {
    Diagram moved(diagram.meaning, std::move(variables));
    moved.nodes.reserve(diagram.size());
    for (NodeId id = 2; id < diagram.size(); ++id) {
        const auto [old, low, high] = diagram.nodes[id];
        const auto level = static_cast<std::uint32_t>(level_of[old]);
        const bool first_of_level = old != diagram.nodes[id - 1].level;
        if (first_of_level && level >= moved.nodes.back().level) {
            throw std::invalid_argument("the levels are out of order");
        }
        moved.nodes.push_back({level, low, high});
    }
    moved.root = diagram.root;
    return moved;
}

bool holds(const Diagram& family, std::vector<int> members) {
    std::sort(members.begin(), members.end());
    std::size_t found = 0;
    NodeId id = family.root;
    while (id > kTrue) {
        const bool present =
            std::binary_search(members.begin(), members.end(), family.variable(id));
        found += present;
        id = present ? family.nodes[id].high : family.nodes[id].low;
    }
    return id == kTrue && found == members.size();
}

// Best-first search. Each set follows the lightest path down the diagram. Every branch that it does
// not take goes into a heap, keyed by the weight of the lightest set through that branch.
std::vector<std::vector<int>> lightest(const Diagram& family, std::size_t count,
                                       const std::vector<double>& weights, Budget& budget,
                                       Watch& watch) {
    Buffer<double> best({std::numeric_limits<double>::infinity(), 0.0}, budget);
    best.reserve(family.size());
    const auto via_high = [&](NodeId id) {
        return weights[family.variable(id)] + best[family.nodes[id].high];
    };
    for (NodeId id = 2; id < family.size(); ++id)
        best.push_back(std::min(best[family.nodes[id].low], via_high(id)));

    struct Chosen {
        int variable;
        std::size_t previous;
        double weight;
    };
    struct Turn {
        double weight;
        NodeId node;
        std::size_t chosen;
        bool operator<(const Turn& other) const {
            return std::tie(other.weight, other.chosen, other.node) <
                   std::tie(weight, chosen, node);
        }
    };
    Buffer<Chosen> chosen({{-1, 0, 0.0}}, budget);
    Buffer<Turn> turns(budget);
    const auto leave = [&](NodeId node, std::size_t prefix) {
        if (node == kFalse) return;
        turns.push_back({chosen[prefix].weight + best[node], node, prefix});
        std::push_heap(turns.begin(), turns.end());
    };
    std::vector<std::vector<int>> sets;
    for (leave(family.root, 0); sets.size() < count && !turns.empty();) {
        std::pop_heap(turns.begin(), turns.end());
        NodeId id = turns.back().node;
        std::size_t prefix = turns.back().chosen;
        turns.pop_back();
        for (; id != kTrue; watch.step(16)) {
            const Node& node = family.nodes[id];
            const int variable = family.variable(id);
            chosen.push_back({variable, prefix, chosen[prefix].weight + weights[variable]});
            if (via_high(id) <= best[node.low]) {
                leave(node.low, std::exchange(prefix, chosen.size() - 1));
                id = node.high;
            } else {
                leave(node.high, chosen.size() - 1);
                id = node.low;
            }
        }
        auto& set = sets.emplace_back();
        for (; prefix != 0; prefix = chosen[prefix].previous)
            set.push_back(chosen[prefix].variable);
    }
    return sets;
}

}  // namespace reltool
