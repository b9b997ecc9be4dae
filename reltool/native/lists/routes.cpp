// Lists routes by a depth-first search that enters a node only if the sink can still be reached
// within the limits, avoiding the route so far. With a single limit, every branch then contains a
// route, so the work between two routes is polynomial.
#include "lists/routes.hpp"

#include <queue>

namespace reltool::lists {
namespace {

using search::size_of;

class RouteTree {
  public:
    explicit RouteTree(const RouteGraph& graph)
        : graph_(graph),
          limits_(size_of(graph.most)),
          arcs_(graph.node_count),
          on_route_(graph.node_count),
          left_(graph.most),
          spent_(graph.node_count, kFarAway) {
        std::vector<Ints> into(graph.node_count);
        for (int arc = 0; arc < size_of(graph.tails); ++arc) into[graph.heads[arc]].push_back(arc);
        for (const auto& costs : graph.costs) to_go_.push_back(distances(into, costs));
        for (int arc = 0; arc < size_of(graph.tails); ++arc) arcs_[graph.tails[arc]].push_back(arc);
        for (Ints& arcs : arcs_) {
            std::stable_sort(arcs.begin(), arcs.end(),
                             [&](int a, int b) { return via(0, a) < via(0, b); });
        }
        steps_.push_back({kSource, -1, 0, 0});
    }

    bool descend() {
        Step& step = steps_.back();
        const Ints& arcs = arcs_[step.node];
        while (step.next < size_of(arcs) && via(0, arcs[step.next]) <= left_[0]) {
            const int arc = arcs[step.next++], node = graph_.heads[arc];
            ++work;
            if (on_route_[node] || !leads_on(arc, is_only_way(step.node, arc))) continue;
            steps_.push_back({node, arc, 0, size_of(wires_)});
            on_route_[node] = true;
            for (int limit = 0; limit < limits_; ++limit) left_[limit] -= graph_.costs[limit][arc];
            for (const int wire : {graph_.link_wires[arc], graph_.node_wires[arc]}) {
                if (wire != search::kPerfect) wires_.push_back(wire);
            }
            return true;
        }
        return false;
    }

    void ascend() {
        const Step step = steps_.back();
        steps_.pop_back();
        on_route_[step.node] = false;
        for (int limit = 0; limit < limits_; ++limit) left_[limit] += graph_.costs[limit][step.arc];
        wires_.resize(step.wires_before);
    }

    int branch() const { return steps_.back().arc; }
    void skip() {}

    int write(std::int32_t* out, Watch&) const {
        if (steps_.back().node != kSink) return -1;
        std::copy(wires_.begin(), wires_.end(), out);
        return size_of(wires_);
    }

    std::uint64_t work = 0;

  private:
    struct Step {
        int node, arc;  // `arc` is the arc by which the node was entered
        int next;       // the node's first outgoing arc that has not been tried
        int wires_before;
    };

    // Each node's distance to the sink, by Dijkstra's algorithm.
    std::vector<Cost> distances(const std::vector<Ints>& into, const std::vector<Cost>& costs) {
        using Entry = std::pair<Cost, int>;
        std::vector<Cost> least(graph_.node_count, kFarAway);
        std::priority_queue<Entry, std::vector<Entry>, std::greater<>> pending;
        for (pending.push({0, kSink}); !pending.empty();) {
            const auto [cost, node] = pending.top();
            pending.pop();
            if (least[node] != kFarAway) continue;
            least[node] = cost;
            for (const int arc : into[node]) {
                pending.push({std::min(cost + costs[arc], kFarAway - 1), graph_.tails[arc]});
            }
        }
        return least;
    }

    // A lower bound on the cost of reaching the sink through this arc.
    Cost via(int limit, int arc) const {
        return graph_.costs[limit][arc] + to_go_[limit][graph_.heads[arc]];
    }

    // Whether the arc is the only way on from the node. The check made for the node then still
    // holds.
    bool is_only_way(int node, int arc) const {
        const Ints& arcs = arcs_[node];
        if (node == kSource || arcs.size() > 2) return false;
        return arcs.size() == 1 || on_route_[graph_.heads[arcs[0] + arcs[1] - arc]];
    }

    bool leads_on(int arc, bool only_way) {
        for (int limit = 0; limit < limits_; ++limit) {
            if (via(limit, arc) > left_[limit]) return false;
        }
        for (int limit = 0; limit < limits_ && !only_way; ++limit) {
            if (!is_near(limit, arc)) return false;
        }
        return true;
    }

    // Whether the sink can be reached within one limit through this arc, avoiding the route so far.
    // Nodes nearest to the sink are tried first, so the search usually goes straight there.
    bool is_near(int limit, int first_arc) {
        const std::vector<Cost>& costs = graph_.costs[limit];
        const auto arrive = [&](int arc, Cost before) {
            const int node = graph_.heads[arc];
            if (on_route_[node] || before + costs[arc] >= spent_[node]) return;
            if (spent_[node] == kFarAway) reached_.push_back(node);
            spent_[node] = before + costs[arc];
            pending_.push_back({node, 0});
        };
        arrive(first_arc, 0);
        while (!pending_.empty() && spent_[kSink] == kFarAway) {
            const auto [node, place] = pending_.back();
            work += 2;
            if (place == size_of(arcs_[node])) {
                pending_.pop_back();
                continue;
            }
            ++pending_.back().second;
            const int arc = arcs_[node][place];
            if (spent_[node] + via(limit, arc) <= left_[limit]) arrive(arc, spent_[node]);
        }
        const bool found = spent_[kSink] != kFarAway;
        for (const int node : reached_) spent_[node] = kFarAway;
        reached_.clear();
        pending_.clear();
        return found;
    }

    const RouteGraph& graph_;
    int limits_;
    std::vector<std::vector<Cost>> to_go_;  // each node's distance to the sink, per limit
    std::vector<Ints> arcs_;  // each node's outgoing arcs, best first under the first limit
    search::Flags on_route_;
    std::vector<Cost> left_;  // what remains of each limit
    std::vector<Step> steps_;
    Ints wires_;
    // Scratch for is_near(): each node's cost so far, the nodes visited, and the search's stack.
    std::vector<Cost> spent_;
    Ints reached_;
    std::vector<std::pair<int, int>> pending_;
};

}  // namespace

std::unique_ptr<search::Walk> routes(const RouteGraph& graph) {
    const int largest = 2 * graph.node_count;
    return std::make_unique<search::TreeWalk<RouteTree>>(RouteTree(graph), largest, largest);
}

}  // namespace reltool::lists
