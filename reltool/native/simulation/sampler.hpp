// Unbiased Monte Carlo samples of a system's unreliability, with importance sampling for rare
// failures.
#pragma once

#include <map>
#include <random>
#include <utility>

#include "simulation/revival.hpp"
#include "watch.hpp"

namespace reltool::simulation {

// A component with hazard h is down with probability exp(-h). Hazards are positive and finite.
using Hazards = std::vector<double>;

// A set of components, and the factor by which their repair is slowed.
using Guide = std::pair<Ints, double>;

struct Sample {
    double log_value;     // the logarithm of the estimate of the unreliability
    double log_boost;     // log of the factor by which steering made this sample more likely
    double log_survival;  // log of its probability of surviving the roulette, ignoring the floor
    int order;            // the size of its cut set
};

// Russian roulette: most samples whose predicted value is below exp(log_negligible) are abandoned
// early. The prediction ignores how many similar cut sets exist, so a fraction `floor` of the
// samples always continues.
struct Roulette {
    double log_negligible, floor;
};

// All components are down at time 0, and each is repaired at a rate equal to its hazard, so that at
// time 1 each is down with its true probability. The system is down at time 1 if no "critical"
// repair, one that would make it work, has occurred. The sampler never makes a critical repair. It
// therefore ends at a minimal cut set, and weights the sample by the probability that no critical
// repair was due by time 1.
//
// Two kinds of steering each get a third of the samples, and the weights correct for both:
// - The components of a guide are repaired more slowly, so that the sampler often ends at a cut set
//   in or near the guide.
// - A known cut set, which must be minimal, is picked in proportion to its probability and is never
//   repaired. No sample that ends at a known cut set then weighs more than three times their total
//   probability, however rarely unsteered sampling would reach it.
class Sampler {
  public:
    Sampler(const Logic& logic, Hazards hazards, std::vector<Guide> guides, std::vector<Ints> known,
            const std::vector<std::uint32_t>& seed, Watch& watch);

    // A direct sample: its value is 1 if a randomly drawn state fails, and 0 if it works.
    Sample plain();
    // An importance sample, for rare failures.
    Sample weighted(Roulette roulette);
    Ints random_cut();
    // A minimal cut set contained in `cut`.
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
    std::vector<double> cumulative_;  // cumulative probabilities of picking the known cut sets
    std::map<Ints, double> log_picks_;
    Watch& watch_;
    std::mt19937_64 random_;
    std::uint64_t reported_ = 0;
    Ints components_, cut_;
    std::vector<double> down_, slowness_;
    std::vector<std::pair<double, int>> repairs_;  // (time, component), sorted by time
    Ints waits_;  // for each component, how many repairs it takes until it is repaired or critical
    // Total hazards before each repair: of the components still to be repaired, of the cut set's
    // members that are not yet critical, and the part of both that a guide's slowing removes.
    std::vector<double> pending_, exposed_, withheld_;
};

// Finds up to `tries` likely cut sets. The first is the most likely one if no wire is shared and
// every network needs one or all of its targets. Each further try penalizes the components of the
// earlier cut sets.
std::vector<Ints> likely_cuts(const Logic& logic, const Hazards& hazards, int tries, Watch& watch);

}  // namespace reltool::simulation
