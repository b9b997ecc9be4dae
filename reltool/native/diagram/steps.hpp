// Turns a network with ordered links into the steps of a sweep.
//
// The frontier is the set of nodes with both processed and unprocessed links. Each holds a slot
// while it is there, and a state says what the processed part does for the slots.
#pragma once

#include <cstdint>
#include <vector>

#include "diagram/budget.hpp"

namespace reltool {

constexpr int kPerfect = -1;
constexpr int kMostSlots = 61;

using Cost = std::int64_t;
constexpr Cost kFarAway = Cost{1} << 60;

// Every node has a link and no link is a loop. Terminals cannot fail, and there are at least two.
struct Piece {
    std::vector<int> tails, heads;
    std::vector<bool> directed;
    std::vector<int> link_inputs, node_inputs;  // the variable that decides each, or kPerfect
    std::vector<int> terminals;                 // in a question of reach: the source, the target
    std::vector<Cost> costs;                    // by input, where a path's sum of them is limited
    Cost most = 0;                              // that limit
};

// What a step needs to know of the limit on a path's cost.
struct StepLimit {
    Cost cost = 0, most = 0;  // of the step's own input, and of a whole path
    Cost harmless = 0;        // whoever has spent no more than this after the step stays within it
    // The least costs over the links still to come, between each two places: the slots, and then
    // the two terminals, for as long as those are ahead of the frontier.
    std::vector<Cost> distances;
    int places = 0;
    std::vector<int> terminals_ahead;
};

struct End {
    int slot = 0;
    int terminal = -1;  // its place among the terminals, on the step where it enters
    bool enters = false, leaves = false;
    bool one_link_left = false;  // of two-way links
};

struct Step {
    int input = kPerfect;
    bool decides_node = false;  // the node that is about to enter at `a`; otherwise a link
    End a, b;
    bool directed = false, into_target = false;
    bool replaces = false;  // `a` leaves, and `b` enters the same slot
    bool last = false;
    bool all_terminals_in = false, source_in = false, target_in = false;
    // The slots that, after the step, still have a link to leave by and to be entered by.
    std::uint64_t can_exit = 0, can_enter = 0;
    int width = 0;  // how many slots are in use after the step
    StepLimit limit;
};

struct Steps {
    std::vector<Step> list;
    int slots = 0;
    bool downstream = true;  // every link is one-way, and comes after all links into its tail
};

// Inputs are decided link by link: its tail if new, its head if new, then the link itself.
// With `replace`, which needs two-way links, a sweep needs one slot fewer.
Steps plan_steps(const Piece& piece, bool replace);

// The same, with each step's `limit`, for two terminals and two-way links that all fail.
Steps plan_limited_steps(const Piece& piece, Budget& budget);

}  // namespace reltool
