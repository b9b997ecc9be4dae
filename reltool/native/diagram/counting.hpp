// Exact counts on a diagram.
#pragma once

#include "diagram/budget.hpp"
#include "diagram/diagram.hpp"
#include "diagram/limbs.hpp"

namespace reltool {

// How many sets lie below each node of a family, which also numbers the sets.
class SetCounts {
  public:
    SetCounts(const Diagram& family, Budget& budget, Watch& watch);

    Number total() const { return count_of(family_.root); }

    // The variables of the set with this rank, which is below the total.
    std::vector<int> set_at(Number rank) const;

  private:
    Number count_of(NodeId id) const {
        return {limbs_.begin() + starts_[id], limbs_.begin() + starts_[id + 1]};
    }

    const Diagram& family_;
    Buffer<Limb> limbs_;
    Buffer<std::size_t> starts_;
};

// The coefficients, in two's complement and from the constant term up. Of a family, they count
// its sets by order. Of a function, they give its probability in one common p.
std::vector<Number> polynomial(const Diagram& diagram, Budget& budget, Watch& watch);

}  // namespace reltool
