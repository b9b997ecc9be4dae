// Computes the probability that a frontier-based search accepts, keeping only two levels and no
// diagram.
#pragma once

#include <algorithm>
#include <utility>

#include "diagram/frontier.hpp"

namespace reltool {

// Kahan summation. Without it, millions of tiny terms would be lost beside a large total.
class CarefulSum {
  public:
    void add(double term) {
        const double corrected = term - lost_, sum = total_ + corrected;
        lost_ = (sum - total_) - corrected;
        total_ = sum;
    }
    double total() const { return total_; }

  private:
    double total_ = 0, lost_ = 0;
};

// Propagates the probability of each state from one level to the next.
class Weigher final : public LevelListener {
  public:
    Weigher(const std::vector<double>& down, const std::vector<double>& up, Budget& budget)
        : down_(down), up_(up), mass_(3, 1.0, budget), next_(budget) {}

    void on_level(int input, const Buffer<NodeId>& children, std::size_t next_count) override {
        constexpr std::size_t kPlainSumLength = 256;
        const double off = input == kPerfect ? 0 : down_[input];
        const double on = input == kPerfect ? 1 : up_[input];
        reuse(next_, next_count + 2);
        std::fill(next_.begin(), next_.end(), 0.0);
        const std::size_t count = children.size() / 2;
        for (std::size_t first = 0; first < count; first += kPlainSumLength) {
            for (std::size_t i = first; i < std::min(first + kPlainSumLength, count); ++i) {
                const double mass = mass_[i + 2];
                next_[children[2 * i]] += mass * off;
                next_[children[2 * i + 1]] += mass * on;
            }
            no_.add(std::exchange(next_[kFalse], 0.0));
            yes_.add(std::exchange(next_[kTrue], 0.0));
        }
        std::swap(mass_, next_);
    }

    std::pair<double, double> outcome() {
        for (std::size_t i = 2; i < mass_.size(); ++i) no_.add(mass_[i]);
        return {yes_.total(), no_.total()};
    }

  private:
    const std::vector<double>&down_, &up_;
    Buffer<double> mass_, next_;
    CarefulSum yes_, no_;
};

}  // namespace reltool
