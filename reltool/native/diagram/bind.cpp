// Python's view of making diagrams: link orders, sweeps and forests.
#include "diagram/bind.hpp"

#include <algorithm>

#include "diagram/counter.hpp"
#include "diagram/forest.hpp"
#include "diagram/order.hpp"
#include "diagram/recording.hpp"
#include "diagram/weigher.hpp"

namespace reltool {
namespace {

using namespace nb::literals;
using Ints = std::vector<int>;
using Ids = std::vector<NodeId>;

bool all_within(const Ints& values, int least, std::size_t end) {
    return std::all_of(values.begin(), values.end(),
                       [&](int value) { return value >= least && value < static_cast<int>(end); });
}

void check_graph(std::size_t node_count, const Ints& tails, const Ints& heads,
                 const Ints& terminals) {
    expect(!tails.empty() && tails.size() == heads.size() && terminals.size() >= 2 &&
               all_within(tails, 0, node_count) && all_within(heads, 0, node_count) &&
               all_within(terminals, 0, node_count),
           "not a graph with links and two terminals");
}

// A forest, with the Python objects that its operations call.
struct Workspace {
    Workspace(Ints variables, nb::object its_limit, nb::object its_tick)
        : limit(std::move(its_limit)),
          tick(std::move(its_tick)),
          forest(std::move(variables), budget_of(limit)) {}

    template <class Work>
    NodeId run(const Ids& operands, Work work) {
        for (const NodeId id : operands) expect(id < forest.size(), "no such node");
        return watched(tick, work);
    }

    const Diagram& alike(const Diagram& diagram) const {
        expect(diagram.variables == forest.variables(), "another variable order");
        return diagram;
    }

    std::uint32_t level(std::uint32_t value) const {
        expect(value < forest.levels(), "no such level");
        return value;
    }

    nb::object limit, tick;
    Forest forest;
};

void bind_frontier(nb::module_& module) {
    nb::enum_<Question>(module, "Question")
        .value("CONNECTED", Question::kConnected)
        .value("REACHES", Question::kReaches)
        .value("STRONG", Question::kStrong)
        .value("PATHS", Question::kPaths)
        .value("CUTS", Question::kCuts);

    module.def(
        "order_links",
        [](int node_count, const Ints& tails, const Ints& heads, const std::vector<bool>& directed,
           const Ints& terminals, std::tuple<double, double, double> growth, nb::handle tick) {
            check_graph(node_count, tails, heads, terminals);
            expect(directed.size() == tails.size(), "one direction for each link");
            const Growth factors{std::get<0>(growth), std::get<1>(growth), std::get<2>(growth)};
            return watched(tick, [&](Watch& watch) {
                return order_links(node_count, tails, heads, directed, terminals, factors, watch);
            });
        },
        "node_count"_a, "tails"_a, "heads"_a, "directed"_a, "terminals"_a, "growth"_a, "tick"_a);

    nb::class_<Recording>(module, "Recording")
        .def("outcome", [](const Recording& self, const std::vector<double>& down,
                           const std::vector<double>& up, nb::handle limit, nb::handle tick) {
            expect(down.size() == up.size() && all_within(self.inputs(), 0, up.size()),
                   "one chance for each input");
            return budgeted(limit, tick, [&](Budget& budget, Watch& watch) {
                Weigher weigher(down, up, budget);
                self.replay(weigher, watch);
                return weigher.outcome();
            });
        });

    nb::class_<Piece>(module, "Piece")
        .def(
            "__init__",
            [](Piece* self, Ints tails, Ints heads, std::vector<bool> directed, Ints link_inputs,
               Ints node_inputs, Ints terminals) {
                check_graph(node_inputs.size(), tails, heads, terminals);
                expect(directed.size() == tails.size() && link_inputs.size() == tails.size(),
                       "one value for each link");
                new (self)
                    Piece{std::move(tails),       std::move(heads),       std::move(directed),
                          std::move(link_inputs), std::move(node_inputs), std::move(terminals)};
            },
            "tails"_a, "heads"_a, "directed"_a, "link_inputs"_a, "node_inputs"_a, "terminals"_a)
        .def(
            "outcome",
            [](const Piece& self, Question question, const std::vector<double>& down,
               const std::vector<double>& up, nb::handle limit, nb::handle tick) {
                expect(down.size() == up.size() &&
                           all_within(self.link_inputs, kPerfect, up.size()) &&
                           all_within(self.node_inputs, kPerfect, up.size()),
                       "one chance for each input");
                return budgeted(limit, tick, [&](Budget& budget, Watch& watch) {
                    Weigher weigher(down, up, budget);
                    sweep(self, question, weigher, budget, watch);
                    return weigher.outcome();
                });
            },
            "question"_a, "down"_a, "up"_a, "limit"_a, "tick"_a)
        .def(
            "count",
            [](const Piece& self, Question question, const std::vector<Number>& ways,
               nb::handle limit, nb::handle tick) {
                expect(all_within(self.link_inputs, 0, ways.size()) &&
                           all_within(self.node_inputs, kPerfect, ways.size()),
                       "one number for each input, and no perfect link");
                return budgeted(limit, tick, [&](Budget& budget, Watch& watch) {
                    Counter counter(ways, budget);
                    sweep(self, question, counter, budget, watch);
                    return counter.total();
                });
            },
            "question"_a, "ways"_a, "limit"_a, "tick"_a)
        .def(
            "diagram",
            [](const Piece& self, Question question, nb::handle limit, nb::handle tick) {
                return budgeted(limit, tick, [&](Budget& budget, Watch& watch) {
                    return Recording(self, question, budget, watch).reduce(watch);
                });
            },
            "question"_a, "limit"_a, "tick"_a)
        .def(
            "record",
            [](const Piece& self, Question question, nb::handle limit, nb::handle tick) {
                return budgeted(limit, tick, [&](Budget& budget, Watch& watch) {
                    return new Recording(self, question, budget, watch);
                });
            },
            "question"_a, "limit"_a, "tick"_a);
}

void bind_forest(nb::module_& module) {
    nb::class_<Workspace>(module, "Forest")
        .def(nb::init<Ints, nb::object, nb::object>(), "variables"_a, "limit"_a, "tick"_a)
        .def("single", [](Workspace& self,
                          std::uint32_t level) { return self.forest.single(self.level(level)); })
        .def("at_least",
             [](Workspace& self, std::size_t need, const Ids& inputs) {
                 return self.run(inputs, [&](Watch& watch) {
                     return self.forest.at_least(need, inputs, watch);
                 });
             })
        .def("sum",
             [](Workspace& self, const Ids& inputs) {
                 return self.run(inputs,
                                 [&](Watch& watch) { return self.forest.sum(inputs, watch); });
             })
        .def("product",
             [](Workspace& self, const Ids& inputs) {
                 return self.run(inputs,
                                 [&](Watch& watch) { return self.forest.product(inputs, watch); });
             })
        .def("substitute",
             [](Workspace& self, const Diagram& diagram, const Ids& inputs) {
                 expect(all_within(diagram.variables, 0, inputs.size()),
                        "one input for each variable");
                 return self.run(inputs, [&](Watch& watch) {
                     return self.forest.substitute(diagram, inputs, watch);
                 });
             })
        .def("adopt",
             [](Workspace& self, const Diagram& diagram) {
                 return self.run({}, [&](Watch& watch) {
                     return self.forest.adopt(self.alike(diagram), watch);
                 });
             })
        .def("minimal_sets",
             [](Workspace& self, const Diagram& function, bool dual) {
                 return self.run({}, [&](Watch& watch) {
                     return self.forest.minimal_sets(self.alike(function), dual, watch);
                 });
             })
        .def("supersets",
             [](Workspace& self, const Diagram& family, bool dual) {
                 return self.run({}, [&](Watch& watch) {
                     return self.forest.supersets(self.alike(family), dual, watch);
                 });
             })
        .def("family_of",
             [](Workspace& self, std::vector<std::vector<std::uint32_t>> sets) {
                 for (const auto& set : sets) {
                     for (const std::uint32_t level : set) self.level(level);
                 }
                 return self.run({}, [&](Watch& watch) {
                     return self.forest.family_of(std::move(sets), watch);
                 });
             })
        .def("difference",
             [](Workspace& self, NodeId family, NodeId other) {
                 return self.run({family, other}, [&](Watch& watch) {
                     return self.forest.difference(family, other, watch);
                 });
             })
        .def("within_orders",
             [](Workspace& self, NodeId family, std::uint32_t least, std::uint32_t most) {
                 return self.run({family}, [&](Watch& watch) {
                     return self.forest.within_orders(family, least, most, watch);
                 });
             })
        .def("by_member",
             [](Workspace& self, NodeId family, std::uint32_t level, bool present) {
                 return self.run({family}, [&](Watch& watch) {
                     return self.forest.by_member(family, self.level(level), present, watch);
                 });
             })
        .def(
            "extract",
            [](Workspace& self, NodeId root, bool family) {
                expect(root < self.forest.size(), "no such node");
                nb::gil_scoped_release released;
                return self.forest.extract(root, family ? Meaning::kFamily : Meaning::kFunction);
            },
            "root"_a, "family"_a);
}

}  // namespace

void bind_diagram(nb::module_& module) {
    bind_queries(module);
    bind_frontier(module);
    bind_forest(module);
}

}  // namespace reltool
