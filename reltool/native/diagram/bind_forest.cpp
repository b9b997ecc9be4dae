// Python bindings for Forest, the workspace for operations on BDDs and ZDDs.
#include "diagram/bind.hpp"
#include "diagram/forest.hpp"

namespace reltool {
namespace {

using namespace nb::literals;
using Ints = std::vector<int>;
using Ids = std::vector<NodeId>;

// A forest, with the Python callbacks for its memory limit and its progress.
struct Workspace {
    Workspace(Ints variables, nb::object its_limit, nb::object its_tick)
        : limit(std::move(its_limit)),
          tick(std::move(its_tick)),
          forest(std::move(variables), budget_of(limit)) {}

    template <class Work>
    auto run(const Ids& operands, Work work) {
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

}  // namespace

void bind_forest(nb::module_& module) {
    nb::exception<OutOfSteps>(module, "OutOfSteps");
    nb::class_<Workspace>(module, "Forest")
        .def(nb::init<Ints, nb::object, nb::object>(), "variables"_a, "limit"_a, "tick"_a)
        .def_prop_ro("size", [](const Workspace& self) { return self.forest.size(); })
        .def_prop_ro("steps", [](const Workspace& self) { return self.forest.steps(); })
        .def_prop_ro("memory", [](Workspace& self) { return self.forest.budget().used(); })
        .def("allow_steps",
             [](Workspace& self, std::uint64_t total) { self.forest.allow_steps(total); })
        .def("allow_memory",
             [](Workspace& self, std::size_t total) { self.forest.budget().set_limit(total); })
        .def("keep",
             [](Workspace& self, const Ids& roots) {
                 return self.run(roots, [&](Watch&) { return self.forest.keep(roots); });
             })
        .def("negation",
             [](Workspace& self, NodeId input) {
                 return self.run({input},
                                 [&](Watch& watch) { return self.forest.negation(input, watch); });
             })
        .def("is_monotone",
             [](Workspace& self, const Diagram& function) {
                 return self.run({}, [&](Watch& watch) {
                     return self.forest.is_monotone(self.alike(function), watch);
                 });
             })
        .def("set_costs",
             [](Workspace& self, std::vector<std::uint32_t> by_level) {
                 self.forest.set_costs(std::move(by_level));
             })
        .def("nearly_at_least",
             [](Workspace& self, std::size_t need, const Ids& inputs, std::uint32_t most,
                bool towards) {
                 return self.run(inputs, [&](Watch& watch) {
                     return self.forest.nearly_at_least(need, inputs, most, towards, watch);
                 });
             })
        .def("small_sets",
             [](Workspace& self, std::size_t need, const Ids& inputs, std::uint32_t most) {
                 return self.run(inputs, [&](Watch& watch) {
                     return self.forest.small_sets(need, inputs, most, watch);
                 });
             })
        .def("minimal_failures",
             [](Workspace& self, const Diagram& function, std::uint32_t most) {
                 return self.run({}, [&](Watch& watch) {
                     return self.forest.minimal_failures(self.alike(function), most, watch);
                 });
             })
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
        .def("supersets_from_top",
             [](Workspace& self, NodeId family, bool dual) {
                 return self.run({family}, [&](Watch& watch) {
                     return self.forest.supersets_from_top(family, dual, watch);
                 });
             })
        .def("minimal",
             [](Workspace& self, const Diagram& family) {
                 return self.run({}, [&](Watch& watch) {
                     return self.forest.minimal(self.alike(family), watch);
                 });
             })
        .def("given",
             [](Workspace& self, const Diagram& family, const Ids& marks) {
                 expect(marks.size() == self.forest.levels(), "one mark for each level");
                 return self.run({}, [&](Watch& watch) {
                     return self.forest.given(self.alike(family), marks, watch);
                 });
             })
        .def("transversals",
             [](Workspace& self, NodeId family) {
                 return self.run({family}, [&](Watch& watch) {
                     return self.forest.transversals(family, watch);
                 });
             })
        .def(
            "family_of",
            [](Workspace& self, Input<std::int32_t> members, Input<std::int64_t> offsets,
               const Ints& level_of) {
                const SetList sets = checked_list(members, offsets, level_of, self.forest.levels());
                return self.run(
                    {}, [&](Watch& watch) { return self.forest.family_of(sets, level_of, watch); });
            })
        .def("either",
             [](Workspace& self, NodeId family, NodeId other) {
                 return self.run({family, other}, [&](Watch& watch) {
                     return self.forest.either(family, other, watch);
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

}  // namespace reltool
