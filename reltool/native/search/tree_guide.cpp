// Guides the backtracking search (see guide.hpp) for a network's path sets. It grows a tree from
// the sources, one branch at a time.
#include <algorithm>
#include <functional>
#include <queue>

#include "search/guide.hpp"

namespace reltool::search {
namespace {

class TreeGuide final : public Guide {
  public:
    explicit TreeGuide(const Gate& gate) : web_(gate.web), need_(gate.need) {}

    void evaluate(Knowledge& known, int wire) override {
        const auto may_be_up = [&](int input) { return known.possible[input]; };
        known.possible[wire] = web_.reach(may_be_up, reachable_, queue_) >= need_;
        parent_.assign(web_.size(), -1);
        parent_[web_.root] = web_.root;
        tree_.assign(1, web_.root);
        missing_ = need_;
        Web::spread(web_.next, tree_, [&](int vertex, int from) {
            if (in_tree(vertex) || vertex == web_.sink) return false;
            if (web_.fails(vertex) && !known.sure[web_.wires[vertex]]) return false;
            parent_[vertex] = from;
            missing_ -= web_.is_target[vertex];
            return true;
        });
        known.sure[wire] = missing_ <= 0;
    }

    int want(Knowledge& known, int) override {
        wanted_.assign(web_.size(), 0);
        int counted = 0;
        for (int target : web_.targets) {
            if (in_tree(target) && counted++ < need_) want_branch(known, target);
        }
        if (missing_ <= 0) return -1;

        // A branch that has not reached a target must be finished before another is started.
        loose_.resize(web_.size());
        for (int vertex : tree_) {
            const bool settled = wanted_[vertex] || vertex == web_.root;
            loose_[vertex] = settled ? 0 : loose_[parent_[vertex]] + web_.fails(vertex);
        }
        int choice = -1, loosest = -1;
        queue_.assign(1, web_.sink);
        Web::spread(web_.previous, queue_, [&](int vertex, int to) {
            if (!in_tree(vertex)) return reachable_[vertex] && want_vertex(known, vertex);
            if (to == web_.sink) return false;
            want_branch(known, vertex);
            if (loose_[vertex] > loosest) {
                loosest = loose_[vertex];
                choice = web_.wires[to];
            }
            return false;
        });
        return choice;
    }

    Cost cost(const Knowledge& known, Cost enough) override {
        return std::max(cost_of_entries(known), cost_of_farthest(known, enough));
    }

  private:
    bool in_tree(int vertex) const { return parent_[vertex] >= 0; }

    bool want_vertex(Knowledge& known, int vertex) {
        if (wanted_[vertex]) return false;
        wanted_[vertex] = 1;
        if (web_.fails(vertex)) known.wanted[web_.wires[vertex]] = 1;
        return true;
    }

    void want_branch(Knowledge& known, int vertex) {
        while (want_vertex(known, vertex)) vertex = parent_[vertex];
    }

    Cost price(const Knowledge& known, int vertex) const {
        return web_.fails(vertex) ? known.share[web_.wires[vertex]] : 0;
    }

    // A lower bound: each further target costs its own node and one incoming link.
    Cost cost_of_entries(const Knowledge& known) {
        costs_.clear();
        for (int target : web_.targets) {
            if (in_tree(target)) continue;
            Cost entry = kImpossible;
            for (int from : web_.previous[target]) {
                entry = std::min(entry, web_.is_link(from) ? price(known, from) : 0);
            }
            costs_.push_back(add(entry, price(known, target)));
        }
        return cheapest(costs_, missing_);
    }

    Cost cost_of_farthest(const Knowledge& known, Cost enough) {
        using Entry = std::pair<Cost, int>;
        std::priority_queue<Entry, std::vector<Entry>, std::greater<>> nearest;
        nearest.push({0, web_.root});
        seen_.assign(web_.size(), 0);
        for (int left = need_; !nearest.empty();) {
            const auto [distance, from] = nearest.top();
            nearest.pop();
            if (distance > enough || (left -= web_.is_target[from]) == 0) return distance;
            for (int to : web_.next[from]) {
                if (!seen_[to]) nearest.push({add(distance, price(known, to)), to});
                seen_[to] = 1;
            }
        }
        return kImpossible;
    }

    const Web& web_;
    int need_, missing_ = 0;
    Flags reachable_, wanted_, seen_;
    Ints parent_, tree_, loose_, queue_;
    std::vector<Cost> costs_;
};

}  // namespace

std::unique_ptr<Guide> tree_guide(const Gate& gate) { return std::make_unique<TreeGuide>(gate); }

}  // namespace reltool::search
