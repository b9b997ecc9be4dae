#include <nanobind/stl/unique_ptr.h>

#include "python.hpp"
#include "search/frozensets.hpp"
#include "search/walk.hpp"

namespace reltool {
namespace {

using namespace nb::literals;
using namespace search;

void bind_logic(nb::module_& module) {
    nb::class_<Logic>(module, "Logic")
        .def(nb::init<int>(), "component_count"_a)
        .def("add_at_least", &Logic::add_at_least, "need"_a, "inputs"_a)
        .def(
            "add_network",
            [](Logic& logic, int need, Ints tails, Ints heads, const std::vector<bool>& directed,
               Ints link_wires, Ints node_wires, Ints sources, Ints targets) {
                return logic.add_network(
                    need, {std::move(tails), std::move(heads),
                           Ints(directed.begin(), directed.end()), std::move(link_wires),
                           std::move(node_wires), std::move(sources), std::move(targets)});
            },
            "need"_a, "tails"_a, "heads"_a, "directed"_a, "link_wires"_a, "node_wires"_a,
            "sources"_a, "targets"_a);
}

std::unique_ptr<Walk> start_walk(const Logic& logic, bool paths, bool direct, int max_order) {
    if (logic.top() < logic.component_count() ||
        (direct && !logic.gate(logic.top()).is_network())) {
        throw std::invalid_argument("the circuit does not end in a gate that suits this search");
    }
    nb::gil_scoped_release released;
    if (!direct) return backtracking(logic, paths, max_order);
    return paths ? direct_paths(logic, max_order) : direct_cuts(logic, max_order);
}

void bind_walk(nb::module_& module) {
    nb::class_<Walk>(module, "Walk")
        .def(
            "next",
            [](Walk& walk, std::size_t room, std::uint64_t work) {
                Batch batch =
                    watched(nb::none(), [&](Watch& watch) { return walk.next(room, work, watch); });
                return std::pair(to_array(std::move(batch.members)),
                                 to_array(std::move(batch.offsets)));
            },
            "room"_a, "work"_a)
        .def(
            "seek",
            [](Walk& walk, const Stretch& stretch) {
                watched(nb::none(), [&](Watch& watch) { walk.seek(stretch, watch); });
            },
            "stretch"_a)
        .def("split", &Walk::split, nb::call_guard<nb::gil_scoped_release>())
        .def_prop_ro("done", &Walk::done);
    module.def("start_walk", &start_walk, "logic"_a, "paths"_a, "direct"_a, "max_order"_a,
               nb::keep_alive<0, 1>());
}

void bind_frozensets(nb::module_& module) {
    static PyType_Slot slots[] = {
        {Py_tp_iter, reinterpret_cast<void*>(PyObject_SelfIter)},
        {Py_tp_iternext, reinterpret_cast<void*>(Frozensets::next_slot)},
        {0, nullptr},
    };
    nb::class_<Frozensets>(module, "_Frozensets", nb::type_slots(slots));
    module.def(
        "frozensets",
        [](nb::tuple names, Input<std::int32_t> members, Input<std::int64_t> offsets) {
            return Frozensets(std::move(names), std::move(members), std::move(offsets));
        },
        nb::sig("def frozensets(names: tuple[str, ...], members: object, offsets: object)"
                " -> collections.abc.Iterator[frozenset[str]]"),
        "names"_a, "members"_a, "offsets"_a);
}

}  // namespace

void bind_search(nb::module_& module) {
    bind_logic(module);
    bind_walk(module);
    bind_frozensets(module);
}

}  // namespace reltool
