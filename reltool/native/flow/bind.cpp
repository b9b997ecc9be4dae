// Python bindings for the methods on networks with capacities.
#include "diagram/bind.hpp"

#include <numeric>

#include "flow/cut_tables.hpp"
#include "flow/judge.hpp"
#include "flow/splitting.hpp"
#include "flow/sweep.hpp"
#include "flow/vectors.hpp"
#include "probing/evaluator.hpp"

namespace reltool {
namespace {

using namespace nb::literals;
using flow::Arc, flow::Probabilities, flow::Floats, flow::Ints, flow::Network, flow::size_of,
    flow::Tally;
using Marks = std::vector<bool>;
using ArcFields = std::tuple<int, int, bool, Floats, Ints>;

void make_network(Network* self, std::vector<ArcFields> arcs, int guard_count, double demand) {
    Network network{2, {}, guard_count, demand};
    expect(!arcs.empty() && guard_count >= 0 && demand >= 1, "a flow needs an arc and a demand");
    for (auto& [tail, head, two_way, capacities, guards] : arcs) {
        expect(tail >= 0 && head >= 0 && tail != head, "an arc needs two nodes");
        expect(!capacities.empty() && capacities[0] >= 0 && capacities.back() <= demand &&
                   std::is_sorted(capacities.begin(), capacities.end()),
               "capacities must rise from 0 to the demand");
        expect(all_within(guards, size_of(arcs), arcs.size() + guard_count) &&
                   std::is_sorted(guards.begin(), guards.end(), std::less_equal<>()),
               "guards must be in range, and rise");
        network.node_count = std::max({network.node_count, tail + 1, head + 1});
        network.arcs.push_back({tail, head, two_way, std::move(capacities), std::move(guards)});
    }
    new (self) Network(std::move(network));
}

void check_order(const Network& network, const Ints& order) {
    Ints sorted = order, numbers(network.arcs.size());
    std::sort(sorted.begin(), sorted.end());
    std::iota(numbers.begin(), numbers.end(), 0);
    expect(sorted == numbers, "the order must have each arc once");
}

void check_question(const Network& network, const Probabilities& probabilities,
                    const Floats& loads) {
    expect(size_of(probabilities) == network.variable_count(), "each variable needs probabilities");
    for (int variable = 0; variable < size_of(probabilities); ++variable) {
        expect(size_of(probabilities[variable]) == network.levels(variable),
               "each level needs one");
    }
    expect(!loads.empty() && std::is_sorted(loads.begin(), loads.end()), "the loads must rise");
}

// The tally and, if requested, the two fields of Conditionals.
using Findings = std::tuple<Tally, Probabilities, Probabilities>;

template <class Pass>
Findings findings_of(bool conditionals, nb::handle limit, nb::handle tick, Pass pass) {
    flow::Conditionals found;
    Tally tally = budgeted(limit, tick, [&](Budget& budget, Watch& watch) {
        return pass(conditionals ? &found : nullptr, budget, watch);
    });
    return {std::move(tally), std::move(found.fails), std::move(found.undecided)};
}

Findings sweep(const Network& self, const Probabilities& probabilities, const Floats& loads,
               bool amounts, bool conditionals, const Ints& order, double allowance,
               std::size_t most_states, nb::handle limit, nb::handle tick) {
    check_order(self, order);
    check_question(self, probabilities, loads);
    return findings_of(conditionals, limit, tick, [&](auto* found, Budget& budget, Watch& watch) {
        const flow::Sweeping how{allowance, most_states, amounts};
        return weigh(self, order, probabilities, loads, how, found, budget, watch);
    });
}

Findings split(const Network& self, const Probabilities& probabilities, const Floats& loads,
               bool amounts, bool conditionals, bool apportioned, double least_mass,
               double most_work, nb::handle limit, nb::handle tick) {
    check_question(self, probabilities, loads);
    return findings_of(conditionals, limit, tick, [&](auto* found, Budget& budget, Watch& watch) {
        const flow::Splitting how{least_mass, most_work, amounts, apportioned};
        return split_boxes(self, probabilities, loads, how, found, budget, watch);
    });
}

Diagram sets_of_flows(const Network& self, const Ints& order, const Ints& variables,
                      nb::handle limit, nb::handle tick) {
    check_order(self, order);
    int steps = 0;
    for (const int number : order) steps += self.levels(number) - 1;
    expect(self.guard_count == 0 && steps == size_of(variables), "each step needs a variable");
    Forest forest(variables, budget_of(limit));
    return watched(tick, [&](Watch& watch) {
        return forest.extract(sets_of_flows(self, order, forest, watch), Meaning::kFamily);
    });
}

// Runs change(forest, watch) to make a new ZDD from `family`. follows[level] says whether that
// level is the next step of the same chain as the level before (see vectors.hpp).
template <class Change>
Diagram changed(const Diagram& family, const Marks& follows, nb::handle limit, nb::handle tick,
                Change change) {
    expect(family.meaning == Meaning::kFamily && follows.size() == family.variables.size(),
           "each level of a family needs a mark");
    Forest forest(family.variables, budget_of(limit));
    return watched(tick, [&](Watch& watch) {
        return forest.extract(change(forest, watch), Meaning::kFamily);
    });
}

Diagram as_vectors(const Diagram& family, const Marks& follows, bool cuts, nb::handle limit,
                   nb::handle tick) {
    return changed(family, follows, limit, tick, [&](Forest& forest, Watch& watch) {
        return flow::as_vectors(family, follows, cuts, forest, watch);
    });
}

Diagram as_steps(const Diagram& family, const Marks& follows, nb::handle limit, nb::handle tick) {
    return changed(family, follows, limit, tick, [&](Forest& forest, Watch& watch) {
        return flow::as_steps(family, follows, forest, watch);
    });
}

}  // namespace

void bind_flow(nb::module_& module) {
    nb::class_<Tally>(module, "FlowTally")
        .def_ro("fails", &Tally::fails)
        .def_ro("slope", &Tally::slope)
        .def_ro("excess", &Tally::excess)
        .def_ro("works", &Tally::works)
        .def_ro("undecided", &Tally::undecided)
        .def_ro("work", &Tally::work)
        .def_ro("boxes", &Tally::boxes)
        .def_ro("dropped_boxes", &Tally::dropped_boxes);
    nb::class_<Network>(module, "FlowNetwork")
        .def("__init__", &make_network, "arcs"_a, "guard_count"_a, "demand"_a)
        .def("variables_in",
             [](const Network& self, const Ints& order) {
                 check_order(self, order);
                 return variables_in(self, order);
             })
        .def("sweep", &sweep, "probabilities"_a, "loads"_a, "amounts"_a, "conditionals"_a,
             "order"_a, "allowance"_a, "most_states"_a, "limit"_a, "tick"_a)
        .def("split", &split, "probabilities"_a, "loads"_a, "amounts"_a, "conditionals"_a,
             "apportioned"_a, "least_mass"_a, "most_work"_a, "limit"_a, "tick"_a)
        .def("function",
             [](const Network& self, const Ints& order, nb::handle limit, nb::handle tick) {
                 check_order(self, order);
                 return budgeted(limit, tick, [&](Budget& budget, Watch& watch) {
                     return function_of(self, order, budget, watch);
                 });
             })
        .def("sets_of_flows", &sets_of_flows)
        .def("add_to", [](const Network& self, probing::Evaluator& evaluator, const Ints& inputs) {
            auto judge = std::make_unique<flow::FlowJudge>(self);
            expect(judge->input_count() == size_of(inputs), "each step needs an input");
            return evaluator.add(std::move(judge), inputs);
        });
    module.def("as_vectors", &as_vectors);
    module.def("as_steps", &as_steps);
    module.attr("MOST_FLOW_SLOTS") = flow::kMostSlots;
}

}  // namespace reltool
