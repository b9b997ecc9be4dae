// Lists the minimal path sets between two terminals by depth-first search with blocking.
//
// The vertices visited by a branch that found no path cannot reach the target while avoiding the
// current path, so they stay blocked until that path changes. Between two results, the search
// therefore traverses the network at most once per backtracking step.
#include <deque>
#include <limits>

#include "search/small_graph.hpp"
#include "search/walk.hpp"

namespace reltool::search {
namespace {

constexpr int kFar = std::numeric_limits<int>::max() / 4;

// The search for a SmallGraph, with node sets as bit masks.
class SmallPaths {
  public:
    explicit SmallPaths(SmallGraph graph)
        : graph_(std::move(graph)), blocked_(only(graph_.source)) {
        steps_[0] = {graph_.next[graph_.source], 0, graph_.source};
    }

    bool descend() {
        Step& step = steps_[depth_];
        step.untried &= ~blocked_;
        if (!step.untried) return false;
        const int node = take(step.untried);
        path_[depth_] = graph_.wire(step.node, node);
        const bool arrived = node == graph_.target;
        steps_[++depth_] = {arrived ? 0 : graph_.next[node], blocked_, node};
        blocked_ |= only(node);
        if (arrived) skip();
        return true;
    }

    void ascend() {
        if (depth_ <= fruitful_) blocked_ = steps_[depth_].blocked_before;
        fruitful_ = std::min(fruitful_, --depth_);
    }

    int branch() const { return steps_[depth_].node; }
    void skip() { fruitful_ = depth_; }

    int write(std::int32_t* out, Watch&) const {
        if (branch() != graph_.target) return -1;
        std::copy_n(path_, depth_, out);
        return depth_;
    }

    std::uint64_t work = 0;

  private:
    struct Step {
        Nodes untried, blocked_before;
        int node;
    };

    SmallGraph graph_;
    Nodes blocked_;
    Step steps_[SmallGraph::kMostNodes] = {};
    std::int32_t path_[SmallGraph::kMostNodes] = {};
    int depth_ = 0;
    int fruitful_ = 0;  // the steps up to this depth have led to the target
};

// The search for any network. Each next component must be one that only the previous component made
// reachable. That keeps the sets minimal, whatever shortcuts perfect links offer.
class Paths {
  public:
    Paths(const Web& web, int max_order, bool bounded)
        : web_(web), max_order_(max_order), bounded_(bounded), blocked_(web.size()) {
        measure_distances();
        web_.next.sort_by(distance_);
        for (int vertex = 0; vertex < web_.size(); ++vertex) {
            blocked_[vertex] = distance_[vertex] == kFar;
        }
        if (bounded) cost_.assign(web_.size(), kFar);
        enter(web_.root);
    }

    bool descend() {
        Step& step = steps_.back();
        while (step.untried < step.end) {
            const int vertex = trail_[step.untried++];
            if (!web_.fails(vertex)) continue;
            if (bounded_ && !step.forced && !is_near(vertex, max_order_ - size_of(path_))) {
                skip();
                continue;
            }
            path_.push_back(web_.wires[vertex]);
            enter(vertex);
            return true;
        }
        return false;
    }

    void ascend() {
        if (size_of(path_) <= fruitful_) {
            for (; size_of(trail_) > steps_.back().start; trail_.pop_back()) {
                blocked_[trail_.back()] = 0;
            }
        }
        steps_.pop_back();
        path_.pop_back();
        fruitful_ = std::min(fruitful_, size_of(path_));
    }

    int branch() const { return steps_.back().vertex; }
    void skip() { fruitful_ = size_of(path_); }

    int write(std::int32_t* out, Watch&) const {
        if (!steps_.back().arrived) return -1;
        std::copy(path_.begin(), path_.end(), out);
        return size_of(path_);
    }

    std::uint64_t work = 0;

  private:
    // The vertices that this step made reachable are trail_[start] up to but excluding trail_[end].
    struct Step {
        int vertex, start, untried, end;
        bool arrived, forced;
    };

    void enter(int vertex) {
        const int start = size_of(trail_);
        int choices = 0;
        const auto open = [&](int from) {
            for (int to : web_.next[from]) {
                ++work;
                if (blocked_[to]) continue;
                blocked_[to] = 1;
                trail_.push_back(to);
                choices += web_.fails(to);
            }
        };
        open(vertex);
        for (int at = start; at < size_of(trail_) && !blocked_[web_.sink]; ++at) {
            if (!web_.fails(trail_[at])) open(trail_[at]);
        }
        const bool arrived = blocked_[web_.sink];
        const bool forced = choices == 1 && vertex != web_.root;
        steps_.push_back(
            {vertex, start, start, arrived ? start : size_of(trail_), arrived, forced});
        if (arrived) skip();
    }

    // For each vertex, the fewest components on a route to the sink, counting the vertex itself.
    void measure_distances() {
        distance_.assign(web_.size(), kFar);
        distance_[web_.sink] = 0;
        for (std::deque<int> queue{web_.sink}; !queue.empty();) {
            const int to = queue.front();
            queue.pop_front();
            for (int from : web_.previous[to]) {
                if (distance_[from] != kFar) continue;
                distance_[from] = distance_[to] + web_.fails(from);
                web_.fails(from) ? queue.push_back(from) : queue.push_front(from);
            }
        }
    }

    // Whether the sink can be reached from `start` with at most `allowed` components, avoiding
    // blocked vertices.
    bool is_near(int start, int allowed) {
        if (distance_[start] > allowed) return false;
        pending_.assign(1, start);
        costed_.assign(1, start);
        cost_[start] = 1;
        while (!pending_.empty() && cost_[web_.sink] == kFar) {
            const int from = pending_.back();
            pending_.pop_back();
            const auto onward = web_.next[from];
            for (const int* at = onward.end(); at != onward.begin(); ++work) {
                const int to = *--at, cost = cost_[from] + web_.fails(to);
                if (blocked_[to] || cost >= cost_[to]) continue;
                if (cost_[from] + distance_[to] > allowed) continue;
                if (cost_[to] == kFar) costed_.push_back(to);
                cost_[to] = cost;
                pending_.push_back(to);
            }
        }
        const bool found = cost_[web_.sink] != kFar;
        for (int vertex : costed_) cost_[vertex] = kFar;
        return found;
    }

    Web web_;
    int max_order_;
    bool bounded_;
    Flags blocked_;
    Ints distance_, trail_, path_, cost_, costed_, pending_;
    std::vector<Step> steps_;
    int fruitful_ = 0;  // the steps up to this depth have led to the sink
};

}  // namespace

std::unique_ptr<Walk> direct_paths(const Logic& logic, int max_order) {
    const Gate& gate = logic.gate(logic.top());
    if (auto graph = SmallGraph::of(gate.layout);
        graph && max_order + 1 >= std::min(size_of(gate.layout.node_wires), size_of(gate.inputs))) {
        return walk_of(SmallPaths(std::move(*graph)), logic, max_order);
    }
    return walk_of(Paths(gate.web, max_order, max_order < size_of(gate.inputs)), logic, max_order);
}

}  // namespace reltool::search
