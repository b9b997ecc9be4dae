// Python bindings for Monte Carlo simulation and for finding likely cut sets.
#include <cmath>
#include <stdexcept>

#include "python.hpp"
#include "simulation/sampler.hpp"

namespace reltool {
namespace {

using namespace nb::literals;
using namespace simulation;
using Seed = std::vector<std::uint32_t>;

void check(const Logic& logic, const Hazards& hazards) {
    bool valid = size_of(hazards) == logic.component_count() && logic.top() >= size_of(hazards);
    for (double hazard : hazards) valid = valid && hazard > 0 && std::isfinite(hazard);
    if (!valid) throw std::invalid_argument("each component needs a positive, finite hazard");
}

void check(const Ints& members, const Hazards& hazards) {
    for (int member : members) {
        if (member < 0 || member >= size_of(hazards))
            throw std::invalid_argument("no such component");
    }
}

std::tuple<Array<double>, std::uint64_t> sample(const Logic& logic, const Hazards& hazards,
                                                const std::vector<Guide>& guides,
                                                const std::vector<Ints>& known, const Seed& seed,
                                                std::size_t count, bool plain,
                                                double log_negligible, double floor) {
    check(logic, hazards);
    for (const Guide& guide : guides) check(guide.first, hazards);
    for (const Ints& cut : known) check(cut, hazards);
    std::vector<double> rows;
    rows.reserve(4 * count);
    const std::uint64_t work = watched(nb::none(), [&](Watch& watch) {
        Sampler sampler(logic, hazards, guides, known, seed, watch);
        for (std::size_t at = 0; at < count; ++at) {
            const auto [value, boost, survival, order] =
                plain ? sampler.plain() : sampler.weighted({log_negligible, floor});
            rows.insert(rows.end(), {value, boost, survival, static_cast<double>(order)});
        }
        return sampler.work();
    });
    return {to_array(std::move(rows)), work};
}

std::vector<Ints> cheap_cuts(const Logic& logic, const Hazards& hazards, int tries) {
    check(logic, hazards);
    return watched(nb::none(), [&](Watch& watch) {
        std::vector<Ints> cuts = likely_cuts(logic, hazards, tries, watch);
        Sampler sampler(logic, hazards, {}, {}, {}, watch);
        for (Ints& cut : cuts) cut = sampler.trimmed(cut);
        return cuts;
    });
}

std::vector<Ints> random_cuts(const Logic& logic, const Hazards& hazards, int most,
                              std::uint64_t work) {
    check(logic, hazards);
    return watched(nb::none(), [&](Watch& watch) {
        std::vector<Ints> cuts;
        Sampler sampler(logic, hazards, {}, {}, {}, watch);
        while (size_of(cuts) < most && sampler.work() < work) cuts.push_back(sampler.random_cut());
        return cuts;
    });
}

}  // namespace

void bind_simulation(nb::module_& module) {
    module.def("sample_unreliability", &sample, "logic"_a, "hazards"_a, "guides"_a, "known"_a,
               "seed"_a, "count"_a, "plain"_a, "log_negligible"_a, "floor"_a,
               "The four fields of each unbiased sample, one after another, and the steps taken.");
    module.def("cheap_cuts", &cheap_cuts, "logic"_a, "hazards"_a, "tries"_a);
    module.def("random_cuts", &random_cuts, "logic"_a, "hazards"_a, "most"_a, "work"_a);
}

}  // namespace reltool
