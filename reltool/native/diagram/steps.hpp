// Converts a network with ordered links into the steps of a frontier-based search. The frontier is
// the set of nodes with both processed and unprocessed links. Each frontier node occupies a slot,
// and a state describes how the processed links connect the slots.
#pragma once

#include <cstdint>
#include <vector>

#include "diagram/budget.hpp"

namespace reltool {

constexpr int kPerfect = -1;
constexpr int kMostSlots = 61;  // a wider frontier is always rejected

using Cost = std::int64_t;
constexpr Cost kFarAway = Cost{1} << 60;

// The network to be searched. Every node has a link, and no link is a self-loop. There are at least
// two terminals, and they cannot fail.
struct Piece {
    std::vector<int> tails, heads;
    std::vector<bool> directed;
    std::vector<int> link_inputs, node_inputs;  // the variable of each, or kPerfect
    std::vector<int> terminals;                 // for reachability: the source, then the target
    std::vector<Cost> costs;                    // each input's cost; empty if paths have no limit
    Cost most = 0;                              // the limit on a path's total cost
};

// The data that one step needs to enforce a limit on a path's cost.
struct StepLimit {
    Cost cost = 0, most = 0;  // the cost of this step's input, and the limit on a whole path
    Cost harmless = 0;  // a path that costs at most this after the step cannot exceed the limit
    // A places-by-places matrix of shortest distances over the unprocessed links. The places are
    // the slots followed by the two terminals, which count only until they enter the frontier.
    std::vector<Cost> distances;
    int places = 0;
    std::vector<int> terminals_ahead;
};

// One end of a step's link.
struct End {
    int slot = 0;
    int terminal = -1;  // its index among the terminals, set only on the step where it enters
    bool enters = false, leaves = false;
    bool one_link_left = false;  // meaningful only with two-way links
};

struct Step {
    int input = kPerfect;
    bool decides_node = false;  // the step decides the node entering at `a`, instead of a link
    End a, b;
    bool directed = false, into_target = false;
    bool replaces = false;  // `a` leaves, and `b` enters the same slot
    bool last = false;
    bool all_terminals_in = false, source_in = false, target_in = false;
    // Bit sets of the slots that still have an outgoing, and an incoming, link after this step.
    std::uint64_t can_exit = 0, can_enter = 0;
    int width = 0;  // how many slots are in use after the step
    StepLimit limit;
};

struct Steps {
    std::vector<Step> list;
    int slots = 0;
    bool downstream = true;  // every link is one-way, and comes after all links into its tail
};

// Variables are ordered link by link: the tail if it is new, the head if it is new, then the link.
// `replace` lets an entering node reuse the slot of a leaving one, which saves one slot and
// requires two-way links.
Steps plan_steps(const Piece& piece, bool replace);

// Like plan_steps(), and fills in each step's `limit`. It requires two terminals, and two-way links
// that can all fail.
Steps plan_limited_steps(const Piece& piece, Budget& budget);

}  // namespace reltool
