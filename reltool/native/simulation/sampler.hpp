// Unbiased samples of a system's unreliability.
#pragma once

#include <random>
#include <utility>

#include "simulation/revival.hpp"
#include "watch.hpp"

namespace reltool::simulation {

// A component with hazard h is down with probability exp(-h). Hazards are positive and finite.
using Hazards = std::vector<double>;

struct Sample {
    double log_value;
    double log_boost;  // how much likelier the guides made it
};

// All components are down at time 0, and each is repaired at the rate of its hazard, so the system
// is in its true state at time 1. It is down then if no *critical* repair, one that would have made
// it work, came sooner. The sampler never makes such a repair. It thus ends at a minimal cut, and
// weighs the sample with the chance that none was due.
//
// Guides are likely cuts. In half of the samples one of them is repaired more slowly, so that the
// sampler often ends at it or near it, and the weight makes up for that.
class Sampler {
  public:
    Sampler(const Logic& logic, Hazards hazards, std::vector<Ints> guides,
            const std::vector<std::uint32_t>& seed, Watch& watch);

    // 1 or 0, as a state drawn in the plain way is down or up.
    Sample plain();
    // A sample for rare failures. Most that would be below exp(log_negligible) are given up early.
    Sample weighted(double log_negligible);
    Ints random_cut();

    std::uint64_t work() const { return revival_.work; }

  private:
    double uniform();
    void report();
    void draw_repairs();
    double find_cut(double log_least);
    void find_rates();
    double log_weight();
    double log_boost();

    Revival revival_;
    Hazards hazards_;
    std::vector<Ints> guides_;
    Watch& watch_;
    std::mt19937_64 random_;
    std::uint64_t reported_ = 0;
    Ints components_, cut_;
    std::vector<double> down_, slowness_;
    std::vector<std::pair<double, int>> repairs_;  // (time, component), in order
    Ints waits_;  // for each component, the repairs until it is repaired or critical
    // Before each repair: the hazards of those still to be repaired, of the cut's members that are
    // not yet critical, and of what a guide takes away from both.
    std::vector<double> pending_, exposed_, withheld_;
};

// Likely cuts, of which the first is the likeliest where no wire is shared and one or all targets
// are needed. Each of the `tries` shuns the components of the cuts before it.
std::vector<Ints> likely_cuts(const Logic& logic, const Hazards& hazards, int tries, Watch& watch);

}  // namespace reltool::simulation
