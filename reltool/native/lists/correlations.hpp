// Correlations between the variables of a list of sets. Two variables are correlated if they occur
// together unusually often, or unusually rarely.
#pragma once

#include <algorithm>
#include <cmath>
#include <tuple>

#include "bits.hpp"
#include "diagram/budget.hpp"
#include "diagram/diagram.hpp"

namespace reltool::lists {

using Ints = std::vector<int>;

// A weaker correlation than this may well be a coincidence.
constexpr double kTelling = 0.1;

struct Partner {
    double strength;
    int variable;
    bool operator<(const Partner& other) const {
        return std::tie(other.strength, variable) < std::tie(strength, other.variable);
    }
};

class Correlations {
  public:
    Correlations(const SetList& sets, const Ints& variable_of, int count, Budget& budget,
                 Watch& watch)
        : sets_(sets),
          variable_of_(variable_of),
          watch_(watch),
          uses_(count),
          shared_(count),
          sample_(count, Buffer<std::size_t>(budget)) {
        constexpr double kMostPairs = 5e7, kLeastSample = 128, kMostSample = 2000;
        for (std::size_t set = 0; set < sets.count; ++set)
            each(set, [&](int own) { ++uses_[own]; });
        const auto members = static_cast<double>(sets.offsets[sets.count]);
        const double pairs_for_one = count * members / static_cast<double>(sets.count);
        const double size = std::clamp(kMostPairs / pairs_for_one, kLeastSample, kMostSample);
        double fewest_uses = members;
        for (const double uses : uses_)
            fewest_uses = uses > 0 ? std::min(fewest_uses, uses) : fewest_uses;
        // Sets are sampled by a hash of their members, so the order of the list does not matter.
        for (std::size_t set = 0; set < sets.count; ++set) {
            std::uint64_t hash = 0;
            each(set, [&](int own) { hash += scramble(scramble(own + 1ull)); });
            const double most_uses =
                size * 0x1p32 / static_cast<double>((scramble(hash) >> 32) + 1);
            if (most_uses < fewest_uses) continue;
            each(set, [&](int own) {
                if (uses_[own] <= most_uses) sample_[own].push_back(set);
            });
        }
    }

    bool is_used(int variable) const { return uses_[variable] > 0; }

    // The variables that share a sampled set with this one. In a list with few variables, those
    // that share none are included too if the correlation is significant.
    std::vector<Partner> partners_of(int variable) {
        constexpr std::size_t kFewVariables = 1024;
        Ints met;
        for (const std::size_t set : sample_[variable]) {
            each(set, [&](int other) {
                if (shared_[other]++ == 0) met.push_back(other);
            });
        }
        std::vector<Partner> partners;
        for (int other = 0; uses_.size() <= kFewVariables && other < int(uses_.size()); ++other) {
            if (shared_[other] > 0 || !is_used(other) || met.empty()) continue;
            const double strength = correlation(variable, other);
            if (strength > kTelling) partners.push_back({strength, other});
        }
        for (const int other : met) {
            if (other != variable) partners.push_back({correlation(variable, other), other});
            shared_[other] = 0;
        }
        return partners;
    }

  private:
    template <class Visit>
    void each(std::size_t set, Visit visit) {
        for (auto at = sets_.offsets[set]; at < sets_.offsets[set + 1]; ++at) {
            visit(variable_of_[sets_.members[at]]);
        }
        watch_.step(sets_.offsets[set + 1] - sets_.offsets[set]);
    }

    // The absolute value of the phi coefficient. Counting one extra set avoids a division by zero
    // for a variable that is in every set.
    double correlation(int variable, int other) const {
        const double sets = static_cast<double>(sets_.count) + 1;
        const double own = std::min(uses_[variable], sets - 1) / sets;
        const double others = std::min(uses_[other], sets - 1) / sets;
        const double given_own = shared_[other] / static_cast<double>(sample_[variable].size());
        return std::abs(given_own - others) * std::sqrt(own / (1 - own) / others / (1 - others));
    }

    const SetList& sets_;
    const Ints& variable_of_;
    Watch& watch_;
    std::vector<double> uses_;  // the number of sets that contain each variable
    Ints shared_;               // how often each variable occurs in the current one's sample
    std::vector<Buffer<std::size_t>> sample_;  // for each variable, a sample of its sets
};

}  // namespace reltool::lists
