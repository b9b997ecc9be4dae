// Builds the normal form declared in lowering.hpp.
#include "decomposition/lowering.hpp"

#include <algorithm>
#include <map>
#include <utility>

namespace reltool::decomposition {
namespace {

constexpr int kPerfect = -1;

// Marks the nodes that lie on some simple path from a source to a target, ignoring link directions.
std::vector<bool> on_the_way(const Question& question, const Ints& sources, const Ints& target_of) {
    const int hub = size_of(question.node_wires);
    Ints first(hub + 1, -1), next, ends;
    const auto join = [&](int a, int b) {
        for (int turn = 0; turn < 2; ++turn, std::swap(a, b)) {
            next.push_back(std::exchange(first[a], size_of(ends)));
            ends.push_back(b);
        }
    };
    for (int link = 0; link < size_of(question.tails); ++link)
        join(question.tails[link], question.heads[link]);
    for (int source : sources) join(hub, source);

    Ints met{hub}, rank(hub + 1, -1), low(hub + 1, 0), parent(hub + 1, -1);
    std::vector<bool> leads(hub + 1, false), kept(hub + 1, false);
    rank[hub] = 0;
    for (int node = hub; node >= 0;) {
        if (const int arc = first[node]; arc >= 0) {
            first[node] = next[arc];
            if (const int end = ends[arc]; rank[end] >= 0) {
                low[node] = std::min(low[node], rank[end]);
            } else {
                low[end] = rank[end] = size_of(met);
                met.push_back(end);
                leads[end] = target_of[end] >= 0;
                parent[end] = std::exchange(node, end);
            }
        } else if (const int child = std::exchange(node, parent[node]); node >= 0) {
            low[node] = std::min(low[node], low[child]);
            leads[node] = leads[node] || leads[child];
        }
    }
    kept[hub] = true;
    for (int at = 1; at < size_of(met); ++at) {
        const int node = met[at];
        kept[node] = kept[parent[node]] && (leads[node] || low[node] < rank[parent[node]]);
    }
    return kept;
}

class Lowering {
  public:
    explicit Lowering(const Question& question)
        : question_(question), target_of_(question.node_wires.size(), -1) {
        network_.component_count = question.component_count;
        network_.target_count = size_of(question.targets);
        network_.probing = question.probing;
        network_.two_sided = question.mutual && std::count(question.directed.begin(),
                                                           question.directed.end(), true) > 0;
        network_.id_count = down_id(question.component_count);
        for (int at = 0; at < network_.target_count; ++at) target_of_[question.targets[at]] = at;
        sources_ = question.sources;
        if (question.mutual && !question.targets.empty()) sources_ = {question.targets[0]};
        kept_ = on_the_way(question, sources_, target_of_);
    }

    Network finish() && {
        add_nodes();
        add_links();
        share_out_components();
        pair_opposite_arcs();
        place_targets();
        for (const Leaf& leaf : network_.leaves)
            leaf.for_each_vertex([&](int vertex) { ++network_.vertices[vertex].uses; });
        network_.first_probe = network_.id_count;
        if (question_.probing) network_.id_count += network_.target_count;
        return std::move(network_);
    }

  private:
    void add_leaf(Leaf::Kind kind, int tail, int head, int wire) {
        Leaf& leaf = network_.leaves.emplace_back();
        leaf.kind = kind;
        leaf.tail = tail;
        leaf.head = head;
        wires_.push_back(wire);
    }

    void add_nodes() {
        const bool probing = question_.probing;
        const int spare = probing || question_.mutual ? 0 : network_.target_count - question_.need;
        const bool lost = spare <= 0 || spare < question_.need;
        int cap = lost ? spare + 1 : question_.need;
        std::vector<bool> is_source(target_of_.size(), false);
        for (int source : sources_) is_source[source] = true;

        add_leaf(Leaf::kEssential, kRoot, kRoot, kPerfect);
        vertex_of_.assign(target_of_.size(), kRoot);
        for (int node = 0; node < size_of(target_of_); ++node) {
            const bool target = target_of_[node] >= 0;
            if (!kept_[node] && !target) continue;
            const bool required = target && spare == 0 && !probing;
            const bool only_source = is_source[node] && sources_.size() == 1 && lost && !probing;
            int wire = question_.node_wires[node];
            if (wire != kPerfect && (required || only_source))
                add_leaf(Leaf::kEssential, kRoot, kRoot, std::exchange(wire, kPerfect));
            if (is_source[node] && wire == kPerfect) {
                cap -= target && !lost;
                if (target && probing) {
                    add_leaf(Leaf::kEssential, kRoot, kRoot, kPerfect);
                    network_.leaves.back().targets[0] = target_of_[node];
                }
                continue;
            }
            const int vertex = vertex_of_[node] = size_of(network_.vertices);
            network_.vertices.push_back({false, wire != kPerfect, required, {}, 0});
            waiting_.push_back(required ? -1 : target_of_[node]);
            if (wire != kPerfect || !kept_[node]) add_leaf(Leaf::kNode, vertex, kRoot, wire);
            if (is_source[node]) add_leaf(Leaf::kLink, kRoot, vertex, kPerfect);
        }
        network_.counting = {static_cast<std::uint32_t>(std::max(cap, 0)), lost};
    }

    void add_links() {
        for (int link = 0; link < size_of(question_.tails); ++link) {
            if (!kept_[question_.tails[link]] || !kept_[question_.heads[link]]) continue;
            const int tail = vertex_of_[question_.tails[link]];
            const int head = vertex_of_[question_.heads[link]];
            const bool one_way = question_.directed[link];
            if (tail == head) continue;
            if (one_way && head == kRoot && !network_.two_sided) {
                add_leaf(Leaf::kNode, tail, kRoot, kPerfect);  // so that the vertex is in some leaf
                continue;
            }
            const bool arc = one_way && (tail != kRoot || network_.two_sided);
            add_leaf(arc ? Leaf::kArc : Leaf::kLink, tail, head, question_.link_wires[link]);
        }
    }

    // Assigns components to leaves. Components that affect the same set of leaves are merged in
    // series, and if that set has several leaves they become a shared variable.
    void share_out_components() {
        const int count = question_.component_count;
        std::vector<Ints> struck(count);
        Ints seen_by(count + question_.conjunctions.size(), -1), pending;
        for (int leaf = 0; leaf < size_of(wires_); ++leaf) {
            for (pending = {wires_[leaf]}; !pending.empty();) {
                const int wire = pending.back();
                pending.pop_back();
                if (wire == kPerfect || std::exchange(seen_by[wire], leaf) == leaf) continue;
                if (wire < count) {
                    struck[wire].push_back(leaf);
                } else {
                    const Ints& inputs = question_.conjunctions[wire - count];
                    pending.insert(pending.end(), inputs.begin(), inputs.end());
                }
            }
        }
        std::map<Ints, Probability> causes;
        for (int component = 0; component < count; ++component) {
            const Ints& leaves = struck[component];
            network_.matters.push_back(!leaves.empty());
            if (leaves.empty()) continue;
            Probability& probability =
                leaves.size() == 1 ? network_.leaves[leaves[0]].own : causes[leaves];
            probability = in_series(probability, {down_id(component), up_id(component)});
        }
        for (const auto& [leaves, probability] : causes) {
            const int vertex = size_of(network_.vertices);
            network_.vertices.push_back({true, false, false, probability, 0});
            for (int leaf : leaves) network_.leaves[leaf].variables.push_back(vertex);
            add_leaf(Leaf::kVariable, vertex, kRoot, kPerfect);
            network_.leaves.back().own = probability;
        }
    }

    Probability in_series(Probability a, Probability b) {
        if (!a.can_fail()) return b;
        const Probability both{network_.id_count, network_.id_count + 1};
        network_.id_count += 2;
        network_.prelude.insert(network_.prelude.end(), {{a.down, b.down, both.down},
                                                         {a.down, b.up, both.down},
                                                         {a.up, b.down, both.down},
                                                         {a.up, b.up, both.up}});
        return both;
    }

    void pair_opposite_arcs() {
        if (network_.two_sided) return;
        std::vector<Leaf> kept;
        std::multimap<std::pair<int, int>, int> single;
        for (Leaf& leaf : network_.leaves) {
            if (leaf.kind == Leaf::kArc && leaf.variables.empty()) {
                if (const auto found = single.lower_bound({leaf.head, leaf.tail});
                    found != single.end() && found->first == std::pair(leaf.head, leaf.tail)) {
                    add_opposite(kept[found->second], leaf.own);
                    single.erase(found);
                    continue;
                }
                single.insert({{leaf.tail, leaf.head}, size_of(kept)});
            }
            kept.push_back(std::move(leaf));
        }
        network_.leaves = std::move(kept);
    }

    void add_opposite(Leaf& leaf, Probability opposite) {
        leaf.kind = Leaf::kOppositeArcs;
        leaf.opposite = opposite;
        leaf.combined = network_.id_count;
        for (int ways = 0; ways < 4; ++ways, ++network_.id_count) {
            const bool forward = ways & 1, backward = ways & 2;
            if ((forward || leaf.own.can_fail()) && (backward || opposite.can_fail())) {
                network_.prelude.push_back({forward ? leaf.own.up : leaf.own.down,
                                            backward ? opposite.up : opposite.down,
                                            network_.id_count});
            }
        }
    }

    // Each target is introduced by the first leaf that contains it. For a target that can fail,
    // that is the leaf of its own failure.
    void place_targets() {
        for (Leaf& leaf : network_.leaves) {
            if (leaf.kind == Leaf::kVariable) continue;
            if (leaf.tail != kRoot) leaf.targets[0] = std::exchange(waiting_[leaf.tail], -1);
            if (leaf.head != kRoot) leaf.targets[1] = std::exchange(waiting_[leaf.head], -1);
        }
    }

    const Question& question_;
    Network network_{};
    Ints target_of_, vertex_of_, sources_;  // `target_of_` and `vertex_of_` are indexed by node
    std::vector<bool> kept_;
    Ints wires_;    // each leaf's wire
    Ints waiting_;  // each vertex's target, until it is assigned to a leaf
};

}  // namespace

Doubles Network::numbers(const Doubles& down, const Doubles& up, bool coupled) const {
    Doubles found(id_count, 0.0);
    found[kOne] = 1;
    for (int component = 0; component < component_count; ++component) {
        found[down_id(component)] = down[component];
        found[up_id(component)] = up[component];
    }
    for (const Product& p : prelude) found[p.sum] += found[p.left] * found[p.right];
    for (const Leaf& leaf : leaves) {
        if (!coupled || leaf.kind != Leaf::kOppositeArcs) continue;
        const double q1 = leaf.own.can_fail() ? found[leaf.own.down] : 0, p1 = found[leaf.own.up];
        const double q2 = leaf.opposite.can_fail() ? found[leaf.opposite.down] : 0;
        const double p2 = found[leaf.opposite.up];
        const double lead = std::max(q1, q2) < 0.5 ? q2 - q1 : p1 - p2;
        found[leaf.combined] = std::min(q1, q2);
        found[leaf.combined + 1] = std::max(lead, 0.0);
        found[leaf.combined + 2] = std::max(-lead, 0.0);
        found[leaf.combined + 3] = std::min(p1, p2);
    }
    return found;
}

Network lower(const Question& question) { return Lowering(question).finish(); }

}  // namespace reltool::decomposition
