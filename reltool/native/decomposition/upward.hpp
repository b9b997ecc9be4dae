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

// The chance of working is at least `works` and at most `works_doubt` more, and likewise of
// failing. Rounding may have moved each figure by the share `rounding`, and by `underflow`.
struct Pass {
    bool finished = false, complete = true;
    double works = 0, fails = 0, works_doubt = 0, fails_doubt = 0;
    double rounding = 0, underflow = 0;
    double spent = 0, work = 0;  // of the limits
    // Where a tape has the terms of the two chances, and the doubts: kNone if nothing was dropped.
    std::vector<Id> works_ids, fails_ids;
    Id works_doubt_id = kNone, fails_doubt_id = kNone;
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
