// Improves the variable order of a family's diagram.
#pragma once

#include "diagram/budget.hpp"
#include "diagram/diagram.hpp"

namespace reltool {

// The same family in an order that makes its diagram smaller, found in about so much work.
Diagram sifted(const Diagram& family, std::size_t most_work, Budget& budget, Watch& watch);

}  // namespace reltool
