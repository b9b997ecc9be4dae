// Python bindings for frontier-based search and link ordering.
#include "diagram/bind.hpp"

#include "diagram/counter.hpp"
#include "diagram/order.hpp"
#include "diagram/recording.hpp"
#include "diagram/weigher.hpp"

namespace reltool {
namespace {

using namespace nb::literals;
using Ints = std::vector<int>;

void check_graph(std::size_t node_count, const Ints& tails, const Ints& heads,
                 const Ints& terminals) {
    expect(!tails.empty() && tails.size() == heads.size() && terminals.size() >= 2 &&
               all_within(tails, 0, node_count) && all_within(heads, 0, node_count) &&
               all_within(terminals, 0, node_count),
           "not a graph with links and two terminals");
}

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
           const Ints& terminals, std::tuple<double, double, double> growth, double most_work,
           nb::handle tick) {
            check_graph(node_count, tails, heads, terminals);
            expect(directed.size() == tails.size(), "one direction for each link");
            const Growth factors{std::get<0>(growth), std::get<1>(growth), std::get<2>(growth)};
            return watched(tick, [&](Watch& watch) {
                return order_links(node_count, tails, heads, directed, terminals, factors,
                                   most_work, watch);
            });
        },
        "node_count"_a, "tails"_a, "heads"_a, "directed"_a, "terminals"_a, "growth"_a,
        "most_work"_a, "tick"_a);

    module.def(
        "expected_states",
        [](int node_count, const Ints& tails, const Ints& heads, const Ints& sources,
           const Ints& targets, double growth, nb::handle tick) {
            expect(tails.size() == heads.size(), "two ends for each link");
            for (const Ints* nodes : {&tails, &heads, &sources, &targets}) {
                expect(all_within(*nodes, 0, node_count), "a node is out of range");
            }
            return watched(tick, [&](Watch& watch) {
                return expected_states(node_count, tails, heads, sources, targets, growth, watch);
            });
        },
        "node_count"_a, "tails"_a, "heads"_a, "sources"_a, "targets"_a, "growth"_a, "tick"_a);

    nb::class_<Recording>(module, "Recording")
        .def("outcome", [](const Recording& self, const std::vector<double>& down,
                           const std::vector<double>& up, nb::handle limit, nb::handle tick) {
            expect(down.size() == up.size() && all_within(self.inputs(), 0, up.size()),
                   "one probability for each input");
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
                new (self) Piece{std::move(tails),
                                 std::move(heads),
                                 std::move(directed),
                                 std::move(link_inputs),
                                 std::move(node_inputs),
                                 std::move(terminals),
                                 {},
                                 0};
            },
            "tails"_a, "heads"_a, "directed"_a, "link_inputs"_a, "node_inputs"_a, "terminals"_a)
        .def(
            "limit_paths",
            [](Piece& self, std::vector<Cost> costs, Cost most) {
                const auto fits = [](Cost cost) { return 0 <= cost && cost < kFarAway / 4; };
                expect(all_within(self.link_inputs, 0, costs.size()) &&
                           all_within(self.node_inputs, kPerfect, costs.size()) && fits(most) &&
                           std::all_of(costs.begin(), costs.end(), fits) &&
                           self.terminals.size() == 2,
                       "one cost for each input, no perfect link, and two terminals");
                self.costs = std::move(costs);
                self.most = most;
            },
            "costs"_a, "most"_a)
        .def(
            "outcome",
            [](const Piece& self, Question question, const std::vector<double>& down,
               const std::vector<double>& up, nb::handle limit, nb::handle tick) {
                expect(down.size() == up.size() &&
                           all_within(self.link_inputs, kPerfect, up.size()) &&
                           all_within(self.node_inputs, kPerfect, up.size()),
                       "one probability for each input");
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

}  // namespace

void bind_diagram(nb::module_& module) {
    bind_queries(module);
    bind_frontier(module);
    bind_forest(module);
}

}  // namespace reltool
