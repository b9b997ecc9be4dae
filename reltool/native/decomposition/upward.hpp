// The pass from the leaves to the root, which finds the probability and may record how.
#pragma once

#include "decomposition/planning.hpp"
#include "decomposition/tape.hpp"

namespace reltool::decomposition {

// What was dropped is added up without care, which this factor makes up for.
constexpr double kCarelessSum = 1 + 1e-6;

struct Limits {
    double allowance;  // the probability that may be dropped, as a share of what is not absorbed
    double work;       // the pass stops short rather than do more
};

// The probability of working is at least `works` and at most `works_undecided` more, and likewise
// of failing. Rounding may have moved each figure by the share `rounding`, and by `underflow`.
struct Pass {
    bool finished = false;        // within its work. If not, only `work` has a meaning
    bool complete = true;         // nothing was dropped, so nothing is undecided
    double works = 0, fails = 0;  // sums over disjoint sets of kept states
    // The outcome that absorbs may lack all that was dropped. The other lacks only what might not
    // have been absorbed.
    double works_undecided = 0, fails_undecided = 0;
    double rounding = 0, underflow = 0;
    double spent = 0, work = 0;  // of the limits. They aim the next pass, and bound nothing
    // Where a tape has the terms of the two probabilities, and what is undecided (or kNone).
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

// `numbers` are the network's. A tape must start with its prelude, and probes need one.
Pass pass_upward(const Run& run, const Doubles& numbers, Limits limits, Tape* tape);

}  // namespace reltool::decomposition
