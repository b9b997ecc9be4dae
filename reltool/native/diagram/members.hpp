// Reads sets out of the diagram of a family.
#pragma once

#include <utility>

#include "diagram/budget.hpp"
#include "diagram/diagram.hpp"

namespace reltool {

// Goes through every set once, and can stop and go on.
class SetCursor {
  public:
    explicit SetCursor(const Diagram& family);

    // Writes as many sets as fit, and returns their number. `offsets` holds most_sets + 1.
    std::size_t fill(std::int32_t* members, std::size_t most_members, std::int64_t* offsets,
                     std::size_t most_sets, Watch& watch);

  private:
    struct Branch {
        NodeId node;
        std::uint32_t depth;
    };

    const Diagram& family_;
    std::vector<std::int32_t> prefix_;
    std::vector<Branch> branches_;
    std::size_t open_ = 0;
};

// The number of sets, and of members in all of them: exact up to 2^53.
std::pair<double, double> extent(const Diagram& family);

bool holds(const Diagram& family, std::vector<int> members);

// The sets with the lowest sums of their variables' weights, lowest first.
std::vector<std::vector<int>> lightest(const Diagram& family, std::size_t count,
                                       const std::vector<double>& weights, Budget& budget,
                                       Watch& watch);

}  // namespace reltool
