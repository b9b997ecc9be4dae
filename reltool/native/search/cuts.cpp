// Lists the minimal cut sets between two terminals by growing the source's side.
//
// Every node of the search tree is a cut set. Each child moves one member to the source's side and
// keeps the earlier members, and exists only if all kept members still lead to the target. Each cut
// set is therefore listed once, with at most one attempt per member.
#include "search/small_graph.hpp"
#include "search/walk.hpp"

namespace reltool::search {
namespace {

// The search for a SmallGraph, with node sets as bit masks.
class SmallCuts {
  public:
    explicit SmallCuts(SmallGraph graph) : graph_(std::move(graph)) {
        const Nodes far = leading_to_target(~only(graph_.source));
        sides_[0] = grown({0, 0, 0, only(graph_.target), 0}, graph_.source, far);
    }

    bool descend() {
        Sides& sides = sides_[depth_];
        for (Nodes untried = sides.border & ~sides.kept; untried;) {
            const int node = take(untried);
            const Nodes far = leading_to_target(sides.far & ~only(node));
            const bool possible = !(sides.kept & ~far);
            if (possible) sides_[++depth_] = grown(sides, node, far);
            sides.kept |= only(node);
            if (possible) return true;
        }
        return false;
    }

    void ascend() { --depth_; }
    int branch() const { return sides_[depth_].moved; }
    void skip() {}

    int write(std::int32_t* out, Watch&) const {
        const Sides& sides = sides_[depth_];
        int size = 0;
        for (Nodes heads = sides.border; heads;) {
            const int head = take(heads);
            for (Nodes tails = graph_.previous[head] & sides.near; tails;) {
                out[size++] = graph_.wire(take(tails), head);
            }
        }
        return size;
    }

    std::uint64_t work = 0;

  private:
    // `near` is the source's side and `far` the target's. `border` is the far nodes that the cut's
    // links enter, `kept` the nodes that must stay far, and `moved` the node that was moved last.
    struct Sides {
        Nodes near, far, border, kept;
        int moved;
    };

    Nodes leading_to_target(Nodes within) {
        work += 16;
        Nodes found = only(graph_.target);
        for (Nodes wave = found; wave && found != within; found |= wave) {
            Nodes before = 0;
            while (wave) before |= graph_.previous[take(wave)];
            wave = before & within & ~found;
        }
        return found;
    }

    Sides grown(const Sides& sides, int node, Nodes far) const {
        Nodes near = sides.near, touched = sides.border;
        for (Nodes pending = only(node); pending; pending = touched & ~far & ~near) {
            near |= pending;
            while (pending) touched |= graph_.next[take(pending)];
        }
        return {near, far, touched & far, sides.kept, node};
    }

    SmallGraph graph_;
    Sides sides_[SmallGraph::kMostNodes] = {};
    int depth_ = 0;
};

// The search for any network. The far side is stored as a tree of routes to the sink, so a move
// examines only the vertices whose route it breaks. The tree stays valid when the far side grows
// again, so backtracking need not undo it.
class Cuts {
  public:
    Cuts(const Web& web, int max_order)
        : web_(web), max_order_(max_order), side_(web.size(), kNear), toward_(web.size(), -1) {
        side_[web_.sink] = kFar;
        queue_.assign(1, web_.sink);
        attach_all([&](int vertex) { return side_[vertex] == kNear && vertex != web_.root; });
        separable_ = push_past(web_.root);
        steps_.push_back({web_.root, 0, 0, 0, 0});
    }

    bool descend() {
        while (separable_ && steps_.back().untried < size_of(border_) &&
               size_of(kept_) <= max_order_) {
            const int vertex = border_[steps_.back().untried++];
            if (!leads_on(vertex)) continue;
            steps_.push_back(
                {vertex, steps_.back().untried, size_of(border_), size_of(kept_), size_of(trail_)});
            const auto still_leads_on = [&](int member) { return leads_on(member); };
            if (push_past(vertex) && std::all_of(kept_.rbegin(), kept_.rend(), still_leads_on)) {
                return true;
            }
            ascend();
        }
        return false;
    }

    void ascend() {
        const Step& step = steps_.back();
        for (; size_of(trail_) > step.trail; trail_.pop_back()) side_[trail_.back()] = kFar;
        border_.resize(step.border);
        kept_.resize(step.kept);
        kept_.push_back(step.vertex);
        steps_.pop_back();
    }

    int branch() const { return steps_.back().vertex; }
    void skip() {}

    int write(std::int32_t* out, Watch&) {
        if (!separable_) return -1;
        int size = 0;
        for (int vertex : kept_) out[size++] = web_.wires[vertex];
        for (int at = steps_.back().untried; at < size_of(border_); ++at) {
            if (leads_on(border_[at])) out[size++] = web_.wires[border_[at]];
        }
        return size;
    }

    std::uint64_t work = 0;

  private:
    enum Side : std::uint8_t { kNear, kFar, kAdrift };

    // `border`, `kept` and `trail` are the sizes to which those vectors are restored.
    struct Step {
        int vertex, untried, border, kept, trail;
    };

    int far_neighbour(int vertex) {
        for (int to : web_.next[vertex]) {
            ++work;
            if (side_[to] == kFar) return to;
        }
        return -1;
    }

    bool leads_on(int vertex) { return far_neighbour(vertex) >= 0; }

    // Moves the cut past a vertex. Returns whether the sink is still unreachable.
    bool push_past(int vertex) {
        const int first = size_of(trail_);
        queue_.assign(1, vertex);
        Web::spread(web_.next, queue_, [&](int to, int) {
            ++work;
            if (side_[to] != kFar || side_[web_.sink] != kFar) return false;
            side_[to] = kNear;
            trail_.push_back(to);
            if (web_.fails(to)) border_.push_back(to);
            return !web_.fails(to);
        });
        if (side_[web_.sink] != kFar) return false;
        mend_routes(first);
        return true;
    }

    // Reroutes the vertices whose route passed through trail_[first] or a later entry.
    void mend_routes(int first) {
        adrift_.assign(trail_.begin() + first, trail_.end());
        Web::spread(web_.previous, adrift_, [&](int vertex, int to) {
            ++work;
            if (side_[vertex] != kFar || toward_[vertex] != to) return false;
            side_[vertex] = kAdrift;
            return true;
        });
        queue_.clear();
        for (int vertex : adrift_) {
            const int to = side_[vertex] == kAdrift ? far_neighbour(vertex) : -1;
            if (to < 0) continue;
            attach(vertex, to);
            queue_.push_back(vertex);
        }
        attach_all([&](int vertex) { return side_[vertex] == kAdrift; });
        for (int vertex : adrift_) {
            if (side_[vertex] != kAdrift) continue;
            side_[vertex] = kNear;
            trail_.push_back(vertex);
        }
    }

    void attach(int vertex, int to) {
        side_[vertex] = kFar;
        toward_[vertex] = to;
    }

    template <class IsLoose>
    void attach_all(IsLoose&& is_loose) {
        Web::spread(web_.previous, queue_, [&](int vertex, int to) {
            ++work;
            if (!is_loose(vertex)) return false;
            attach(vertex, to);
            return true;
        });
    }

    const Web& web_;
    int max_order_;
    bool separable_ = false;
    std::vector<Side> side_;
    // The current cut set is `kept_`, plus the untried vertices of `border_` that still lead to the
    // far side.
    Ints toward_, border_, kept_, trail_, queue_, adrift_;
    std::vector<Step> steps_;
};

}  // namespace

std::unique_ptr<Walk> direct_cuts(const Logic& logic, int max_order) {
    const Gate& gate = logic.gate(logic.top());
    if (auto graph = SmallGraph::of(gate.layout)) {
        return walk_of(SmallCuts(std::move(*graph)), logic, max_order);
    }
    return walk_of(Cuts(gate.web, max_order), logic, max_order);
}

}  // namespace reltool::search
