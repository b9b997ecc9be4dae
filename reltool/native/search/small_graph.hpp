// A network of up to 64 nodes, in which a set of nodes fits in one word.
#pragma once

#include <optional>

#include "bits.hpp"
#include "search/logic.hpp"

namespace reltool::search {

using Nodes = std::uint64_t;

inline Nodes only(int node) { return Nodes{1} << node; }

// Removes and returns the lowest node of a non-empty set.
inline int take(Nodes& nodes) {
    const int node = lowest_bit(nodes);
    nodes &= nodes - 1;
    return node;
}

struct SmallGraph {
    static constexpr int kMostNodes = 64;

    // Returns nothing unless the network has at most 64 nodes, one source and one different target,
    // no perfect links, no failing nodes and no parallel arcs.
    static std::optional<SmallGraph> of(const Layout& layout) {
        if (size_of(layout.node_wires) > kMostNodes || layout.sources.size() != 1 ||
            layout.targets.size() != 1 || layout.sources == layout.targets) {
            return {};
        }
        for (int wire : layout.node_wires) {
            if (wire != kPerfect) return {};
        }
        SmallGraph graph;
        graph.source = layout.sources[0];
        graph.target = layout.targets[0];
        for (int link = 0; link < size_of(layout.tails); ++link) {
            const int tail = layout.tails[link], head = layout.heads[link];
            const int wire = layout.link_wires[link];
            if (tail == head) continue;
            if (wire == kPerfect || !graph.join(tail, head, wire)) return {};
            if (!layout.directed[link] && !graph.join(head, tail, wire)) return {};
        }
        return graph;
    }

    bool join(int tail, int head, int wire) {
        if (next[tail] & only(head)) return false;
        next[tail] |= only(head);
        previous[head] |= only(tail);
        wires[tail * kMostNodes + head] = wire;
        return true;
    }

    int wire(int tail, int head) const { return wires[tail * kMostNodes + head]; }

    int source = 0, target = 0;
    Nodes next[kMostNodes] = {}, previous[kMostNodes] = {};
    Ints wires = Ints(kMostNodes * kMostNodes);
};

}  // namespace reltool::search
