// Finds a variable order for a list of sets, which unlike a network has no shape to go by.
#pragma once

#include <array>

#include "diagram/budget.hpp"
#include "diagram/diagram.hpp"

namespace reltool::lists {

// Two orders of those of the variables 0 .. count - 1 that occur in some set. The first suits a
// list of small, local sets. The second, which may be the same, often suits a list of large ones. A
// member stands for the variable `variable_of[member]`. The order of the sets, and of their
// members, changes nothing.
std::array<std::vector<int>, 2> orders_of_sets(const SetList& sets,
                                               const std::vector<int>& variable_of, int count,
                                               Budget& budget, Watch& watch);

}  // namespace reltool::lists
