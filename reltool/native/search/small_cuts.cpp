// Finds the minimal cut sets of one small order. A cut set intersects every route to a target that
// it disconnects, so the search branches on the members of a route. Three rules keep the search
// local in a large network:
// - A processed target counts as a source, because all its cut sets have been found. Targets are
//   taken in shuffled order, so routes soon become short.
// - With r members left to choose, one of them must lie on two of any r + 1 routes. In a
//   well-meshed region those routes are disjoint, and the branch ends.
// - A component that would complete a smaller cut set is treated as perfect, so every set found is
//   minimal.
#include "search/small_cuts.hpp"

#include <algorithm>
#include <limits>
#include <numeric>
#include <stdexcept>

#include "bits.hpp"

namespace reltool::search {
namespace {

struct OutOfWork {};
struct FoundOne {};

// Expands a wire into the components and networks of which it is the AND.
Ints factors_of(const Logic& logic, int wire) {
    Ints factors, pending{wire};
    while (!pending.empty()) {
        wire = pending.back();
        pending.pop_back();
        if (wire == kPerfect) continue;
        if (wire < logic.component_count() || logic.gate(wire).is_network()) {
            factors.push_back(wire);
            continue;
        }
        const Gate& gate = logic.gate(wire);
        if (gate.need != size_of(gate.inputs)) throw std::invalid_argument("a gate is no AND");
        pending.insert(pending.end(), gate.inputs.begin(), gate.inputs.end());
    }
    std::sort(factors.begin(), factors.end());
    factors.erase(std::unique(factors.begin(), factors.end()), factors.end());
    return factors;
}

Ints goals_of(const Gate& gate) {
    if (gate.need == 1) return {gate.web.sink};
    Ints goals = gate.web.targets;
    if (gate.need != size_of(goals)) throw std::invalid_argument("a network needs some targets");
    std::sort(goals.begin(), goals.end(), [](int a, int b) {
        return scramble(scramble(a + 1ull)) < scramble(scramble(b + 1ull));
    });
    return goals;
}

class CutSearch {
  public:
    CutSearch(const Logic& logic, const CutsWanted& wanted, Budget& budget, Watch& watch)
        : logic_(logic),
          wanted_(wanted),
          watch_(watch),
          found_(budget),
          failed_(logic.component_count()),
          barred_(logic.component_count()),
          uses_(logic.component_count()),
          on_route_(logic.component_count()) {
        Ints cuts;
        for (int cut = 0; cut + 1 < size_of(wanted.offsets); ++cut) {
            cuts.resize(wanted.offsets[cut + 1], cut);
            if (size_of(cuts) == wanted.offsets[cut] + 1)
                ++barred_[wanted.smaller[cuts.size() - 1]];
        }
        smaller_with_ = Neighbours(logic.component_count(), wanted.smaller, cuts);
        for (int part = 0; part < logic.component_count(); ++part) {
            if (!barred_[part]) lightest_ = std::min(lightest_, wanted.weights[part]);
        }
    }

    Buffer<std::int32_t> run() {
        try {
            for (int wire : factors_of(logic_, logic_.top())) {
                if (wire >= logic_.component_count()) {
                    search(logic_.gate(wire));
                } else if (wanted_.order == 1 && wanted_.weights[wire] <= wanted_.heaviest) {
                    keep(wire);
                }
            }
        } catch (const FoundOne&) {
        }
        return std::move(found_);
    }

  private:
    void search(const Gate& gate) {
        web_ = &gate.web;
        Ints vertices, parts;
        places_.assign(logic_.component_count(), 0);
        for (int vertex = 0; vertex < web_->size(); ++vertex) {
            for (int part : factors_of(logic_, web_->wires[vertex])) {
                if (part >= logic_.component_count()) throw std::invalid_argument("nested network");
                vertices.push_back(vertex);
                parts.push_back(part);
                ++places_[part];
            }
        }
        parts_of_ = Neighbours(web_->size(), vertices, parts);
        supplied_.assign(web_->size(), 0);
        supplied_[web_->root] = 1;
        toward_.assign(web_->size(), -1);
        seen_.clear();
        const Ints goals = goals_of(gate);
        for (int done = 0; done < size_of(goals); ++done) {
            watch_.set_progress(done, size_of(goals));
            goal_ = goals[done];
            extend(wanted_.heaviest);
            supplied_[goal_] = 1;
        }
    }

    // Finds the cut sets that contain the chosen members, and whose other members weigh at most
    // `spare`.
    void extend(double spare) {
        const int left = wanted_.order - size_of(chosen_);
        room_ = left > 1 ? spare - (left - 1) * lightest_ : spare;
        if (left == 1) return finish();
        const Ints choices = crowded(left + 1);
        for (int part : choices) {
            failed_[part] = 1;
            chosen_.push_back(part);
            const Ints completing = completing_with(part);
            for (int other : completing) ++barred_[other];
            extend(spare - wanted_.weights[part]);
            for (int other : completing) --barred_[other];
            chosen_.pop_back();
            failed_[part] = 0;
            ++barred_[part];
        }
        for (int part : choices) --barred_[part];
    }

    // The components to branch on: those on at least two of `routes` routes, or those on the
    // shortest route if they are fewer.
    Ints crowded(int routes) {
        Ints used, shared, shortest;
        for (int count = 0; count < routes && (count == 0 || !shortest.empty()); ++count) {
            find_route();
            if (count == 0 || route_.size() < shortest.size()) shortest = route_;
            for (int part : route_) {
                if (++uses_[part] <= 2) (uses_[part] == 1 ? used : shared).push_back(part);
            }
        }
        for (int part : used) uses_[part] = 0;
        return shortest.size() <= shared.size() ? shortest : shared;
    }

    // Chooses the last member: records a cut set for each component that lies on every route.
    void finish() {
        find_route();
        Ints suspects = route_;
        while (!suspects.empty()) {
            for (int part : suspects) uses_[part] = 1;
            find_route();
            for (int part : suspects) uses_[part] = 0;
            if (narrow(suspects)) continue;
            // A component that occurs at several vertices can be counted twice in a route's cost,
            // so the cheapest route does not prove it unavoidable. It is tested directly.
            const auto spread = std::find_if(suspects.begin(), suspects.end(),
                                             [&](int part) { return places_[part] > 1; });
            if (spread == suspects.end()) break;
            const int part = *spread;
            suspects.erase(spread);
            failed_[part] = 1;
            const bool avoidable = find_route();
            failed_[part] = 0;
            if (avoidable) {
                narrow(suspects);
            } else {
                keep(part);
            }
        }
        for (int part : suspects) keep(part);
    }

    // Removes the suspects that are not on the last route found. Returns whether there were any.
    bool narrow(Ints& suspects) {
        const auto end = std::remove_if(suspects.begin(), suspects.end(),
                                        [&](int part) { return !on_route_[part]; });
        const bool some = end != suspects.end();
        suspects.erase(end, suspects.end());
        return some;
    }

    void keep(int last) {
        found_.insert(found_.end(), chosen_.begin(), chosen_.end());
        found_.push_back(last);
        std::sort(found_.end() - wanted_.order, found_.end());
        if (wanted_.just_one) throw FoundOne{};
        spend(kWorkPerCut);
    }

    // The components that would each complete a smaller cut set containing the one just chosen.
    Ints completing_with(int part) {
        Ints completing;
        for (int cut : smaller_with_[part]) {
            int missing = 0, last = 0;
            for (int at = wanted_.offsets[cut]; at < wanted_.offsets[cut + 1]; ++at) {
                if (failed_[wanted_.smaller[at]]) continue;
                ++missing;
                last = wanted_.smaller[at];
            }
            if (missing == 1) completing.push_back(last);
            spend(1);
        }
        return completing;
    }

    // Finds a route from the goal back to a supplied vertex, through the fewest components whose
    // `uses_` is 1. Fills `route_` with its components that may still be chosen.
    bool find_route() {
        for (int vertex : seen_) toward_[vertex] = -1;
        for (int part : route_) on_route_[part] = 0;
        seen_.clear();
        route_.clear();
        const int start = nearest_supplied();
        for (int cost = 0; cost < costs_used_; ++cost) by_cost_[cost].clear();
        spend(kWorkPerVertex * (1 + seen_.size()));
        for (int vertex = start; vertex >= 0 && vertex != goal_;) {
            vertex = toward_[vertex];
            for (int part : parts_of_[vertex]) {
                if (on_route_[part] || barred_[part] || wanted_.weights[part] > room_) continue;
                on_route_[part] = 1;
                route_.push_back(part);
            }
        }
        return start >= 0;
    }

    int nearest_supplied() {
        costs_used_ = 0;
        enter(goal_, goal_, 0);
        for (int cost = 0; cost < costs_used_; ++cost) {
            for (std::size_t at = 0; at < by_cost_[cost].size(); ++at) {
                const int vertex = by_cost_[cost][at];
                for (int from : web_->previous[vertex]) {
                    if (toward_[from] >= 0) continue;
                    enter(from, vertex, cost);
                    if (supplied_[from]) return from;
                }
            }
        }
        return -1;
    }

    void enter(int vertex, int toward, int cost) {
        toward_[vertex] = toward;
        seen_.push_back(vertex);
        for (int part : parts_of_[vertex]) {
            if (failed_[part]) return;
            cost += uses_[part] == 1;
        }
        costs_used_ = std::max(costs_used_, cost + 1);
        if (size_of(by_cost_) < costs_used_) by_cost_.resize(costs_used_);
        by_cost_[cost].push_back(vertex);
    }

    void spend(std::uint64_t steps) {
        watch_.step(steps);
        if ((work_ += static_cast<double>(steps)) > wanted_.most_work) throw OutOfWork{};
    }

    static constexpr std::uint64_t kWorkPerVertex = 4, kWorkPerCut = 60;

    const Logic& logic_;
    const CutsWanted& wanted_;
    Watch& watch_;
    Buffer<std::int32_t> found_;
    double work_ = 0, room_ = 0, lightest_ = std::numeric_limits<double>::max();
    Ints chosen_, route_;

    // Indexed by component. `barred_` counts the reasons why it may not be chosen, and `places_`
    // the vertices that depend on it.
    Flags failed_;
    Ints barred_, uses_, places_;
    Flags on_route_;
    Neighbours smaller_with_;

    const Web* web_ = nullptr;
    int goal_ = 0, costs_used_ = 0;
    Neighbours parts_of_;
    Flags supplied_;
    Ints toward_, seen_;
    std::vector<Ints> by_cost_;
};

// Sorts the cut sets and removes duplicates. A cut set that disconnects several separate regions is
// found once for each.
std::vector<std::int32_t> each_once(const Buffer<std::int32_t>& cuts, int order, Budget& budget,
                                    Watch& watch) {
    Buffer<const std::int32_t*> rows(budget);
    rows.reserve(cuts.size() / order);
    for (std::size_t at = 0; at < cuts.size(); at += order) rows.push_back(&cuts[at]);
    std::sort(rows.begin(), rows.end(), [&](auto* a, auto* b) {
        watch.step();
        return std::lexicographical_compare(a, a + order, b, b + order);
    });
    const auto same = [&](auto* a, auto* b) { return std::equal(a, a + order, b); };
    rows.erase(std::unique(rows.begin(), rows.end(), same), rows.end());
    budget.take(rows.size() * order * sizeof(std::int32_t));
    std::vector<std::int32_t> members;
    members.reserve(rows.size() * order);
    for (auto* row : rows) members.insert(members.end(), row, row + order);
    return members;
}

}  // namespace

std::optional<std::vector<std::int32_t>> small_cuts(const Logic& logic, const CutsWanted& wanted,
                                                    Budget& budget, Watch& watch) {
    try {
        const auto found = CutSearch(logic, wanted, budget, watch).run();
        return each_once(found, wanted.order, budget, watch);
    } catch (const OutOfWork&) {
        return std::nullopt;
    }
}

}  // namespace reltool::search
