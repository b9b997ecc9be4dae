// A state machine for frontier-based search (see sweep.hpp): do the chosen two-way links form a
// minimal cut set? They do if they are exactly the links between two sides, each of which is
// connected and contains a terminal.
//
// A state partitions the frontier into connected blocks, and marks those on one side. The sides are
// interchangeable, so the lowest slot is always unmarked. Every link except the first must share a
// node with an earlier link.
#pragma once

#include "diagram/sweep.hpp"

namespace reltool {

template <class Packed>
class CutMachine {
  public:
    using State = Packed;

    static State start() { return State::singletons(); }

    explicit CutMachine(const Step& step) : step_(step) {
        for (std::uint64_t slots = step.can_exit; slots; slots &= slots - 1) {
            staying_.set(lowest_bit(slots), State::kMark);
        }
    }

    Fate advance(State& state, bool cut) const {
        const End &a = step_.a, &b = step_.b;
        if (cut && (state.words[0] & kOneSideDone)) return Fate::kNo;
        const Label side_a = state.get(a.slot) & State::kMark;
        const Label side_b = cut ? side_a ^ State::kMark : side_a;
        if (a.terminal >= 0) state.words[0] |= has_terminal(side_a);
        if (b.terminal >= 0) state.words[0] |= has_terminal(side_b);
        const bool parted = (state.words[0] & kBothTerminals) == kBothTerminals;
        if (step_.all_terminals_in && !parted) return Fate::kNo;

        if (step_.replaces) {
            if (cut) {
                const bool goes_on = state.release(a.slot);
                state.set(b.slot, b.slot | side_b);
                if (!goes_on && !finish_side(state, side_a)) return Fate::kNo;
            }
        } else {
            if (b.enters) state.set(b.slot, b.slot | side_b);
            if ((state.get(b.slot) & State::kMark) != side_b) return Fate::kNo;
            if (!cut) state.merge(state.get(a.slot), state.get(b.slot));
            if (a.leaves && !state.release(a.slot) && !finish_side(state, side_a)) return Fate::kNo;
            if (b.leaves && !state.release(b.slot) && !finish_side(state, side_b)) return Fate::kNo;
        }
        if (step_.last) return Fate::kYes;
        if (state.get(lowest_bit(step_.can_exit)) & State::kMark) swap_sides(state);
        return Fate::kOpen;
    }

  private:
    using Label = std::uint64_t;
    static constexpr Label kOneSideDone = Label{1} << 60;
    static constexpr Label kUnmarkedTerminal = Label{1} << 61, kMarkedTerminal = Label{1} << 62;
    static constexpr Label kBothTerminals = kUnmarkedTerminal | kMarkedTerminal;

    static Label has_terminal(Label side) { return side ? kMarkedTerminal : kUnmarkedTerminal; }

    // A block has left the frontier, so it must be its entire side. Returns whether that holds, and
    // whether the side contains a terminal.
    bool finish_side(State& state, Label side) const {
        for (std::size_t i = 0; i < state.words.size(); ++i) {
            if ((side ? state.words[i] : ~state.words[i]) & staying_.words[i]) return false;
        }
        state.words[0] |= kOneSideDone;
        return state.words[0] & has_terminal(side);
    }

    void swap_sides(State& state) const {
        for (std::size_t i = 0; i < state.words.size(); ++i) state.words[i] ^= staying_.words[i];
        const Label terminals = state.words[0] & kBothTerminals;
        if (terminals != 0 && terminals != kBothTerminals) state.words[0] ^= kBothTerminals;
    }

    const Step step_;
    State staying_{};
};

}  // namespace reltool
