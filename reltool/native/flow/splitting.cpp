// State-space decomposition for flow reliability (see splitting.hpp).
#include "flow/splitting.hpp"

#include "flow/router.hpp"

namespace reltool::flow {
namespace {

// Rounding tolerances for flows that are not integers, as fractions of the demand.
constexpr double kSlack = 1e-13, kSameLoad = 1e-11;

// One number per level, in a segment tree, so that range operations are fast and need no
// subtraction.
class Levels {
  public:
    explicit Levels(Floats values) : size_(size_of(values)), tree_(size_) {
        tree_.insert(tree_.end(), values.begin(), values.end());
        for (int node = size_; --node > 0;) tree_[node] = tree_[2 * node] + tree_[2 * node + 1];
    }

    double sum(int low, int high) {
        double total = 0;
        cover(low, high, [&](double& part) { total += part; });
        return total;
    }

    void add(int low, int high, double amount) {
        cover(low, high, [&](double& part) { part += amount; });
    }

    // The total that add() has added to each level.
    Floats added() && {
        for (int node = 2; node < 2 * size_; ++node) tree_[node] += tree_[node / 2];
        return {tree_.begin() + size_, tree_.end()};
    }

  private:
    template <class Visit>
    void cover(int low, int high, Visit visit) {
        for (low += size_, high += size_ + 1; low < high; low /= 2, high /= 2) {
            if (low & 1) visit(tree_[low++]);
            if (high & 1) visit(tree_[--high]);
        }
    }

    int size_;
    Floats tree_;
};

// The levels from `low` to `high` inclusive, and their total probability.
struct Range {
    int low, high;
    double mass;
};

// A variable that the flow needs above the lowest level of its range. The range `whole` splits into
// the levels that are too low (`lacking`) and the others (`enough`).
struct Need {
    int variable;
    Range whole, lacking, enough;
    double mass;           // the probability of the sub-box in which this is the first unmet need
    bool dropped = false;  // whether that sub-box is dropped
};

struct Ramp {
    double start, rise;
};

// The capacity of a cut as a linear function of the load.
struct Line {
    double fixed, share;
    double at(double load) const { return fixed + share * load; }
};

class Splitter {
  public:
    Splitter(const Network& network, const Probabilities& probabilities, const Floats& loads,
             Splitting how, bool surveys, Budget& budget, Watch& watch)
        : network_(network),
          count_(size_of(network.arcs)),
          how_(how),
          watch_(watch),
          router_(network),
          tally_(loads),
          guarded_(network.variable_count()),
          flows_(budget),
          needs_(budget) {
        for (const Floats& own : probabilities) {
            probabilities_.emplace_back(own);
            ranges_.push_back(
                {0, size_of(own) - 1, probabilities_.back().sum(0, size_of(own) - 1)});
            if (surveys) fails_.emplace_back(Floats(own.size()));
        }
        undecided_ = fails_;
        for (int number = 0; number < count_; ++number) {
            guarded_[number] = {number};
            for (const int guard : network.arcs[number].guards) guarded_[guard].push_back(number);
            if (how.apportioned && network.arcs[number].head == kSink) loads_.push_back(number);
            limit(number);
        }
        router_.slack = how.apportioned ? kSlack * network.demand : 0;
    }

    Tally run(Conditionals* conditionals) {
        flows_.assign(count_, 0);
        router_.flow = flows_.data();
        open(1, network_.demand - router_.deliver(network_.demand));
        while (!boxes_.empty()) {
            Box& box = boxes_.back();
            if (box.next > box.first)
                set(needs_[box.next - 1].variable, needs_[box.next - 1].enough);
            for (; box.next < needs_.size() && needs_[box.next].dropped; ++box.next) {
                set(needs_[box.next].variable, needs_[box.next].enough);
            }
            if (box.next < needs_.size()) {
                descend(needs_[box.next++], box.value);
                continue;
            }
            for (; needs_.size() > box.first; needs_.pop_back()) {
                set(needs_.back().variable, needs_.back().whole);
            }
            boxes_.pop_back();
        }
        for (std::size_t variable = 0; variable < fails_.size(); ++variable) {
            conditionals->fails.push_back(std::move(fails_[variable]).added());
            conditionals->undecided.push_back(std::move(undecided_[variable]).added());
        }
        tally_.work = static_cast<double>(router_.work);
        return std::move(tally_);
    }

  private:
    // A box that is being split. Its entries in `needs_` run from `first` to the next box's
    // `first`, and `next` is the one to explore next.
    struct Box {
        std::size_t first, next;
        double value;  // the value of its flow
    };

    void set(int variable, const Range& range) {
        ranges_[variable] = range;
        for (const int number : guarded_[variable]) limit(number);
    }

    void limit(int number) {
        const Arc& arc = network_.arcs[number];
        Router::Limits own{arc.capacities[ranges_[number].high],
                           arc.capacities[ranges_[number].low]};
        for (const int guard : arc.guards) {
            own = {own.most * ranges_[guard].high, own.sure * ranges_[guard].low};
        }
        router_.limits[number] = own;
    }

    // Enters the sub-box in which a need is not met, and repairs a copy of the parent box's flow.
    void descend(const Need need, double value) {
        const std::uint64_t before = router_.work;
        flows_.resize((boxes_.size() + 1) * count_);
        router_.flow = flows_.data() + boxes_.size() * count_;
        std::copy_n(router_.flow - count_, count_, router_.flow);
        set(need.variable, need.lacking);
        for (const int number : guarded_[need.variable]) {
            const double left = router_.relieve(number);
            value -= left;
            if (left > 0 && !how_.amounts) break;
            if (left > 0) router_.withdraw(left);
        }
        open(need.mass, value);
        watch_.step(router_.work - before);
    }

    // Tallies the states of the box that the current flow classifies, and queues the rest.
    void open(double mass, double value) {
        ++tally_.boxes;
        const bool fails = value < network_.demand - router_.slack;
        if (fails && !how_.amounts) {
            tally_.add_ramp(mass, 0);
            survey(fails_, mass, needs_.size());
            return;
        }
        const double* used = router_.flow;
        ramps_.assign(1, {value, 1});
        if (fails && how_.apportioned) used = lower_loads(value);
        const std::size_t first = needs_.size();
        find_needs(used);
        double dropped = 0;
        const bool goes_on = static_cast<double>(router_.work) <= how_.most_work;
        for (auto need = needs_.begin() + first; need != needs_.end(); ++need) {
            need->mass *= mass;
            mass *= need->enough.mass / need->whole.mass;
            need->dropped = need->mass == 0 || need->mass < how_.least_mass || !goes_on;
            if (!need->dropped || need->mass == 0) continue;
            dropped += need->mass;
            const std::size_t size = std::max(-std::ilogb(need->mass), 0);
            if (size >= tally_.dropped_boxes.size()) tally_.dropped_boxes.resize(size + 1);
            ++tally_.dropped_boxes[size];
        }
        tally_.undecided += dropped;
        if (dropped > 0) survey(undecided_, dropped, first);
        for (std::size_t place = 0; place < ramps_.size(); ++place) {
            const double start = fails ? ramps_[place].start : tally_.loads.back();
            tally_.add_ramp(mass, start, ramps_[place].rise, place == 0);
        }
        boxes_.push_back({first, first, value});
    }

    // Appends the flow's needs to `needs_`, least likely to be unmet first. Each `mass` is set to
    // the fraction of the box in which the need is not met.
    void find_needs(const double* flow) {
        const std::size_t first = needs_.size();
        const auto add = [&](int variable, int level) {
            const Range whole = ranges_[variable];
            const Range lacking{whole.low, level - 1,
                                probabilities_[variable].sum(whole.low, level - 1)};
            const Range enough{level, whole.high, probabilities_[variable].sum(level, whole.high)};
            needs_.push_back({variable, whole, lacking, enough, lacking.mass / whole.mass});
            ranges_[variable].low = level;
        };
        for (int number = 0; number < count_; ++number) {
            const double carried = std::abs(flow[number]) - router_.slack;
            if (carried <= router_.limits[number].sure) continue;
            const Arc& arc = network_.arcs[number];
            const auto levels = arc.capacities.begin();
            const auto [low, high, _] = ranges_[number];
            const auto level = std::lower_bound(levels + low, levels + high, carried) - levels;
            if (level > low) add(number, static_cast<int>(level));
            for (const int guard : arc.guards) {
                if (ranges_[guard].low < ranges_[guard].high) add(guard, 1);
            }
        }
        const auto own = needs_.begin() + first;
        std::for_each(own, needs_.end(), [&](const Need& x) { ranges_[x.variable] = x.whole; });
        std::sort(own, needs_.end(), [](const Need& one, const Need& other) {
            return std::pair(one.mass, one.variable) < std::pair(other.mass, other.variable);
        });
        router_.work += 50 + 3 * count_ + 50 * (needs_.size() - first);
    }

    // Adds a probability to the conditional sums of every variable's levels. It is the probability
    // of the current box or, if there are needs from index `first` on, of their dropped sub-boxes.
    void survey(std::vector<Levels>& sums, double mass, std::size_t first) {
        if (sums.empty()) return;
        const auto book = [&](int variable, const Range& range, double part) {
            if (part > 0) sums[variable].add(range.low, range.high, part / range.mass);
        };
        const auto dropped = [](const Need& need) { return need.dropped ? need.mass : 0; };
        is_needed_.assign(sums.size(), false);
        double earlier = 0, later = 0;
        for (std::size_t place = first, back = needs_.size(); place < needs_.size(); ++place) {
            const Need &need = needs_[place], &from_end = needs_[--back];
            is_needed_[need.variable] = true;
            book(need.variable, need.whole, earlier);
            book(need.variable, need.lacking, dropped(need));
            book(from_end.variable, from_end.enough, later);
            earlier += dropped(need), later += dropped(from_end);
        }
        for (int variable = 0; variable < size_of(sums); ++variable) {
            if (!is_needed_[variable]) book(variable, ranges_[variable], mass);
        }
        router_.work += 8 * sums.size();
    }

    // Parametric maximum flow (Eisner and Severance, 1976). Given the flow `value` at the full
    // demand, finds the ramps of the shortfall over all lower loads, and returns the most that each
    // arc carries at any of them. Between two ramps' starts, a mixture of their flows is feasible.
    const double* lower_loads(double value) {
        double* const peak = router_.flow;
        const double demand = network_.demand;
        used_.assign(peak, peak + count_);
        ramps_.clear();
        router_.deliver(demand);  // sends nothing, but finds a cut
        Line left{0, 1};
        for (lines_.assign(1, line_of_cut(demand, value)); !lines_.empty();) {
            const Line right = lines_.back();
            const double rise = left.share - right.share;
            const double load = rise > kSlack ? (right.fixed - left.fixed) / rise : demand;
            const double scale = std::clamp(load / demand, 0.0, 1.0);
            scaled_.assign(peak, peak + count_);
            for (double& carried : scaled_) carried *= scale;
            router_.flow = scaled_.data();
            for (const int number : loads_) {
                limit(number);
                router_.limits[number].most *= scale, router_.limits[number].sure *= scale;
            }
            const double lacking = router_.deliver(left.at(scale * demand) - scale * value);
            if (lacking > kSameLoad * demand && rise > kSlack) {
                lines_.push_back(line_of_cut(load, left.at(load) - lacking));
                continue;
            }
            for (int arc = 0; arc < count_; ++arc) {
                used_[arc] = std::max(std::abs(used_[arc]), std::abs(scaled_[arc]));
            }
            ramps_.push_back({nearest_load(load), std::max(rise, 0.0)});
            left = right;
            lines_.pop_back();
        }
        for (const int number : loads_) limit(number);
        router_.flow = peak;
        return used_.data();
    }

    // The line of the cut that the router has just found, where `served` of `load` is delivered.
    Line line_of_cut(double load, double served) const {
        double share = 0;
        for (const int number : loads_) {
            const Arc& arc = network_.arcs[number];
            const bool is_up = std::all_of(arc.guards.begin(), arc.guards.end(),
                                           [&](int guard) { return ranges_[guard].high; });
            if (is_up && router_.reached(arc.tail)) share += arc.capacities[0] / network_.demand;
        }
        return {served - share * load, share};
    }

    // Moves a ramp's start up to a load that exceeds it only by rounding, so that the load is met.
    double nearest_load(double start) const {
        const double margin = kSameLoad * network_.demand;
        const auto above =
            std::upper_bound(tally_.loads.begin(), tally_.loads.end(), start + margin);
        return std::max(start, above == tally_.loads.begin() ? 0.0 : above[-1]);
    }

    const Network& network_;
    const int count_;
    const Splitting how_;
    Watch& watch_;
    Router router_;
    Tally tally_;
    std::vector<Levels> probabilities_, fails_, undecided_;  // one per variable
    std::vector<Range> ranges_;  // each variable's range in the current box
    std::vector<Ints> guarded_;  // for each variable, the arcs that it limits
    Ints loads_;                 // the arcs that scale with the load
    std::vector<Box> boxes_;
    Buffer<double> flows_;  // one flow for each entry of `boxes_`
    Buffer<Need> needs_;
    std::vector<Ramp> ramps_;  // the ramps of the current box
    std::vector<Line> lines_;
    Floats used_, scaled_;
    std::vector<char> is_needed_;
};

}  // namespace

Tally split_boxes(const Network& network, const Probabilities& probabilities, const Floats& loads,
                  Splitting how, Conditionals* conditionals, Budget& budget, Watch& watch) {
    return Splitter(network, probabilities, loads, how, conditionals, budget, watch)
        .run(conditionals);
}

}  // namespace reltool::flow
