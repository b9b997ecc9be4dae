// Exact counts and polynomials of a decision diagram, in arbitrary precision.
#pragma once

#include "diagram/budget.hpp"
#include "diagram/diagram.hpp"
#include "diagram/limbs.hpp"

namespace reltool {

// The number of sets below each node of a ZDD. These counts also give each set a rank.
class SetCounts {
  public:
    SetCounts(const Diagram& family, Budget& budget, Watch& watch);

    Number total() const { return count_of(family_.root); }

    // The members of the set with this rank, which must be less than total().
    std::vector<int> set_at(Number rank) const;

  private:
    Number count_of(NodeId id) const {
        return {limbs_.begin() + starts_[id], limbs_.begin() + starts_[id + 1]};
    }

    const Diagram& family_;
    Buffer<Limb> limbs_;
    Buffer<std::size_t> starts_;
};

// A polynomial's coefficients in two's complement, from the constant term up. For a ZDD, they count
// the sets of each size. For a BDD, the polynomial is the probability that the function is true
// when every variable is true with probability p.
std::vector<Number> polynomial(const Diagram& diagram, Budget& budget, Watch& watch);

}  // namespace reltool
