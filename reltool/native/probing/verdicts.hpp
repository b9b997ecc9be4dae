// The results of a user function's calls so far, and what they imply if the function is monotone.
#pragma once

#include <optional>
#include <unordered_map>

#include "probing/antichain.hpp"
#include "probing/judge.hpp"

namespace reltool::probing {

// One call. A witness is a set of inputs that decides the result by itself: a path set if the
// function works, and a cut set if it fails.
struct Call {
    const Mask* down;
    bool works;
    std::optional<Mask> witness;
};

class Verdicts : public Judge {
  public:
    Verdicts(int size, bool monotone)
        : size_(size), monotone_(monotone), sets_(2, Antichain(size)) {}

    int size() const { return size_; }
    const std::vector<Call>& calls() const { return calls_; }
    // The index of the call with exactly this state, or -1.
    int call_with(const Mask& down) const;

    // Records the result for a new state. Returns the index of an earlier call that it contradicts,
    // given that the function is monotone, or -1.
    int add(const Mask& down, bool works, std::optional<Mask> witness);

    // Up to `most` states that would test the witnesses in use and have not been called, oldest
    // first.
    std::vector<Mask> unconfirmed(std::size_t most) const;

    // How many known path sets or cut sets explain the state. Counting stops at a few hundred.
    int support(const Mask& down) const;

    Judgement judge(const Mask& down, const Mask& loose, Mask& reasons) override;
    // Lets judge() skip the calls before this index, which must not have decided the state.
    void heed_from(int call) { heeded_from_ = call; }
    bool is_monotone() const override { return monotone_; }

  private:
    std::uint64_t work() const { return sets_[0].work() + sets_[1].work(); }

    int size_, heeded_from_ = 0;
    bool monotone_;
    std::vector<Call> calls_;
    std::unordered_map<Mask, int, MaskHash> numbers_;  // the call index of each state
    std::vector<Antichain> sets_;  // [0] cut sets and [1] path sets, labelled by call index
    Mask up_;
};

}  // namespace reltool::probing
