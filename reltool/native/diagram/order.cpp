// Finds a link order by beam searches from several start nodes. The beam is widened as long as
// searching costs only a small fraction of the frontier-based search that it speeds up.
#include "diagram/order.hpp"

#include <numeric>
#include <set>

#include "diagram/beam.hpp"

namespace reltool {
namespace {

// Start nodes that lie far apart. The first two are terminals. The others come in threes: the node
// farthest from all earlier landmarks, and then twice the node farthest from the previous one,
// which tends to find the graph's corners.
class Landmarks {
  public:
    Landmarks(const Neighbours& near, const std::vector<int>& terminals)
        : near_(near), nearest_(near.size(), static_cast<int>(near.size())) {
        add(terminals[0]);
        add(terminals[1]);
    }

    int at(std::size_t place) {
        while (place >= nodes_.size()) {
            const auto& distance = nodes_.size() % 3 == 2 ? nearest_ : distances_.back();
            const auto remoteness = [&](std::size_t node) {
                return std::make_tuple(nearest_[node] > 0, distance[node], nearest_[node]);
            };
            std::size_t farthest = 0;
            for (std::size_t node = 1; node < near_.size(); ++node) {
                if (remoteness(node) > remoteness(farthest)) farthest = node;
            }
            add(static_cast<int>(farthest));
        }
        return nodes_[place];
    }

    // A height for each node that increases from one landmark to the other. Its contours are
    // straight fronts between the two.
    std::vector<double> slope(std::size_t from, std::size_t to) {
        at(std::max(from, to));
        std::vector<double> height(near_.size());
        for (std::size_t node = 0; node < height.size(); ++node) {
            const double own = distances_[from][node];
            height[node] = own - distances_[to][node] + own / static_cast<double>(height.size());
        }
        return height;
    }

  private:
    void add(int start) {
        nodes_.push_back(start);
        auto& distance = distances_.emplace_back(near_.size(), -1);
        distance[start] = 0;
        std::vector<int> queue{start};
        for (std::size_t i = 0; i < queue.size(); ++i) {
            const int node = queue[i];
            nearest_[node] = std::min(nearest_[node], distance[node]);
            for (const int next : near_[node]) {
                if (distance[next] >= 0) continue;
                distance[next] = distance[node] + 1;
                queue.push_back(next);
            }
        }
    }

    const Neighbours& near_;
    std::vector<int> nearest_, nodes_;
    std::vector<std::vector<int>> distances_;
};

constexpr double kHopelessCost = 1e16;

// Limits on the search's work: per state of the resulting sweep, in total, and in total when the
// best order is hopelessly expensive.
struct Patience {
    double per_state = 0.12, most = 3e8, if_hopeless = 3e6;
};

// Returns a cheaper order than `best` if it finds one, and otherwise `best`.
NodeOrder improved(NodeOrder best, const Neighbours& near, const Neighbours& upstream,
                   const std::vector<int>& terminals, Growth growth, Watch& watch,
                   Patience patience = {}) {
    constexpr double kCostWorthSlopes = 1e6;
    constexpr std::size_t kSlopeEnds = 7, kWidestBeam = 1 << 14;
    BeamSearch search(near, upstream, terminals, growth, watch);
    Landmarks landmarks(near, terminals);
    const auto attempt = [&](int start, std::size_t beam_width, const std::vector<double>& slope) {
        const double most_work = best.cost > kHopelessCost ? patience.if_hopeless : patience.most;
        if (!best.nodes.empty() &&
            search.work() > std::min(best.cost * patience.per_state, most_work))
            return false;
        NodeOrder found = search.run(start, beam_width, slope, best.cost);
        if (found.cost < best.cost) best = std::move(found);
        return true;
    };
    attempt(landmarks.at(0), 1, {});
    if (best.nodes.empty()) return best;  // the one-way links form a cycle
    // A beam search looks only locally, so on a regular mesh it misses the straight fronts.
    for (std::size_t from = 0; from < kSlopeEnds; ++from) {
        for (std::size_t to = 0; to < kSlopeEnds && best.cost > kCostWorthSlopes; ++to) {
            if (from != to) attempt(landmarks.at(from), 1, landmarks.slope(from, to));
        }
    }
    std::size_t starts = 3;
    for (std::size_t beam_width = 1; beam_width <= kWidestBeam; beam_width *= 3, starts += 2) {
        if (beam_width > 1 && !attempt(best.nodes.back(), beam_width, {})) return best;
        for (std::size_t i = 0; i < std::min(starts, near.size()); ++i) {
            if (!attempt(landmarks.at(i + (beam_width == 1)), beam_width, {})) return best;
        }
    }
    return best;
}

Neighbours neighbours_of(int node_count, const std::vector<int>& tails,
                         const std::vector<int>& heads) {
    Neighbours near(node_count);
    for (std::size_t link = 0; link < tails.size(); ++link) {
        if (tails[link] == heads[link]) continue;
        near[tails[link]].push_back(heads[link]);
        near[heads[link]].push_back(tails[link]);
    }
    for (auto& nodes : near) {
        std::sort(nodes.begin(), nodes.end());
        nodes.erase(std::unique(nodes.begin(), nodes.end()), nodes.end());
    }
    return near;
}

// Marks the nodes of the biconnected components that lie between terminals.
std::vector<char> between(const Neighbours& near, const std::vector<char>& is_terminal, int root) {
    std::vector<int> visited{root}, parent(near.size(), root), number(near.size(), -1);
    std::vector<std::size_t> tried(near.size());
    std::vector<int> lowest(near.size());
    std::vector<char> leads_on = is_terminal, kept(near.size());
    number[root] = 0;
    for (int node = root; node != root || tried[root] < near[root].size();) {
        if (tried[node] == near[node].size()) {
            lowest[parent[node]] = std::min(lowest[parent[node]], lowest[node]);
            leads_on[parent[node]] |= leads_on[node];
            node = parent[node];
        } else if (const int next = near[node][tried[node]++]; number[next] >= 0) {
            lowest[node] = std::min(lowest[node], number[next]);
        } else {
            number[next] = lowest[next] = static_cast<int>(visited.size());
            visited.push_back(next);
            parent[next] = std::exchange(node, next);
        }
    }
    kept[root] = true;
    for (const int node : visited) {
        const bool in_parents_block = lowest[node] < number[parent[node]];
        kept[node] |= kept[parent[node]] && (leads_on[node] || in_parents_block);
    }
    return kept;
}

// The graph without its dead ends, trees and chains. A terminal that is removed is replaced by one
// of its neighbours.
Neighbours mesh_of(const Neighbours& near, std::vector<int>& terminals) {
    std::vector<char> is_terminal(near.size());
    for (const int node : terminals) is_terminal[node] = true;
    const std::vector<char> kept = between(near, is_terminal, terminals[0]);
    std::vector<std::set<int>> left(near.size());
    for (std::size_t node = 0; node < near.size(); ++node) {
        for (const int other : near[node]) {
            if (kept[node] && kept[other]) left[node].insert(other);
        }
    }
    std::vector<int> pending(near.size());
    std::iota(pending.begin(), pending.end(), 0);
    while (!pending.empty()) {
        const int node = pending.back();
        pending.pop_back();
        if (left[node].empty() || left[node].size() > 2) continue;
        const int first = *left[node].begin(), last = *left[node].rbegin();
        left[node].clear();
        is_terminal[first] |= is_terminal[node];
        for (const int end : {first, last}) {
            left[end].erase(node);
            if (first != last) left[end].insert(first + last - end);
            pending.push_back(end);
        }
    }
    std::vector<int> number(near.size());
    Neighbours mesh;
    terminals.clear();
    for (std::size_t node = 0; node < near.size(); ++node) {
        if (left[node].empty()) continue;
        number[node] = static_cast<int>(mesh.size());
        if (is_terminal[node]) terminals.push_back(number[node]);
        mesh.emplace_back(left[node].begin(), left[node].end());
    }
    for (auto& nodes : mesh) {
        for (int& node : nodes) node = number[node];
    }
    return mesh;
}

}  // namespace

double expected_states(int node_count, std::vector<int> tails, std::vector<int> heads,
                       const std::vector<int>& sources, const std::vector<int>& targets,
                       double growth, Watch& watch) {
    std::vector<int> merged(node_count), terminals;
    std::iota(merged.begin(), merged.end(), 0);
    for (const int node : sources) merged[node] = sources[0];
    for (auto* ends : {&tails, &heads}) {
        for (int& node : *ends) node = merged[node];
    }
    for (auto* nodes : {&sources, &targets}) {
        for (const int node : *nodes) terminals.push_back(merged[node]);
    }
    if (terminals.empty()) return 0;
    const Neighbours mesh = mesh_of(neighbours_of(node_count, tails, heads), terminals);
    if (mesh.empty()) return 0;
    while (terminals.size() < 2) terminals.push_back(0);
    const Patience hasty{0.005, 2e6, 3e5};
    const NodeOrder beyond_hope{{}, kHopelessCost * 1e8};
    return improved(beyond_hope, mesh, Neighbours(mesh.size()), terminals, {growth, 1, 0}, watch,
                    hasty)
        .cost;
}

std::vector<int> order_nodes(int node_count, const std::vector<int>& tails,
                             const std::vector<int>& heads, double most_work, Watch& watch) {
    const Neighbours near = neighbours_of(node_count, tails, heads);
    const int end = Landmarks(near, {0, 0}).at(3);
    const int other_end = Landmarks(near, {end, end}).at(3);
    return improved({}, near, Neighbours(near.size()), {end, other_end}, {3, 1, 0}, watch,
                    {0.5, std::min(most_work, 2e7), std::min(most_work, 3e6)})
        .nodes;
}

std::vector<int> order_links(int node_count, const std::vector<int>& tails,
                             const std::vector<int>& heads, const std::vector<bool>& directed,
                             const std::vector<int>& terminals, Growth growth, double most_work,
                             Watch& watch) {
    const Neighbours near = neighbours_of(node_count, tails, heads);
    Patience patience;
    patience.most = std::min(patience.most, most_work);
    patience.if_hopeless = std::min(patience.if_hopeless, most_work);
    // A topological order is tried first, because its states only record which nodes the source
    // reaches, rather than reachability between all pairs.
    NodeOrder order;
    Neighbours upstream(node_count);
    if (growth.per_node_downstream > 0) {
        for (std::size_t link = 0; link < tails.size(); ++link) {
            if (directed[link] && heads[link] != terminals[1])
                upstream[heads[link]].push_back(tails[link]);
        }
        order = improved({}, near, upstream, terminals, {growth.per_node_downstream, 1, 0}, watch,
                         patience);
    }
    order = improved(std::move(order), near, Neighbours(node_count), terminals, growth, watch,
                     patience);

    std::vector<int> enters(node_count), leaves(node_count);
    for (int place = 0; place < node_count; ++place) enters[order.nodes[place]] = place;
    for (int node = 0; node < node_count; ++node) {
        for (const int other : near[node]) leaves[node] = std::max(leaves[node], enters[other]);
    }
    // Among a node's links, incoming links go first, and among those the links that let an earlier
    // node leave the frontier.
    const auto key = [&](int link) {
        int early = tails[link], late = heads[link];
        if (enters[early] > enters[late]) std::swap(early, late);
        const bool outwards = directed[link] && late == tails[link];
        return std::make_tuple(enters[late], outwards, leaves[early], enters[early], link);
    };
    std::vector<int> links(tails.size());
    std::iota(links.begin(), links.end(), 0);
    std::sort(links.begin(), links.end(), [&](int a, int b) { return key(a) < key(b); });
    return links;
}

}  // namespace reltool
