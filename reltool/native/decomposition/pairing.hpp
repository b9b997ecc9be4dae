// Chooses which pairs of states a join combines, so that the total probability of the dropped pairs
// stays within an allowance.
//
// A state is "absorbed" once its subnetwork has decided the outcome (see Counting in lowering.hpp).
// The probability of a dropped state is "undecided": it may belong to either outcome.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <cstring>

#include "decomposition/table.hpp"

namespace reltool::decomposition {

// The down and up probabilities of the shared variable in each slot.
struct Priors {
    std::array<double, kMostSlots> down, up;

    template <int Words>
    double of(const Mask<Words>& variables, const Mask<Words>& are_down) const {
        double probability = 1;
        (variables & are_down).for_each([&](int slot) { probability *= down[slot]; });
        (variables & ~are_down).for_each([&](int slot) { probability *= up[slot]; });
        return probability;
    }
};

// Pairs the states of two tables, seen as the rows and columns of a matrix. Each row is paired with
// the most likely columns among those that agree with it on the shared variables.
template <int Words>
class alignas(64) Pairing {
  public:
    // A state of the first table. It is paired with `count` columns starting at `first`, the start
    // of the matching group. Its pairs with the rest of that group are dropped.
    struct Row {
        double weight;         // its probability, times that of the variables in `row_unpaid`
        std::uint32_t offset;  // the position of its record in the table
        std::uint32_t first, count;
    };

    // A state of the second table. Columns with equal `shared` form a group, sorted by decreasing
    // weight.
    struct Column {
        Mask<Words> shared;    // which of the variables common to both tables are down
        double weight;         // its probability, times that of the variables in `column_unpaid`
        double rest;           // the total weight from this column to the end of its group
        std::uint32_t offset;  // the position of its record in the table
    };

    explicit Pairing(Budget& budget)
        : rows(budget), columns(budget), groups_(budget), mixed_(budget), bins_(budget) {}

    // Fills `rows` and `columns`, and sets the public fields below. `allowance` is the probability
    // that may be dropped, as a fraction of `scale`.
    void choose(const Table<Words>& a, const Table<Words>& b, const Priors& priors,
                std::uint32_t cap, double allowance, Watch& watch) {
        const Mask<Words> shared = a.variables & b.variables;
        row_unpaid = a.unpaid & ~(b.variables & ~b.unpaid);
        column_unpaid = b.unpaid & ~shared;
        const double live_b = weigh_columns(b, shared, priors, cap, watch);
        const double live_a = weigh_rows(a, shared, priors, cap);
        watch.step(4 * rows.size());
        scale = shared ? 1 : live_a * live_b;
        cut_rows(allowance > 0 ? threshold_for(allowance * scale) : 0);
        undecided = shared ? a.undecided + b.undecided
                           : a.undecided * (live_b + b.undecided) + live_a * b.undecided;
        undecided += dropped;
    }

    Buffer<Row> rows;
    Buffer<Column> columns;
    std::uint64_t pairs = 0;  // the number of pairs kept: the sum of the rows' counts
    // The variables whose probabilities are multiplied into the weights. Each variable of the two
    // tables counts exactly once in a row's weight times a column's, so that product is the
    // probability of the pair.
    Mask<Words> row_unpaid{}, column_unpaid{};
    // The total probability of the pairs that this join drops. It is summed over those very pairs,
    // so it is correct even when the threshold misses the allowance.
    double dropped = 0;
    // An upper bound on the probability that a state was dropped in this join or below it, while no
    // kept state has decided the outcome. Tables without shared variables are independent, so the
    // undecided probability of one counts only while the other is not absorbed. With shared
    // variables, the two are simply added.
    double undecided = 0;
    // An upper bound on the probability that both tables are in kept states that are not absorbed.
    // It scales the allowance, and so affects how much is dropped, but no guarantee depends on it.
    double scale = 1;
    double least = 1;      // a lower bound on every pair's product, to detect underflow
    bool complete = true;  // no pair was dropped; `dropped` could underflow to 0

  private:
    struct Group {
        std::uint32_t first, count;
        double row_weight;
    };

    // Up to this many pairs, finding the best threshold costs more than it saves.
    static constexpr double kFewPairs = 200;
    // Row weights are binned by their exponent and the first three bits of their mantissa.
    static constexpr int kBinShift = 49, kBins = 8 * 256;

    static std::int64_t bits_of(double weight) {
        std::int64_t bits;
        std::memcpy(&bits, &weight, sizeof bits);
        return bits;
    }

    static double weight_of(std::int64_t bits) {
        double weight;
        std::memcpy(&weight, &bits, sizeof weight);
        return weight;
    }

    static double rounded_down(double weight) {
        return weight_of(bits_of(weight) >> kBinShift << kBinShift);
    }

    double weigh_columns(const Table<Words>& b, Mask<Words> shared, const Priors& priors,
                         std::uint32_t cap, Watch& watch) {
        double live = 0;
        reuse(columns, b.size);
        b.for_each([&](std::uint32_t offset, Record record) {
            const Mask<Words> down = b.spelling.down_in(record.key());
            const double weight = record.value() * priors.of(column_unpaid, down);
            if (b.spelling.tally_in(record.key()) < cap) live += weight;
            columns[record.number()] = {down & shared, weight, 0, offset};
        });
        std::sort(columns.begin(), columns.end(), [&](const Column& x, const Column& y) {
            watch.step();
            if (x.shared != y.shared) return x.shared < y.shared;
            return x.weight != y.weight ? x.weight > y.weight : x.offset < y.offset;
        });
        groups_.clear();
        for (std::uint32_t at = 0; at < b.size; ++at) {
            if (at == 0 || columns[at].shared != columns[at - 1].shared)
                groups_.emplace_back() = {at, 0, 0};
            ++groups_.back().count;
        }
        for (const Group& group : groups_) add_up(&columns[group.first], group.count);
        return live;
    }

    static void add_up(Column* first, std::size_t count) {
        double rest = 0;
        while (count--) first[count].rest = rest += first[count].weight;
    }

    double weigh_rows(const Table<Words>& a, Mask<Words> shared, const Priors& priors,
                      std::uint32_t cap) {
        double live = 0;
        std::size_t kept = 0;
        reuse(rows, a.size);
        a.for_each([&](std::uint32_t offset, Record record) {
            const Mask<Words> down = a.spelling.down_in(record.key()), key = down & shared;
            const double weight = record.value() * priors.of(row_unpaid, down);
            if (a.spelling.tally_in(record.key()) < cap) live += weight;
            const auto group = std::partition_point(
                groups_.begin(), groups_.end(),
                [&](const Group& other) { return columns[other.first].shared < key; });
            if (group == groups_.end() || columns[group->first].shared != key) return;
            group->row_weight += weight;
            rows[kept++] = {weight, offset, group->first, group->count};
        });
        rows.resize(kept);
        return live;
    }

    static std::uint32_t count_above(const Column* first, std::uint32_t count, double row,
                                     double threshold) {
        const auto above = [&](const Column& column) { return row * column.weight >= threshold; };
        std::uint32_t low = 0, step = 1;  // galloping search, since most rows keep few columns
        for (; low + step <= count && above(first[low + step - 1]); step *= 2) low += step;
        const Column* end = first + std::min(count, low + step - 1);
        return static_cast<std::uint32_t>(std::partition_point(first + low, end, above) - first);
    }

    // The highest threshold on a pair's probability that drops no more than the allowance. With
    // several groups it is an estimate, which assumes that a row's weight is independent of its
    // group.
    double threshold_for(double allowance) {
        const double all_pairs = static_cast<double>(rows.size()) * columns.size();
        if (all_pairs <= kFewPairs || allowance == 0) return allowance / (2 * kFewPairs);
        const Buffer<Column>& met = groups_.size() == 1 ? columns : mixed_columns();
        const auto count = static_cast<std::uint32_t>(met.size());
        fill_bins();
        const auto fits = [&](double threshold) {
            double lost = 0;
            for (const auto& [least, mass] : bins_) {
                const std::uint32_t taken = count_above(met.data(), count, least, threshold);
                if (taken < count && (lost += mass * met[taken].rest) > allowance) return false;
            }
            return true;
        };
        std::int64_t low = bits_of(allowance / (2 * all_pairs)), high = bits_of(allowance);
        while (high - low > std::int64_t{1} << kBinShift) {
            const std::int64_t middle = low + (high - low) / 2;
            (fits(weight_of(middle)) ? low : high) = middle;
        }
        return weight_of(low);
    }

    const Buffer<Column>& mixed_columns() {
        double total = 0;
        for (const Group& group : groups_) total += group.row_weight;
        reuse(mixed_, columns.size());
        for (const Group& group : groups_) {
            for (std::uint32_t at = group.first; at < group.first + group.count; ++at) {
                mixed_[at] = columns[at];
                mixed_[at].rest = total > 0 ? columns[at].weight * (group.row_weight / total) : 0;
            }
        }
        std::sort(mixed_.begin(), mixed_.end(), [](const Column& x, const Column& y) {
            return x.weight != y.weight ? x.weight > y.weight : x.offset < y.offset;
        });
        for (std::size_t at = mixed_.size() - 1; at > 0; --at)
            mixed_[at - 1].rest += mixed_[at].rest;
        return mixed_;
    }

    void fill_bins() {
        std::int64_t top = 0, bottom = bits_of(2.0) >> kBinShift;
        for (const Row& row : rows) {
            top = std::max(top, bits_of(row.weight) >> kBinShift);
            bottom = std::min(bottom, bits_of(row.weight) >> kBinShift);
        }
        const std::int64_t last = std::min<std::int64_t>(top - bottom, kBins);
        bins_.resize(last + 1);
        for (std::int64_t bin = 0; bin <= last; ++bin)
            bins_[bin] = {bin == kBins ? 0 : weight_of((top - bin) << kBinShift), 0};
        for (const Row& row : rows)
            bins_[std::min(top - (bits_of(row.weight) >> kBinShift), last)].mass += row.weight;
        const auto empty = [](const Bin& bin) { return bin.mass == 0; };
        bins_.erase(std::remove_if(bins_.begin(), bins_.end(), empty), bins_.end());
    }

    void cut_rows(double threshold) {
        pairs = 0;
        dropped = 0;
        least = 1;
        complete = true;
        for (Row& row : rows) {
            const Column* first = &columns[row.first];
            least = std::min(least, row.weight * first[row.count - 1].weight);
            if (threshold > 0) {
                const std::uint32_t taken =
                    count_above(first, row.count, rounded_down(row.weight), threshold);
                if (taken < row.count) {
                    dropped += row.weight * first[taken].rest;
                    complete = false;
                }
                row.count = taken;
            }
            pairs += row.count;
        }
    }

    // Rows of similar weight: a lower bound on each one's weight, and their total weight.
    struct Bin {
        double least, mass;
    };

    Buffer<Group> groups_;
    Buffer<Column> mixed_;
    Buffer<Bin> bins_;
};

}  // namespace reltool::decomposition
