// Finds likely cut sets as minimum-cost cuts, where a component costs its hazard, -log(q).
#include "search/flow.hpp"
#include "simulation/sampler.hpp"

namespace reltool::simulation {
namespace {

using search::BackFlow;
using search::Cost;
using search::kImpossible;

constexpr double kCostOfHazard = 1 << 20;
// The largest cost considered. It is so far below kImpossible that no flow can saturate an arc of
// unlimited capacity.
constexpr Cost kDearest = kImpossible >> 8;

// The cheapest way found to make a gate fail: its cost, and the inputs that must fail.
struct Plan {
    Cost cost = kImpossible;
    Ints inputs;
};

Plan plan_count(const search::Gate& gate, const std::vector<Plan>& plans) {
    const int failures = std::max(0, size_of(gate.inputs) - gate.need + 1);
    if (failures > size_of(gate.inputs)) return {};
    Plan plan{0, gate.inputs};
    std::stable_sort(plan.inputs.begin(), plan.inputs.end(),
                     [&](int a, int b) { return plans[a].cost < plans[b].cost; });
    plan.inputs.resize(failures);
    for (int input : plan.inputs) plan.cost = search::add(plan.cost, plans[input].cost);
    return plan;
}

// Tries each consecutive group of as many targets as must be cut off. If that is one target, it
// afterwards counts as a source, since no cheaper cut can separate it from the sources.
Plan plan_network(const search::Gate& gate, const std::vector<Plan>& plans, Watch& watch) {
    const search::Web& web = gate.web;
    const int lost = size_of(web.targets) - gate.need + 1;
    if (lost <= 0) return {0, {}};
    const auto price = [&](int vertex) {
        return web.fails(vertex) ? plans[web.wires[vertex]].cost : kImpossible;
    };
    BackFlow flow(web);
    Flags reached(web.size());
    reached[web.root] = 1;
    Plan best;
    for (int first = 0; first + lost <= size_of(web.targets); first += lost) {
        Ints ports;
        for (int at = first; at < first + lost; ++at)
            ports.push_back(BackFlow::before(web.targets[at]));
        const Cost enough = std::min(kDearest, best.cost - 1);
        const Cost cost = flow.greatest(ports, reached, price, enough, &watch);
        if (cost <= enough) {
            best = {cost, flow.bottleneck()};
            for (int& input : best.inputs) input = web.wires[input];
        }
        if (lost == 1) reached[web.targets[first]] = 1;
    }
    return best;
}

}  // namespace

std::vector<Ints> likely_cuts(const Logic& logic, const Hazards& hazards, int tries, Watch& watch) {
    const int first_gate = logic.component_count();
    std::vector<Plan> plans(logic.wire_count());
    for (int component = 0; component < first_gate; ++component) {
        plans[component].cost = 1 + static_cast<Cost>(hazards[component] * kCostOfHazard);
    }
    std::vector<Ints> cuts;
    for (; tries > 0; --tries) {
        watch.step(logic.size());
        for (int wire = first_gate; wire <= logic.top(); ++wire) {
            const search::Gate& gate = logic.gate(wire);
            plans[wire] =
                gate.is_network() ? plan_network(gate, plans, watch) : plan_count(gate, plans);
        }
        if (plans[logic.top()].cost >= kImpossible) break;
        Flags down(logic.wire_count());
        down[logic.top()] = 1;
        Ints& cut = cuts.emplace_back();
        for (int wire = logic.top(); wire >= 0; --wire) {
            if (!down[wire]) continue;
            for (int input : plans[wire].inputs) down[input] = 1;
            if (wire >= first_gate) continue;
            cut.push_back(wire);
            plans[wire].cost += plans[wire].cost / 4;
        }
    }
    return cuts;
}

}  // namespace reltool::simulation
