// Guides the backtracking search (see guide.hpp) for a network's cut sets. It decides only the
// components that border the region certain to be reached. Those nearest to the chosen members come
// first, so that a wrong choice is detected early.
#include <optional>

#include "search/flow.hpp"

namespace reltool::search {
namespace {

class CutGuide final : public Guide {
  public:
    explicit CutGuide(const Gate& gate) : web_(gate.web), need_(gate.need) {}

    void evaluate(Knowledge& known, int wire) override {
        reached_.assign(web_.size(), 0);
        on_border_.assign(web_.size(), 0);
        border_.clear();
        reached_[web_.root] = 1;
        queue_.assign(1, web_.root);
        int count = 0;
        Web::spread(web_.next, queue_, [&](int vertex, int) {
            if (!is_beyond(vertex) || vertex == web_.sink) return false;
            if (web_.fails(vertex) && known.possible[web_.wires[vertex]]) {
                on_border_[vertex] = 1;
                border_.push_back(vertex);
                return false;
            }
            reached_[vertex] = 1;
            count += web_.is_target[vertex];
            return true;
        });
        known.possible[wire] = count < need_;
        if (count < need_) count += more_targets_in_reach(known, need_ - count);
        known.sure[wire] = count < need_;
    }

    int want(Knowledge& known, int wire) override {
        find_targets_at_stake(known);
        // Marks the vertices that lead to one of those targets without crossing the border again.
        leads_on_.assign(web_.size(), 0);
        int choice = -1;
        const auto enter = [&](int vertex, int) {
            if (leads_on_[vertex] || reached_[vertex]) return false;
            leads_on_[vertex] = 1;
            if (web_.fails(vertex)) known.wanted[web_.wires[vertex]] = 1;
            if (choice < 0 && is_choice(known, vertex)) choice = vertex;
            return is_beyond(vertex);
        };
        queue_.clear();
        for (int target : at_stake_) {
            if (enter(target, target)) queue_.push_back(target);
        }
        Web::spread(web_.previous, queue_, enter);
        if (known.sure[wire] || choice < 0) return -1;
        const int nearer = choice_near_members(known);
        return web_.wires[nearer >= 0 ? nearer : choice];
    }

    // A max-flow lower bound. It uses the fact that a critical member, unless it is a target, must
    // lead to some vertex that stays unreachable.
    Cost cost(const Knowledge& known, Cost enough) override {
        ports_.clear();
        forks_.clear();
        for (int vertex : border_) {
            if (!known.critical[web_.wires[vertex]] || web_.is_target[vertex]) continue;
            find_heads(vertex);
            if (queue_.size() == 1) {
                ports_.push_back(BackFlow::after(queue_[0]));
            } else {
                forks_.push_back(vertex);
            }
        }
        if (need_ == 1) ports_.push_back(BackFlow::before(web_.sink));
        if (!flow_) flow_.emplace(web_);
        const auto price = [&](int vertex) {
            return web_.fails(vertex) ? known.share[web_.wires[vertex]] : kImpossible;
        };
        const auto is_affordable = [&](int head) {
            ports_.push_back(BackFlow::after(head));
            const Cost cost = flow_->greatest(ports_, reached_, price, enough);
            ports_.pop_back();
            return cost <= enough;
        };
        for (int vertex : forks_) {
            find_heads(vertex);
            if (std::none_of(queue_.begin(), queue_.end(), is_affordable)) return kImpossible;
        }
        return flow_->greatest(ports_, reached_, price, enough);
    }

  private:
    bool is_beyond(int vertex) const { return !reached_[vertex] && !on_border_[vertex]; }

    void find_heads(int vertex) {
        queue_.clear();
        for (int to : web_.next[vertex]) {
            if (is_beyond(to)) queue_.push_back(to);
        }
    }

    // Counts, up to `most`, the further targets that are reached if nothing else fails.
    int more_targets_in_reach(const Knowledge& known, int most) {
        seen_ = reached_;
        queue_.clear();
        int count = 0;
        const auto visit = [&](int vertex) {
            if (seen_[vertex] || (web_.fails(vertex) && known.sure[web_.wires[vertex]])) return;
            seen_[vertex] = 1;
            count += web_.is_target[vertex];
            queue_.push_back(vertex);
        };
        for (int vertex : border_) visit(vertex);
        for (int at = 0; at < size_of(queue_) && count < most; ++at) {
            for (int to : web_.next[queue_[at]]) visit(to);
        }
        return count;
    }

    bool is_choice(const Knowledge& known, int vertex) const {
        return on_border_[vertex] && leads_on_[vertex] && known.open(web_.wires[vertex]);
    }

    // Finds the targets that the cut set could disconnect. When all targets are needed, a witness
    // disconnects just one, and a critical member must lead to it.
    void find_targets_at_stake(const Knowledge& known) {
        const auto critical = std::find_if(border_.begin(), border_.end(), [&](int vertex) {
            return known.critical[web_.wires[vertex]];
        });
        if (need_ == 1 || need_ != size_of(web_.targets) || critical == border_.end()) {
            at_stake_ = web_.targets;
            return;
        }
        seen_.assign(web_.size(), 0);
        queue_.assign(1, *critical);
        Web::spread(web_.next, queue_, [&](int vertex, int) {
            if (seen_[vertex] || !is_beyond(vertex)) return false;
            seen_[vertex] = 1;
            return true;
        });
        at_stake_.clear();
        for (int vertex : queue_) {
            if (web_.is_target[vertex]) at_stake_.push_back(vertex);
        }
    }

    int choice_near_members(const Knowledge& known) {
        seen_.assign(web_.size(), 0);
        queue_.clear();
        const auto visit = [&](int vertex) {
            if (seen_[vertex] || !is_beyond(vertex) || !leads_on_[vertex]) return;
            seen_[vertex] = 1;
            queue_.push_back(vertex);
        };
        for (int vertex : border_) {
            if (!known.critical[web_.wires[vertex]]) continue;
            for (int to : web_.next[vertex]) visit(to);
        }
        for (int at = 0; at < size_of(queue_); ++at) {
            for (int from : web_.previous[queue_[at]]) {
                if (is_choice(known, from)) return from;
                visit(from);
            }
        }
        return -1;
    }

    const Web& web_;
    int need_;
    Flags reached_, on_border_, leads_on_, seen_;
    Ints border_, at_stake_, queue_, ports_, forks_;
    std::optional<BackFlow> flow_;
};

}  // namespace

std::unique_ptr<Guide> cut_guide(const Gate& gate) { return std::make_unique<CutGuide>(gate); }

}  // namespace reltool::search
