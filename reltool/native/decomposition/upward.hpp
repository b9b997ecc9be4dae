// The pass from the leaves of the join tree to its root. It computes the probabilities of working
// and failing, and can record its arithmetic on a tape.
#pragma once

#include "decomposition/planning.hpp"
#include "decomposition/tape.hpp"

namespace reltool::decomposition {

// Dropped probabilities are summed in ordinary precision. This factor covers the rounding error.
constexpr double kCarelessSum = 1 + 1e-6;

struct Limits {
    double allowance;  // the probability that may be dropped, relative to that not yet absorbed
    double work;       // the pass is abandoned rather than exceed this work
};

// The result of a pass. The probability of working lies in [works, works + works_undecided], and
// likewise for failing. In addition, each figure has a relative error of at most `rounding` and an
// absolute error of at most `underflow`.
struct Pass {
    bool finished = false;        // false if the work limit was hit; only `work` is then valid
    bool complete = true;         // nothing was dropped, so nothing is undecided
    double works = 0, fails = 0;  // sums over disjoint sets of kept states
    // The absorbing outcome (see Counting) may be missing all the dropped probability. The other
    // outcome is missing only the part that might not have been absorbed.
    double works_undecided = 0, fails_undecided = 0;
    double rounding = 0, underflow = 0;
    double spent = 0, work = 0;  // how much of each limit was used; this only guides the next pass
    // Tape ids of the terms of `works` and `fails`, and of the undecided probabilities (or kNone).
    std::vector<Id> works_ids, fails_ids;
    Id works_undecided_id = kNone, fails_undecided_id = kNone;
};

struct Run {
    const Network& network;
    const Plan& plan;
    Budget& budget;
    Watch& watch;
    bool two_threads;
};

// `numbers` comes from Network::numbers(). `tape` may be null unless the network has probes. If
// given, it must already contain the network's prelude.
Pass pass_upward(const Run& run, const Doubles& numbers, Limits limits, Tape* tape);

}  // namespace reltool::decomposition
