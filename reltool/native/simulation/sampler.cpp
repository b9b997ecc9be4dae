#include "simulation/sampler.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

namespace reltool::simulation {
namespace {

constexpr double kLogZero = -std::numeric_limits<double>::infinity();

// So slow that a guide's members, all together, are repaired half as fast as one usually is.
double slowness_of(const Ints& guide) { return 2.0 * size_of(guide); }

// Turns each value into the sum of those after it.
void sum_later(std::vector<double>& values) {
    double sum = 0;
    for (auto value = values.rbegin(); value != values.rend(); ++value) {
        const double own = std::exchange(*value, sum);
        sum += own;
    }
}

}  // namespace

Sampler::Sampler(const Logic& logic, Hazards hazards, std::vector<Ints> guides,
                 const std::vector<std::uint32_t>& seed, Watch& watch)
    : revival_(logic),
      hazards_(std::move(hazards)),
      guides_(std::move(guides)),
      watch_(watch),
      waits_(hazards_.size()) {
    std::seed_seq sequence(seed.begin(), seed.end());
    random_.seed(sequence);
    for (int component = 0; component < logic.component_count(); ++component) {
        if (logic.readers(component) > 0) components_.push_back(component);
        down_.push_back(std::exp(-hazards_[component]));
    }
}

// Strictly between 0 and 1. The standard's distributions differ from one library to the next.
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
    return {revival_.works() ? kLogZero : 0, 0};
}

Sample Sampler::weighted(double log_negligible) {
    draw_repairs();
    if (revival_.works()) return {kLogZero, 0};
    // Russian roulette: a sample goes on with a chance in proportion to what it may still be worth.
    const double log_least = log_negligible + std::log(uniform());
    const double log_worth = find_cut(log_least);
    if (log_worth < log_least) return {kLogZero, 0};
    find_rates();
    const double boost = log_boost();
    return {log_weight() - boost + std::max(0.0, log_negligible - log_worth), boost};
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
    if (const auto pick = static_cast<std::size_t>(2 * guides_.size() * uniform());
        pick < guides_.size()) {
        for (int member : guides_[pick]) slowness_[member] = slowness_of(guides_[pick]);
    }
    repairs_.clear();
    for (int component : components_) {
        repairs_.emplace_back(-std::log(uniform()) / hazards_[component] * slowness_[component],
                              component);
    }
    std::sort(repairs_.begin(), repairs_.end());
}

// Moves the critical repairs into the cut. Returns a rough bound on the logarithm of the weight,
// as soon as that is below log_least.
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

// Keeps the order of the repairs and draws their times anew, as if the cut were sure to last. The
// weight is then the cut's probability times a factor that stays bounded as failures get rarer.
// Where the cut would not be all critical by time 1, times at the natural pace serve better.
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

// The chance of this order of repairs with the guides, over its chance without them.
double Sampler::log_boost() {
    if (guides_.empty()) return 0;
    double log_sum = std::log(guides_.size());
    for (const Ints& guide : guides_) {
        const double slowness = slowness_of(guide);
        double log_ratio = 0, ratio = 1;
        withheld_.assign(pending_.size(), 0);
        for (int member : guide) {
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
        log_ratio += std::log(ratio);
        log_sum =
            std::max(log_sum, log_ratio) + std::log1p(std::exp(-std::abs(log_sum - log_ratio)));
        revival_.work += withheld_.size();
    }
    return log_sum - std::log(2 * guides_.size());
}

}  // namespace reltool::simulation
