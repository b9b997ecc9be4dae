// A finished decision diagram (BDD or ZDD). It is immutable, so threads may share it.
#pragma once

#include <cstdint>
#include <vector>

namespace reltool {

using NodeId = std::uint32_t;
constexpr NodeId kFalse = 0, kTrue = 1;
constexpr NodeId kMostNodes = 0x7FFFFFFF;

struct Node {
    std::uint32_t level;
    NodeId low, high;
};

// A BDD represents a function, and skips a level whose variable does not matter. A ZDD represents a
// family of sets, and skips a level whose variable is in none of them.
enum class Meaning { kFunction, kFamily };

// A list of sets. Set i is members[offsets[i]] up to but excluding members[offsets[i + 1]]. Members
// may be unsorted and repeated.
struct SetList {
    const std::int32_t* members;
    const std::int64_t* offsets;
    std::size_t count;
};

struct Diagram {
    Diagram(Meaning what, std::vector<int> by_level)
        : meaning(what), variables(std::move(by_level)) {
        const auto below_all = static_cast<std::uint32_t>(variables.size());
        nodes = {{below_all, kFalse, kFalse}, {below_all, kTrue, kTrue}};
    }

    int variable(NodeId id) const { return variables[nodes[id].level]; }
    NodeId size() const { return static_cast<NodeId>(nodes.size()); }

    Meaning meaning;
    std::vector<int> variables;  // the variable of each level, from the top
    std::vector<Node> nodes;     // the two constants, then level by level from the bottom up
    NodeId root = kFalse;
};

}  // namespace reltool
