// The states and transitions of a frontier-based search for the maximum flow.
//
// Each frontier node has a slot. A state is a table with one entry for each way to assign those
// nodes to the source's side (the slot's bit is set) or the sink's side. The entry is the minimum
// cut capacity among the arcs processed so far. The maximum flow is the minimum, over the entries,
// of the entry plus the cut among the remaining arcs. Entries are lowered wherever that cannot
// change the result, so that equivalent states merge.
#pragma once

#include <array>

#include "flow/key_table.hpp"
#include "flow/network.hpp"

namespace reltool::flow {

inline constexpr int kMostSlots = 12, kMostOpenGuards = 64;

// The variables in arc order, with each guard placed just before its first arc.
inline Ints variables_in(const Network& network, const Ints& order) {
    Ints variables;
    std::vector<char> seen(network.variable_count());
    for (const int number : order) {
        for (const int guard : network.arcs[number].guards) {
            if (!std::exchange(seen[guard], true)) variables.push_back(guard);
        }
        variables.push_back(number);
    }
    return variables;
}

// Cell must be able to hold twice the demand. A state's key is its table, followed, if the network
// has guards, by a word with a bit for each open guard that is down. A guard is open from its own
// step until its last arc.
template <class Cell>
class CutTables {
  public:
    static constexpr int kLanes = 16 / sizeof(Cell);
    // Sixteen bytes, so that the compiler turns each loop over a block into one SIMD instruction.
    using Block = std::array<Cell, kLanes>;
    using Table = Buffer<Block>;

    // Lower and upper bounds on the final maximum flow, capped at the demand.
    struct Bounds {
        double least, most;
    };

    CutTables(const Network& network, const Ints& order, Budget& budget)
        : network_(network), demand_(static_cast<Cell>(network.demand)), budget_(budget) {
        plan(variables_in(network, order));
        look_ahead();
    }

    int step_count() const { return size_of(steps_); }
    int variable(int step) const { return steps_[step].variable; }
    // The length in words of a key before the step. step_count() gives the length after the last.
    std::size_t words(int step) const {
        return 2 * (step ? blocks(steps_[step - 1].after) : 1) + (network_.guard_count > 0);
    }
    std::uint64_t work(int step) const { return 30 + 5 * blocks(steps_[step].during); }

    // Writes to `next` the key that results when the variable of step `number` is at `level`.
    Bounds advance(int number, const Word* key, int level, Word* next) const {
        const Step& step = steps_[number];
        const std::size_t before = words(number) / 2;
        std::size_t size = blocks(step.during);
        Word down = network_.guard_count ? key[2 * before] : 0;
        Cell capacity = 0;
        if (step.variable >= size_of(network_.arcs)) {
            down |= level ? 0 : step.guards;
        } else if (!(down & step.guards)) {
            capacity = static_cast<Cell>(network_.arcs[step.variable].capacities[level]);
        }
        Block* const table = scratch_.data();
        const Block added = filled(capacity), most = filled(demand_);
        for (std::size_t i = 0; i < size; ++i) {
            Block old;
            std::memcpy(&old, key + 2 * (i & (before - 1)), sizeof old);
            table[i] = least(sum(old, least(step.crossing[i], added)), most);
        }
        for (const Move& move : step.moves) {
            for (std::size_t i = 0; i < size; ++i) {
                table[i] = least(table[i], sum(opposite(table, i, move.slot), move.price[i]));
            }
        }
        for (const Table& from_top : step.compactions) {
            size /= 2;
            for (std::size_t i = 0; i < size; ++i) {
                const Block low = table[i], high = table[i + size], mask = from_top[i];
                table[i] = least(sum(low, mask), sum(high, difference(most, mask)));
            }
        }
        Block lowest = most, highest = most;
        for (std::size_t i = 0; i < size; ++i) {
            const Block own = least(table[i], difference(most, step.least_to_come[i]));
            lowest = least(lowest, sum(own, step.least_to_come[i]));
            highest = least(highest, sum(own, step.most_to_come[i]));
            std::memcpy(next + 2 * i, &own, sizeof own);
        }
        if (network_.guard_count) next[2 * size] = down & ~step.closed;
        return {smallest(lowest), smallest(highest)};
    }

  private:
    // A rule for lowering entries. No entry needs to exceed the entry with this slot's node on the
    // other side, plus `price`: the most that the node's remaining arcs could add to the cut on
    // that side.
    struct Move {
        int slot;
        Table price;
    };
    struct Step {
        int variable;
        Word guards = 0;     // this guard's bit, or the bits of this arc's guards
        Word closed = 0;     // the bits of the guards whose last arc this is
        Ints during, after;  // the node in each slot, during and after the step
        Table crossing;      // the demand where the arc crosses the cut, otherwise 0
        std::vector<Move> moves;
        // Each compaction moves the last slot into a free one. Its table is the demand where the
        // free slot's bit is set, and otherwise 0.
        std::vector<Table> compactions;
        // The minimum cut among the later arcs, with all of them at their lowest level, and at
        // their highest.
        Table least_to_come, most_to_come;
    };
    static constexpr int kFree = -1, kLaneBits = kLanes == 16 ? 4 : kLanes == 8 ? 3 : 1;

    static std::size_t blocks(const Ints& slots) {
        return std::size_t{1} << (slots.size() - kLaneBits);
    }

    template <class Operation>
    static Block each(const Block& one, const Block& other, Operation operation) {
        Block result;
#pragma GCC unroll 1
        for (int lane = 0; lane < kLanes; ++lane) {
            result[lane] = static_cast<Cell>(operation(one[lane], other[lane]));
        }
        return result;
    }
    static Block sum(const Block& a, const Block& b) { return each(a, b, std::plus<>()); }
    static Block difference(const Block& a, const Block& b) { return each(a, b, std::minus<>()); }
    static Block least(const Block& a, const Block& b) {
        return each(a, b, [](Cell x, Cell y) { return x < y ? x : y; });
    }
    static Block filled(Cell value) {
        Block block;
        block.fill(value);
        return block;
    }
    static double smallest(const Block& block) {
        Cell found = block[0];
#pragma GCC unroll 1
        for (int lane = 0; lane < kLanes; ++lane) found = block[lane] < found ? block[lane] : found;
        return found;
    }

    // The entries whose index differs from that of the block's entries in this slot's bit only.
    static Block opposite(const Block* table, std::size_t block, int slot) {
        if (slot >= kLaneBits) return table[block ^ std::size_t{1} << (slot - kLaneBits)];
        const int bits = 8 * sizeof(Cell) << slot;
        const Word low = bits == 8    ? 0x00FF00FF00FF00FF
                         : bits == 16 ? 0x0000FFFF0000FFFF
                                      : 0xFFFFFFFF;
        Word words[2], swapped[2];
        std::memcpy(words, table + block, sizeof words);
        if (bits == 64) {
            swapped[0] = words[1], swapped[1] = words[0];
        } else {
#pragma GCC unroll 1
            for (int i = 0; i < 2; ++i)
                swapped[i] = (words[i] >> bits & low) | (words[i] & low) << bits;
        }
        Block result;
        std::memcpy(&result, swapped, sizeof result);
        return result;
    }

    template <class Entry>
    Table table_of(const Ints& slots, Entry entry) const {
        Table table(blocks(slots), budget_);
        for (std::size_t sides = 0; sides < table.size() * kLanes; ++sides) {
            table[sides / kLanes][sides % kLanes] =
                static_cast<Cell>(std::min<double>(entry(sides), network_.demand));
        }
        return table;
    }

    static int slot_of(const Ints& slots, int node) {
        return static_cast<int>(std::find(slots.begin(), slots.end(), node) - slots.begin());
    }

    void plan(const Ints& variables) {
        const int count = size_of(network_.arcs);
        Ints arcs_left(network_.node_count), uses_left(network_.variable_count());
        Floats inward(network_.node_count), outward(inward);
        const auto book = [&](const Arc& arc, int sign) {
            const double most = sign * arc.capacities.back();
            outward[arc.tail] += most, inward[arc.head] += most;
            if (arc.two_way) outward[arc.head] += most, inward[arc.tail] += most;
            arcs_left[arc.tail] += sign, arcs_left[arc.head] += sign;
            for (const int guard : arc.guards) uses_left[guard] += sign;
        };
        for (const Arc& arc : network_.arcs) book(arc, 1);
        Ints slots(kLaneBits, kFree), open(kMostOpenGuards, kFree);
        const Table none(budget_);
        for (const int variable : variables) {
            Step& step =
                steps_.emplace_back(Step{variable, 0, 0, {}, {}, none, {}, {}, none, none});
            if (variable >= count) {
                const int bit = slot_of(open, kFree);
                if (bit == kMostOpenGuards) throw OverBudget("too many open guards");
                open[bit] = variable, step.guards = Word{1} << bit;
                step.during = step.after = slots;
                step.crossing = table_of(slots, [](std::size_t) { return 0.0; });
                continue;
            }
            const Arc& arc = network_.arcs[variable];
            book(arc, -1);
            for (const int guard : arc.guards) {
                const int bit = slot_of(open, guard);
                step.guards |= Word{1} << bit;
                if (!uses_left[guard]) open[bit] = kFree, step.closed |= Word{1} << bit;
            }
            add_arc(step, arc, slots, arcs_left, inward, outward);
        }
    }

    void add_arc(Step& step, const Arc& arc, Ints& slots, const Ints& arcs_left,
                 const Floats& inward, const Floats& outward) {
        for (const int node : {arc.tail, arc.head}) {
            if (node <= kSink || slot_of(slots, node) < size_of(slots)) continue;
            if (slot_of(slots, kFree) == size_of(slots)) slots.push_back(kFree);
            if (size_of(slots) > kMostSlots) throw OverBudget("too wide");
            slots[slot_of(slots, kFree)] = node;
        }
        step.during = slots;
        if (scratch_.size() < blocks(slots)) scratch_.resize(blocks(slots));
        const int tail = slot_of(slots, arc.tail), head = slot_of(slots, arc.head);
        step.crossing = table_of(slots, [&](std::size_t sides) {
            const bool from = arc.tail <= kSink ? arc.tail == kSource : sides >> tail & 1;
            const bool to = arc.head <= kSink ? arc.head == kSource : sides >> head & 1;
            return from != to && (from || arc.two_way) ? network_.demand : 0;
        });
        for (const int node : {arc.tail, arc.head}) {
            if (node <= kSink || std::min(inward[node], outward[node]) >= network_.demand) continue;
            const int slot = slot_of(slots, node);
            step.moves.push_back({slot, table_of(slots, [&](std::size_t sides) {
                                      return sides >> slot & 1 ? inward[node] : outward[node];
                                  })});
            if (!arcs_left[node]) slots[slot] = kFree;
        }
        for (int free;
             size_of(slots) > kLaneBits && (free = slot_of(slots, kFree)) < size_of(slots);) {
            slots[free] = slots.back();
            slots.pop_back();
            step.compactions.push_back(table_of(
                slots, [&](std::size_t sides) { return sides >> free & 1 ? network_.demand : 0; }));
        }
        step.after = slots;
    }

    // Maps each table index over `slots` to the index over `others` that puts the same nodes on the
    // same sides.
    static Ints same_sides(const Ints& slots, const Ints& others) {
        Ints indices{0};
        for (const int node : slots) {
            const int slot = node == kFree ? size_of(others) : slot_of(others, node);
            for (int i = 0, size = size_of(indices); i < size; ++i) {
                indices.push_back(indices[i] | (slot < size_of(others) ? 1 << slot : 0));
            }
        }
        return indices;
    }

    void look_ahead() {
        for (const bool highest : {false, true}) {
            Floats to_come(kLanes);
            for (int number = step_count(); number-- > 0;) {
                Step& step = steps_[number];
                const Ints own = same_sides(step.after, step.after);
                (highest ? step.most_to_come : step.least_to_come) =
                    table_of(step.after, [&](std::size_t sides) { return to_come[own[sides]]; });
                if (number == 0 || step.variable >= size_of(network_.arcs)) continue;
                const Arc& arc = network_.arcs[step.variable];
                const double capacity = highest              ? arc.capacities.back()
                                        : arc.guards.empty() ? arc.capacities[0]
                                                             : 0;
                const Ints& before = steps_[number - 1].after;
                const Ints later = same_sides(step.during, step.after);
                const Ints earlier = same_sides(step.during, before);
                Floats with_arc(blocks(before) * kLanes, network_.demand);
                for (std::size_t sides = 0; sides < later.size(); ++sides) {
                    const bool crosses = step.crossing[sides / kLanes][sides % kLanes] > 0;
                    double& entry = with_arc[earlier[sides]];
                    entry = std::min(entry, to_come[later[sides]] + (crosses ? capacity : 0));
                }
                to_come.swap(with_arc);
            }
        }
    }

    const Network& network_;
    const Cell demand_;
    Budget& budget_;
    std::vector<Step> steps_;
    mutable std::vector<Block> scratch_{1};
};

}  // namespace reltool::flow
