// A state machine for frontier-based search (see sweep.hpp): does the source reach the target? It
// requires one-way links in topological order, each after all links into its tail. A state then
// only needs to record which frontier nodes the source reaches.
#pragma once

#include "diagram/sweep.hpp"

namespace reltool {

class DownstreamMachine {
  public:
    struct State {
        std::array<std::uint64_t, 2> words;  // bit sets of the reached and the failed slots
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
