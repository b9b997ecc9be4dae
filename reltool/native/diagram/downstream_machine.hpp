// Does the source reach the target, when every link is one-way and comes after all links into its
// tail? A state then need only say which frontier nodes the source reaches.
#pragma once

#include "diagram/sweep.hpp"

namespace reltool {

class DownstreamMachine {
  public:
    struct State {
        std::array<std::uint64_t, 2> words;  // the slots that are reached, and those that failed
    };

    static State start() { return {}; }

    explicit DownstreamMachine(const Step& step) : step_(step) {}

    Fate advance(State& state, bool works) const {
        auto& [reached, failed] = state.words;
        const std::uint64_t tail = 1ull << step_.a.slot, head = 1ull << step_.b.slot;
        if (step_.decides_node) {
            if (!works) failed |= tail;
            return Fate::kOpen;
        }
        if (step_.a.terminal == 0) reached |= tail;
        if (works && (reached & tail) && !(failed & head)) {
            if (step_.into_target) return Fate::kYes;
            reached |= head;
        }
        reached &= step_.can_exit;
        failed &= step_.can_enter;
        return step_.source_in && !reached ? Fate::kNo : Fate::kOpen;
    }

  private:
    const Step step_;
};

}  // namespace reltool
