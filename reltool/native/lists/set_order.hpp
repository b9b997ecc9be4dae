// Finds a ZDD variable order for a list of sets, for which there is no graph to follow.
#pragma once

#include <array>

#include "diagram/budget.hpp"
#include "diagram/diagram.hpp"

namespace reltool::lists {

// Two orders of the variables below `count` that occur in some set. The first suits lists of small,
// local sets. The second, which may be the same, often suits lists of large sets. Member m stands
// for the variable variable_of[m]. The result does not depend on the order of the sets or of their
// members.
std::array<std::vector<int>, 2> orders_of_sets(const SetList& sets,
                                               const std::vector<int>& variable_of, int count,
                                               Budget& budget, Watch& watch);

}  // namespace reltool::lists
