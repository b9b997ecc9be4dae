// What probing needs of a gate: its verdict on a state of its inputs, and the reasons for it.
#pragma once

#include "probing/masks.hpp"

namespace reltool::probing {

enum class Verdict { kFails, kWorks, kUnknown };

inline Verdict verdict_of(bool works) { return works ? Verdict::kWorks : Verdict::kFails; }

struct Judgement {
    Verdict verdict;
    // False where the reasons are merely those of a state that was tried, and may be far too many.
    bool witnessed = true;
    // Steps of about a nanosecond.
    std::uint64_t work = 0;
};

class Judge {
  public:
    virtual ~Judge() = default;

    // The verdict while exactly the inputs in `down` are down. `reasons` comes empty, and gets
    // inputs whose states alone decide it, with as few of the `loose` ones as can be managed.
    virtual Judgement judge(const Mask& down, const Mask& loose, Mask& reasons) = 0;

    // Whether no failure of an input can make the gate work.
    virtual bool is_monotone() const { return true; }
};

}  // namespace reltool::probing
