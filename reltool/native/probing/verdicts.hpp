// What a function has answered so far, and what follows from that if it is monotone.
#pragma once

#include <optional>
#include <unordered_map>

#include "probing/antichain.hpp"
#include "probing/judge.hpp"

namespace reltool::probing {

// One call. The witness alone suffices: inputs that are up if it works, or down if it fails.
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
    // The number of the call that had this very state, or -1.
    int call_with(const Mask& down) const;

    // Keeps the answer to a state that is new. Gives the number of a call that no monotone function
    // could have answered as it did beside this one, or -1.
    int add(const Mask& down, bool works, std::optional<Mask> witness);

    // The states that witnesses in use vouch for and that no call has had, the oldest first.
    std::vector<Mask> unconfirmed(std::size_t most) const;

    // How many of the known sets explain a state, up to some hundreds.
    int support(const Mask& down) const;

    Judgement judge(const Mask& down, const Mask& loose, Mask& reasons) override;
    // Lets `judge` ignore the calls before this one, which must have said nothing of the state.
    void heed_from(int call) { heeded_from_ = call; }
    bool is_monotone() const override { return monotone_; }

  private:
    std::uint64_t work() const { return sets_[0].work() + sets_[1].work(); }

    int size_, heeded_from_ = 0;
    bool monotone_;
    std::vector<Call> calls_;
    std::unordered_map<Mask, int, MaskHash> numbers_;  // of the calls, by their states
    std::vector<Antichain> sets_;                      // cut sets, then path sets; labelled by call
    Mask up_;
};

}  // namespace reltool::probing
