// The minimal transversals (hitting sets) of a family, by the MMCS algorithm of Murakami and Uno
// (2014).
//
// The search picks a set that contains no chosen member, and tries each of its members in turn. A
// set is "critical" for a chosen member if it contains no other chosen member. The choice is
// minimal exactly when every member has a critical set, so any other choice is abandoned at once.
#pragma once

#include "diagram/budget.hpp"
#include "diagram/diagram.hpp"
#include "search/walk.hpp"

namespace reltool::lists {

// Both implementations list transversals as sets of the family's variables, and the family must
// outlive them. They are written separately, so that each can check the other.

// The much faster implementation, which stores each set as a row of at most this many bits.
constexpr std::size_t kMostMaskedVariables = 512;
std::unique_ptr<search::Walk> masked_transversals(const Diagram& family, int max_order,
                                                  Budget budget, Watch& watch);

// The implementation for any number of variables. Its memory is proportional to the list's size.
std::unique_ptr<search::Walk> counted_transversals(const Diagram& family, int max_order,
                                                   Budget budget, Watch& watch);

}  // namespace reltool::lists
