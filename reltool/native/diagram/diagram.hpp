// A finished decision diagram. It never changes, so any number of threads may read it.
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

// A function (BDD) skips a level whose variable does not matter. A family of sets (ZDD) skips a
// level whose variable is in none of its sets.
enum class Meaning { kFunction, kFamily };

// Set i is members[offsets[i]] up to members[offsets[i + 1]], in any order and with any repeats.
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
    std::vector<int> variables;
    std::vector<Node> nodes;  // the two constants, then level by level from the bottom up
    NodeId root = kFalse;
};

}  // namespace reltool
