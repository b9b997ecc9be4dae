// Stores a user function's results, and infers verdicts from them (see verdicts.hpp).
#include "probing/verdicts.hpp"

#include <limits>
#include <stdexcept>

namespace reltool::probing {
namespace {

// The best of this many sets that explain a state is almost as good as the best of all.
constexpr int kMostCompared = 256;

}  // namespace

int Verdicts::call_with(const Mask& down) const {
    const auto found = numbers_.find(down);
    return found == numbers_.end() ? -1 : found->second;
}

int Verdicts::add(const Mask& down, bool works, std::optional<Mask> witness) {
    const int number = size_of(calls_);
    const auto [entry, is_new] = numbers_.emplace(down, number);
    if (!is_new) throw std::invalid_argument("this state has been answered");
    calls_.push_back({&entry->first, works, witness});
    if (!monotone_) return -1;
    const Mask set = witness.value_or(works ? inverse(down, size_) : down);
    // In a monotone function, every cut set intersects every path set.
    if (const int other = sets_[!works].one_avoiding(set); other >= 0) {
        return sets_[!works].label(other);
    }
    sets_[works].add(set, number);
    return -1;
}

std::vector<Mask> Verdicts::unconfirmed(std::size_t most) const {
    Ints numbers;
    for (const Antichain& sets : sets_) {
        sets.each([&](int set) { numbers.push_back(sets.label(set)); });
    }
    std::sort(numbers.begin(), numbers.end());
    std::vector<Mask> states;
    for (int number : numbers) {
        const auto& [_, works, witness] = calls_[number];
        if (!witness || states.size() == most) continue;
        Mask state = works ? inverse(*witness, size_) : *witness;
        if (call_with(state) < 0) states.push_back(std::move(state));
    }
    return states;
}

int Verdicts::support(const Mask& down) const {
    int count = 0;
    const auto tally = [&](int) { return ++count < kMostCompared; };
    sets_[true].each_avoiding(down, 0, tally);
    sets_[false].each_avoiding(inverse(down, size_), 0, tally);
    return count;
}

Judgement Verdicts::judge(const Mask& down, const Mask& loose, Mask& reasons) {
    if (!monotone_) {
        invert(reasons, size_);
        const int call = call_with(down);
        return {call < 0 ? Verdict::kUnknown : verdict_of(calls_[call].works), true, 50};
    }
    std::uint64_t extra = 0;
    const std::uint64_t before = work();
    for (bool works : {true, false}) {
        if (!works) invert(up_ = down, size_);
        const Antichain& sets = sets_[works];
        int best = -1, least = std::numeric_limits<int>::max(), compared = 0;
        sets.each_avoiding(works ? down : up_, heeded_from_, [&](int set) {
            if (const int count = count_shared(sets.members(set), loose); count < least) {
                best = set;
                least = count;
            }
            extra += 6 + 2 * loose.size();
            return least > 0 && ++compared < kMostCompared;
        });
        if (best < 0) continue;
        std::copy_n(sets.members(best), reasons.size(), reasons.begin());
        const bool witnessed = calls_[sets.label(best)].witness.has_value();
        return {verdict_of(works), witnessed, extra + work() - before};
    }
    return {Verdict::kUnknown, false, work() - before};
}

}  // namespace reltool::probing
