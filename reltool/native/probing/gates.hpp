// The gates that probing can evaluate without calling Python: voting, negation and connectivity.
#pragma once

#include <deque>

#include "probing/judge.hpp"

namespace reltool::probing {

class Vote : public Judge {
  public:
    Vote(int need, int size) : need_(need), size_(size) {}

    Judgement judge(const Mask& down, const Mask& loose, Mask& reasons) override {
        const bool works = size_ - count_shared(down.data(), down) >= need_;
        int wanted = works ? need_ : size_ - need_ + 1;
        for (bool is_loose : {false, true}) {
            for (int input = 0; input < size_ && wanted > 0; ++input) {
                if (has(down, input) == works || has(loose, input) != is_loose) continue;
                insert(reasons, input);
                --wanted;
            }
        }
        return {verdict_of(works), true, 3u * size_};
    }

  private:
    int need_, size_;
};

class Negation : public Judge {
  public:
    Judgement judge(const Mask& down, const Mask&, Mask& reasons) override {
        insert(reasons, 0);
        return {verdict_of(has(down, 0))};
    }

    bool is_monotone() const override { return false; }
};

// A connectivity gate. Its reasons are the routes to the targets if it works, and the failed inputs
// that border the reachable part if it fails.
class Routes : public Judge {
  public:
    // The layout's wires must be indices of this gate's inputs.
    Routes(int need, const search::Layout& layout) : need_(need), web_(layout) {}

    Judgement judge(const Mask& down, const Mask& loose, Mask& reasons) override {
        from_.assign(web_.size(), kUnreached);
        from_[web_.root] = web_.root;
        waiting_.assign(1, web_.root);
        reached_.clear();
        std::uint64_t work = web_.size();
        // A 0-1 breadth-first search, in which only a step through a loose input has a cost.
        while (!waiting_.empty() && size_of(reached_) < need_) {
            const int vertex = waiting_.front();
            waiting_.pop_front();
            if (web_.is_target[vertex]) reached_.push_back(vertex);
            for (int next : web_.next[vertex]) {
                work += 4;
                if (from_[next] != kUnreached) continue;
                if (web_.fails(next) && has(down, web_.wires[next])) {
                    insert(reasons, web_.wires[next]);
                    continue;
                }
                from_[next] = vertex;
                if (web_.fails(next) && has(loose, web_.wires[next])) {
                    waiting_.push_back(next);
                } else {
                    waiting_.push_front(next);
                }
            }
        }
        if (size_of(reached_) < need_) return {Verdict::kFails, true, work};
        clear(reasons);
        for (int vertex : reached_) {
            while (from_[vertex] != kUnreached) {
                if (web_.fails(vertex)) insert(reasons, web_.wires[vertex]);
                vertex = std::exchange(from_[vertex], kUnreached);
            }
        }
        return {Verdict::kWorks, true, work};
    }

  private:
    static constexpr int kUnreached = -1;

    int need_;
    search::Web web_;
    Ints from_, reached_;
    std::deque<int> waiting_;
};

}  // namespace reltool::probing
