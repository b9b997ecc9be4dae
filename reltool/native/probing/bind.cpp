// Python bindings for probing. prober.hpp has an overview of the method.
#include "diagram/bind.hpp"

#include <nanobind/stl/optional.h>

#include "probing/gates.hpp"
#include "probing/surveys.hpp"

namespace reltool {
namespace {

using namespace nb::literals;
using namespace probing;
using Floats = std::vector<double>;
// Requested calls: each function's number in the evaluator, and which of its inputs are down.
using Calls = std::vector<std::pair<int, Ints>>;
using WeightLists = std::tuple<Ints, Floats, Floats, Floats, Floats>;

Mask checked_mask(const Ints& members, int size) {
    expect(all_within(members, 0, size), "a member is out of range");
    return mask_of(members, size);
}

Weights checked_weights(const Evaluator& evaluator, const WeightLists& given) {
    const auto& [base, flip, stay, flip_cost, stay_cost] = given;
    const int size = evaluator.component_count();
    expect(evaluator.wire_count() > size, "there is no gate");
    for (const Floats* list : {&flip, &stay, &flip_cost, &stay_cost}) {
        const auto is_valid = [](double value) { return value >= 0 && std::isfinite(value); };
        expect(size_of(*list) == size && std::all_of(list->begin(), list->end(), is_valid),
               "each component needs finite weights that are not negative");
    }
    return {checked_mask(base, size), flip, stay, flip_cost, stay_cost};
}

Calls listed(const std::vector<Request>& requests) {
    Calls calls;
    for (const auto& [function, down] : requests) calls.emplace_back(function, members_of(down));
    return calls;
}

std::vector<Ints> listed(const std::vector<Mask>& masks) {
    std::vector<Ints> lists;
    for (const Mask& mask : masks) lists.push_back(members_of(mask));
    return lists;
}

int add_network(Evaluator& self, int need, Ints tails, Ints heads, Ints directed, Ints link_wires,
                Ints node_wires, Ints sources, Ints targets) {
    Ints inputs;
    for (Ints* wires : {&link_wires, &node_wires}) {
        for (int& wire : *wires) {
            if (wire != search::kPerfect) inputs.push_back(std::exchange(wire, size_of(inputs)));
        }
    }
    const search::Layout layout{tails, heads, directed, link_wires, node_wires, sources, targets};
    search::check(layout, size_of(inputs));
    return self.add(std::make_unique<Routes>(need, layout), inputs);
}

// For each state, 1 if the system works, 0 if it fails and -1 if that is unknown. Also returns the
// calls that the unknown states need.
std::pair<Ints, Calls> verdicts_on(Evaluator& self, const std::vector<Ints>& states) {
    Ints verdicts;
    std::vector<Request> requests;
    const Mask none(words_for(self.component_count()));
    for (const Ints& state : states) {
        const Verdict verdict = self.evaluate(checked_mask(state, self.component_count()), none);
        verdicts.push_back(verdict == Verdict::kUnknown ? -1 : verdict == Verdict::kWorks);
        if (verdict == Verdict::kUnknown) requests.push_back(self.request());
    }
    return {verdicts, listed(requests)};
}

void bind_verdicts(nb::module_& module) {
    nb::class_<Verdicts>(module, "Verdicts")
        .def(nb::init<int, bool>(), "size"_a, "monotone"_a)
        .def("__len__", [](const Verdicts& self) { return self.calls().size(); })
        .def(
            "add",
            [](Verdicts& self, const Ints& down, bool works, const std::optional<Ints>& witness) {
                std::optional<Mask> mask;
                if (witness) mask = checked_mask(*witness, self.size());
                return self.add(checked_mask(down, self.size()), works, mask);
            },
            "down"_a, "works"_a, "witness"_a.none())
        .def("call",
             [](const Verdicts& self, std::size_t number) {
                 const auto& [down, works, witness] = self.calls().at(number);
                 return std::tuple(members_of(*down), works,
                                   witness ? std::optional(members_of(*witness)) : std::nullopt);
             })
        .def("answer_to",
             [](const Verdicts& self, const Ints& down) {
                 const int call = self.call_with(checked_mask(down, self.size()));
                 return call < 0 ? std::nullopt : std::optional(self.calls()[call].works);
             })
        .def("verdict",
             [](Verdicts& self, const Ints& down) -> std::optional<bool> {
                 Mask none(words_for(self.size())), reasons = none;
                 const auto found = self.judge(checked_mask(down, self.size()), none, reasons);
                 if (found.verdict == Verdict::kUnknown) return std::nullopt;
                 return found.verdict == Verdict::kWorks;
             })
        .def("unconfirmed",
             [](const Verdicts& self, std::size_t most) { return listed(self.unconfirmed(most)); });
}

void bind_evaluator(nb::module_& module) {
    nb::class_<Evaluator>(module, "Evaluator")
        .def(nb::init<int>(), "component_count"_a)
        .def(
            "add_at_least",
            [](Evaluator& self, int need, const Ints& inputs) {
                return self.add(std::make_unique<Vote>(need, size_of(inputs)), inputs);
            },
            "need"_a, "inputs"_a)
        .def("add_network", &add_network, "need"_a, "tails"_a, "heads"_a, "directed"_a,
             "link_wires"_a, "node_wires"_a, "sources"_a, "targets"_a)
        .def("add_negation",
             [](Evaluator& self, int wire) {
                 return self.add(std::make_unique<Negation>(), {wire});
             })
        .def("add_function", &Evaluator::add_function, nb::keep_alive<1, 2>())
        .def("verdicts_on", &verdicts_on)
        .def("inferred_states", [](Evaluator& self, const WeightLists& given, int function,
                                   std::size_t count, bool failing_only, std::size_t looked_at) {
            const Weights weights = checked_weights(self, given);
            return listed(watched(nb::none(), [&](Watch& watch) {
                return inferred_states(self, weights, function, count, failing_only, looked_at,
                                       watch);
            }));
        });
}

auto conditionals(Conditionals (*survey)(const Prober&, Watch&)) {
    return [survey](const Prober& self) {
        const auto found = watched(nb::none(), [&](Watch& watch) { return survey(self, watch); });
        return std::tuple(found.whole, found.if_down, found.if_up);
    };
}

void bind_prober(nb::module_& module) {
    nb::class_<Goal>(module, "Goal")
        .def(nb::init<double, double, double, std::uint64_t, int, bool>(), "tolerance"_a,
             "absolute"_a, "ceiling"_a, "most_work"_a, "width"_a, "widens"_a);
    nb::class_<Prober>(module, "Prober")
        .def(
            "__init__",
            [](Prober* self, Evaluator& evaluator, const WeightLists& given,
               std::optional<bool> sought, std::size_t max_memory) {
                new (self) Prober(evaluator, checked_weights(evaluator, given), sought, max_memory);
            },
            "evaluator"_a, "weights"_a, "sought"_a.none(), "max_memory"_a, nb::keep_alive<1, 2>())
        .def("run",
             [](Prober& self, const Goal& goal, nb::handle tick) {
                 return listed(watched(tick, [&](Watch& watch) { return self.run(goal, watch); }));
             })
        .def("meets", &Prober::meets)
        .def(
            "tally",
            [](Prober& self, bool counted) {
                const Tally tally = counted ? self.tally() : self.rough_tally();
                return std::tuple(tally.fails, tally.works, tally.undecided);
            },
            "counted"_a)
        .def_prop_ro("frontier", &Prober::frontier)
        .def_prop_ro("work", &Prober::work)
        .def("found",
             [](const Prober& self, double above, double most) {
                 std::vector<Ints> sets;
                 const int words = words_for(self.boxes().size());
                 self.found().each([&](int set) {
                     Ints members;
                     double cost = 0;
                     each_member(self.found().members(set), words, [&](int member) {
                         members.push_back(member);
                         cost += self.boxes().weights().flip_cost[member];
                     });
                     if (above < cost && cost <= most) sets.push_back(std::move(members));
                 });
                 return sets;
             })
        .def("failing", conditionals(failing))
        .def("undecided", conditionals(undecided))
        .def("draw_undecided", [](const Prober& self, std::size_t count, std::uint64_t seed) {
            return listed(draw_undecided(self, count, seed));
        });
}

}  // namespace

void bind_probing(nb::module_& module) {
    bind_verdicts(module);
    bind_evaluator(module);
    bind_prober(module);
}

}  // namespace reltool
