// A network with capacities, and the tally of what it fails to carry.
#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

namespace reltool::flow {

using Ints = std::vector<int>;
using Floats = std::vector<double>;

inline constexpr int kSource = 0, kSink = 1;

template <class List>
int size_of(const List& list) {
    return static_cast<int>(list.size());
}

// Amounts are whole numbers, which floats hold exactly.
struct Arc {
    int tail, head;  // they differ
    bool two_way;
    Floats capacities;  // by level: never falling, and never above the demand
    Ints guards;        // variables, without any of which it carries nothing
};

// Variable i is the level of arc i. Those after the arcs are guards: 0 is down, and 1 is up.
struct Network {
    int node_count;
    std::vector<Arc> arcs;
    int guard_count;
    double demand;

    int variable_count() const { return size_of(arcs) + guard_count; }
    int levels(int variable) const {
        return variable < size_of(arcs) ? size_of(arcs[variable].capacities) : 2;
    }
};

// By variable, the probability of each level.
using Probabilities = std::vector<Floats>;

// By variable and level, the probabilities of failing and of being undecided, given that level. A
// pass that finds them needs every level to have a probability above 0.
struct Conditionals {
    Probabilities fails, undecided;
};

// What one pass has settled. In any state, the shortfall is a sum of ramps in the load: each is 0
// up to its start, and then rises. A ramp is booked under the first load above its start, so the
// figures for a load are running sums without a subtraction.
struct Tally {
    explicit Tally(Floats rising_loads)
        : loads(std::move(rising_loads)), fails(loads.size()), slope(fails), excess(fails) {}

    // States of this probability have such a ramp. They fall short from their `first` one on.
    void add_ramp(double mass, double start, double rise = 1, bool first = true) {
        const auto place = std::upper_bound(loads.begin(), loads.end(), start) - loads.begin();
        if (place == size_of(loads)) {
            works += first ? mass : 0;
            return;
        }
        fails[place] += first ? mass : 0;
        slope[place] += mass * rise;
        excess[place] += mass * rise * (loads[place] - start);
    }

    Floats loads, fails, slope, excess;
    double works = 0;      // the probability that even the highest load is met
    double undecided = 0;  // that of the states that were dropped
    double work = 0;       // in steps of about two nanoseconds
    // Of probing alone: the boxes that were split and, at i, how many of about 2^-i were dropped.
    double boxes = 0;
    Floats dropped_boxes;
};

}  // namespace reltool::flow
