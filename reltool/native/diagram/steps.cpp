// Assigns frontier slots and builds the steps of a frontier-based search (see steps.hpp).
#include "diagram/steps.hpp"

#include <algorithm>
#include <utility>

#include "bits.hpp"
#include "watch.hpp"

namespace reltool {
namespace {

class Planner {
  public:
    Planner(const Piece& piece, bool replace)
        : piece_(piece), replace_(replace), nodes_(piece.node_inputs.size()) {
        for (std::size_t link = 0; link < piece.tails.size(); ++link) count_arcs(link, +1);
        for (std::size_t place = 0; place < piece.terminals.size(); ++place) {
            nodes_[piece.terminals[place]].terminal = static_cast<int>(place);
        }
    }

    Steps plan() {
        for (std::size_t link = 0; link < piece_.tails.size(); ++link) add_link(link);
        steps_.list.back().last = true;
        return std::move(steps_);
    }

  private:
    struct Place {
        int slot = -1, terminal = -1, exits = 0, entries = 0;
        bool done() const { return exits == 0 && entries == 0; }
    };

    void count_arcs(std::size_t link, int change) {
        Place &tail = nodes_[piece_.tails[link]], &head = nodes_[piece_.heads[link]];
        tail.exits += change;
        head.entries += change;
        if (piece_.directed[link]) return;
        head.exits += change;
        tail.entries += change;
    }

    void add_link(std::size_t link) {
        count_arcs(link, -1);
        int a = piece_.tails[link], b = piece_.heads[link];
        Step step;
        step.input = piece_.link_inputs[link];
        step.directed = piece_.directed[link];
        step.into_target = b == piece_.terminals[1];
        steps_.downstream &= step.directed && nodes_[a].entries == 0;
        if (!step.directed && nodes_[a].slot < 0 && nodes_[b].slot >= 0) std::swap(a, b);
        step.replaces = replace_ && nodes_[a].slot >= 0 && nodes_[a].done() && nodes_[b].slot < 0 &&
                        !nodes_[b].done() && piece_.node_inputs[b] == kPerfect;
        step.a = visit(a, -1);
        step.b = visit(b, step.replaces ? step.a.slot : -1);
        if (!step.replaces) settle(a);
        settle(b);
        push(step);
    }

    End visit(int node, int inherited_slot) {
        Place& place = nodes_[node];
        End end;
        end.enters = place.slot < 0;
        end.leaves = place.done();
        end.one_link_left = place.exits == 1;
        if (end.enters) {
            place.slot = inherited_slot >= 0 ? inherited_slot : take_slot();
            end.terminal = place.terminal;
            terminals_in_ += place.terminal >= 0;
            if (piece_.node_inputs[node] != kPerfect) {
                Step decision;
                decision.input = piece_.node_inputs[node];
                decision.decides_node = true;
                decision.a.slot = place.slot;
                push(decision);
            }
        }
        end.slot = place.slot;
        return end;
    }

    int take_slot() {
        const int slot = lowest_bit(~taken_);
        if (slot >= kMostSlots) throw OverBudget("the frontier is too wide");
        taken_ |= 1ull << slot;
        ++width_;
        steps_.slots = std::max(steps_.slots, slot + 1);
        return slot;
    }

    void settle(int node) {
        const Place& place = nodes_[node];
        const std::uint64_t bit = 1ull << place.slot;
        can_exit_ = place.exits ? can_exit_ | bit : can_exit_ & ~bit;
        can_enter_ = place.entries ? can_enter_ | bit : can_enter_ & ~bit;
        if (!place.done()) return;
        taken_ &= ~bit;
        --width_;
    }

    void push(Step step) {
        step.all_terminals_in = terminals_in_ == piece_.terminals.size();
        step.source_in = nodes_[piece_.terminals[0]].slot >= 0;
        step.target_in = nodes_[piece_.terminals[1]].slot >= 0;
        step.can_exit = can_exit_;
        step.can_enter = can_enter_;
        step.width = width_;
        steps_.list.push_back(step);
    }

    const Piece& piece_;
    const bool replace_;
    std::vector<Place> nodes_;
    Steps steps_;
    std::uint64_t taken_ = 0, can_exit_ = 0, can_enter_ = 0;
    std::size_t terminals_in_ = 0;
    int width_ = 0;
};

}  // namespace

Steps plan_steps(const Piece& piece, bool replace) { return Planner(piece, replace).plan(); }

// Visits the steps in reverse, so that each link shortens the distances for the steps before it.
Steps plan_limited_steps(const Piece& piece, Budget& budget) {
    Steps steps = plan_steps(piece, false);
    const int places = steps.slots + 2;
    budget.take(steps.list.size() * places * places * sizeof(Cost));
    StepLimit after{0,      piece.most, piece.most, std::vector<Cost>(places * places, kFarAway),
                    places, {}};
    const auto distance = [&](int a, int b) -> Cost& { return after.distances[a * places + b]; };
    const auto join = [&](int a, int b, Cost cost) {
        for (int from = 0; from < places; ++from) {
            for (int to = 0; to < places; ++to) {
                const Cost through = distance(from, a) + cost + distance(b, to);
                distance(to, from) = distance(from, to) = std::min(distance(from, to), through);
            }
        }
    };
    Cost dearest = 0, node_costs = 0, nodes = 0;
    for (auto step = steps.list.rbegin(); step != steps.list.rend(); ++step) {
        after.cost = piece.costs[step->input];
        step->limit = after;
        if (step->decides_node) {
            node_costs = std::min(node_costs + after.cost, piece.most);
        } else {
            for (const End& end : {step->a, step->b}) {
                if (!end.leaves) continue;
                for (int other = 0; other < places; ++other) {
                    distance(end.slot, other) = distance(other, end.slot) = kFarAway;
                }
                distance(end.slot, end.slot) = 0;
                ++nodes;
            }
            join(step->a.slot, step->b.slot, after.cost);
            for (const End& end : {step->a, step->b}) {
                if (end.terminal < 0) continue;
                const int place = after.terminals_ahead.emplace_back(steps.slots + end.terminal);
                distance(place, place) = 0;
                join(place, end.slot, 0);
            }
            dearest = std::max(dearest, after.cost);
        }
        // The rest of a path has fewer links than there are nodes still to be processed.
        const bool binds = dearest > 0 && nodes - 1 > piece.most / dearest;
        after.harmless = binds ? 0 : piece.most - node_costs - (nodes - 1) * dearest;
    }
    return steps;
}

}  // namespace reltool
