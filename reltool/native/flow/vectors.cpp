// Builds and converts ZDDs of capacity vectors (see vectors.hpp).
#include "flow/vectors.hpp"

#include "flow/key_table.hpp"

namespace reltool::flow {
namespace {

// One choice of flow on an arc: the states before and after it, and the level that it needs.
struct Transition {
    std::uint32_t from, to;
    int level;
};

// A frontier-based search whose state is the net amount that each frontier node must still send.
// Returns each arc's transitions, sorted by state.
std::vector<Buffer<Transition>> transitions_of(const Network& network, const Ints& order,
                                               Budget& budget, Watch& watch) {
    using Amount = std::int64_t;
    std::vector<Amount> inward(network.node_count), outward(inward), supply(inward);
    Ints arcs_left(network.node_count), slots(network.node_count, -1), free;
    const auto book = [&](const Arc& arc, int sign) {
        const Amount most = sign * static_cast<Amount>(arc.capacities.back());
        outward[arc.tail] += most, inward[arc.head] += most;
        if (arc.two_way) outward[arc.head] += most, inward[arc.tail] += most;
        arcs_left[arc.tail] += sign, arcs_left[arc.head] += sign;
    };
    for (const Arc& arc : network.arcs) book(arc, 1);
    supply[kSource] = static_cast<Amount>(network.demand), supply[kSink] = -supply[kSource];
    if (!arcs_left[kSource] || !arcs_left[kSink]) return {};

    std::vector<Buffer<Transition>> transitions;
    KeyTable states(budget), following(budget);
    std::vector<Word> key(1);
    states.reset(1, 1);
    states.number(key.data(), states.hash(key.data()));
    for (const int number : order) {
        const Arc& arc = network.arcs[number];
        const std::size_t words = key.size();
        book(arc, -1);
        for (const int node : {arc.tail, arc.head}) {
            if (slots[node] >= 0) continue;
            if (free.empty()) free.push_back(size_of(key)), key.push_back(0);
            slots[node] = free.back();
            free.pop_back();
        }
        const Amount tail_supply = std::exchange(supply[arc.tail], 0);
        const Amount head_supply = std::exchange(supply[arc.head], 0);
        const auto most = static_cast<Amount>(arc.capacities.back());
        Buffer<Transition>& own = transitions.emplace_back(budget);
        following.reset(key.size(), states.size());
        for (std::uint32_t state = 0; state < states.size(); ++state) {
            std::fill(std::copy_n(states.key(state), words, key.begin()), key.end(), 0);
            const Amount tail = static_cast<Amount>(key[slots[arc.tail]]) + tail_supply;
            const Amount head = static_cast<Amount>(key[slots[arc.head]]) + head_supply;
            const Amount low = std::max(
                {arc.two_way ? -most : 0, tail - outward[arc.tail], -head - inward[arc.head]});
            const Amount high = std::min({most, tail + inward[arc.tail], outward[arc.head] - head});
            for (Amount flow = low; flow <= high; ++flow) {
                key[slots[arc.tail]] = static_cast<Word>(tail - flow);
                key[slots[arc.head]] = static_cast<Word>(head + flow);
                const auto levels = arc.capacities.begin();
                const auto level = std::lower_bound(levels, arc.capacities.end(), std::abs(flow));
                const auto next = following.number(key.data(), following.hash(key.data()));
                own.push_back(
                    {state, static_cast<std::uint32_t>(next), static_cast<int>(level - levels)});
                watch.step(40);
            }
        }
        for (const int node : {arc.tail, arc.head}) {
            if (!arcs_left[node]) free.push_back(slots[node]);
        }
        std::swap(states, following);
    }
    return transitions;
}

}  // namespace

NodeId sets_of_flows(const Network& network, const Ints& order, Forest& forest, Watch& watch) {
    auto transitions = transitions_of(network, order, forest.budget(), watch);
    // After the last arc every node is balanced, so there is at most one state.
    Buffer<NodeId> below(1, kTrue, forest.budget()), here(forest.budget());
    if (transitions.empty()) return kFalse;
    std::uint32_t end = forest.levels();
    for (; !transitions.empty(); transitions.pop_back()) {
        const Buffer<Transition>& own = transitions.back();
        const int count = network.levels(order[transitions.size() - 1]);
        end -= count - 1;
        if (own.empty()) return kFalse;
        here.assign(own.back().from + 1, kFalse);
        std::vector<NodeId> by_level;
        for (auto next = own.begin(); next != own.end();) {
            const std::uint32_t state = next->from;
            by_level.assign(count, kFalse);
            for (; next != own.end() && next->from == state; ++next) {
                if (next->to >= below.size()) continue;
                by_level[next->level] =
                    forest.either(by_level[next->level], below[next->to], watch);
            }
            here[state] = by_level.back();
            for (int level = count - 1; level-- > 0;) {
                here[state] = forest.family_node(end + level, by_level[level], here[state]);
            }
            watch.step(30 * count);
        }
        below.swap(here);
    }
    return below[0];
}

NodeId as_vectors(const Diagram& family, const std::vector<bool>& follows, bool cuts,
                  Forest& forest, Watch& watch) {
    // For each level, the first level after its chain.
    std::vector<std::uint32_t> ends(follows.size());
    for (auto level = static_cast<std::uint32_t>(ends.size()); level-- > 0;) {
        ends[level] = level + 1 < ends.size() && follows[level + 1] ? ends[level + 1] : level + 1;
    }
    Buffer<NodeId> images({kFalse, kTrue}, forest.budget());
    for (NodeId id = 2; id < family.size(); ++id) {
        const auto [level, low, high] = family.nodes[id];
        NodeId without = images[low], holding = images[high];
        // The sets that contain a later step of this chain are found along the low branches.
        for (NodeId later = cuts ? low : high; family.nodes[later].level < ends[level];) {
            const Node& node = family.nodes[later];
            if (cuts) {
                holding = forest.difference(holding, images[node.high], watch);
            } else {
                const NodeId higher = forest.difference(holding, images[node.low], watch);
                without = forest.either(without, higher, watch), holding = images[node.low];
            }
            later = node.low;
        }
        images.push_back(forest.family_node(level, without, holding));
        watch.step(30);
    }
    return images[family.root];
}

NodeId as_steps(const Diagram& family, const std::vector<bool>& follows, Forest& forest,
                Watch& watch) {
    Buffer<NodeId> images({kFalse, kTrue}, forest.budget());
    for (NodeId id = 2; id < family.size(); ++id) {
        auto [level, low, high] = family.nodes[id];
        NodeId holding = forest.family_node(level, kFalse, images[high]);
        while (level > 0 && follows[level]) holding = forest.family_node(--level, kFalse, holding);
        images.push_back(forest.either(images[low], holding, watch));
        watch.step(30);
    }
    return images[family.root];
}

}  // namespace reltool::flow
