// The interface that probing needs from a gate. Its "verdict" says whether it works in a state of
// its inputs, and its "reasons" are inputs whose states alone decide that verdict.
#pragma once

#include "probing/masks.hpp"

namespace reltool::probing {

enum class Verdict { kFails, kWorks, kUnknown };

inline Verdict verdict_of(bool works) { return works ? Verdict::kWorks : Verdict::kFails; }

struct Judgement {
    Verdict verdict;
    // False if the reasons are just the whole state of an earlier call, and so may be far from
    // minimal.
    bool witnessed = true;
    // The cost, in steps of about a nanosecond.
    std::uint64_t work = 0;
};

class Judge {
  public:
    virtual ~Judge() = default;

    // The verdict when exactly the inputs in `down` are down. `reasons` is empty on entry, and
    // should receive as few of the `loose` inputs as practical.
    virtual Judgement judge(const Mask& down, const Mask& loose, Mask& reasons) = 0;

    // Whether the gate is monotone: the failure of an input never makes it work.
    virtual bool is_monotone() const { return true; }
};

}  // namespace reltool::probing
