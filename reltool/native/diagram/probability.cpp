// Probabilities and importance measures from a BDD (see probability.hpp).
#include "diagram/probability.hpp"

#include <algorithm>
#include <cmath>

#include "bits.hpp"

namespace reltool {
namespace {

template <std::size_t Rows>
struct Probability {
    double yes[Rows], no[Rows];
};

// Computes every node's probabilities for `Rows` rows at once, so that the compiler can vectorize.
template <std::size_t Rows>
void weigh(const Diagram& function, ProbabilityRows probabilities,
           Buffer<Probability<Rows>>& values, Watch& watch) {
    values.resize(function.size());
    for (std::size_t row = 0; row < Rows; ++row) {
        values[kFalse].yes[row] = values[kTrue].no[row] = 0;
        values[kFalse].no[row] = values[kTrue].yes[row] = 1;
    }
    for (NodeId id = 2; id < function.size();) {
        const std::uint32_t level = function.nodes[id].level;
        Probability<Rows> variable;
        for (std::size_t row = 0; row < Rows; ++row) {
            const std::size_t cell = std::min(row, probabilities.rows - 1) * probabilities.columns +
                                     function.variables[level];
            variable.yes[row] = probabilities.up[cell];
            variable.no[row] = probabilities.down[cell];
        }
        const NodeId first = id;
        for (; id < function.size() && function.nodes[id].level == level; ++id) {
            const Probability<Rows>&low = values[function.nodes[id].low],
                  &high = values[function.nodes[id].high];
            Probability<Rows> value;
            for (std::size_t row = 0; row < Rows; ++row) {
                value.yes[row] =
                    variable.yes[row] * high.yes[row] + variable.no[row] * low.yes[row];
                value.no[row] = variable.yes[row] * high.no[row] + variable.no[row] * low.no[row];
            }
            values[id] = value;
        }
        watch.step(Rows * (id - first));
    }
}

template <std::size_t Rows>
void outcomes_by(const Diagram& function, ProbabilityRows all, double* yes, double* no,
                 Budget& budget, Watch& watch) {
    Buffer<Probability<Rows>> values(budget);
    for (std::size_t first = 0; first < all.rows; first += Rows) {
        const std::size_t rows = std::min(Rows, all.rows - first), skip = first * all.columns;
        watch.set_progress(static_cast<double>(first), static_cast<double>(all.rows));
        weigh(function, {all.down + skip, all.up + skip, rows, all.columns}, values, watch);
        std::copy_n(values[function.root].yes, rows, yes + first);
        std::copy_n(values[function.root].no, rows, no + first);
    }
}

// The difference between the probabilities of two nodes. Where direct subtraction would lose
// precision by cancellation, it splits on the top variable and adds the branches' differences.
class Gaps {
  public:
    Gaps(const Diagram& function, const Buffer<Probability<1>>& values,
         ProbabilityRows probabilities, Budget& budget, Watch& watch)
        : function_(function),
          values_(values),
          probabilities_(probabilities),
          watch_(watch),
          known_(1024, Known{}, budget) {}

    double between(NodeId upper, NodeId lower) {
        double gap;
        if (find({upper, lower}, gap)) return gap;
        for (pending_.push_back({upper, lower}); !pending_.empty(); watch_.step(16)) {
            const Pair pair = pending_.back();
            const Node &a = function_.nodes[pair.upper], &b = function_.nodes[pair.lower];
            const std::uint32_t top = std::min(a.level, b.level);
            const Pair low{a.level == top ? a.low : pair.upper,
                           b.level == top ? b.low : pair.lower};
            const Pair high{a.level == top ? a.high : pair.upper,
                            b.level == top ? b.high : pair.lower};
            double low_gap, high_gap;
            if (!find(low, low_gap)) {
                pending_.push_back(low);
            } else if (!find(high, high_gap)) {
                pending_.push_back(high);
            } else {
                const int variable = function_.variables[top];
                gap = probabilities_.down[variable] * low_gap +
                      probabilities_.up[variable] * high_gap;
                remember(pair, gap);
                pending_.pop_back();
            }
        }
        return gap;
    }

  private:
    struct Pair {
        NodeId upper, lower;
    };
    struct Known {
        Pair pair;
        double gap;
    };

    bool find(Pair pair, double& gap) {
        constexpr double kLeastShareLeft = 1e-4;
        gap = 0;
        if (pair.upper == pair.lower) return true;
        const Probability<1>&upper = values_[pair.upper], &lower = values_[pair.lower];
        const bool by_no = *lower.no < *upper.yes;
        const double larger = by_no ? *lower.no : *upper.yes;
        gap = larger - (by_no ? *upper.no : *lower.yes);
        if (std::abs(gap) >= kLeastShareLeft * larger) return true;
        const Known& known = place_of(pair);
        gap = known.gap;
        return known.pair.upper != kFalse;
    }

    Known& place_of(Pair pair) {
        const std::size_t mask = known_.size() - 1;
        for (std::size_t place = scramble(scramble(pair.upper) + pair.lower) >> 32;; ++place) {
            Known& known = known_[place & mask];
            const bool same = known.pair.upper == pair.upper && known.pair.lower == pair.lower;
            if (same || known.pair.upper == kFalse) return known;
        }
    }

    void remember(Pair pair, double gap) {
        place_of(pair) = {pair, gap};
        if (2 * ++count_ <= known_.size()) return;
        Buffer<Known> old(2 * known_.size(), Known{}, known_.get_allocator());
        std::swap(old, known_);
        for (const Known& known : old) {
            if (known.pair.upper != kFalse) place_of(known.pair) = known;
        }
    }

    const Diagram& function_;
    const Buffer<Probability<1>>& values_;
    const ProbabilityRows probabilities_;
    Watch& watch_;
    Buffer<Known> known_;
    std::size_t count_ = 0;
    std::vector<Pair> pending_;
};

// Adds amounts to ranges of levels. It uses a segment tree, because a running sum would need
// subtraction and lose precision.
class RangeSums {
  public:
    explicit RangeSums(std::size_t size) : size_(size), tree_(2 * size, 0.0) {}

    void add(std::size_t first, std::size_t end, double amount) {
        for (first += size_, end += size_; first < end; first /= 2, end /= 2) {
            if (first & 1) tree_[first++] += amount;
            if (end & 1) tree_[--end] += amount;
        }
    }

    double at(std::size_t place) const {
        double sum = 0;
        for (place += size_; place > 0; place /= 2) sum += tree_[place];
        return sum;
    }

  private:
    std::size_t size_;
    std::vector<double> tree_;
};

}  // namespace

void outcomes(const Diagram& function, ProbabilityRows probabilities, double* yes, double* no,
              Budget& budget, Watch& watch) {
    constexpr std::size_t kRows = 4;
    if (probabilities.rows > 1 &&
        budget.covers(2.0 * sizeof(Probability<kRows>) * function.size())) {
        return outcomes_by<kRows>(function, probabilities, yes, no, budget, watch);
    }
    outcomes_by<1>(function, probabilities, yes, no, budget, watch);
}

Sensitivity sensitivity(const Diagram& function, const std::vector<double>& down,
                        const std::vector<double>& up, Budget& budget, Watch& watch) {
    const ProbabilityRows probabilities{down.data(), up.data(), 1, down.size()};
    Buffer<Probability<1>> values(budget);
    weigh(function, probabilities, values, watch);

    const std::size_t levels = function.variables.size();
    const std::vector<double> zeros(levels, 0.0);
    Sensitivity result{*values[function.root].yes, *values[function.root].no, zeros, zeros, zeros};
    Gaps gaps(function, values, probabilities, budget, watch);
    RangeSums passing(levels);  // the probability of failing along paths that skip a level
    Buffer<double> reached(function.size(), 0.0, budget);
    const auto descend = [&](std::size_t next_level, NodeId child, double probability) {
        reached[child] += probability;
        passing.add(next_level, function.nodes[child].level, probability * *values[child].no);
    };
    descend(0, function.root, 1);
    for (NodeId id = function.size(); id-- > 2; watch.step(4)) {
        const Node& node = function.nodes[id];
        descend(node.level + 1, node.low, reached[id] * down[function.variable(id)]);
        descend(node.level + 1, node.high, reached[id] * up[function.variable(id)]);
        result.birnbaum[node.level] += reached[id] * gaps.between(node.high, node.low);
        result.no_if_up[node.level] += reached[id] * *values[node.high].no;
        result.no_if_down[node.level] += reached[id] * *values[node.low].no;
    }
    for (std::size_t level = 0; level < levels; ++level) {
        result.no_if_up[level] += passing.at(level);
        result.no_if_down[level] += passing.at(level);
    }
    return result;
}

}  // namespace reltool
