// Evaluates a flow network as a gate for probing. The witness is a flow that meets the demand if
// the gate works, and a cut of too little capacity if it fails.
#pragma once

#include "flow/router.hpp"
#include "probing/judge.hpp"

namespace reltool::flow {

// The gate's inputs are the steps of each variable's chain (see vectors.hpp), variable by variable.
class FlowJudge : public probing::Judge {
  public:
    explicit FlowJudge(Network network)
        : network_(std::move(network)), router_(network_), base_(network_.arcs.size()) {
        for (int variable = 0; variable < network_.variable_count(); ++variable) {
            first_.push_back(first_.back() + network_.levels(variable) - 1);
        }
        for (int number = 0; number < size_of(base_); ++number) {
            const Arc& arc = network_.arcs[number];
            router_.limits[number] = {arc.capacities.back(), arc.capacities[0]};
        }
        router_.flow = base_.data();
        can_work_ = router_.deliver(network_.demand) == 0;
    }

    int input_count() const { return first_.back(); }

    probing::Judgement judge(const probing::Mask& down, const probing::Mask& loose,
                             probing::Mask& reasons) override {
        using probing::has, probing::insert;
        if (!can_work_) return {probing::Verdict::kFails};
        const int count = size_of(base_);
        flow_ = base_;
        router_.flow = flow_.data();
        router_.work = 12 * count;
        blamed_.assign(count, -1);
        for (int number = 0; number < count; ++number) {
            const Arc& arc = network_.arcs[number];
            int step = first_[number], sure = step;
            while (step < first_[number + 1] && !has(down, step)) ++step;
            while (sure < step && !has(loose, sure)) ++sure;
            Router::Limits own{arc.capacities[step - first_[number]],
                               arc.capacities[sure - first_[number]]};
            if (step < first_[number + 1]) blamed_[number] = step;
            for (const int guard : arc.guards) {
                if (has(loose, first_[guard])) own.sure = 0;
                if (has(down, first_[guard])) own = {}, blamed_[number] = first_[guard];
            }
            router_.limits[number] = own;
        }
        bool works = true;
        for (int number = 0; number < count && works; ++number) {
            works = router_.relieve(number) == 0;
        }
        for (int number = 0; number < count; ++number) {
            const Arc& arc = network_.arcs[number];
            if (works && flow_[number] != 0) {
                for (const int guard : arc.guards) insert(reasons, first_[guard]);
                for (int level = 0; arc.capacities[level] < std::abs(flow_[number]); ++level) {
                    insert(reasons, first_[number] + level);
                }
            } else if (!works && blamed_[number] >= 0) {
                const bool tail = router_.reached(arc.tail), head = router_.reached(arc.head);
                if (tail != head && (tail || arc.two_way)) insert(reasons, blamed_[number]);
            }
        }
        return {probing::verdict_of(works), true, router_.work};
    }

  private:
    Network network_;
    Router router_;
    Floats base_, flow_;  // the flow with every input up, and in the current state
    Ints first_{0};       // each variable's first input
    Ints blamed_;         // for each arc, the input that keeps it below its highest level, or -1
    bool can_work_;
};

}  // namespace reltool::flow
