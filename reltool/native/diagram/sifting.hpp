// Improves the variable order of a ZDD by sifting.
#pragma once

#include "diagram/budget.hpp"
#include "diagram/diagram.hpp"

namespace reltool {

// The same family in a variable order that gives a smaller ZDD. It stops after about `most_work`.
Diagram sifted(const Diagram& family, std::size_t most_work, Budget& budget, Watch& watch);

}  // namespace reltool
