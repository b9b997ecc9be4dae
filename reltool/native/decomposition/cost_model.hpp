// Predicts how many states a table keeps, from its boundary alone.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>

#include "decomposition/lowering.hpp"

namespace reltool::decomposition {

// What a plan is made for. It serves for any other probabilities too, but may be slower than their
// own.
struct Regime {
    double failure;    // of a usual link or node
    double shared;     // of a usual variable
    double allowance;  // the probability that may be dropped
    bool coupled;      // opposite arcs act as two-way links
};

// A boundary, counted.
struct Census {
    static constexpr int kDegrees = 4;

    std::array<int, kDegrees> nodes{};  // by how many links join them to the inside, from one up
    int soft = 0, variables = 0, arcs = 0;
};

// A state in which k more parts have failed is failure^k times as likely. If G(t) sums
// probability^t over all states, then at most G(t) / threshold^t of them pass a threshold, and the
// rest weigh at most G(t) * threshold^(1 - t). G is taken as a product over the boundary, where a
// node comes loose once its links to the inside have failed, or in a few rarer ways.
class CostModel {
  public:
    CostModel(const Network& network, const Regime& regime)
        : log_allowance_(std::log(std::max(regime.allowance, 1e-300) / kSharers)) {
        // Blocks that differ in how many targets they hold are different states.
        const double counts =
            std::clamp<double>(network.counting.cap, 1, 8) * (network.counting.lost ? 1 : 1.3);
        for (int at = 0; at < kPowers; ++at) {
            const double z = std::pow(regime.failure, power(at));
            for (int degree = 0; degree < Census::kDegrees; ++degree) {
                const double loose = std::pow(z, degree + 1) * (1 + counts * z * (0.7 + 0.5 * z));
                node_[at][degree] = std::log1p(loose);
            }
            // A node that can fail passes nothing on while it is at the boundary, so failures near
            // it show in the state. Fitted to grids and planar networks: it mostly takes two.
            soft_[at] = std::log1p(z * std::min(0.2 + 1.5 * z, 0.6));
            variable_[at] = std::log1p(std::pow(regime.shared, power(at)));
            arc_[at] = std::log1p(1.5 * z);
        }
    }

    // The logarithms of the states that are kept, and of them all.
    double kept(const Census& census) const {
        double least = all(census);
        for (int at = 1; at < kPowers; ++at) {
            const double t = power(at),
                         bound = (log_sum(census, at) - t * log_allowance_) / (1 - t);
            least = std::min(least, bound - kSlack);
        }
        return std::max(least, 0.0);
    }

    double all(const Census& census) const { return log_sum(census, 0); }

  private:
    static constexpr int kPowers = 8;
    static constexpr double kSharers = 100;  // the joins among which the allowance is spent
    static constexpr double kSlack = 3;      // by which the bounds usually overshoot

    static double power(int at) { return at / 10.0; }

    double log_sum(const Census& census, int at) const {
        double sum = census.soft * soft_[at] + census.variables * variable_[at];
        int nodes = 0;
        for (int degree = 0; degree < Census::kDegrees; ++degree) {
            sum += census.nodes[degree] * node_[at][degree];
            nodes += census.nodes[degree];
        }
        return sum + std::min(census.arcs, nodes > 1 ? nodes : 0) * arc_[at];
    }

    double log_allowance_;
    std::array<std::array<double, Census::kDegrees>, kPowers> node_;
    std::array<double, kPowers> soft_, variable_, arc_;
};

}  // namespace reltool::decomposition
