// Python bindings for lists of sets: variable orders, minimal transversals, and routes within
// limits.
#include "diagram/bind.hpp"

#include <nanobind/stl/array.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/unique_ptr.h>

#include "lists/intake.hpp"
#include "lists/routes.hpp"
#include "lists/set_order.hpp"
#include "lists/subset_sweep.hpp"
#include "lists/transversals.hpp"

namespace reltool {
namespace {

using namespace nb::literals;
using namespace lists;

// Serializes a diagram's nodes. The bytes are little-endian on every machine, since pickles contain
// them.
nb::bytes packed_nodes(const Diagram& diagram) {
    std::vector<char> octets;
    octets.reserve(sizeof(Node) * diagram.size());
    for (NodeId id = 2; id < diagram.size(); ++id) {
        const Node& node = diagram.nodes[id];
        for (const std::uint32_t number : {node.level, node.low, node.high}) {
            for (int shift = 0; shift < 32; shift += 8) {
                octets.push_back(static_cast<char>(number >> shift));
            }
        }
    }
    return nb::bytes(octets.data(), octets.size());
}

Diagram unpacked_family(Ints variables, const nb::bytes& nodes) {
    Diagram family(Meaning::kFamily, std::move(variables));
    expect(nodes.size() > 0 && nodes.size() % sizeof(Node) == 0, "no whole number of nodes");
    family.nodes.reserve(2 + nodes.size() / sizeof(Node));
    const auto* octet = static_cast<const unsigned char*>(nodes.data());
    const auto number = [&] {
        std::uint32_t value = 0;
        for (int shift = 0; shift < 32; shift += 8) value |= std::uint32_t{*octet++} << shift;
        return value;
    };
    for (const auto* end = octet + nodes.size(); octet != end;) {
        const Node node{number(), number(), number()};
        expect(
            std::max(node.low, node.high) < family.size() && node.high != kFalse &&
                node.level <= family.nodes.back().level &&
                node.level < std::min(family.nodes[node.low].level, family.nodes[node.high].level),
            "the nodes are no diagram of a family");
        family.nodes.push_back(node);
    }
    family.root = family.size() - 1;
    return family;
}

void bind_routes(nb::module_& module) {
    nb::class_<RouteGraph>(module, "RouteGraph")
        .def(
            "__init__",
            [](RouteGraph* self, int node_count, Ints tails, Ints heads, Ints link_wires,
               Ints node_wires, std::vector<std::vector<Cost>> costs, std::vector<Cost> most) {
                const std::size_t arcs = tails.size();
                expect(node_count > kSink && all_within(tails, kSource, node_count) &&
                           all_within(heads, kSink, node_count) &&
                           std::count(tails.begin(), tails.end(), kSink) == 0 &&
                           heads.size() == arcs && link_wires.size() == arcs &&
                           node_wires.size() == arcs && !most.empty() &&
                           costs.size() == most.size(),
                       "not a graph with a source, a sink and a limit");
                const auto fits = [](Cost cost) { return 0 <= cost && cost < kFarAway / 4; };
                for (std::size_t limit = 0; limit < most.size(); ++limit) {
                    const auto& own = costs[limit];
                    expect(own.size() == arcs && std::all_of(own.begin(), own.end(), fits) &&
                               fits(most[limit]),
                           "one cost for each arc and limit");
                }
                new (self) RouteGraph{node_count,
                                      std::move(tails),
                                      std::move(heads),
                                      std::move(link_wires),
                                      std::move(node_wires),
                                      std::move(costs),
                                      std::move(most)};
            },
            "node_count"_a, "tails"_a, "heads"_a, "link_wires"_a, "node_wires"_a, "costs"_a,
            "most"_a)
        .def("walk", &routes, nb::keep_alive<0, 1>())
        .def(
            "count",
            [](const RouteGraph& self, int most_arcs, nb::handle limit, nb::handle tick) {
                return budgeted(limit, tick, [&](Budget& budget, Watch& watch) {
                    return count_routes(self, most_arcs, budget, watch);
                });
            },
            "most_arcs"_a, "limit"_a, "tick"_a);
}

void bind_subset_sweep(nb::module_& module) {
    nb::class_<SubsetSweep>(module, "SubsetSweep")
        .def(
            "__init__",
            [](SubsetSweep* self, const Diagram& family, bool dual, std::size_t limit,
               nb::handle tick) {
                expect(family.meaning == Meaning::kFamily && family.root > kTrue,
                       "no sets to sweep");
                watched(tick, [&](Watch& watch) {
                    new (self) SubsetSweep(family, dual, Budget(limit), watch);
                });
            },
            "family"_a, "dual"_a, "limit"_a, "tick"_a, nb::keep_alive<1, 2>())
        .def_prop_ro("steps", &SubsetSweep::steps)
        .def_prop_ro("memory", [](SubsetSweep& self) { return self.budget().used(); })
        .def(
            "run",
            [](SubsetSweep& self, std::uint64_t steps, std::size_t limit, nb::handle tick) {
                self.budget().set_limit(limit);
                return watched(tick, [&](Watch& watch) { return self.run(steps, watch); });
            },
            "steps"_a, "limit"_a, "tick"_a);
}

}  // namespace

void bind_lists(nb::module_& module) {
    bind_subset_sweep(module);
    bind_routes(module);
    module.def(
        "member_numbers",
        [](nb::handle numbers, const nb::list& rows) {
            const std::vector<std::int32_t> found = MemberNumbers(numbers).of(rows);
            return nb::bytes(found.data(), found.size() * sizeof(std::int32_t));
        },
        nb::sig("def member_numbers(numbers: object, rows: object) -> bytes"), "numbers"_a,
        "rows"_a);
    module.def("packed_nodes", &packed_nodes, "diagram"_a);
    module.def("unpacked_family", &unpacked_family, "variables"_a, "nodes"_a);
    module.def(
        "orders_of_sets",
        [](Input<std::int32_t> members, Input<std::int64_t> offsets, const Ints& variable_of,
           int count, nb::handle limit, nb::handle tick) {
            const SetList sets = checked_list(members, offsets, variable_of, std::max(count, 0));
            return budgeted(limit, tick, [&](Budget& budget, Watch& watch) {
                return orders_of_sets(sets, variable_of, count, budget, watch);
            });
        },
        "members"_a, "offsets"_a, "variable_of"_a, "count"_a, "limit"_a, "tick"_a);
    module.def(
        "transversal_walk",
        [](const Diagram& family, int max_order, bool masked, nb::handle limit) {
            masked &= family.variables.size() <= kMostMaskedVariables;
            Budget budget = budget_of(limit);
            return watched(nb::none(), [&](Watch& watch) {
                const auto start = masked ? masked_transversals : counted_transversals;
                return start(family, max_order, std::move(budget), watch);
            });
        },
        "family"_a, "max_order"_a, "masked"_a, "limit"_a, nb::keep_alive<0, 1>(),
        nb::keep_alive<0, 4>());
}

}  // namespace reltool
