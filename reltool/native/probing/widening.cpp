// Reduces the reasons for a verdict to a small path set or cut set (see widening.hpp).
#include "probing/widening.hpp"

#include <cmath>

namespace reltool::probing {
namespace {

// The weight, in trials, of the average over all components as a prior for each one.
constexpr double kPriorTrials = 3;
constexpr double kCautionStep = 1.5;
constexpr int kHopedSwitches = 6;
// A widening stops when similar calls have switched fewer than kLeastYield components on average,
// as happens under a limit on the number of failures. After kMostRefusals such stops, one continues
// anyway, in case that has changed.
constexpr double kLeastYield = 0.15;
constexpr int kBenefitOfDoubt = 3, kMostRefusals = 20;
// After the first kUnsampledCalls calls, one member of a witness is tested per kCallsPerSample
// calls. Witnesses are trusted while at least kNeededIfTrusted of the tested members prove
// necessary.
constexpr double kUnsampledCalls = 32, kCallsPerSample = 20, kNeededIfTrusted = 0.75;

}  // namespace

double Experience::need(int component) const {
    const double usual = (all_needed_ + 1) / (all_tried_ + 8);
    return (needed_[component] + kPriorTrials * usual) / (tried_[component] + kPriorTrials);
}

void Experience::note(int component, bool needed) {
    needed_[component] += needed;
    all_needed_ += needed;
    ++tried_[component];
    ++all_tried_;
}

Experience::Yield& Experience::yield(int streak, int untried) {
    return yields_[std::ilogb(streak + 1)][std::ilogb(untried + 1)];
}

bool Experience::is_worth_a_call(int streak, int untried) {
    Yield& so_far = yield(streak, untried);
    if (so_far.switched + kBenefitOfDoubt < kLeastYield * so_far.calls &&
        ++so_far.refusals < kMostRefusals) {
        return false;
    }
    so_far.refusals = 0;
    return true;
}

void Experience::note_call(int streak, int untried, int switched) {
    ++yield(streak, untried).calls;
    yield(streak, untried).switched += switched;
}

bool Experience::trusts_witnesses(std::size_t calls) const {
    return kUnsampledCalls + kCallsPerSample * all_tried_ >= static_cast<double>(calls) &&
           all_needed_ >= kNeededIfTrusted * all_tried_;
}

std::optional<Request> Widening::advance(Evaluator& evaluator, Guidance& guidance) {
    const Mask everything = inverse(Mask(state_.size()), evaluator.component_count());
    const auto verdict_on = [&](const Mask& state) {
        const Verdict verdict = evaluator.evaluate(state, everything);
        guidance.work += evaluator.work();
        return verdict;
    };
    if (hoped_reasons_.empty()) {
        const Verdict verdict = verdict_on(state_);
        if (verdict == Verdict::kUnknown) return evaluator.request();
        works_ = verdict == Verdict::kWorks;
        if (!widens_ || (evaluator.witnessed() &&
                         guidance.experience[works_].trusts_witnesses(evaluator.calls()))) {
            return std::nullopt;
        }
        adopt(evaluator);
        wanted_ = guidance.wanted(state_, reasons_);
        has_planned_ = !wanted_.empty();
        untried_ = members_of(reasons_);
        order(guidance);
    }
    for (Experience& own = guidance.experience[works_]; !untried_.empty(); group_ = 0) {
        if (group_ == 0) choose_group(own);
        const auto first = untried_.begin(), last = first + group_;
        Mask trial = state_;
        std::for_each(first, last, [&](int component) { toggle(trial, component); });
        const Verdict verdict = verdict_on(trial);
        if (verdict == Verdict::kUnknown) {
            if (!called_ && !own.is_worth_a_call(streak_, size_of(untried_))) break;
            called_ = true;
            hoped_reasons_ = reasons_;
            std::for_each_n(first, std::min(kHopedSwitches, size_of(untried_)),
                            [&](int component) { toggle(hoped_reasons_, component); });
            return evaluator.request();
        }
        const bool kept = verdict == verdict_of(works_);
        if (std::exchange(called_, false)) {
            if (suspects_ == 0) caution_ *= kept ? 1 / kCautionStep : kCautionStep;
            own.note_call(streak_, size_of(untried_), kept * group_);
            streak_ = kept ? 0 : streak_ + 1;
            ++calls_;
        }
        if (kept) {
            keep_group(evaluator, own);
        } else {
            // Only components among the reasons for the opposite verdict can have caused it.
            const auto blamed = [&](int component) { return has(evaluator.reasons(), component); };
            suspects_ = static_cast<int>(std::stable_partition(first, last, blamed) - first);
            // There is no such component only if the function has contradicted itself.
            if (suspects_ == 0) break;
        }
        if (suspects_ == 1) drop_needed(guidance);
    }
    return std::nullopt;
}

bool Widening::expects(const Mask& state) const {
    if (hoped_reasons_.empty()) return state == state_;
    for (int word = 0; word < size_of(state); ++word) {
        if ((state[word] ^ state_[word]) & hoped_reasons_[word]) return false;
    }
    return true;
}

// Takes the reasons of the last evaluation, and switches every other component.
void Widening::adopt(const Evaluator& evaluator) {
    reasons_ = evaluator.reasons();
    state_ = works_ ? inverse(reasons_, evaluator.component_count()) : reasons_;
}

// Orders the untried components: first those that explain the most wanted states, then those that
// were rarely needed, which keeps the sets small.
void Widening::order(Guidance& guidance) {
    Mask left(state_.size());
    for (int component : untried_) insert(left, component);
    untried_ = covering_order(state_, left, wanted_, guidance.covering_switches, guidance.work);
    for (int component : untried_) toggle(left, component);
    std::vector<std::pair<double, int>> rest;
    each_member(left, [&](int component) {
        rest.emplace_back(guidance.experience[works_].need(component), component);
    });
    std::sort(rest.begin(), rest.end());
    guidance.work += 30 * rest.size();
    for (const auto& [_, component] : rest) untried_.push_back(component);
}

// Records that the first untried component is needed, and drops the wanted states that differ in
// it.
void Widening::drop_needed(Guidance& guidance) {
    const int needed = untried_.front();
    guidance.experience[works_].note(needed, true);
    untried_.erase(untried_.begin());
    suspects_ = 0;
    const auto lost = std::remove_if(wanted_.begin(), wanted_.end(), [&](const Wanted& each) {
        return has(each.state, needed) != has(state_, needed);
    });
    if (lost == wanted_.end()) return;
    wanted_.erase(lost, wanted_.end());
    order(guidance);
}

// Chooses the group's size so that both verdicts are about equally likely, which makes a call most
// informative.
void Widening::choose_group(const Experience& experience) {
    const auto hazard = [&](int at) { return -std::log1p(-experience.need(untried_[at])); };
    double room = suspects_ > 0 ? 0 : std::log(2) / caution_;
    for (int at = 0; at < suspects_; ++at) room += hazard(at) / 2;
    const int most = suspects_ > 0 ? suspects_ - 1 : size_of(untried_);
    room -= hazard(0);
    for (group_ = 1; group_ < most && room > hazard(group_) / 2; ++group_) room -= hazard(group_);
}

void Widening::keep_group(const Evaluator& evaluator, Experience& experience) {
    adopt(evaluator);
    Ints left;
    const int suspected = std::exchange(suspects_, 0);
    for (int at = 0; at < size_of(untried_); ++at) {
        if (has(reasons_, untried_[at])) {
            left.push_back(untried_[at]);
            suspects_ += at < suspected;
        } else {
            experience.note(untried_[at], false);
        }
    }
    untried_ = std::move(left);
}

}  // namespace reltool::probing
