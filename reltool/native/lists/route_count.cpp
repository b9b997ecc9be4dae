// Counts simple paths of limited length by a breadth-first search that merges equivalent prefixes.
//
// The continuations of a prefix depend only on its last node, its length, and its "room": the
// unused nodes that lie on some sufficiently short way to the sink. Each such combination is stored
// once, with the number of prefixes that it represents. Merging gains the most with tight limits
// and dense networks.
#include "bits.hpp"
#include "diagram/state_table.hpp"
#include "lists/routes.hpp"

namespace reltool::lists {
namespace {

using search::size_of;

template <std::size_t Words>
class RouteCounter {
  public:
    RouteCounter(const RouteGraph& graph, Budget& budget, Watch& watch)
        : budget_(budget),
          watch_(watch),
          table_(budget),
          tails_into_(graph.node_count),
          next_(graph.node_count),
          previous_(graph.node_count) {
        for (int arc = 0; arc < size_of(graph.tails); ++arc) {
            const int tail = graph.tails[arc], head = graph.heads[arc];
            tails_into_[head].push_back(tail);
            add(next_[tail], head);
            add(previous_[head], tail);
        }
    }

    std::vector<Number> run(int most_arcs) {
        const int nodes = size_of(next_);
        Nodes all{};
        for (int node = kSink; node < nodes; ++node) add(all, node);
        std::vector<Group> layer(nodes, Group(budget_));
        layer[kSource].rooms.push_back(all);
        layer[kSource].counts.push_back(1);
        std::vector<Number> totals(1);
        for (int left = most_arcs - 1; left >= 0; --left) {
            std::vector<Group> next(nodes, Group(budget_));
            bool goes_on = false;
            for (int node = kSink; node < nodes; ++node) {
                const Nodes near = node == kSink ? Nodes{} : room_in(all, node, left);
                if (node != kSink && !has(near, kSink)) continue;
                next[node] = arrivals(layer, node, near);
                if (node != kSink) next[node] = narrowed(next[node], node, left);
                goes_on |= node != kSink && !next[node].rooms.empty();
            }
            totals.emplace_back(next[kSink].counts.begin(), next[kSink].counts.end());
            layer = std::move(next);
            watch_.set_progress(most_arcs - left, most_arcs);
            if (!goes_on) break;
        }
        return totals;
    }

  private:
    using Nodes = std::array<std::uint64_t, Words>;

    // The prefixes of one length that end at one node.
    struct Group {
        explicit Group(Budget& budget) : rooms(budget), counts(budget) {}
        Buffer<Nodes> rooms;
        Buffer<Limb> counts;   // limbs() limbs for each room
        std::size_t bits = 1;  // enough bits for the sum of all counts
        std::size_t limbs() const { return (bits + 63) / 64; }
    };

    static bool has(const Nodes& nodes, int node) { return nodes[node >> 6] >> (node & 63) & 1; }
    static void add(Nodes& nodes, int node) { nodes[node >> 6] |= std::uint64_t{1} << (node & 63); }

    // Extends to `node` every prefix whose room contains it, and intersects the rooms with `near`.
    Group arrivals(const std::vector<Group>& layer, int node, const Nodes& near) {
        Group group(budget_);
        Limb sources = 0;
        std::size_t most = 0;
        for (const int tail : tails_into_[node]) {
            if (layer[tail].rooms.empty()) continue;
            group.bits = std::max(group.bits, layer[tail].bits);
            most += layer[tail].rooms.size();
            ++sources;
        }
        if (sources == 0) return group;
        --sources;
        group.bits += bit_length(&sources, 1);
        table_.reset(node == kSink ? 1 : most, most + 1);
        for (const int tail : tails_into_[node]) {
            merge(layer[tail], group, [&](Nodes& room) {
                if (!has(room, node)) return false;
                for (std::size_t i = 0; i < Words; ++i) room[i] &= near[i];
                return true;
            });
        }
        return group;
    }

    // Recomputes the rooms exactly. That is costly, so it is done after equal rooms have merged.
    Group narrowed(const Group& from, int node, int left) {
        Group group(budget_);
        group.bits = from.bits;
        table_.reset(from.rooms.size(), from.rooms.size() + 1);
        merge(from, group,
              [&](Nodes& room) { return has(room = room_in(room, node, left), kSink); });
        group.rooms.shrink_to_fit();
        group.counts.shrink_to_fit();
        return group;
    }

    // Adds the counts of one group to another. changed(room) updates each room in place, and
    // returns false to discard it.
    template <class Change>
    void merge(const Group& from, Group& to, Change changed) {
        constexpr std::size_t kBatch = 32;
        const std::size_t limbs = to.limbs(), own_limbs = from.limbs();
        Nodes rooms[kBatch];
        std::uint64_t hashes[kBatch];
        std::size_t origins[kBatch];
        for (std::size_t at = 0; at < from.rooms.size(); watch_.step(16 * kBatch)) {
            std::size_t waiting = 0;
            for (; at < from.rooms.size() && waiting < kBatch; ++at) {
                if (!changed(rooms[waiting] = from.rooms[at])) continue;
                hashes[waiting] = table_.hash(rooms[waiting]);
                origins[waiting++] = at;
            }
            for (std::size_t i = 0; i < waiting; ++i) {
                const auto fresh = static_cast<NodeId>(to.rooms.size() + 1);
                const NodeId number = table_.number(hashes[i], fresh, [&](NodeId known) {
                    return to.rooms[known - 1] == rooms[i];
                });
                if (number == fresh) {
                    to.rooms.push_back(rooms[i]);
                    for (std::size_t limb = 0; limb < limbs; ++limb) to.counts.push_back(0);
                }
                add_to(&to.counts[(number - 1) * limbs], limbs,
                       &from.counts[origins[i] * own_limbs], own_limbs);
            }
        }
    }

    // The nodes of `among` that are one arc away from `nodes`. They are removed from `among`.
    static Nodes spread(const Nodes& nodes, const std::vector<Nodes>& arcs, Nodes& among) {
        Nodes reached{};
        for (std::size_t word = 0; word < Words; ++word) {
            for (std::uint64_t rest = nodes[word]; rest; rest &= rest - 1) {
                const Nodes& ends = arcs[64 * word + lowest_bit(rest)];
                for (std::size_t i = 0; i < Words; ++i) reached[i] |= ends[i];
            }
        }
        for (std::size_t i = 0; i < Words; ++i) among[i] ^= reached[i] &= among[i];
        return reached;
    }

    static bool is_empty(const Nodes& nodes) {
        std::uint64_t any = 0;
        for (const std::uint64_t word : nodes) any |= word;
        return !any;
    }

    // The `free` nodes that lie on a walk of at most `left` arcs from `node` to the sink that uses
    // only free nodes.
    Nodes room_in(Nodes free, int node, int left) {
        Nodes ring{}, room{};
        add(ring, node);
        for (std::size_t i = 0; i < Words; ++i) free[i] &= ~ring[i];
        within_.assign(1, Nodes{});
        for (int arcs = 1; arcs <= left && !is_empty(ring = spread(ring, next_, free)); ++arcs) {
            within_.push_back(within_.back());
            for (std::size_t i = 0; i < Words; ++i) within_.back()[i] |= ring[i];
        }
        if (!has(within_.back(), kSink)) return room;
        ring = Nodes{};
        for (add(ring, kSink); !is_empty(ring); ring = spread(ring, previous_, free)) {
            free = within_[std::min(--left, size_of(within_) - 1)];
            for (std::size_t i = 0; i < Words; ++i) free[i] &= ~(room[i] |= ring[i]);
        }
        watch_.step(16 * Words);
        return room;
    }

    Budget& budget_;
    Watch& watch_;
    StateTable table_;
    std::vector<Ints> tails_into_;        // for each node, the tail of each arc into it
    std::vector<Nodes> next_, previous_;  // each node's successors and predecessors
    std::vector<Nodes> within_;           // scratch for room_in(): the nodes within each distance
};

template <std::size_t Words>
std::vector<Number> narrowest(const RouteGraph& graph, int most_arcs, Budget& budget,
                              Watch& watch) {
    if (static_cast<std::size_t>(graph.node_count) <= 64 * Words) {
        return RouteCounter<Words>(graph, budget, watch).run(most_arcs);
    }
    if constexpr (Words < 16) return narrowest<2 * Words>(graph, most_arcs, budget, watch);
    throw OverBudget("too many nodes");
}

}  // namespace

std::vector<Number> count_routes(const RouteGraph& graph, int most_arcs, Budget& budget,
                                 Watch& watch) {
    return narrowest<1>(graph, most_arcs, budget, watch);
}

}  // namespace reltool::lists
