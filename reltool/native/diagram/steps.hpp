// Turns a network with ordered links into the steps of a sweep.
//
// The frontier is the set of nodes with both processed and unprocessed links. Each holds a slot
// while it is there, and a state says what the processed part does for the slots.
#pragma once

#include <cstdint>
#include <vector>

namespace reltool {

constexpr int kPerfect = -1;
constexpr int kMostSlots = 61;

// Every node has a link and no link is a loop. Terminals cannot fail, and there are at least two.
struct Piece {
    std::vector<int> tails, heads;
    std::vector<bool> directed;
    std::vector<int> link_inputs, node_inputs;  // the variable that decides each, or kPerfect
    std::vector<int> terminals;                 // in a question of reach: the source, the target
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
};

struct Steps {
    std::vector<Step> list;
    int slots = 0;
    bool downstream = true;  // every link is one-way, and comes after all links into its tail
};

// Inputs are decided link by link: its tail if new, its head if new, then the link itself.
// With `replace`, which needs two-way links, a sweep needs one slot fewer.
Steps plan_steps(const Piece& piece, bool replace);

}  // namespace reltool
