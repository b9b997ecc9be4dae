// Minimal sets of any circuit. Each step takes one component into the set or rules it out. A branch
// ends when the system can no longer hold, when a chosen component is in no witness, or when the
// set cannot be finished within the order allowed.
#include <numeric>

#include "search/guide.hpp"
#include "search/walk.hpp"

namespace reltool::search {

Cost cheapest(std::vector<Cost>& costs, int count) {
    if (count > size_of(costs)) return kImpossible;
    std::nth_element(costs.begin(), costs.begin() + count, costs.end());
    return std::accumulate(costs.begin(), costs.begin() + count, Cost{0}, add);
}

namespace {

class CountGuide final : public Guide {
  public:
    CountGuide(const Logic& logic, const Gate& gate, bool paths)
        : inputs_(gate.inputs), need_(paths ? gate.need : size_of(inputs_) - gate.need + 1) {
        // Inputs that no other gate reads are decided first, and are the last to be witnesses.
        std::stable_partition(inputs_.begin(), inputs_.end(),
                              [&](int input) { return logic.readers(input) == 1; });
    }

    void evaluate(Knowledge& known, int wire) override {
        int sure = 0, possible = 0;
        for (int input : inputs_) {
            sure += known.sure[input];
            possible += known.possible[input];
        }
        known.sure[wire] = sure >= need_;
        known.possible[wire] = possible >= need_;
    }

    int want(Knowledge& known, int wire) override {
        const Flags& serves = known.sure[wire] ? known.sure : known.possible;
        int left = known.sure[wire] ? need_ : size_of(inputs_), choice = -1;
        for (auto input = inputs_.rbegin(); input != inputs_.rend() && left > 0; ++input) {
            if (!serves[*input]) continue;
            --left;
            known.wanted[*input] = 1;
            if (known.open(*input)) choice = *input;
        }
        return choice;
    }

    Cost cost(const Knowledge& known, Cost) override {
        costs_.clear();
        for (int input : inputs_) costs_.push_back(known.share[input]);
        return cheapest(costs_, need_);
    }

  private:
    Ints inputs_;
    int need_;
    std::vector<Cost> costs_;
};

class Backtracking {
  public:
    Backtracking(const Logic& logic, bool paths, int max_order)
        : logic_(logic),
          paths_(paths),
          first_gate_(logic.component_count()),
          max_order_(max_order),
          choices_(logic.wire_count()) {
        known_.sure.assign(logic.wire_count(), 0);
        known_.possible.assign(logic.wire_count(), 1);
        known_.critical.resize(logic.wire_count());
        known_.share.resize(logic.wire_count());
        for (int wire = first_gate_; wire <= logic.top(); ++wire) {
            const Gate& gate = logic.gate(wire);
            if (gate.is_network()) {
                guides_.push_back(paths ? tree_guide(gate) : cut_guide(gate));
            } else {
                guides_.push_back(std::make_unique<CountGuide>(logic, gate, paths));
            }
        }
        steps_.push_back({examine()});
    }

    bool descend() {
        Step& step = steps_.back();
        if (step.component < 0 || step.tried == 2) return false;
        if (step.tried++ == 0) {
            known_.sure[step.component] = 1;
            chosen_.push_back(step.component);
        } else {
            known_.possible[step.component] = 0;
        }
        steps_.push_back({examine()});
        return true;
    }

    void ascend() {
        steps_.pop_back();
        const Step& step = steps_.back();
        if (step.tried == 1) chosen_.pop_back();
        known_.sure[step.component] = 0;
        known_.possible[step.component] = 1;
    }

    int branch() const { return steps_[steps_.size() - 2].tried; }
    void skip() {}

    int write(std::int32_t* out, Watch& watch) {
        if (steps_.back().component != kHolds || !is_minimal(watch)) return -1;
        std::copy(chosen_.begin(), chosen_.end(), out);
        return size_of(chosen_);
    }

    std::uint64_t work = 0;

  private:
    static constexpr int kDeadEnd = -1, kHolds = -2;

    struct Step {
        int component, tried = 0;
    };

    Guide& guide(int wire) { return *guides_[wire - first_gate_]; }

    // The component to decide next, or why there is none.
    int examine() {
        work += 3 * logic_.size();
        const int top = logic_.top();
        for (int wire = first_gate_; wire <= top; ++wire) guide(wire).evaluate(known_, wire);
        if (!known_.possible[top]) return kDeadEnd;
        if (!known_.sure[top] && size_of(chosen_) >= max_order_) return kDeadEnd;
        find_critical();
        known_.wanted.assign(top + 1, 0);
        known_.wanted[top] = 1;
        for (int wire = top; wire >= first_gate_; --wire) {
            if (known_.wanted[wire]) choices_[wire] = guide(wire).want(known_, wire);
        }
        for (int component : chosen_) {
            if (!known_.wanted[component]) return kDeadEnd;
        }
        if (known_.sure[top]) return kHolds;
        if (max_order_ < first_gate_ && costs_too_much()) return kDeadEnd;
        int wire = top;
        while (wire >= first_gate_) wire = choices_[wire];
        return wire;
    }

    void find_critical() {
        for (int wire = 0; wire <= logic_.top(); ++wire) {
            bool flips = wire < first_gate_ && known_.sure[wire];
            if (wire >= first_gate_) {
                for (int input : logic_.gate(wire).inputs) flips |= known_.critical[input] != 0;
            }
            known_.critical[wire] = flips && logic_.readers(wire) == 1;
        }
    }

    bool costs_too_much() {
        const Cost allowed = (max_order_ - size_of(chosen_)) * kOneComponent;
        Cost cost = 0;
        for (int wire = 0; wire <= logic_.top(); ++wire) {
            if (!known_.open(wire)) {
                cost = known_.sure[wire] ? 0 : kImpossible;
            } else {
                cost = wire < first_gate_ ? kOneComponent : guide(wire).cost(known_, allowed);
            }
            const int readers = logic_.readers(wire);
            known_.share[wire] = cost > allowed ? kImpossible : readers > 1 ? cost / readers : cost;
        }
        return cost > allowed;
    }

    bool is_minimal(Watch& watch) {
        up_.assign(logic_.wire_count(), !paths_);
        for (int component : chosen_) up_[component] = paths_;
        for (int component : chosen_) {
            work += logic_.size();
            watch.step(logic_.size());
            up_[component] = !paths_;
            if (logic_.evaluate(up_, reached_, queue_) == paths_) return false;
            up_[component] = paths_;
        }
        return true;
    }

    const Logic& logic_;
    bool paths_;
    int first_gate_, max_order_;
    std::vector<std::unique_ptr<Guide>> guides_;
    Knowledge known_;
    Ints choices_, chosen_, queue_;
    Flags up_, reached_;
    std::vector<Step> steps_;
};

}  // namespace

std::unique_ptr<Walk> backtracking(const Logic& logic, bool paths, int max_order) {
    return walk_of(Backtracking(logic, paths, max_order), logic, max_order);
}

}  // namespace reltool::search
