// What a prober's boxes say beyond its tally, and which states are worth a second look.
#pragma once

#include "probing/prober.hpp"

namespace reltool::probing {

// The probability of some states, and by component the same given that it is down, or up.
struct Conditionals {
    double whole = 0;
    std::vector<double> if_down, if_up;
};

// Of the settled states that fail, and upper bounds for the undecided ones. Rounding may move each
// figure by a small share of `whole`.
Conditionals failing(const Prober& prober, Watch& watch);
Conditionals undecided(const Prober& prober, Watch& watch);

// Independent draws from the undecided states, which must have some probability.
std::vector<Mask> draw_undecided(const Prober& prober, std::size_t count, std::uint64_t seed);

// Calls for the cheapest states in which this function's verdict is only inferred: any such
// verdict, or only a failure. Of equally cheap ones, the least supported go first. Only so many are
// looked at.
std::vector<Request> inferred_states(Evaluator& evaluator, Weights weights, int function,
                                     std::size_t count, bool failing_only, std::size_t looked_at,
                                     Watch& watch);

}  // namespace reltool::probing
