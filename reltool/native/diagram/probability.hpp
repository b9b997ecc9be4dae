// Probabilities and importance measures from a BDD. They are computed from sums and products of
// non-negative numbers, so a result near 0 keeps its full relative precision.
#pragma once

#include <cstddef>

#include "diagram/budget.hpp"
#include "diagram/diagram.hpp"

namespace reltool {

// A batch of inputs. Row r of `down` and `up` gives each variable's probability of being false and
// true, and produces entry r of the results.
struct ProbabilityRows {
    const double *down, *up;
    std::size_t rows, columns;
};

void outcomes(const Diagram& function, ProbabilityRows probabilities, double* yes, double* no,
              Budget& budget, Watch& watch);

// `yes` and `no` are the probabilities that the function is true and false. The vectors are indexed
// by level: the Birnbaum importance, and `no` given that the variable is up, or down.
struct Sensitivity {
    double yes = 0, no = 0;
    std::vector<double> birnbaum, no_if_up, no_if_down;
};

Sensitivity sensitivity(const Diagram& function, const std::vector<double>& down,
                        const std::vector<double>& up, Budget& budget, Watch& watch);

}  // namespace reltool
