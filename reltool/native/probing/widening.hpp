// A "widening" generalizes one verdict so that it explains many states. It adds failures to a
// working state while the state still works, which leaves a minimal path set, or adds repairs to a
// failed state, which leaves a minimal cut set. Components are switched in groups, and a group that
// changes the verdict is bisected, as in group testing.
#pragma once

#include <functional>
#include <optional>

#include "probing/covering.hpp"
#include "probing/evaluator.hpp"

namespace reltool::probing {

// Statistics, for one kind of verdict, on how often switching each component has changed it.
class Experience {
  public:
    explicit Experience(int size) : needed_(size), tried_(size) {}

    // The estimated probability that switching this component changes the verdict.
    double need(int component) const;
    void note(int component, bool needed);
    // Whether witnesses have proved nearly minimal, in a sample large enough for this many calls.
    bool trusts_witnesses(std::size_t calls) const;

    // For a widening whose last `streak` calls switched nothing and that has `untried` components
    // left: is_worth_a_call() says whether calls in that situation have paid off, and note_call()
    // records how many components one more of them switched.
    bool is_worth_a_call(int streak, int untried);
    void note_call(int streak, int untried, int switched);

  private:
    struct Yield {
        int calls = 0, switched = 0, refusals = 0;
    };
    Yield& yield(int streak, int untried);

    Ints needed_, tried_;
    Yield yields_[32][32];  // indexed by the base-2 logarithms of `streak` and `untried`
    double all_needed_ = 0, all_tried_ = 0;
};

// State shared by all widenings of one prober.
struct Guidance {
    std::vector<Experience> experience;  // [0] for failing states, [1] for working ones
    // Returns the states that still need explaining, for a widening of this state and reasons.
    std::function<std::vector<Wanted>(const Mask& state, const Mask& reasons)> wanted;
    // How many switches at a time are chosen to cover the wanted states. A higher number saves
    // calls, but gives larger sets.
    int covering_switches;
    std::uint64_t work = 0;
};

class Widening {
  public:
    // If `widens` is false or the system is not monotone, it only obtains this state's verdict.
    Widening(Mask state, const Evaluator& evaluator, bool widens)
        : widens_(widens && evaluator.is_monotone()),
          state_(std::move(state)),
          reasons_(inverse(state_, evaluator.component_count())) {}

    // Proceeds as far as the known verdicts allow. Returns the call that it needs next, or nothing
    // when it has finished.
    std::optional<Request> advance(Evaluator& evaluator, Guidance& guidance);

    // The number of calls made after the first, and whether there were wanted states to aim for.
    int calls() const { return calls_; }
    bool has_planned() const { return has_planned_; }
    // Whether these are the reasons that this widening is currently reducing.
    bool holds(const Mask& reasons) const { return reasons == reasons_; }
    // Whether the widening will explain this state if its next few switches succeed.
    bool expects(const Mask& state) const;

  private:
    void adopt(const Evaluator& evaluator);
    void order(Guidance& guidance);
    void drop_needed(Guidance& guidance);
    void choose_group(const Experience& experience);
    void keep_group(const Evaluator& evaluator, Experience& experience);

    bool widens_;
    Mask state_;
    Mask reasons_;  // the current reasons; before the first verdict, the components that are up
    // The reasons if the next switches succeed; empty before the first verdict.
    Mask hoped_reasons_;
    bool works_ = false, has_planned_ = false;
    int calls_ = 0;
    int streak_ = 0;              // calls since a group was last switched successfully
    std::vector<Wanted> wanted_;  // the wanted states that it can still explain
    Ints untried_;                // the reasons that may still be switched, in order
    int group_ = 0;               // the size of the prefix of `untried_` being tried
    int suspects_ = 0;            // the size of a prefix known to change the verdict, or 0
    double caution_ = 1;   // how much more often than expected groups have changed the verdict
    bool called_ = false;  // whether the current group has needed a call
};

}  // namespace reltool::probing
