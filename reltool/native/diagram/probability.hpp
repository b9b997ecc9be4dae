// Probabilities from the diagram of a function. Only sums and products of numbers that
// are not negative are trusted, so a result near 0 has as many good digits as any other.
#pragma once

#include <cstddef>

#include "diagram/budget.hpp"
#include "diagram/diagram.hpp"

namespace reltool {

// Row r of `down` and `up` gives each variable's probabilities, and row r of the results the
// function's.
struct ProbabilityRows {
    const double *down, *up;
    std::size_t rows, columns;
};

void outcomes(const Diagram& function, ProbabilityRows probabilities, double* yes, double* no,
              Budget& budget, Watch& watch);

// The vectors go by level.
struct Sensitivity {
    double yes = 0, no = 0;
    std::vector<double> birnbaum, no_if_up, no_if_down;
};

Sensitivity sensitivity(const Diagram& function, const std::vector<double>& down,
                        const std::vector<double>& up, Budget& budget, Watch& watch);

}  // namespace reltool
