// Python bindings for queries on a finished decision diagram: probabilities, counts and sets.
#include <algorithm>

#include "diagram/bind.hpp"
#include "diagram/counting.hpp"
#include "diagram/members.hpp"
#include "diagram/probability.hpp"
#include "diagram/sifting.hpp"

namespace reltool {
namespace {

using namespace nb::literals;
using Doubles = std::vector<double>;

template <class T>
using Output = nb::ndarray<T, nb::ndim<1>, nb::c_contig, nb::device::cpu>;

void check_columns(const Diagram& diagram, std::size_t columns, std::size_t other_columns) {
    const auto fits = [&](int variable) { return static_cast<std::size_t>(variable) < columns; };
    expect(columns == other_columns &&
               std::all_of(diagram.variables.begin(), diagram.variables.end(), fits),
           "one number for each variable");
}

void bind_probabilities(nb::class_<Diagram>& diagram) {
    diagram
        .def("outcome",
             [](const Diagram& self, const Doubles& down, const Doubles& up, nb::handle limit,
                nb::handle tick) {
                 check_columns(self, down.size(), up.size());
                 return budgeted(limit, tick, [&](Budget& budget, Watch& watch) {
                     std::pair<double, double> result;
                     outcomes(self, {down.data(), up.data(), 1, down.size()}, &result.first,
                              &result.second, budget, watch);
                     return result;
                 });
             })
        .def("outcomes",
             [](const Diagram& self, Input<double, 2> down, Input<double, 2> up, nb::handle limit,
                nb::handle tick) {
                 check_columns(self, down.shape(1), up.shape(1));
                 expect(down.shape(0) == up.shape(0), "as many rows of each");
                 Doubles yes(down.shape(0)), no(down.shape(0));
                 budgeted(limit, tick, [&](Budget& budget, Watch& watch) {
                     outcomes(self, {down.data(), up.data(), down.shape(0), down.shape(1)},
                              yes.data(), no.data(), budget, watch);
                 });
                 return std::make_pair(to_array(std::move(yes)), to_array(std::move(no)));
             })
        .def("sensitivity", [](const Diagram& self, const Doubles& down, const Doubles& up,
                               nb::handle limit, nb::handle tick) {
            check_columns(self, down.size(), up.size());
            return budgeted(limit, tick, [&](Budget& budget, Watch& watch) {
                Sensitivity found = sensitivity(self, down, up, budget, watch);
                return std::make_tuple(found.yes, found.no, std::move(found.birnbaum),
                                       std::move(found.no_if_up), std::move(found.no_if_down));
            });
        });
}

void bind_sets(nb::class_<Diagram>& diagram) {
    diagram.def("extent", &extent, nb::call_guard<nb::gil_scoped_release>())
        .def("holds", &holds)
        .def("over",
             [](const Diagram& self, std::vector<int> variables, const std::vector<int>& level_of) {
                 expect(level_of.size() == self.variables.size(), "one level for each");
                 return over(self, std::move(variables), level_of);
             })
        .def("levels_used", &levels_used)
        .def("sifted",
             [](const Diagram& self, std::size_t most_work, nb::handle limit, nb::handle tick) {
                 return budgeted(limit, tick, [&](Budget& budget, Watch& watch) {
                     return sifted(self, most_work, budget, watch);
                 });
             })
        .def("count",
             [](const Diagram& self, nb::handle limit, nb::handle tick) {
                 return budgeted(limit, tick, [&](Budget& budget, Watch& watch) {
                     return SetCounts(self, budget, watch).total();
                 });
             })
        .def("sets_at",
             [](const Diagram& self, const std::vector<Number>& ranks, nb::handle limit,
                nb::handle tick) {
                 return budgeted(limit, tick, [&](Budget& budget, Watch& watch) {
                     const SetCounts counts(self, budget, watch);
                     std::vector<std::vector<int>> sets;
                     for (const Number& rank : ranks) {
                         sets.push_back(counts.set_at(rank));
                         watch.step(16 * self.variables.size());
                     }
                     return sets;
                 });
             })
        .def("lightest", [](const Diagram& self, std::size_t count, const Doubles& weights,
                            nb::handle limit, nb::handle tick) {
            check_columns(self, weights.size(), weights.size());
            return budgeted(limit, tick, [&](Budget& budget, Watch& watch) {
                return lightest(self, count, weights, budget, watch);
            });
        });
}

}  // namespace

void bind_queries(nb::module_& module) {
    nb::class_<Diagram> diagram(module, "Diagram");
    diagram.def_ro("variables", &Diagram::variables)
        .def_ro("root", &Diagram::root)
        .def_prop_ro("size", &Diagram::size)
        .def("decisions",
             [](const Diagram& self) {
                 std::vector<std::tuple<int, NodeId, NodeId>> nodes;
                 for (NodeId id = 2; id < self.size(); ++id)
                     nodes.emplace_back(self.variable(id), self.nodes[id].low, self.nodes[id].high);
                 return nodes;
             })
        .def("polynomial", [](const Diagram& self, nb::handle limit, nb::handle tick) {
            return budgeted(limit, tick, [&](Budget& budget, Watch& watch) {
                return polynomial(self, budget, watch);
            });
        });
    bind_probabilities(diagram);
    bind_sets(diagram);

    nb::class_<SetCursor>(module, "SetCursor")
        .def(nb::init<const Diagram&>(), nb::keep_alive<1, 2>())
        .def(
            "fill",
            [](SetCursor& self, Output<std::int32_t> members, Output<std::int64_t> offsets) {
                expect(offsets.size() > 0, "room for the first offset");
                return watched(nb::none(), [&](Watch& watch) {
                    return self.fill(members.data(), members.size(), offsets.data(),
                                     offsets.size() - 1, watch);
                });
            },
            "members"_a.noconvert(), "offsets"_a.noconvert());
}

}  // namespace reltool
