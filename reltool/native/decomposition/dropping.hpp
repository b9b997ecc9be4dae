// Records on the tape the probability that the joins drop, so that the error bounds can be
// re-evaluated at other component probabilities.
#pragma once

#include <array>
#include <map>

#include "decomposition/lowering.hpp"
#include "decomposition/pairing.hpp"

namespace reltool::decomposition {

// The recorded counterpart of the sums `dropped` and `undecided` in Pairing. Each is a union bound,
// so it holds at any probabilities, and none of its terms has two factors from the same component.
// kNone stands for an empty sum.
template <int Words>
class Dropping {
  public:
    Dropping(Tape* tape, Budget& budget) : tape_(tape), rests_(budget) {}

    // Call this after Pairing::choose(). Returns the tape id of the new table's `undecided`.
    Id record(const Table<Words>& a, const Table<Words>& b, const Pairing<Words>& pairing,
              std::uint32_t cap) {
        weights_.clear();
        Id undecided = kNone;
        if (!pairing.complete) {
            const Id here = unpaired(a, b, pairing);
            add(here, kOne, dropped);
            add(here, kOne, undecided);
        }
        if (a.variables & b.variables) {
            add(a.undecided_id, kOne, undecided);
            add(b.undecided_id, kOne, undecided);
            return undecided;
        }
        if (a.undecided_id != kNone) add(a.undecided_id, live(b, cap), undecided);
        if (b.undecided_id != kNone) add(b.undecided_id, live(a, cap), undecided);
        add(a.undecided_id, b.undecided_id, undecided);
        return undecided;
    }

    // The probabilities of the variable in each slot. The caller sets them for both tables before
    // record().
    std::array<Probability, kMostSlots> priors{};
    // The tape id of the total probability that all joins so far have dropped, absorbed or not. It
    // bounds the error of either outcome, and is kNone while nothing has been dropped.
    Id dropped = kNone;

  private:
    using Slots = Mask<Words>;

    void add(Id left, Id right, Id& sum) {
        if (left == kNone || right == kNone) return;
        if (sum == kNone) sum = tape_->fresh();
        tape_->add({left, right, sum});
    }

    Id times(Id left, Id right) {
        if (left == kOne || right == kOne) return left == kOne ? right : left;
        Id product = kNone;
        add(left, right, product);
        return product;
    }

    // The probability that the given variables have the values that the record assigns to them.
    Id prior(const Table<Words>& table, Record record, Slots variables) {
        if (!variables) return kOne;
        const Slots down = table.spelling.down_in(record.key()) & variables;
        const auto [known, is_new] = weights_.try_emplace({variables, down}, kOne);
        Id& weight = known->second;
        if (is_new) {
            down.for_each([&](int slot) { weight = times(weight, priors[slot].down); });
            (variables & ~down).for_each([&](int slot) {
                weight = times(weight, priors[slot].up);
            });
        }
        return weight;
    }

    // The probability of the states that are not absorbed.
    Id live(const Table<Words>& table, std::uint32_t cap) {
        Id sum = kNone;
        table.for_each([&](std::uint32_t, Record record) {
            if (table.spelling.tally_in(record.key()) < cap)
                add(table.ids[record.number()], prior(table, record, table.unpaid), sum);
        });
        return sum;
    }

    // The probability of the pairs that the join leaves out.
    Id unpaired(const Table<Words>& a, const Table<Words>& b, const Pairing<Words>& pairing) {
        const auto& columns = pairing.columns;
        const auto in_group = [&](std::size_t at, std::size_t first) {
            return at < columns.size() && columns[at].shared == columns[first].shared;
        };
        reuse(rests_, columns.size());
        for (std::size_t at = columns.size(); at--;) {
            const Record column = b.at(columns[at].offset);
            rests_[at] = kNone;
            add(b.ids[column.number()], prior(b, column, pairing.column_unpaid), rests_[at]);
            if (in_group(at + 1, at)) add(rests_[at + 1], kOne, rests_[at]);
        }
        Id sum = kNone;
        for (const auto& row : pairing.rows) {
            if (!in_group(row.first + row.count, row.first)) continue;
            const Record record = a.at(row.offset);
            const Id weight = times(a.ids[record.number()], prior(a, record, pairing.row_unpaid));
            add(weight, rests_[row.first + row.count], sum);
        }
        return sum;
    }

    Tape* const tape_;
    Buffer<Id> rests_;  // for each column: the probability of it and the rest of its group
    std::map<std::pair<Slots, Slots>, Id> weights_;
};

}  // namespace reltool::decomposition
