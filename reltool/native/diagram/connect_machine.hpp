// A state machine for frontier-based search (see sweep.hpp): are the terminals connected by two-way
// links? A state partitions the frontier into connected blocks, and marks the blocks that contain a
// terminal. A failed node has the label kOut.
#pragma once

#include "diagram/sweep.hpp"

namespace reltool {

template <class Packed>
class ConnectMachine {
  public:
    using State = Packed;

    static State start() { return State::singletons(); }

    explicit ConnectMachine(const Step& step) : step_(step) {}

    Fate advance(State& state, bool works) const {
        const End &a = step_.a, &b = step_.b;
        if (step_.decides_node) {
            if (!works) state.set(a.slot, State::kOut);
            return Fate::kOpen;
        }
        if (step_.replaces) return replace(state, works);
        enter(state, a);
        enter(state, b);
        if (works) {
            const auto one = state.get(a.slot), other = state.get(b.slot);
            if (one != State::kOut && other != State::kOut) {
                if (all_joined(state, state.merge(one, other))) return Fate::kYes;
            }
        }
        const bool a_lost = a.leaves && strands_terminal(state, a.slot);
        const bool b_lost = b.leaves && strands_terminal(state, b.slot);
        return a_lost || b_lost ? Fate::kNo : Fate::kOpen;
    }

  private:
    static void enter(State& state, const End& end) {
        if (end.terminal >= 0) state.set(end.slot, end.slot | State::kMark);
    }

    static bool strands_terminal(State& state, int slot) {
        const bool marked = state.get(slot) & State::kMark;
        return !state.release(slot) & marked;
    }

    Fate replace(State& state, bool works) const {
        const auto label = state.get(step_.a.slot);
        if (works && label != State::kOut) {
            if (step_.b.terminal < 0) return Fate::kOpen;
            state.relabel(label, label | State::kMark);
            return all_joined(state, label | State::kMark) ? Fate::kYes : Fate::kOpen;
        }
        const bool lost = strands_terminal(state, step_.a.slot);
        enter(state, step_.b);
        return lost ? Fate::kNo : Fate::kOpen;
    }

    bool all_joined(const State& state, std::uint64_t block) const {
        if (!step_.all_terminals_in || !(block & State::kMark)) return false;
        for (int i = 0; i < static_cast<int>(state.words.size()); ++i) {
            if ((state.words[i] & State::kMarks) != state.matches(i, block)) return false;
        }
        return true;
    }

    const Step step_;
};

}  // namespace reltool
