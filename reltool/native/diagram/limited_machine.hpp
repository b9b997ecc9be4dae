// A state machine for frontier-based search (see sweep.hpp): do the chosen links form one simple
// path whose cost is within a limit? A state is that of PathMachine plus the cost so far. Every
// open end of a path fragment must still be joined to another, so the distances between the ends
// give a lower bound on the remaining cost.
#pragma once

#include <tuple>

#include "diagram/path_machine.hpp"

namespace reltool {

template <class Packed>
class LimitedPathMachine {
  public:
    static constexpr std::size_t kWords = std::tuple_size_v<decltype(Packed::words)>;

    struct State {
        std::array<std::uint64_t, kWords + 1> words;  // the labels, and then the cost
    };

    static State start() { return joined(Packed::singletons(), 0); }

    explicit LimitedPathMachine(const Step& step)
        : paths_(step), limit_(step.limit), untouched_(Packed::singletons()) {}

    Fate advance(State& state, bool chosen) const {
        Packed labels;
        std::copy_n(state.words.begin(), kWords, labels.words.begin());
        const Cost spent = static_cast<Cost>(state.words[kWords]) + (chosen ? limit_.cost : 0);
        if (spent > limit_.most) return Fate::kNo;
        const Fate fate = paths_.advance(labels, chosen);
        if (fate != Fate::kOpen) return fate;
        state = joined(labels, std::max(spent, limit_.harmless));
        return can_close(labels, limit_.most - spent) ? Fate::kOpen : Fate::kNo;
    }

  private:
    static constexpr int kSpare = static_cast<int>(Packed::kSpare);

    static State joined(const Packed& labels, Cost spent) {
        State state;
        std::copy_n(labels.words.begin(), kWords, state.words.begin());
        state.words[kWords] = static_cast<std::uint64_t>(spent);
        return state;
    }

    bool can_close(const Packed& labels, Cost left) const {
        // For each open end: its index in the distance matrix, and an id of its fragment. The
        // fragments at the two terminals share one id, unless they are the only ones left.
        int places[kMostSlots + 2], fragments[kMostSlots + 2], count = 0;
        for (int word = 0; word < static_cast<int>(kWords); ++word) {
            const auto changed = (labels.words[word] ^ untouched_.words[word]) & Packed::kSlotBits;
            auto ends =
                Packed::kMarks ^ (Packed::zero_lanes(changed) | labels.matches(word, Packed::kOut));
            for (; ends; ends &= ends - 1, ++count) {
                const int slot = word * Packed::kPerWord + lowest_bit(ends) / Packed::kBits;
                const auto far = static_cast<int>(labels.get(slot) & ~Packed::kMark);
                places[count] = slot;
                fragments[count] = far == kSpare ? kSpare : std::min(slot, far);
            }
        }
        const int in_frontier = count;
        for (const int place : limit_.terminals_ahead) {
            places[count] = place;
            fragments[count++] = kSpare;
        }
        if (count == 2) fragments[0] = -1;
        // Each end gets a share, such that the shares of two ends sum to at most twice their
        // distance. Half the total is then a lower bound on the remaining cost. A terminal that has
        // not entered yet is usually far away, so it takes whatever the other ends leave.
        Cost shares[kMostSlots + 2], sum = 0;
        for (int end = 0; end < count; ++end) {
            const Cost* distances = &limit_.distances[places[end] * limit_.places];
            const int settled = end < in_frontier ? 0 : end;
            Cost share = kFarAway;
            for (int other = 0; other < count; ++other) {
                const Cost distance = distances[places[other]];
                const Cost free = other < settled ? 2 * distance - shares[other] : distance;
                share = std::min(share, fragments[other] == fragments[end] ? kFarAway : free);
            }
            if ((sum += shares[end] = share) > 2 * left) return false;
        }
        return true;
    }

    const PathMachine<Packed> paths_;
    const StepLimit& limit_;
    const Packed untouched_;
};

}  // namespace reltool
