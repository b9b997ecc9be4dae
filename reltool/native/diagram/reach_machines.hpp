// State machines for frontier-based search (see sweep.hpp) on networks with one-way links. A state
// is the reachability relation between the frontier nodes.
#pragma once

#include <cstring>
#include <limits>

#include "diagram/sweep.hpp"

namespace reltool {

template <class RowType, int Slots>
struct Closure {
    using Row = RowType;
    static constexpr int kSlots = Slots;
    static_assert(Slots <= std::numeric_limits<Row>::digits);

    struct Packed {
        std::array<std::uint64_t, (sizeof(Row) * (Slots + 3) + 7) / 8> words;
    };

    static Closure unpack(const Packed& packed) {
        Closure closure;
        std::memcpy(&closure, packed.words.data(), sizeof closure);
        return closure;
    }

    void pack(Packed& packed) const { std::memcpy(packed.words.data(), this, sizeof *this); }

    static Row bit(int slot) { return static_cast<Row>(Row{1} << slot); }

    Row reaching(int slot) const {
        Row found = 0;
        for (int i = 0; i < Slots; ++i) found |= static_cast<Row>((reaches[i] >> slot & 1) << i);
        return found;
    }

    void add_arc(int from, int to) {
        const Row gained = reaches[to] | bit(to), before = bit(from);
        for (int i = 0; i < Slots; ++i) {
            if ((reaches[i] | bit(i)) & before) reaches[i] |= gained & ~bit(i);
        }
    }

    void keep(Row starts, Row ends) {
        for (int i = 0; i < Slots; ++i) reaches[i] = starts & bit(i) ? reaches[i] & ends : 0;
    }

    Row reaches[Slots];  // bit j of row i: slot i reaches slot j; transitive, and never i itself
    // The slots that the source reaches, that reach the target, and that are down.
    Row from_source, to_target, failed;
};

// Does the source reach the target? Information that can no longer matter is cleared, so that more
// states merge: the relations of a node that the source reaches or that reaches the target, the
// ways into a node with no outgoing links left, and the ways out of a node with no incoming links
// left.
template <class Relation>
class ReachMachine {
  public:
    using State = typename Relation::Packed;

    static State start() { return {}; }

    explicit ReachMachine(const Step& step) : step_(step) {}

    Fate advance(State& state, bool works) const {
        Relation now = Relation::unpack(state);
        const Fate fate = step_.decides_node ? decide_node(now, works) : decide_link(now, works);
        now.pack(state);
        return fate;
    }

  private:
    using Row = typename Relation::Row;

    Fate decide_node(Relation& now, bool works) const {
        if (!works) now.failed |= Relation::bit(step_.a.slot);
        return Fate::kOpen;
    }

    Fate decide_link(Relation& now, bool works) const {
        const int a = step_.a.slot, b = step_.b.slot;
        for (const End& end : {step_.a, step_.b}) {
            if (end.terminal == 0) now.from_source |= Relation::bit(end.slot);
            if (end.terminal == 1) now.to_target |= Relation::bit(end.slot);
        }
        if (works && !(now.failed & (Relation::bit(a) | Relation::bit(b)))) {
            if (connects(now, a, b) || (!step_.directed && connects(now, b, a))) return Fate::kYes;
        }
        const auto exits = static_cast<Row>(step_.can_exit);
        const auto entries = static_cast<Row>(step_.can_enter);
        const auto undecided = static_cast<Row>(~(now.from_source | now.to_target));
        now.keep(entries & undecided, exits & undecided);
        now.from_source &= exits;
        now.to_target &= entries;
        now.failed &= exits | entries;
        const bool dead =
            (step_.source_in && !now.from_source) || (step_.target_in && !now.to_target);
        return dead ? Fate::kNo : Fate::kOpen;
    }

    static bool connects(Relation& now, int from, int to) {
        const Row tail = Relation::bit(from), head = Relation::bit(to);
        if (now.from_source & tail) {
            now.from_source |= now.reaches[to] | head;
        } else if (now.to_target & head) {
            now.to_target |= now.reaching(from) | tail;
        } else {
            now.add_arc(from, to);
        }
        return now.from_source & now.to_target;
    }

    const Step step_;
};

// Is the network strongly connected? It is if every node, when it leaves the frontier, both reaches
// and is reached from some node that remains.
template <class Relation>
class StrongMachine {
  public:
    using State = typename Relation::Packed;

    static State start() { return {}; }

    explicit StrongMachine(const Step& step) : step_(step) {}

    Fate advance(State& state, bool works) const {
        Relation now = Relation::unpack(state);
        if (works) now.add_arc(step_.a.slot, step_.b.slot);
        if (works && !step_.directed) now.add_arc(step_.b.slot, step_.a.slot);
        if (step_.a.leaves && !release(now, step_.a.slot)) return Fate::kNo;
        if (step_.last) return Fate::kYes;
        if (step_.b.leaves && !release(now, step_.b.slot)) return Fate::kNo;
        now.pack(state);
        return Fate::kOpen;
    }

  private:
    static bool release(Relation& now, int slot) {
        const bool tied = now.reaches[slot] && now.reaching(slot);
        const auto others = static_cast<typename Relation::Row>(~Relation::bit(slot));
        now.keep(others, others);
        return tied;
    }

    const Step step_;
};

}  // namespace reltool
