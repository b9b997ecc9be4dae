// Builds the function "all of some set is chosen" from a family's diagram, from the top down.
//
// A *term* is a variable joined to the family on a node's high branch. A state is the terms that
// could still complete a set, as a row of bits: Rabin and Scott's subset construction. A term that
// is *weaker* than another of the state, as each of its sets holds one of the other's, is left out.
// That leaves about twice as many states as the function has nodes, and each costs a few word
// operations.
#pragma once

#include <optional>

#include "diagram/recording.hpp"
#include "diagram/state_table.hpp"

namespace reltool::lists {

class SubsetSweep {
  public:
    // The family's sets must be minimal, and none empty. With `dual`, a chosen variable is one that
    // is false, and so is the function. Throws OverBudget if too many terms are open at once.
    SubsetSweep(const Diagram& family, bool dual, Budget budget, Watch& watch);
    SubsetSweep(const SubsetSweep&) = delete;

    // Goes on, a level at a time, until it is done or has taken so many steps in all.
    std::optional<Diagram> run(std::uint64_t most_steps, Watch& watch);

    std::uint64_t steps() const { return steps_; }
    Budget& budget() { return recording_.budget(); }

  private:
    using Word = std::uint64_t;

    struct Term {
        std::uint32_t level;
        NodeId high;
        // Its bit, from the level at which a state can first have it. A term that begins a set has
        // none, since every state has it.
        int slot = -1;
    };

    // What deciding one variable does. Each row has `words_` words.
    struct Level {
        explicit Level(Budget& budget) : rows(budget) {}
        // For each of its terms, the terms that follow it and those that are weaker than these.
        // Then, for each of the `followers`, those that it is weaker than.
        Buffer<Word> rows;
        std::vector<int> slots;      // of its terms, or -1 for the one that begins a set
        std::vector<int> followers;  // the slots of the terms that follow any of them
        int completing = -1;         // the place in `slots` of a term that is this variable alone
    };

    template <class Visit>
    void each_follower(const Term& term, Visit visit) const;
    void find_terms(Watch& watch);
    void compare_terms(Watch& watch);
    template <std::size_t Words>
    void expand(const Level& level, Watch& watch);

    const Diagram& family_;
    bool dual_;
    Recording recording_;
    Buffer<Term> terms_;             // from the last level to the first
    Buffer<std::uint32_t> term_of_;  // by node
    std::vector<Level> levels_;
    std::size_t words_ = 1, decided_ = 0;
    Buffer<Word> states_, next_;
    Buffer<NodeId> children_;
    StateTable table_;
    std::uint64_t steps_ = 0;
};

}  // namespace reltool::lists
