// Lists the minimal path sets or cut sets of any monotone circuit by backtracking. guide.hpp
// defines "holds" and "witness".
//
// Each step either adds a component to the set or excludes it. A branch ends when the system can no
// longer hold, when a chosen component is in no witness, or when the set cannot be completed within
// the maximum order. If the system is an OR of several wires, each is the goal in turn, and a set
// is listed under the first goal that it satisfies.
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

int holding_need(const Gate& gate, bool paths) {
    return paths ? gate.need : size_of(gate.inputs) - gate.need + 1;
}

// The wires any one of which makes the system hold.
Ints goals_of(const Logic& logic, bool paths) {
    Ints goals;
    Flags suffices(logic.wire_count());
    suffices[logic.top()] = 1;
    for (int wire = logic.top(); wire >= 0; --wire) {
        if (!suffices[wire]) continue;
        if (wire < logic.component_count() || logic.gate(wire).is_network() ||
            holding_need(logic.gate(wire), paths) != 1) {
            goals.push_back(wire);
        } else {
            for (int input : logic.gate(wire).inputs) suffices[input] = 1;
        }
    }
    std::reverse(goals.begin(), goals.end());
    return goals;
}

class CountGuide final : public Guide {
  public:
    CountGuide(const Logic& logic, const Gate& gate, bool paths)
        : inputs_(gate.inputs), need_(holding_need(gate, paths)) {
        // Inputs that no other gate reads are decided first, and are the last choice for a witness.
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
          goals_(goals_of(logic, paths)),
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
        steps_.push_back({kDeadEnd});
    }

    bool descend() {
        Step& step = steps_.back();
        if (steps_.size() == 1) {
            if (step.tried == size_of(goals_)) return false;
            aim_at(goals_[step.tried++]);
            steps_.push_back({examine()});
            return true;
        }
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
        if (steps_.size() == 1) return;
        const Step& step = steps_.back();
        if (step.tried == 1) chosen_.pop_back();
        known_.sure[step.component] = known_.critical[step.component] = 0;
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

    // Sets the goal, and counts each wire's readers among the gates that feed it.
    void aim_at(int goal) {
        goal_ = goal;
        readers_.assign(logic_.wire_count(), 0);
        readers_[goal] = 1;
        for (int wire = goal; wire >= first_gate_; --wire) {
            if (readers_[wire] == 0) continue;
            for (int input : logic_.gate(wire).inputs) ++readers_[input];
        }
    }

    // Returns the component to decide next, or kDeadEnd, or kHolds.
    int examine() {
        work += 3 * logic_.size();
        for (int wire = first_gate_; wire <= goal_; ++wire) {
            if (readers_[wire] > 0) guide(wire).evaluate(known_, wire);
        }
        if (!known_.possible[goal_]) return kDeadEnd;
        find_critical();
        if (!known_.sure[goal_] && max_order_ < first_gate_ && costs_too_much()) return kDeadEnd;
        known_.wanted.assign(goal_ + 1, 0);
        known_.wanted[goal_] = 1;
        for (int wire = goal_; wire >= first_gate_; --wire) {
            if (known_.wanted[wire]) choices_[wire] = guide(wire).want(known_, wire);
        }
        for (int component : chosen_) {
            if (!known_.wanted[component]) return kDeadEnd;
        }
        const bool set_changed = steps_.size() == 1 || steps_.back().tried == 1;
        if (set_changed && goals_.size() > 1 && belongs_to_another_goal()) return kDeadEnd;
        if (known_.sure[goal_]) return kHolds;
        int wire = goal_;
        while (wire >= first_gate_) wire = choices_[wire];
        return wire;
    }

    void find_critical() {
        for (int component : chosen_) known_.critical[component] = readers_[component] == 1;
        for (int wire = first_gate_; wire < goal_; ++wire) {
            const Ints& inputs = logic_.gate(wire).inputs;
            known_.critical[wire] = readers_[wire] == 1 &&
                                    std::any_of(inputs.begin(), inputs.end(),
                                                [&](int input) { return known_.critical[input]; });
        }
    }

    bool costs_too_much() {
        const Cost allowed = (max_order_ - size_of(chosen_)) * kOneComponent;
        if (allowed == 0) return true;
        for (int wire = 0; wire <= goal_; ++wire) {
            const int readers = readers_[wire];
            if (readers == 0) continue;
            Cost cost = known_.sure[wire] ? 0 : kImpossible;
            if (known_.open(wire)) {
                cost = wire < first_gate_ ? kOneComponent : guide(wire).cost(known_, allowed);
            }
            known_.share[wire] = cost > allowed ? kImpossible : readers > 1 ? cost / readers : cost;
        }
        return known_.share[goal_] > allowed;
    }

    void take_chosen_alone() {
        up_.assign(logic_.wire_count(), !paths_);
        for (int component : chosen_) up_[component] = paths_;
    }

    bool belongs_to_another_goal() {
        take_chosen_alone();
        logic_.evaluate(up_, reached_, queue_);
        for (int goal : goals_) {
            if (up_[goal] == paths_) return goal < goal_ || !known_.sure[goal_];
        }
        return false;
    }

    bool is_minimal(Watch& watch) {
        take_chosen_alone();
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
    int first_gate_, max_order_, goal_ = 0;
    std::vector<std::unique_ptr<Guide>> guides_;
    Knowledge known_;
    Ints goals_, readers_, choices_, chosen_, queue_;
    Flags up_, reached_;
    std::vector<Step> steps_;
};

}  // namespace

std::unique_ptr<Walk> backtracking(const Logic& logic, bool paths, int max_order) {
    return walk_of(Backtracking(logic, paths, max_order), logic, max_order);
}

}  // namespace reltool::search
