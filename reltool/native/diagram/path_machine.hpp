// A state machine for frontier-based search (see sweep.hpp): do the chosen two-way links form one
// simple path between two terminals?
//
// The links chosen so far form path fragments. A slot's label is its own number while it is
// untouched, kOut once the path has passed through it, and otherwise the other end of its fragment.
// A terminal enters as a fragment whose other end is kSpare. A node that can fail must be chosen
// exactly when it is on the path, so a chosen node stays marked until a link touches it.
#pragma once

#include "diagram/sweep.hpp"

namespace reltool {

template <class Packed>
class PathMachine {
  public:
    using State = Packed;

    static State start() { return State::singletons(); }

    explicit PathMachine(const Step& step) : step_(step), untouched_(start()) {}

    Fate advance(State& state, bool chosen) const {
        if (step_.decides_node) {
            state.set(step_.a.slot, chosen ? step_.a.slot | State::kMark : State::kOut);
            return Fate::kOpen;
        }
        const Fate fate = step_.replaces ? replace(state, chosen) : extend(state, chosen);
        close_if_impassable(state, step_.a);
        close_if_impassable(state, step_.b);
        return fate;
    }

  private:
    using Label = std::uint64_t;

    Fate extend(State& state, bool chosen) const {
        const End &a = step_.a, &b = step_.b;
        enter(state, a);
        enter(state, b);
        if (chosen) {
            const Label far_a = state.get(a.slot) & ~State::kMark;
            const Label far_b = state.get(b.slot) & ~State::kMark;
            const bool closes_cycle = far_a == static_cast<Label>(b.slot);
            if (far_a == State::kOut || far_b == State::kOut || closes_cycle) return Fate::kNo;
            state.set(a.slot, State::kOut);
            state.set(b.slot, State::kOut);
            if (const Fate fate = tie(state, far_a, far_b); fate != Fate::kOpen) return fate;
        }
        const bool a_loose = a.leaves && leaves_loose_end(state, a.slot);
        const bool b_loose = b.leaves && leaves_loose_end(state, b.slot);
        return a_loose || b_loose ? Fate::kNo : Fate::kOpen;
    }

    // An untouched node with only one link left cannot be passed through. Labelling it kOut merges
    // equivalent states.
    static void close_if_impassable(State& state, const End& end) {
        if (!end.one_link_left) return;
        const Label label = state.get(end.slot);
        state.set(end.slot, label == static_cast<Label>(end.slot) ? State::kOut : label);
    }

    static void enter(State& state, const End& end) {
        if (end.terminal >= 0) state.set(end.slot, State::kSpare);
    }

    static bool is_end(Label label, int slot) {
        return (label != State::kOut) & (label != static_cast<Label>(slot));
    }

    static bool leaves_loose_end(State& state, int slot) {
        const bool loose = is_end(state.get(slot), slot);
        state.set(slot, slot);
        return loose;
    }

    Fate replace(State& state, bool chosen) const {
        const int slot = step_.a.slot;
        if (!chosen) {
            const bool loose = leaves_loose_end(state, slot);
            enter(state, step_.b);
            return loose ? Fate::kNo : Fate::kOpen;
        }
        const Label far = state.get(slot) & ~State::kMark;
        if (step_.b.terminal < 0) return is_end(far, slot) ? Fate::kOpen : Fate::kNo;
        if (!is_end(far, slot)) return Fate::kNo;
        state.set(slot, State::kOut);
        return tie(state, far, State::kSpare);
    }

    // Makes two slots the ends of one fragment. If that connects the terminals, the path is
    // complete, and is accepted only if no other fragment remains.
    Fate tie(State& state, Label one, Label other) const {
        if (one != State::kSpare) state.set(static_cast<int>(one), other);
        if (other != State::kSpare) state.set(static_cast<int>(other), one);
        if (one != State::kSpare || other != State::kSpare) return Fate::kOpen;
        for (int i = 0; i < static_cast<int>(state.words.size()); ++i) {
            const Label idle = State::zero_lanes(state.words[i] ^ untouched_.words[i]);
            if ((idle | state.matches(i, State::kOut)) != State::kMarks) return Fate::kNo;
        }
        return Fate::kYes;
    }

    const Step step_;
    const State untouched_;
};

}  // namespace reltool
