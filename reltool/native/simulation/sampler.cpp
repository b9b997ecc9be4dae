// The Monte Carlo sampler. sampler.hpp describes the method.
#include "simulation/sampler.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <stdexcept>

namespace reltool::simulation {
namespace {

constexpr double kLogZero = -std::numeric_limits<double>::infinity();

constexpr double kSteered = 1.0 / 3;

double log_add(double a, double b) {
    if (a < b) std::swap(a, b);
    return b == kLogZero ? a : a + std::log1p(std::exp(b - a));
}

// Replaces each value by the sum of the values after it.
void sum_later(std::vector<double>& values) {
    double sum = 0;
    for (auto value = values.rbegin(); value != values.rend(); ++value) {
        const double own = std::exchange(*value, sum);
        sum += own;
    }
}

}  // namespace

Sampler::Sampler(const Logic& logic, Hazards hazards, std::vector<Guide> guides,
                 std::vector<Ints> known, const std::vector<std::uint32_t>& seed, Watch& watch)
    : revival_(logic),
      hazards_(std::move(hazards)),
      guides_(std::move(guides)),
      known_(std::move(known)),
      watch_(watch),
      waits_(hazards_.size()) {
    std::seed_seq sequence(seed.begin(), seed.end());
    random_.seed(sequence);
    for (int component = 0; component < logic.component_count(); ++component) {
        if (logic.readers(component) > 0) components_.push_back(component);
        down_.push_back(std::exp(-hazards_[component]));
    }
    double log_total = kLogZero;
    for (Ints& cut : known_) {
        std::sort(cut.begin(), cut.end());
        double log_probability = 0;
        for (int member : cut) log_probability -= hazards_[member];
        if (!log_picks_.emplace(cut, log_probability).second)
            throw std::invalid_argument("a known cut stands twice");
        log_total = log_add(log_total, log_probability);
    }
    double sum = 0;
    for (const Ints& cut : known_)
        cumulative_.push_back(sum += std::exp(log_picks_[cut] -= log_total));
}

// A uniform number strictly between 0 and 1. The distributions of <random> are avoided, because
// their output differs between standard libraries.
double Sampler::uniform() { return (static_cast<double>(random_() >> 12) + 0.5) * 0x1p-52; }

void Sampler::report() {
    watch_.step(1 + revival_.work - reported_);
    reported_ = revival_.work;
}

Sample Sampler::plain() {
    report();
    revival_.fail_all();
    revival_.work += 4 + components_.size();
    for (int component : components_) {
        if (uniform() >= down_[component] && revival_.repair(component)) break;
    }
    return {revival_.works() ? kLogZero : 0, 0, 0, 0};
}

Sample Sampler::weighted(Roulette roulette) {
    draw_repairs();
    if (revival_.works()) return {kLogZero, 0, 0, 0};
    const double luck = uniform();
    const double log_least =
        luck < roulette.floor ? kLogZero : roulette.log_negligible + std::log(luck);
    const double log_worth = find_cut(log_least);
    if (log_worth < log_least) return {kLogZero, 0, 0, 0};
    find_rates();
    const double boost = log_boost();
    const double log_survival = std::min(0.0, log_worth - roulette.log_negligible);
    const double log_value =
        log_weight() - boost - std::max(log_survival, std::log(roulette.floor));
    return {log_value, boost, log_survival, size_of(cut_)};
}

Ints Sampler::trimmed(const Ints& cut) {
    report();
    revival_.fail_all();
    Flags member(hazards_.size());
    for (int component : cut) member[component] = 1;
    repairs_.clear();
    for (int component : components_) {
        if (!member[component]) repairs_.emplace_back(0, component);
    }
    for (int component : cut) repairs_.emplace_back(0, component);
    find_cut(kLogZero);
    return cut_;
}

Ints Sampler::random_cut() {
    draw_repairs();
    find_cut(kLogZero);
    return cut_;
}

void Sampler::draw_repairs() {
    report();
    revival_.fail_all();
    revival_.work += 32 + 16 * components_.size();
    slowness_.assign(hazards_.size(), 1);
    if (const double pick = uniform() / kSteered; pick < 1 && !guides_.empty()) {
        const auto& [members, slowness] = guides_[static_cast<std::size_t>(pick * guides_.size())];
        for (int member : members) slowness_[member] = slowness;
    } else if (pick >= 2 && !known_.empty()) {
        const auto at = std::lower_bound(cumulative_.begin(), cumulative_.end() - 1, pick - 2);
        for (int member : known_[at - cumulative_.begin()]) slowness_[member] = -kLogZero;
    }
    repairs_.clear();
    for (int component : components_) {
        repairs_.emplace_back(-std::log(uniform()) / hazards_[component] * slowness_[component],
                              component);
    }
    std::sort(repairs_.begin(), repairs_.end());
}

// Makes the repairs in order, and moves the critical ones to `cut_` instead. Returns a rough bound
// on the logarithm of the weight, and stops early once that is below `log_least`.
double Sampler::find_cut(double log_least) {
    cut_.clear();
    double log_worth = 0;
    int made = 0;
    for (const auto& repair : repairs_) {
        const auto [time, component] = repair;
        if (!revival_.repair(component)) {
            repairs_[made++] = repair;
            waits_[component] = made;
            continue;
        }
        revival_.undo_repair();
        report();
        cut_.push_back(component);
        log_worth -= hazards_[component] * std::max(0.0, 1 - time);
        if (log_worth < log_least) break;
    }
    repairs_.resize(made);
    return log_worth;
}

void Sampler::find_rates() {
    pending_.assign(repairs_.size() + 1, 0);
    exposed_ = pending_;
    for (const auto& [time, component] : repairs_)
        pending_[waits_[component]] = hazards_[component];
    for (int member : cut_) {
        report();
        revival_.fail_all();
        int made = 0;
        for (int next = member; !revival_.repair(next);) next = repairs_[made++].second;
        waits_[member] = made;
        exposed_[made] += hazards_[member];
    }
    sum_later(pending_);
    sum_later(exposed_);
}

// Keeps the order of the repairs but redraws their times, as if the cut set were never repaired.
// The weight is then the cut set's probability times a factor that stays bounded as failures become
// rarer. If its members are not all expected to be critical by time 1, the times are drawn at the
// true rates instead, which has less variance.
double Sampler::log_weight() {
    int steps = 0;
    double expected_time = 0, log_weight = 0, time = 0;
    for (; exposed_[steps] > 0; ++steps) expected_time += 1 / pending_[steps];
    const bool rare = expected_time <= 1;
    for (int member : cut_) log_weight -= hazards_[member];
    for (int step = 0; step < steps && time < 1; ++step) {
        const double wait = -std::log(uniform()) / (pending_[step] + (rare ? 0 : exposed_[step]));
        if (!rare) {
            log_weight += exposed_[step] * std::min(wait, 1 - time);
        } else if (time + wait < 1) {
            log_weight += std::log1p(exposed_[step] / pending_[step]);
        }
        time += wait;
    }
    revival_.work += 8 * steps;
    return log_weight;
}

// The logarithm of the likelihood ratio of this order of repairs: with steering, to without.
double Sampler::log_boost() {
    double log_sum = std::log(1 - kSteered * (!guides_.empty() + !known_.empty()));
    for (const Guide& guide : guides_)
        log_sum = log_add(log_sum, std::log(kSteered / guides_.size()) + log_slowed(guide));
    return log_add(log_sum, std::log(kSteered) + log_held());
}

double Sampler::log_slowed(const Guide& guide) {
    const auto& [members, slowness] = guide;
    double log_ratio = 0, ratio = 1;
    withheld_.assign(pending_.size(), 0);
    for (int member : members) {
        const int waits = waits_[member];
        withheld_[waits] += hazards_[member] * (1 - 1 / slowness);
        if (waits > 0 && repairs_[waits - 1].second == member) log_ratio -= std::log(slowness);
    }
    sum_later(withheld_);
    for (int step = 0; withheld_[step] > 0; ++step) {
        const double rate = pending_[step] + exposed_[step];
        ratio *= rate / (rate - withheld_[step]);
        if (ratio > 1e200) log_ratio += std::log(std::exchange(ratio, 1));
    }
    revival_.work += withheld_.size();
    return log_ratio + std::log(ratio);
}

// The known cut sets' term of the likelihood ratio. A sample that holds a minimal cut set down ends
// at that cut set, so no other known cut set contributes.
double Sampler::log_held() {
    std::sort(cut_.begin(), cut_.end());
    const auto known = log_picks_.find(cut_);
    if (known == log_picks_.end()) return kLogZero;
    double log_ratio = known->second;
    for (int step = 0; exposed_[step] > 0; ++step)
        log_ratio += std::log1p(exposed_[step] / pending_[step]);
    revival_.work += 4 * pending_.size();
    return log_ratio;
}

}  // namespace reltool::simulation
