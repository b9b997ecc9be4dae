// Queries on a prober's boxes: conditional probabilities for importance measures, samples of the
// undecided states, and the states on which to check monotonicity.
#pragma once

#include "probing/prober.hpp"

namespace reltool::probing {

// The probability of a set of states: unconditionally, and given that each component is down, or
// up.
struct Conditionals {
    double whole = 0;
    std::vector<double> if_down, if_up;
};

// failing() covers the settled states that fail, and undecided() gives upper bounds for the
// unsettled states. Each figure may have a rounding error of a small fraction of `whole`.
Conditionals failing(const Prober& prober, Watch& watch);
Conditionals undecided(const Prober& prober, Watch& watch);

// Independent samples from the undecided states, whose probability must be positive.
std::vector<Mask> draw_undecided(const Prober& prober, std::size_t count, std::uint64_t seed);

// Up to `count` calls that check the function in the cheapest states where its verdict (or, with
// `failing_only`, its failure) was only inferred. Among equally cheap states, those that the fewest
// known sets explain come first. At most `looked_at` states are examined.
std::vector<Request> inferred_states(Evaluator& evaluator, Weights weights, int function,
                                     std::size_t count, bool failing_only, std::size_t looked_at,
                                     Watch& watch);

}  // namespace reltool::probing
