// The inner loop of a join: combines pairs of states and adds the results to a table, in batches.
#pragma once

#include <algorithm>
#include <vector>

#include "decomposition/pairing.hpp"
#include "decomposition/table.hpp"
#include "decomposition/tape.hpp"

namespace reltool::decomposition {

// States waiting to be added to a table. A batch is computed without touching that table, so
// another thread can compute it, and adding many states at once allows prefetching.
template <int Words>
class alignas(64) Batch {
  public:
    using Slots = Mask<Words>;

    explicit Batch(Counting counting)
        : combiner(counting), keys_(own_), entries_(own_), probes_(own_) {}
    Batch(const Batch&) = delete;

    void clear() {
        keys_.clear();
        entries_.clear();
        probes_.clear();
    }

    std::size_t size() const { return entries_.size(); }

    // Attaches a probe (see Probe in table.hpp) to the state that the combiner has just united.
    // `left` and `right` are the tape ids of the two factors of its weight.
    void add_probe(Slots nodes, Id left, Id right) {
        probes_.emplace_back() = {nodes, left, right};
    }

    // Normalizes the state that the combiner has just united, and appends it to the batch.
    void add(const Spelling<Words>& spelling, double value, Id left, Id right) {
        combiner.forget();
        Word* const key = keys_.room(spelling.most_words(combiner.state().size));
        const auto length = static_cast<std::uint32_t>(spelling.spell(combiner.state(), key) - key);
        keys_.take(length);
        entries_.emplace_back() = {value,  hash_of(key, key + length),
                                   length, left,
                                   right,  static_cast<std::uint32_t>(probes_.size())};
    }

    // Adds the batch to the table, and records its products if there is a tape.
    void pour(Table<Words>& table, Index& index, Tape* tape, bool probing) const {
        const Word* key = keys_.data();
        const std::size_t count = entries_.size();
        for (std::size_t at = 0; at < count; ++at) {
            if (at + 24 < count) prefetch(index.entry_for(entries_[at + 24].hash));
            if (at + 8 < count) prefetch(index.likely_record(entries_[at + 8].hash, table.records));
            const Entry& entry = entries_[at];
            const std::uint32_t number =
                index.add(table, key, entry.length, entry.hash, entry.value);
            key += entry.length;
            if (!tape) continue;
            if (number == table.ids.size()) {
                table.ids.emplace_back() = tape->fresh();
                if (probing) table.first_probe.emplace_back() = kNone;
            }
            tape->add({entry.left, entry.right, table.ids[number]});
            for (std::uint32_t p = at ? entries_[at - 1].probes_end : 0; p < entry.probes_end;
                 ++p) {
                const Moved& probe = probes_[p];
                tape->add({probe.left, probe.right, id_of(probe.nodes, table, number, *tape)});
            }
        }
    }

    Combiner<Words> combiner;

  private:
    struct Entry {
        double value;
        std::uint32_t hash, length;
        Id left, right;
        std::uint32_t probes_end;
    };

    struct Moved {
        Slots nodes;
        Id left, right;
    };

    // The tape id that accumulates this probe. A finished probe goes straight to kCutOff or
    // kSupplied, unless the table still has variables, whose probabilities may remain to be
    // multiplied in.
    static Id id_of(Slots nodes, Table<Words>& table, std::uint32_t number, Tape& tape) {
        if (!table.variables) {
            if (nodes == Combiner<Words>::cut_off()) return kCutOff;
            if (nodes == Combiner<Words>::reached()) return kSupplied;
        }
        std::uint32_t& first = table.first_probe[number];
        for (std::uint32_t at = first; at != kNone; at = table.probes[at].next) {
            if (table.probes[at].nodes == nodes) return table.probes[at].id;
        }
        const auto place = static_cast<std::uint32_t>(table.probes.size());
        table.probes.emplace_back() = {nodes, tape.fresh(), std::exchange(first, place)};
        return table.probes.back().id;
    }

    // Unlimited: a batch is small, and the real budget is not thread-safe.
    Budget own_{~std::size_t{0}};
    Arena keys_;
    Buffer<Entry> entries_;
    Buffer<Moved> probes_;
};

// The pairs of states of one join, divided into stretches that can be computed in any order.
template <int Words>
class alignas(64) Pairs {
  public:
    explicit Pairs(Budget& budget) : columns_(budget), rules_(budget), starts_(budget) {}

    void open(const Table<Words>& a, const Table<Words>& b, const Pairing<Words>& pairing) {
        a_ = &a, b_ = &b, pairing_ = &pairing;
        std::size_t rules = 0;
        b.for_each(
            [&](std::uint32_t, Record record) { rules += b.spelling.size_in(record.key()); });
        reuse(rules_, rules);
        reuse(columns_, b.size);
        Rule<Words>* free = rules_.data();
        for (std::uint32_t at = 0; at < b.size; ++at) {
            columns_[at] = opened(b, pairing.columns[at].offset, free);
            free += columns_[at].state.size;
        }
        starts_.clear();
        std::uint64_t passed = 0;
        for (std::uint32_t row = 0; row < pairing.rows.size(); ++row) {
            const std::uint64_t end = passed + pairing.rows[row].count;
            for (std::uint64_t due; (due = starts_.size() * kStretch) < end;)
                starts_.emplace_back() = {row, static_cast<std::uint32_t>(due - passed)};
            passed = end;
        }
    }

    std::size_t stretches() const { return starts_.size(); }

    void work_out(std::size_t stretch, const Spelling<Words> spelling, Batch<Words>& batch) const {
        batch.clear();
        Rule<Words> few[16];
        std::vector<Rule<Words>> many;
        auto [at, skipped] = starts_[stretch];
        for (; at < pairing_->rows.size() && batch.size() < kStretch; ++at) {
            const auto& row = pairing_->rows[at];
            if (row.count == 0) continue;
            const int size = spelling.size_in(a_->at(row.offset).key());
            if (size > 16) many.resize(size);
            const Opened left = opened(*a_, row.offset, size > 16 ? many.data() : few);
            const Opened* right = &columns_[row.first + skipped];
            const std::size_t count = std::min<std::size_t>(row.count - std::exchange(skipped, 0),
                                                            kStretch - batch.size());
            for (const Opened* const end = right + count; right != end; ++right) {
                batch.combiner.unite(left.state, right->state);
                move_probes(*a_, left, right->id, batch);
                move_probes(*b_, *right, left.id, batch);
                batch.add(spelling, left.value * right->value, left.id, right->id);
            }
        }
    }

  private:
    static constexpr std::size_t kStretch = 1024;

    // A record, decoded.
    struct Opened {
        State<Words> state;
        double value;
        Id id;
        std::uint32_t first_probe;
    };

    // Where a stretch begins: a row, and how many of its pairs belong to earlier stretches.
    struct Start {
        std::uint32_t row, skipped;
    };

    static Opened opened(const Table<Words>& table, std::uint32_t offset, Rule<Words>* rules) {
        const Record record = table.at(offset);
        return {table.spelling.state_of(record.key(), rules), record.value(),
                table.ids.empty() ? kOne : table.ids[record.number()],
                table.first_probe.empty() ? kNone : table.first_probe[record.number()]};
    }

    static void move_probes(const Table<Words>& table, const Opened& holder, Id other,
                            Batch<Words>& batch) {
        for (std::uint32_t at = holder.first_probe; at != kNone; at = table.probes[at].next) {
            const Probe<Words>& probe = table.probes[at];
            batch.add_probe(batch.combiner.advance(probe.nodes), probe.id, other);
        }
    }

    const Table<Words>*a_ = nullptr, *b_ = nullptr;
    const Pairing<Words>* pairing_ = nullptr;
    Buffer<Opened> columns_;
    Buffer<Rule<Words>> rules_;
    Buffer<Start> starts_;
};

}  // namespace reltool::decomposition
