// Python bindings for the searches that list minimal path sets and cut sets.
#include "diagram/bind.hpp"

#include <nanobind/stl/optional.h>
#include <nanobind/stl/unique_ptr.h>

#include "search/named_sets.hpp"
#include "search/small_cuts.hpp"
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
        .def("expected_work",
             [](Walk& walk) {
                 return watched(nb::none(),
                                [&](Watch& watch) { return walk.expected_work(watch); });
             })
        .def("split", &Walk::split, nb::call_guard<nb::gil_scoped_release>())
        .def_prop_ro("work", &Walk::work)
        .def_prop_ro("done", &Walk::done);
    module.def("start_walk", &start_walk, "logic"_a, "paths"_a, "direct"_a, "max_order"_a,
               nb::keep_alive<0, 1>());
}

// The minimal cut sets of the next order. Each row of smaller[k] is a cut set of order k + 1.
std::optional<Array<std::int32_t>> next_cuts(const Logic& logic,
                                             const std::vector<Input<std::int32_t, 2>>& smaller,
                                             std::vector<double> weights, double heaviest,
                                             double most_work, bool just_one, nb::handle limit,
                                             nb::handle tick) {
    const int count = logic.component_count();
    expect(size_of(weights) == count, "one weight for each component");
    CutsWanted wanted{
        size_of(smaller) + 1, {}, {0}, std::move(weights), heaviest, most_work, just_one};
    for (const auto& cuts : smaller) {
        wanted.smaller.insert(wanted.smaller.end(), cuts.data(), cuts.data() + cuts.size());
        for (std::size_t row = 0; row < cuts.shape(0); ++row) {
            wanted.offsets.push_back(wanted.offsets.back() + static_cast<int>(cuts.shape(1)));
        }
    }
    for (int part : wanted.smaller) expect(0 <= part && part < count, "a member is out of range");
    auto found = budgeted(limit, tick, [&](Budget& budget, Watch& watch) {
        budget.take(3 * sizeof(int) * wanted.smaller.size());
        return small_cuts(logic, wanted, budget, watch);
    });
    if (!found) return std::nullopt;
    return to_array(std::move(*found));
}

template <class Sets>
void bind_named_sets(nb::module_& module, const char* type, const char* name,
                     const char* signature) {
    static PyType_Slot slots[] = {
        {Py_tp_iter, reinterpret_cast<void*>(PyObject_SelfIter)},
        {Py_tp_iternext, reinterpret_cast<void*>(next_slot<Sets>)},
        {0, nullptr},
    };
    nb::class_<Sets>(module, type, nb::type_slots(slots));
    module.def(
        name,
        [](nb::tuple names, Input<std::int32_t> members, Input<std::int64_t> offsets,
           nb::object refusal) {
            return Sets(std::move(names), std::move(members), std::move(offsets),
                        std::move(refusal));
        },
        nb::sig(signature), "names"_a, "members"_a, "offsets"_a, "refusal"_a);
}

}  // namespace

void bind_search(nb::module_& module) {
    bind_logic(module);
    bind_walk(module);
    module.def("next_cuts", &next_cuts, "logic"_a, "smaller"_a, "weights"_a, "heaviest"_a,
               "most_work"_a, "just_one"_a, "limit"_a, "tick"_a);
    bind_named_sets<Frozensets>(
        module, "_Frozensets", "frozensets",
        "def frozensets(names: tuple[str, ...], members: object, offsets: object,"
        " refusal: Exception)"
        " -> collections.abc.Iterator[frozenset[str]]");
    bind_named_sets<Tuples>(module, "_Tuples", "tuples",
                            "def tuples(names: tuple[str, ...], members: object, offsets: object,"
                            " refusal: Exception)"
                            " -> collections.abc.Iterator[tuple[str, ...]]");
}

}  // namespace reltool
