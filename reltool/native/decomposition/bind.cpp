// Python bindings for the tree decomposition method. lowering.hpp has an overview of the method.
#include "diagram/bind.hpp"

#include <nanobind/stl/optional.h>

#include <algorithm>
#include <memory>
#include <optional>

#include "decomposition/downward.hpp"
#include "decomposition/outlook.hpp"

namespace reltool {
namespace {

using namespace nb::literals;
using namespace decomposition;

// A join plan together with the network that it was made for.
struct Joins {
    const Network& network;
    decomposition::Plan plan;
    bool two_threads = false;
};

void check(const Question& question) {
    const int nodes = size_of(question.node_wires);
    int wires = question.component_count;
    expect(wires >= 0, "a negative number of components");
    for (const Ints& inputs : question.conjunctions)
        expect(all_within(inputs, 0, wires++), "a conjunction must read earlier wires");
    expect(all_within(question.link_wires, -1, wires) && all_within(question.node_wires, -1, wires),
           "no such wire");
    for (const Ints* list :
         {&question.tails, &question.heads, &question.sources, &question.targets})
        expect(all_within(*list, 0, nodes), "no such node");
    const std::size_t links = question.link_wires.size();
    expect(question.tails.size() == links && question.heads.size() == links &&
               question.directed.size() == links,
           "each link needs two ends, a direction and a wire");
    std::vector<bool> seen(nodes, false);
    for (int target : question.targets) {
        expect(!seen[target], "a target stands twice");
        seen[target] = true;
    }
}

// Each component's probability of being down, and of being up.
using Sides = std::pair<Doubles, Doubles>;

Probabilities probabilities_for(const Network& network, Sides sides) {
    for (const Doubles* side : {&sides.first, &sides.second}) {
        expect(size_of(*side) == network.component_count, "each component needs its probabilities");
        expect(
            std::all_of(side->begin(), side->end(), [](double c) { return c >= 0 && c < 1.001; }),
            "a probability must lie between 0 and 1");
    }
    return {std::move(sides.first), std::move(sides.second)};
}

// Records a pass on a tape. Returns the pass, and read(recording) if the pass finished.
template <class Read>
auto recorded(const Joins& joins, const Probabilities& guide, Limits limits, nb::handle limit,
              nb::handle tick, Read&& read) {
    return budgeted(limit, tick, [&](Budget& budget, Watch& watch) {
        const Recording recording({joins.network, joins.plan, budget, watch, joins.two_threads},
                                  guide, limits);
        std::optional<decltype(read(recording))> found;
        if (recording.pass().finished) found = read(recording);
        return std::pair(recording.pass(), std::move(found));
    });
}

Pass run(const Joins& joins, Sides sides, double allowance, double work, nb::handle limit,
         nb::handle tick) {
    expect(!joins.network.probing, "probes are only read from a recording");
    const Probabilities probabilities = probabilities_for(joins.network, std::move(sides));
    return budgeted(limit, tick, [&](Budget& budget, Watch& watch) {
        const Doubles numbers = joins.network.numbers(probabilities.down, probabilities.up, true);
        return pass_upward({joins.network, joins.plan, budget, watch, joins.two_threads}, numbers,
                           {allowance, work}, nullptr);
    });
}

auto slopes(const Joins& joins, Sides guide, double allowance, double work, Sides sides,
            nb::handle limit, nb::handle tick) {
    const Probabilities probabilities = probabilities_for(joins.network, std::move(sides));
    const auto read = [&](const Recording& recording) { return recording.slopes(probabilities); };
    return recorded(joins, probabilities_for(joins.network, std::move(guide)), {allowance, work},
                    limit, tick, read);
}

auto service(const Joins& joins, Sides guide, double allowance, double work, Sides sides,
             const Doubles& frequencies, const std::vector<Doubles>& weights, nb::handle limit,
             nb::handle tick) {
    const Network& network = joins.network;
    expect(network.probing, "the network has no probes");
    expect(frequencies.empty() || size_of(frequencies) == network.component_count,
           "each component needs a frequency");
    for (const Doubles& list : weights)
        expect(size_of(list) == network.target_count, "each target needs a weight");
    const Probabilities probabilities = probabilities_for(network, std::move(sides));
    const auto read = [&](const Recording& recording) {
        return recording.service(probabilities, frequencies, weights);
    };
    return recorded(joins, probabilities_for(network, std::move(guide)), {allowance, work}, limit,
                    tick, read);
}

}  // namespace

void bind_decomposition(nb::module_& module) {
    nb::class_<Pass>(module, "Pass")
        .def_ro("finished", &Pass::finished)
        .def_ro("complete", &Pass::complete)
        .def_ro("works", &Pass::works)
        .def_ro("fails", &Pass::fails)
        .def_ro("works_undecided", &Pass::works_undecided)
        .def_ro("fails_undecided", &Pass::fails_undecided)
        .def_ro("rounding", &Pass::rounding)
        .def_ro("underflow", &Pass::underflow)
        .def_ro("spent", &Pass::spent)
        .def_ro("work", &Pass::work);

    nb::class_<Recording::Undecided>(module, "Undecided")
        .def_ro("whole", &Recording::Undecided::whole)
        .def_ro("if_down", &Recording::Undecided::if_down)
        .def_ro("if_up", &Recording::Undecided::if_up);

    nb::class_<Recording::Conditionals>(module, "Conditionals")
        .def_ro("if_down", &Recording::Conditionals::if_down)
        .def_ro("if_up", &Recording::Conditionals::if_up)
        .def_ro("rise", &Recording::Conditionals::rise)
        .def_ro("undecided", &Recording::Conditionals::undecided);

    nb::class_<Recording::Slopes>(module, "Slopes")
        .def_ro("whole", &Recording::Slopes::pass)
        .def_ro("fails", &Recording::Slopes::fails)
        .def_ro("works", &Recording::Slopes::works)
        .def_ro("rounding", &Recording::Slopes::rounding);

    nb::class_<Recording::Service>(module, "Service")
        .def_ro("down", &Recording::Service::down)
        .def_ro("up", &Recording::Service::up)
        .def_ro("frequency", &Recording::Service::frequency)
        .def_ro("gradients", &Recording::Service::gradients)
        .def_ro("undecided", &Recording::Service::undecided);

    nb::class_<Outlook>(module, "Outlook")
        .def_ro("failure", &Outlook::failure)
        .def_ro("shared", &Outlook::shared)
        .def_ro("coupled", &Outlook::coupled)
        .def_ro("safest", &Outlook::safest)
        .def_ro("guess", &Outlook::guess);

    nb::class_<Joins>(module, "Joins")
        .def_rw("two_threads", &Joins::two_threads)
        .def_prop_ro("width", [](const Joins& joins) { return joins.plan.width; })
        .def_prop_ro("core_nodes", [](const Joins& joins) { return joins.plan.core_nodes; })
        .def_prop_ro("core_links", [](const Joins& joins) { return joins.plan.core_links; })
        .def_prop_ro("least_work",
                     [](const Joins& joins) { return kStepWork * size_of(joins.plan.steps); })
        .def_prop_ro("work", [](const Joins& joins) { return joins.plan.work; })
        .def_prop_ro("exact_work", [](const Joins& joins) { return joins.plan.exact_work; })
        .def("run", &run, "probabilities"_a, "allowance"_a, "work"_a, "limit"_a, "tick"_a.none())
        .def("slopes", &slopes, "guide"_a, "allowance"_a, "work"_a, "probabilities"_a, "limit"_a,
             "tick"_a.none())
        .def("service", &service, "guide"_a, "allowance"_a, "work"_a, "probabilities"_a,
             "frequencies"_a, "weights"_a, "limit"_a, "tick"_a.none());

    nb::class_<Network>(module, "Leaves")
        .def(
            "__init__",
            [](Network* self, int component_count, std::vector<Ints> conjunctions, Ints tails,
               Ints heads, std::vector<bool> directed, Ints link_wires, Ints node_wires,
               Ints sources, Ints targets, int need, bool mutual, bool probing) {
                const Question question{component_count,
                                        std::move(conjunctions),
                                        std::move(tails),
                                        std::move(heads),
                                        std::move(directed),
                                        std::move(link_wires),
                                        std::move(node_wires),
                                        std::move(sources),
                                        std::move(targets),
                                        need,
                                        mutual,
                                        probing};
                check(question);
                expect(!(mutual && probing), "probes start from sources");
                nb::gil_scoped_release released;
                new (self) Network(lower(question));
            },
            "component_count"_a, "conjunctions"_a, "tails"_a, "heads"_a, "directed"_a,
            "link_wires"_a, "node_wires"_a, "sources"_a, "targets"_a, "need"_a, "mutual"_a,
            "probing"_a)
        .def_ro("matters", &Network::matters)
        .def(
            "outlook",
            [](const Network& network, Sides sides) {
                const Probabilities probabilities = probabilities_for(network, std::move(sides));
                return outlook_of(network,
                                  network.numbers(probabilities.down, probabilities.up, true));
            },
            "probabilities"_a)
        .def(
            "plan",
            [](const Network& network, double failure, double shared, double allowance,
               bool coupled, double patience, nb::handle tick) {
                return watched(tick, [&](Watch& watch) {
                    const Regime regime{failure, shared, allowance, coupled};
                    return Joins{network, make_plan(network, regime, patience, watch)};
                });
            },
            "failure"_a, "shared"_a, "allowance"_a, "coupled"_a, "patience"_a, "tick"_a.none(),
            nb::keep_alive<0, 1>());
}

}  // namespace reltool
