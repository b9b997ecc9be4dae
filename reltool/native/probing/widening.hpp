// Makes one verdict explain many states. A state that works gets more failures for as long as it
// still works, which leaves a minimal path set. One that fails gets repairs, which leave a minimal
// cut set. Components are switched in groups, and a group that turns the verdict is halved.
#pragma once

#include <functional>
#include <optional>

#include "probing/covering.hpp"
#include "probing/evaluator.hpp"

namespace reltool::probing {

// How often switching each component has turned one kind of verdict.
class Experience {
  public:
    explicit Experience(int size) : needed_(size), tried_(size) {}

    // The probability that it will again.
    double need(int component) const;
    void note(int component, bool needed);
    // Whether witnesses have proved all but minimal, in a sample that suits so many calls.
    bool trusts_witnesses(std::size_t calls) const;

    // For a widening whose last `streak` calls were in vain, and that has so much `untried`:
    // whether such a call has switched enough to be worth it, and what one more has switched.
    bool is_worth_a_call(int streak, int untried);
    void note_call(int streak, int untried, int switched);

  private:
    struct Yield {
        int calls = 0, switched = 0, refusals = 0;
    };
    Yield& yield(int streak, int untried);

    Ints needed_, tried_;
    Yield yields_[32][32];  // by the logarithms of the streak and of what is untried
    double all_needed_ = 0, all_tried_ = 0;
};

// What the widenings of one prober have in common.
struct Guidance {
    std::vector<Experience> experience;  // by verdict
    // The states that are still to be explained, for a widening of this state with these reasons.
    std::function<std::vector<Wanted>(const Mask& state, const Mask& reasons)> wanted;
    // So many switches at a time are chosen for those. More save calls, but leave larger sets.
    int covering_switches;
    std::uint64_t work = 0;
};

class Widening {
  public:
    // Unless it `widens` and the system is monotone, it ends with the verdict on this state.
    Widening(Mask state, const Evaluator& evaluator, bool widens)
        : widens_(widens && evaluator.is_monotone()),
          state_(std::move(state)),
          reasons_(inverse(state_, evaluator.component_count())) {}

    // Goes as far as the known verdicts allow, and gives the call that it then waits for, if any.
    std::optional<Request> advance(Evaluator& evaluator, Guidance& guidance);

    // The calls that it has made after the first, and whether it had any wanted state to go by.
    int calls() const { return calls_; }
    bool has_planned() const { return has_planned_; }
    // Whether these are the reasons that it is making fewer.
    bool holds(const Mask& reasons) const { return reasons == reasons_; }
    // Whether it will explain this state, if the next few switches go well.
    bool expects(const Mask& state) const;

  private:
    void adopt(const Evaluator& evaluator);
    void order(Guidance& guidance);
    void drop_needed(Guidance& guidance);
    void choose_group(const Experience& experience);
    void keep_group(const Evaluator& evaluator, Experience& experience);

    bool widens_;
    Mask state_;
    Mask reasons_;        // before the first verdict, those that it has if it works
    Mask hoped_reasons_;  // empty before the first verdict
    bool works_ = false, has_planned_ = false;
    int calls_ = 0;
    int streak_ = 0;              // the calls since a group was last kept
    std::vector<Wanted> wanted_;  // those that it may yet explain
    Ints untried_;                // the reasons that may still be switched, the next one first
    int group_ = 0;               // so many of them are being tried
    int suspects_ = 0;            // so many are known to turn the verdict together, or 0
    double caution_ = 1;          // by how much more than usual the groups have been turning it
    bool called_ = false;         // whether the group in hand has needed a call
};

}  // namespace reltool::probing
