// Frontier-based search for flow reliability (see sweep.hpp). cut_tables.hpp defines the states.
#include "flow/sweep.hpp"

#include <cmath>
#include <numeric>

#include "diagram/state_table.hpp"
#include "flow/cut_tables.hpp"

namespace reltool::flow {
namespace {

// Buffers keys while their hash table cells are prefetched.
template <class Extra>
class Batch {
  public:
    explicit Batch(std::size_t words) : words_(words), keys_((kSize + 1) * words) {}

    // Where to write the next key.
    Word* next() { return keys_.data() + size_ * words_; }
    bool repeats() { return size_ > 0 && !std::memcmp(next() - words_, next(), 8 * words_); }
    Extra& last() { return extras_[size_ - 1]; }
    bool is_full() const { return size_ == kSize; }

    void push(const KeyTable& table, Extra extra) {
        hashes_[size_] = table.hash(next());
        extras_[size_++] = extra;
    }

    template <class Numbered>
    void flush(KeyTable& table, Numbered numbered) {
        for (std::size_t i = 0; i < size_; ++i) {
            numbered(table.number(keys_.data() + i * words_, hashes_[i]), extras_[i]);
        }
        size_ = 0;
    }

  private:
    static constexpr std::size_t kSize = 32;
    std::size_t words_, size_ = 0;
    std::vector<Word> keys_;
    Word hashes_[kSize];
    Extra extras_[kSize];
};

// Drops the least likely states by setting their probabilities to 0: as many as fit in the
// allowance, and more if needed to keep at most `most`. Returns the total dropped.
double drop(Buffer<double>& masses, double allowance, std::size_t most) {
    constexpr int kShift = 50, kClasses = 1 << 12;  // four classes for each power of two, up to 1
    constexpr std::size_t kFew = 64;
    if (masses.size() <= most && (allowance == 0 || masses.size() < kFew)) return 0;
    const auto class_of = [](double mass) {
        Word bits;
        std::memcpy(&bits, &mass, sizeof bits);
        return std::min<std::size_t>(bits >> kShift, kClasses - 1);
    };
    const auto [least, highest] = std::minmax_element(masses.begin(), masses.end());
    const std::size_t lowest = class_of(*least);
    std::vector<std::pair<std::size_t, double>> classes(class_of(*highest) - lowest + 1);
    for (const double mass : masses) {
        auto& [count, sum] = classes[class_of(mass) - lowest];
        ++count, sum += mass;
    }
    std::size_t first = 0, kept = masses.size();
    for (; first + 1 < classes.size(); ++first) {
        allowance -= classes[first].second;
        if (allowance < 0 && kept - classes[first].first < most) break;
        kept -= classes[first].first;
    }
    double dropped = 0;
    for (double& mass : masses) {
        const std::size_t own = class_of(mass) - lowest;
        if (own < first || (own == first && kept > most && kept--))
            dropped += std::exchange(mass, 0);
    }
    return dropped;
}

// The record of one step that the backward pass needs.
struct Trace {
    int variable;
    Buffer<double> masses;    // each state's probability, or 0 if it was dropped
    Buffer<NodeId> children;  // for each state and level: kFalse, kTrue or 2 + the next state
    double failed, dropped;   // the probability that failed or was dropped before this step
};

// The backward pass. It computes each state's probabilities of failing and of being dropped, and
// from them the conditional probabilities.
Conditionals traced_back(std::vector<Trace> traces, const Probabilities& probabilities,
                         Budget& budget, Watch& watch) {
    using Pair = std::array<double, 2>;
    Conditionals found{probabilities, probabilities};
    Buffer<Pair> below({{1, 0}, {0, 0}}, budget), here(budget);
    for (; !traces.empty(); traces.pop_back(), below.swap(here)) {
        const auto& [variable, masses, children, failed, dropped] = traces.back();
        const Floats& own = probabilities[variable];
        Floats &fails = found.fails[variable], &undecided = found.undecided[variable];
        fails.assign(own.size(), failed), undecided.assign(own.size(), dropped);
        here.assign(below.begin(), below.begin() + 2);
        for (std::size_t state = 0; state < masses.size(); ++state) {
            Pair sum{0, masses[state] > 0 ? 0.0 : 1.0};
            for (std::size_t level = 0; level < own.size() && masses[state] > 0; ++level) {
                const auto [fail, doubt] = below[children[state * own.size() + level]];
                sum[0] += own[level] * fail, sum[1] += own[level] * doubt;
                fails[level] += masses[state] * fail, undecided[level] += masses[state] * doubt;
            }
            here.push_back(sum);
            watch.step(5 * own.size());
        }
    }
    return found;
}

template <class Cell>
Tally weigh_with(const Network& network, const Ints& order, const Probabilities& probabilities,
                 const Floats& loads, Sweeping how, std::vector<Trace>* traces, Budget& budget,
                 Watch& watch) {
    const CutTables<Cell> tables(network, order, budget);
    KeyTable states(budget), following(budget);
    Buffer<double> masses(1, 1.0, budget), next_masses(budget);
    const std::vector<Word> start(tables.words(0));
    states.reset(start.size(), 1);
    states.number(start.data(), states.hash(start.data()));
    Tally tally(loads);
    NodeId untraced;
    for (int step = 0, steps = tables.step_count(); step < steps; ++step) {
        const Floats& own = probabilities[tables.variable(step)];
        Floats from_here(own.size());
        std::partial_sum(own.rbegin(), own.rend(), from_here.rbegin());
        following.reset(tables.words(step + 1), std::min(states.size(), how.most_states));
        next_masses.clear();
        Buffer<NodeId> children(traces ? states.size() * own.size() : 0, kTrue, budget);
        const double failed = tally.fails[0];
        Batch<std::pair<double, NodeId*>> batch(tables.words(step + 1));
        const auto add = [&](std::size_t number, std::pair<double, NodeId*> arrival) {
            if (number == next_masses.size()) next_masses.push_back(0);
            next_masses[number] += arrival.first;
            *arrival.second = static_cast<NodeId>(number + 2);
        };
        watch.set_progress(step, steps);
        for (std::size_t state = 0; state < states.size(); ++state) {
            // An arc with many levels must not create far more states than will be kept.
            if (following.size() / 16 > how.most_states) {
                tally.undecided += std::exchange(masses[state], 0);
            }
            for (int level = 0; level < size_of(own) && masses[state] > 0; ++level) {
                const double mass = masses[state] * own[level];
                if (mass == 0) continue;
                const auto [least, most] =
                    tables.advance(step, states.key(state), level, batch.next());
                tally.work += static_cast<double>(tables.work(step));
                watch.step(tables.work(step));
                if (least == network.demand) {
                    tally.works += masses[state] * from_here[level];
                    break;
                }
                NodeId* const child = traces ? &children[state * own.size() + level] : &untraced;
                if (least == most || (most < network.demand && !how.amounts)) {
                    tally.add_ramp(mass, least);
                    *child = kFalse;
                } else if (!traces && batch.repeats()) {
                    batch.last().first += mass;
                } else {
                    batch.push(following, {mass, child});
                    if (batch.is_full()) batch.flush(following, add);
                }
            }
        }
        batch.flush(following, add);
        if (traces) {
            traces->push_back(
                {tables.variable(step), masses, std::move(children), failed, tally.undecided});
        }
        const double left = std::max(how.allowance - tally.undecided, 0.0);
        tally.undecided += drop(next_masses, left / (1 + (steps - step) / 2), how.most_states);
        std::swap(states, following);
        masses.swap(next_masses);
    }
    return tally;
}

template <class Cell>
Diagram function_with(const Network& network, const Ints& order, Budget& budget, Watch& watch) {
    const CutTables<Cell> tables(network, order, budget);
    // For each step, state and level: kFalse, kTrue, or 2 + the number of the next state.
    std::vector<Buffer<NodeId>> children;
    int levels = 0;
    {
        KeyTable states(budget), following(budget);
        const std::vector<Word> start(tables.words(0));
        states.reset(start.size(), 1);
        states.number(start.data(), states.hash(start.data()));
        for (int step = 0; step < tables.step_count(); ++step) {
            const int count = network.levels(tables.variable(step));
            levels += count - 1;
            Buffer<NodeId>& own = children.emplace_back(states.size() * count, budget);
            following.reset(tables.words(step + 1), states.size());
            Batch<NodeId*> batch(tables.words(step + 1));
            const auto link = [](std::size_t number, NodeId* child) {
                *child = static_cast<NodeId>(number + 2);
            };
            watch.set_progress(step, tables.step_count());
            for (std::size_t place = 0; place < own.size(); ++place) {
                const int level = static_cast<int>(place % count);
                const auto [least, most] =
                    tables.advance(step, states.key(place / count), level, batch.next());
                watch.step(tables.work(step));
                own[place] = least == network.demand ? kTrue : kFalse;
                if (least < most && most == network.demand) batch.push(following, &own[place]);
                if (batch.is_full()) batch.flush(following, link);
            }
            batch.flush(following, link);
            std::swap(states, following);
        }
    }
    Ints variables(levels);
    std::iota(variables.begin(), variables.end(), 0);
    Diagram diagram(Meaning::kFunction, std::move(variables));
    Buffer<NodeId> below({kFalse, kTrue}, budget), here(budget);
    StateTable unique(budget);
    for (int step = tables.step_count(); step-- > 0; children.pop_back()) {
        const int count = network.levels(tables.variable(step));
        const std::size_t size = children.back().size() / count;
        const auto child = [&](std::size_t state, int level) {
            return below[children.back()[state * count + level]];
        };
        here.assign({kFalse, kTrue});
        for (std::size_t state = 0; state < size; ++state) here.push_back(child(state, count - 1));
        for (int level = count - 1; level-- > 0;) {
            const auto variable = static_cast<std::uint32_t>(--levels);
            const NodeId before = diagram.size();
            unique.reset(size, before + size);
            for (std::size_t state = 0; state < size; ++state) {
                const NodeId low = child(state, level), high = here[state + 2];
                if (low == high) continue;
                here[state + 2] = unique.number_of_node(low, high, diagram.size(), diagram.nodes);
                if (here[state + 2] == diagram.size())
                    diagram.nodes.push_back({variable, low, high});
            }
            budget.take((diagram.size() - before) * sizeof(Node));
            watch.step(20 * size);
        }
        below.swap(here);
    }
    diagram.root = below[2];
    return diagram;
}

// Calls `work` with a value of the smallest cell type that can hold twice the demand.
template <class Work>
auto with_cell(const Network& network, Work work) {
    if (network.demand < 1 << 7) return work(std::uint8_t{});
    return network.demand < 1 << 14 ? work(std::int16_t{}) : work(double{});
}

}  // namespace

Tally weigh(const Network& network, const Ints& order, const Probabilities& probabilities,
            const Floats& loads, Sweeping how, Conditionals* conditionals, Budget& budget,
            Watch& watch) {
    std::vector<Trace> traces;
    Tally tally = with_cell(network, [&](auto cell) {
        return weigh_with<decltype(cell)>(network, order, probabilities, loads, how,
                                          conditionals ? &traces : nullptr, budget, watch);
    });
    if (conditionals) *conditionals = traced_back(std::move(traces), probabilities, budget, watch);
    return tally;
}

Diagram function_of(const Network& network, const Ints& order, Budget& budget, Watch& watch) {
    return with_cell(network, [&](auto cell) {
        return function_with<decltype(cell)>(network, order, budget, watch);
    });
}

}  // namespace reltool::flow
