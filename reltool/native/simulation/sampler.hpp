// Unbiased samples of a system's unreliability.
#pragma once

#include <map>
#include <random>
#include <utility>

#include "simulation/revival.hpp"
#include "watch.hpp"

namespace reltool::simulation {

// A component with hazard h is down with probability exp(-h). Hazards are positive and finite.
using Hazards = std::vector<double>;

// Components, and how many times more slowly they are repaired.
using Guide = std::pair<Ints, double>;

struct Sample {
    double log_value;
    double log_boost;     // how much likelier the steering made it
    double log_survival;  // its probability in a roulette without a floor
    int order;            // of its cut
};

// Samples that seem worth less than exp(log_negligible) are mostly given up early. What a sample
// seems worth overlooks how many cuts are like its own, so a share of `floor` always goes on.
struct Roulette {
    double log_negligible, floor;
};

// All components are down at time 0, and each is repaired at the rate of its hazard, so the system
// is in its true state at time 1. It is down then if no *critical* repair, one that would have made
// it work, came sooner. The sampler never makes such a repair. It thus ends at a minimal cut, and
// weighs the sample with the probability that none was due.
//
// Two kinds of steering each take a third of the samples, and the weights make up for both. A
// guide is repaired more slowly, so that the sampler often ends at a cut in it or near it. A
// known cut, which must be minimal, is picked by its probability and never repaired: no sample that
// ends at one weighs more than three times their total, however seldom probability would lead
// there.
class Sampler {
  public:
    Sampler(const Logic& logic, Hazards hazards, std::vector<Guide> guides, std::vector<Ints> known,
            const std::vector<std::uint32_t>& seed, Watch& watch);

    // 1 or 0, as a state drawn in the plain way is down or up.
    Sample plain();
    // A sample for rare failures.
    Sample weighted(Roulette roulette);
    Ints random_cut();
    // A minimal cut within this one.
    Ints trimmed(const Ints& cut);

    std::uint64_t work() const { return revival_.work; }

  private:
    double uniform();
    void report();
    void draw_repairs();
    double find_cut(double log_least);
    void find_rates();
    double log_weight();
    double log_boost();
    double log_slowed(const Guide& guide);
    double log_held();

    Revival revival_;
    Hazards hazards_;
    std::vector<Guide> guides_;
    std::vector<Ints> known_;
    std::vector<double> cumulative_;  // of the known cuts' probabilities of being picked
    std::map<Ints, double> log_picks_;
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
