// Settles the cheapest boxes first, and says which calls it needs in order to go on. A box is
// *blocked* while the verdict on its first state is unknown, and *claimed* while a widening is
// still improving that verdict's reasons.
#pragma once

#include <limits>

#include "probing/boxes.hpp"
#include "probing/widening.hpp"

namespace reltool::probing {

struct Goal {
    // The undecided probability must be within `tolerance` of the smaller settled side, or within
    // `absolute`. With neither, every box that costs up to `ceiling` must be settled.
    double tolerance, absolute, ceiling;
    std::uint64_t most_work;  // in all, since the prober was made
    int width;                // the most calls to ask for at once
    bool widens;              // whether calls may go to other states than the blocked ones
};

struct Tally {
    double fails, works, undecided;
};

class Prober {
  public:
    // One that is to list sets has a `sought` verdict. The sets are the flips of the first states
    // that have it, and no state that holds one of them is looked at.
    Prober(Evaluator& evaluator, Weights weights, std::optional<bool> sought,
           std::size_t max_memory);
    Prober(const Prober&) = delete;

    // Gives the calls to make before it is run again, or none if it can do no more for the goal.
    // After an exception it is of no further use.
    std::vector<Request> run(const Goal& goal, Watch& watch);

    // From running sums, which is quick, and good to a few digits.
    Tally rough_tally() const;

    // The rest is for when a run has asked for no call.
    bool meets(const Goal& goal);
    Tally tally();
    // The cost of the cheapest box that is not settled, which is infinite when there is none.
    double frontier() const;

    // In steps of about a nanosecond.
    std::uint64_t work() const { return work_ + found_.work() + guidance_.work; }
    const Boxes& boxes() const { return boxes_; }
    const Buffer<Box>& blocked() const { return blocked_; }
    const Antichain& found() const { return found_; }

  private:
    bool place(const Box& box, std::size_t unknown_after);
    void place_or_block(const Box& box);
    void block(const Box& box);
    void review_blocked();
    void review_claimed();
    void restart_if_wasteful(const Goal& goal);
    double allowance(const Goal& goal, double more = 0) const;
    bool wants_calls(const Goal& goal) const;
    bool is_worth_settling(const Goal& goal) const;
    std::vector<Wanted> unexpected(std::size_t count);
    std::vector<Wanted> wanted(const Mask& state, const Mask& reasons);
    void advance_widenings(std::size_t first, std::vector<Request>& requests);

    Evaluator& evaluator_;
    Budget budget_;
    Boxes boxes_;
    std::optional<bool> sought_;
    Antichain found_;
    Cube cube_;  // of the box that was last placed

    Buffer<Box> blocked_;  // a heap
    double blocked_mass_ = 0;
    std::vector<Box> claimed_;
    double cheapest_claimed_ = 0;  // its cost, if there is one
    std::size_t calls_at_review_ = 0;

    std::vector<Widening> widenings_;
    Guidance guidance_;
    double finished_ = 0, asked_ = 0;  // widenings, and calls
    double usual_calls_ = 32;          // of the latest widenings that had states to explain
    double asked_at_restart_ = 0;
    double starts_due_ = 0;    // how many more widenings the pace allows
    bool is_calling_ = false;  // whether the last run asked for calls
    std::uint64_t work_ = 0;
};

}  // namespace reltool::probing
