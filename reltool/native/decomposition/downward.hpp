// Replays a recorded pass with other probabilities, and differentiates it in reverse mode to get
// importance measures and the probability of supply of every target.
#pragma once

#include <optional>
#include <vector>

#include "decomposition/upward.hpp"

namespace reltool::decomposition {

// Each component's probability of being down, and of being up.
struct Probabilities {
    Doubles down, up;
};

// A recorded pass. The `guide` probabilities decide which states are kept, and those states can
// then be evaluated at any other probabilities.
class Recording {
  public:
    Recording(const Run& run, const Probabilities& guide, Limits limits);

    const Pass& pass() const { return pass_; }

    // Upper bounds on what the dropped states could add to an outcome's probability:
    // unconditionally (`whole`), and given that each component is down, or up. The lists are empty
    // if nothing was dropped.
    struct Undecided {
        double whole = 0;
        Doubles if_down, if_up;  // union bounds, so they may exceed 1
    };

    // The probability of one outcome over the kept states, given that each component is down, or
    // up. `rise` is if_down - if_up, subtracted in extended precision.
    struct Conditionals {
        Doubles if_down, if_up;  // lower bounds on the true values, apart from rounding
        Doubles rise;            // may err either way, by the undecided probability of one term
        Undecided undecided;
    };

    // The derivatives of the outcomes' probabilities with respect to each component's.
    struct Slopes {
        Pass pass;  // re-evaluated at the requested probabilities
        Conditionals fails;
        std::optional<Conditionals> works;  // present only if working is the rarer outcome
        double rounding;  // the rounding error of a `rise`, relative to its larger term
    };

    Slopes slopes(const Probabilities& probabilities) const;

    struct Service {
        // Each target's probability of being cut off, and of being supplied. The smaller of the two
        // is summed over the kept states, so it is too small by at most `undecided.whole`. The
        // other is its complement.
        Doubles down, up;
        // Each target's interruption frequency: the sum over the components of failure frequency
        // times Birnbaum importance, in the kept states.
        Doubles frequency;
        // For each list of target weights: each component's Birnbaum importance for the weighted
        // sum of `down`.
        std::vector<Doubles> gradients;
        Undecided undecided;  // applies to each target separately
    };

    Service service(const Probabilities& probabilities, const Doubles& frequencies,
                    const std::vector<Doubles>& weights) const;

  private:
    template <class Number, class Make>
    Buffer<Number> numbers_for(const Probabilities& probabilities, const Doubles* weights,
                               Make&& make) const;

    template <class Slope, class Number>
    Buffer<Slope> backward(const Buffer<Number>& numbers, const std::vector<Id>& ends) const;

    template <class Number>
    Undecided undecided_at(Id id, const Buffer<Number>& numbers,
                           const Probabilities& probabilities) const;

    const Run run_;
    Tape tape_;
    Pass pass_;
};

}  // namespace reltool::decomposition
