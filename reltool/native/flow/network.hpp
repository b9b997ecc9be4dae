// A network with random capacities, and the accumulated probability and size of its shortfall.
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

// Capacities and the demand are integers, which doubles represent exactly.
struct Arc {
    int tail, head;  // never equal
    bool two_way;
    Floats capacities;  // one per level, non-decreasing and at most the demand
    Ints guards;        // variables that must all be up for the arc to carry anything
};

// Variable i is the capacity level of arc i. The variables after the arcs are guards, such as node
// failures and shared risks, for which level 0 is down and level 1 is up.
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

// For each variable, the probability of each of its levels.
using Probabilities = std::vector<Floats>;

// For each variable and level, the probabilities of failing and of being dropped, given that level.
// Computing them requires every level to have a positive probability.
struct Conditionals {
    Probabilities fails, undecided;
};

// The results of one pass, for a list of increasing loads.
//
// In any state, the shortfall as a function of the load is a sum of ramps, each of which is 0 up to
// its start and then rises linearly. A ramp is entered under the first load above its start. The
// results for each load are then prefix sums, which need no subtraction.
struct Tally {
    explicit Tally(Floats rising_loads)
        : loads(std::move(rising_loads)), fails(loads.size()), slope(fails), excess(fails) {}

    // Adds a ramp for states of total probability `mass`. `first` marks the states' lowest ramp,
    // above which they fail.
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

    // For the ramps entered under each load: the probability that failure begins there, and their
    // expected slope and expected height at that load.
    Floats loads, fails, slope, excess;
    double works = 0;      // the probability that even the highest load is met
    double undecided = 0;  // the probability of the dropped states
    double work = 0;       // in steps of about two nanoseconds
    // Used only by split_boxes(): the number of boxes evaluated and, at index i, the number of
    // dropped boxes with a probability of about 2^-i.
    double boxes = 0;
    Floats dropped_boxes;
};

}  // namespace reltool::flow
