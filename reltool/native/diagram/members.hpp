// Lists, tests and ranks the sets of a ZDD.
#pragma once

#include <utility>

#include "diagram/budget.hpp"
#include "diagram/diagram.hpp"

namespace reltool {

// A resumable iterator over the sets of a ZDD.
class SetCursor {
  public:
    explicit SetCursor(const Diagram& family);

    // Writes as many sets as fit, and returns their number. `offsets` needs most_sets + 1 entries.
    std::size_t fill(std::int32_t* members, std::size_t most_members, std::int64_t* offsets,
                     std::size_t most_sets, Watch& watch);

  private:
    struct Branch {
        NodeId node;
        std::uint32_t depth;
    };

    const Diagram& family_;
    std::vector<std::int32_t> prefix_;
    std::vector<Branch> branches_;
    std::size_t open_ = 0;
};

// Calls visit(levels, size) for every set, with its levels in increasing order.
template <class Visit>
void each_set(const Diagram& family, Watch& watch, Visit visit) {
    std::vector<std::uint32_t> levels(family.variables.size());
    std::vector<std::pair<NodeId, std::size_t>> branches{{family.root, 0}};
    while (!branches.empty()) {
        auto [id, size] = branches.back();
        branches.pop_back();
        for (; id > kTrue; id = family.nodes[id].high) {
            const Node& node = family.nodes[id];
            if (node.low != kFalse) branches.emplace_back(node.low, size);
            levels[size++] = node.level;
        }
        if (id == kTrue) visit(levels.data(), size);
        watch.step(size + 1);
    }
}

// The number of sets, and their total number of members. Both are exact up to 2^53.
std::pair<double, double> extent(const Diagram& family);

// The levels that have at least one node, in increasing order.
std::vector<int> levels_used(const Diagram& diagram);

// A copy of the diagram over other variables, in which each used level l becomes level_of[l].
Diagram over(const Diagram& diagram, std::vector<int> variables, const std::vector<int>& level_of);

bool holds(const Diagram& family, std::vector<int> members);

// The `count` sets with the smallest total weight, in increasing order of weight.
std::vector<std::vector<int>> lightest(const Diagram& family, std::size_t count,
                                       const std::vector<double>& weights, Budget& budget,
                                       Watch& watch);

}  // namespace reltool
