// Predicts how many states a table will keep, from its boundary alone.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>

#include "decomposition/lowering.hpp"

namespace reltool::decomposition {

// The typical probabilities that a plan is optimized for. The plan gives correct results for any
// other probabilities too, but may be slower than one made for them.
struct Regime {
    double failure;    // the failure probability of a typical link or node
    double shared;     // the failure probability of a typical shared variable
    double allowance;  // the probability that may be dropped
    bool coupled;      // whether pairs of opposite arcs act as two-way links
};

// Counts of the vertices on a table's boundary.
struct Census {
    static constexpr int kDegrees = 4;

    // `nodes[d]` counts the nodes with d + 1 links into the table's subnetwork (the last: or more).
    std::array<int, kDegrees> nodes{};
    // The nodes that can fail, the shared variables, and the one-way links in the subnetwork.
    int soft = 0, variables = 0, arcs = 0;
};

// A state with k more failed components is failure^k times as likely. Let G(t) be the sum of
// probability^t over all states. Then at most G(t) / threshold^t states exceed a threshold, and the
// others have a total probability of at most G(t) * threshold^(1 - t). G is approximated by a
// product over the boundary nodes, each of which is disconnected mainly when all its links into the
// subnetwork have failed.
class CostModel {
  public:
    CostModel(const Network& network, const Regime& regime)
        : log_allowance_(std::log(std::max(regime.allowance, 1e-300) / kSharers)) {
        // Blocks that contain different numbers of targets make different states.
        const double counts =
            std::clamp<double>(network.counting.cap, 1, 8) * (network.counting.lost ? 1 : 1.3);
        for (int at = 0; at < kPowers; ++at) {
            const double z = std::pow(regime.failure, power(at));
            for (int degree = 0; degree < Census::kDegrees; ++degree) {
                const double loose = std::pow(z, degree + 1) * (1 + counts * z * (0.7 + 0.5 * z));
                node_[at][degree] = std::log1p(loose);
            }
            // A node that can fail passes no supply while it is on the boundary, so nearby failures
            // create extra states. The formula is fitted to grids and planar networks, where that
            // usually takes two failures.
            soft_[at] = std::log1p(z * std::min(0.2 + 1.5 * z, 0.6));
            variable_[at] = std::log1p(std::pow(regime.shared, power(at)));
            arc_[at] = std::log1p(1.5 * z);
        }
    }

    // The logarithm of the number of states that are kept. all() includes the dropped states.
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
    static constexpr double kSharers = 100;  // the assumed number of joins that share the allowance
    static constexpr double kSlack = 3;      // the logarithm of the bounds' usual overestimate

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
