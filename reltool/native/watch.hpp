// Interruption and progress reporting for long computations, independent of Python.
#pragma once

#include <chrono>
#include <cstdint>
#include <functional>
#include <stdexcept>
#include <utility>

namespace reltool {

// Thrown when a computation exceeds its memory budget or a size limit.
struct OverBudget : std::runtime_error {
    using std::runtime_error::runtime_error;
};

class Watch {
  public:
    // Called about ten times a second with (done, total). It may throw to stop the work.
    using Report = std::function<void(double, double)>;

    explicit Watch(Report report) : report_(std::move(report)) {}

    // Counts small steps of work, of a few nanoseconds each. Cheap enough for an inner loop.
    void step(std::uint64_t work = 1) {
        if ((work_ += work) >= kWorkPerLook) look();
    }

    void set_progress(double done, double total) {
        done_ = done;
        total_ = total;
    }

  private:
    using Clock = std::chrono::steady_clock;
    static constexpr std::uint64_t kWorkPerLook = 1 << 14;

    void look() {
        work_ = 0;
        const auto now = Clock::now();
        if (now - last_ < std::chrono::milliseconds(100)) return;
        last_ = now;
        report_(done_, total_);
    }

    Report report_;
    Clock::time_point last_ = Clock::now();
    std::uint64_t work_ = 0;
    double done_ = 0, total_ = 0;
};

}  // namespace reltool
