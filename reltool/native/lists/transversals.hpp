// The minimal transversals of a family, by Murakami and Uno's MMCS (2014).
//
// The search picks a set that no chosen member meets yet, and tries each of its members in turn. A
// set is *critical* for a chosen member when no other chosen member meets it. A choice is minimal
// exactly while every member has a critical set, so any other is given up at once.
#pragma once

#include "diagram/budget.hpp"
#include "diagram/diagram.hpp"
#include "search/walk.hpp"

namespace reltool::lists {

// Both walks give a transversal as the family's variables, and need the family to outlive them.
// They share no code, so that one can check what the other has found.

// Holds each set as a row of bits, and is the faster one by far.
constexpr std::size_t kMostMaskedVariables = 512;
std::unique_ptr<search::Walk> masked_transversals(const Diagram& family, int max_order,
                                                  Budget budget, Watch& watch);

// Counts each member's critical sets. Its memory is that of the list, for any number of variables.
std::unique_ptr<search::Walk> counted_transversals(const Diagram& family, int max_order,
                                                   Budget budget, Watch& watch);

}  // namespace reltool::lists
