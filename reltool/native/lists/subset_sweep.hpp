// Converts a ZDD, top-down, to the BDD of "all members of some set are chosen", by the subset
// construction of Rabin and Scott.
//
// A "term" is a node's variable together with the family on its high branch. A state is the bit set
// of terms that could still complete a set. A term is "weaker" than another if each of its sets
// contains a set of the other, and is then left out of a state that has both. That leaves about
// twice as many states as the BDD has nodes, and each costs a few word operations.
#pragma once

#include <optional>

#include "diagram/recording.hpp"
#include "diagram/state_table.hpp"

namespace reltool::lists {

class SubsetSweep {
  public:
    // The family's sets must be minimal and non-empty. With `dual`, the sets are cut sets: the
    // function is false when all members of some set are false. Throws OverBudget if too many terms
    // are live at once.
    SubsetSweep(const Diagram& family, bool dual, Budget budget, Watch& watch);
    SubsetSweep(const SubsetSweep&) = delete;

    // Continues level by level. Returns the BDD, or nothing once the total steps exceed
    // `most_steps`.
    std::optional<Diagram> run(std::uint64_t most_steps, Watch& watch);

    std::uint64_t steps() const { return steps_; }
    Budget& budget() { return recording_.budget(); }

  private:
    using Word = std::uint64_t;

    struct Term {
        std::uint32_t level;
        NodeId high;
        // The term's bit in a state, allocated at the first level where a state can contain it. A
        // term that begins a set is in every state, and has -1.
        int slot = -1;
    };

    // The transitions for one variable, as rows of `words_` words.
    struct Level {
        explicit Level(Budget& budget) : rows(budget) {}
        // Two rows for each term of the level: the terms that follow it, and the terms weaker than
        // those. Then one row for each of `followers`: the terms that it is weaker than.
        Buffer<Word> rows;
        std::vector<int> slots;      // the slot of each term, or -1 for the one that begins a set
        std::vector<int> followers;  // the slots of the terms that follow any of them
        int completing = -1;  // the index in `slots` of the term that is this variable alone, or -1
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
    Buffer<Term> terms_;             // sorted from the last level to the first
    Buffer<std::uint32_t> term_of_;  // each ZDD node's term
    std::vector<Level> levels_;
    std::size_t words_ = 1, decided_ = 0;
    Buffer<Word> states_, next_;
    Buffer<NodeId> children_;
    StateTable table_;
    std::uint64_t steps_ = 0;
};

}  // namespace reltool::lists
