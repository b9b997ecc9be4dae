// What a recorded pass gives when it is run again, or run backwards from the root.
#pragma once

#include <optional>
#include <vector>

#include "decomposition/upward.hpp"

namespace reltool::decomposition {

// By component.
struct Probabilities {
    Doubles down, up;
};

// The states that a pass keeps at the probabilities that guide it, to be weighed at any others.
class Recording {
  public:
    Recording(const Run& run, const Probabilities& guide, Limits limits);

    const Pass& pass() const { return pass_; }

    // The most that the dropped states add to an outcome's probability: as the probabilities stand,
    // and by component when it is known to be down, or up. The lists are empty if nothing was
    // dropped.
    struct Undecided {
        double whole = 0;
        Doubles if_down, if_up;  // union bounds, so they may pass 1
    };

    // The probability of one outcome over the states that were kept, by component when it is known
    // to be down, or up. `rise` is the first less the second, subtracted before they are rounded.
    struct Conditionals {
        Doubles if_down, if_up;  // never more than the true values, but for rounding
        Doubles rise;            // may be off either way, by what is undecided in one of its terms
        Undecided undecided;
    };

    struct Slopes {
        Pass pass;  // at the probabilities that were asked for
        Conditionals fails;
        std::optional<Conditionals> works;  // only where it is the rarer outcome
        double rounding;  // of a `rise`, as a share of the larger of its two terms
    };

    Slopes slopes(const Probabilities& probabilities) const;

    struct Service {
        // By target. The rarer of `down` and `up` is summed over kept states, so it is at most
        // `undecided.whole` too small. The other is its complement.
        Doubles down, up;
        // By target: each component's frequency times its Birnbaum importance in the kept states.
        Doubles frequency;
        std::vector<Doubles> gradients;  // by component, for each list of the targets' weights
        Undecided undecided;             // of any one target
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
