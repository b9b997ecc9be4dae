// The generic driver of frontier-based search. It keeps two levels of states, and reports the
// transitions between them to a listener.
//
// The question is defined by a state machine, which provides a packed `State`, a static `start()`,
// a constructor from a Step, and `Fate advance(State&, bool taken) const`.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstring>

#include "diagram/frontier.hpp"
#include "diagram/state_table.hpp"

namespace reltool {

enum class Fate : NodeId { kNo = kFalse, kYes = kTrue, kOpen };

// Throws OverBudget early if the growth so far, extrapolated to the widest frontier, far exceeds
// the budget. The fewer states the extrapolation rests on, the larger the excess must be.
inline void refuse_if_hopeless(std::size_t states, std::size_t state_bytes, int width,
                               int widest_ahead, Budget& budget) {
    constexpr double kMostGrowthPerSlot = 3.5, kLeastMargin = 4, kEnoughToJudge = 1 << 20;
    if (widest_ahead <= width || states < 4096) return;
    const auto count = static_cast<double>(states);
    const double growth = std::min(std::pow(count, 1.0 / width), kMostGrowthPerSlot);
    const double bytes = count * std::pow(growth, widest_ahead - width) *
                         (4.0 * static_cast<double>(state_bytes) + 40);
    if (budget.covers(bytes / kLeastMargin)) return;
    const double enough = std::min(kEnoughToJudge, static_cast<double>(budget.limit()) / 4096);
    const double leniency = std::max(1.0, enough / count);
    budget.require(bytes / (kLeastMargin * leniency * leniency));
}

template <class Machine>
class Sweep {
  public:
    Sweep(Budget& budget, Watch& watch)
        : budget_(budget),
          watch_(watch),
          table_(budget),
          states_(1, Machine::start(), budget),
          next_(budget),
          children_(budget) {}

    void run(const std::vector<Step>& steps, LevelListener& listener) {
        std::vector<int> widest(steps.size() + 1, 0);
        double total = 0, done = 0;
        for (std::size_t i = steps.size(); i-- > 0;) {
            widest[i] = std::max(widest[i + 1], steps[i].width);
            total += std::exp2(1.5 * steps[i].width);
        }
        int widest_so_far = 1;
        for (std::size_t i = 0; i < steps.size(); ++i) {
            expand(steps[i]);
            listener.on_level(steps[i].input, children_, next_.size());
            std::swap(states_, next_);
            widest_so_far = std::max(widest_so_far, steps[i].width);
            // With a limit on path cost, a wider frontier need not have more states.
            if (steps[i].limit.places == 0) {
                refuse_if_hopeless(states_.size(), sizeof(State), widest_so_far, widest[i],
                                   budget_);
            }
            watch_.set_progress(done += std::exp2(1.5 * steps[i].width), total);
        }
    }

  private:
    using State = typename Machine::State;
    static constexpr std::size_t kBatch = 32;

    // Computes the next level. Children are hashed in batches before any is looked up, so that
    // their cache misses overlap.
    void expand(const Step& step) {
        const Machine machine(step);
        const std::size_t count = states_.size();
        const bool decides = step.input != kPerfect;
        table_.reset(2 * count, 2 * count + 2);
        reuse(children_, 2 * count);
        reuse(next_, 2 * count + 1);
        NodeId fresh = 2;
        State open[2 * kBatch];
        std::uint64_t hash[2 * kBatch];
        std::size_t origin[2 * kBatch];
        for (std::size_t first = 0; first < count; first += kBatch) {
            const std::size_t end = std::min(first + kBatch, count);
            std::size_t waiting = 0;
            const auto branch = [&](std::size_t parent, bool taken) {
                State child = states_[parent];
                const Fate fate = machine.advance(child, taken);
                children_[2 * parent + taken] = static_cast<NodeId>(fate);
                open[waiting] = child;
                origin[waiting] = 2 * parent + taken;
                hash[waiting] = table_.hash(child.words);
                waiting += fate == Fate::kOpen;
            };
            if (decides) {
                for (std::size_t parent = first; parent < end; ++parent) branch(parent, false);
            }
            for (std::size_t parent = first; parent < end; ++parent) branch(parent, true);
            for (std::size_t i = 0; i < waiting; ++i) {
                const NodeId number = table_.number(hash[i], fresh, [&](NodeId known) {
                    return std::memcmp(&next_[known - 2], &open[i], sizeof(State)) == 0;
                });
                children_[origin[i]] = number;
                next_[fresh - 2] = open[i];
                fresh += number == fresh;
            }
            watch_.step(4 * kBatch);
        }
        if (!decides) {
            for (std::size_t i = 0; i < count; ++i) children_[2 * i] = children_[2 * i + 1];
        }
        next_.resize(fresh - 2);
    }

    Budget& budget_;
    Watch& watch_;
    StateTable table_;
    Buffer<State> states_, next_;
    Buffer<NodeId> children_;
};

}  // namespace reltool
