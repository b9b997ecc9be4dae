// Finds a variable order for a list of sets, which unlike a network has no shape to go by.
#pragma once

#include "diagram/budget.hpp"
#include "diagram/diagram.hpp"

namespace reltool {

// The family's variables, in an order that makes its diagram smaller.
std::vector<int> sifted_order(const Diagram& family, Budget& budget, Watch& watch);

}  // namespace reltool
