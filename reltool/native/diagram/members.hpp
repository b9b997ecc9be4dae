// Reads sets out of the diagram of a family.
#pragma once

#include <utility>

#include "diagram/budget.hpp"
#include "diagram/diagram.hpp"

namespace reltool {

// Goes through every set once, and can stop and go on.
class SetCursor {
  public:
    explicit SetCursor(const Diagram& family);

    // Writes as many sets as fit, and returns their number. `offsets` holds most_sets + 1.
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

// Calls visit(levels, size) for every set. Its levels rise.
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

// The number of sets, and of members in all of them: exact up to 2^53.
std::pair<double, double> extent(const Diagram& family);

// The levels that have a node, rising.
std::vector<int> levels_used(const Diagram& diagram);

// The same nodes over other variables, with each level that is used moved to `level_of` it.
Diagram over(const Diagram& diagram, std::vector<int> variables, const std::vector<int>& level_of);

bool holds(const Diagram& family, std::vector<int> members);

// The sets with the lowest sums of their variables' weights, lowest first.
std::vector<std::vector<int>> lightest(const Diagram& family, std::size_t count,
                                       const std::vector<double>& weights, Budget& budget,
                                       Watch& watch);

}  // namespace reltool
