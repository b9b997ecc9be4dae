// Probing bounds the unreliability of a system that can only be evaluated state by state. The
// prober splits the state space into boxes (boxes.hpp), settles the cheapest first, and returns to
// Python when it needs calls of a user function. A widening (widening.hpp) turns each answer into a
// small path set or cut set.
//
// A box is "blocked" while the verdict on its first state is unknown, and "claimed" while a
// widening is still reducing that verdict's reasons.
#pragma once

#include <limits>

#include "probing/boxes.hpp"
#include "probing/widening.hpp"

namespace reltool::probing {

struct Goal {
    // The goal is met when the undecided probability is at most `tolerance` times the smaller of
    // the settled probabilities, or at most `absolute`. If both are 0, it is met when every box
    // that costs at most `ceiling` is settled.
    double tolerance, absolute, ceiling;
    std::uint64_t most_work;  // a limit on the prober's total work()
    int width;                // the most calls to request at once
    bool widens;              // whether to call on states other than the blocked ones
};

struct Tally {
    double fails, works, undecided;
};

class Prober {
  public:
    // To list sets, pass the `sought` verdict. Each set consists of the flipped components of a
    // first state with that verdict, and states that contain a found set are skipped.
    Prober(Evaluator& evaluator, Weights weights, std::optional<bool> sought,
           std::size_t max_memory);
    Prober(const Prober&) = delete;

    // Returns the calls to make before the next run(), or none if it can do no more towards the
    // goal. After an exception, the prober must not be used again.
    std::vector<Request> run(const Goal& goal, Watch& watch);

    // A quick tally from running sums, accurate to a few digits.
    Tally rough_tally() const;

    // The following are meant to be called after run() has returned no calls.
    bool meets(const Goal& goal);
    Tally tally();
    // The cost of the cheapest unsettled box, or infinity if there is none.
    double frontier() const;

    // The work so far, in steps of about a nanosecond.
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
    Cube cube_;  // the box last passed to place()

    Buffer<Box> blocked_;  // a heap
    double blocked_mass_ = 0;
    std::vector<Box> claimed_;
    double cheapest_claimed_ = 0;  // the lowest cost in `claimed_`, if that is not empty
    std::size_t calls_at_review_ = 0;

    std::vector<Widening> widenings_;
    Guidance guidance_;
    double finished_ = 0, asked_ = 0;  // the widenings finished, and the calls requested
    double usual_calls_ = 32;          // a moving average of calls per widening with wanted states
    double asked_at_restart_ = 0;
    double starts_due_ = 0;    // how many more widenings may start now (see kPace)
    bool is_calling_ = false;  // whether the last run requested calls
    std::uint64_t work_ = 0;
};

}  // namespace reltool::probing
