// Finds all minimal cut sets of one small order, in networks of any size.
#pragma once

#include <optional>

#include "diagram/budget.hpp"
#include "search/logic.hpp"

namespace reltool::search {

struct CutsWanted {
    int order;
    // The minimal cut sets of lower orders within the weight limit, as members and offsets.
    Ints smaller, offsets;
    // Each component's weight. Cut sets whose total weight exceeds `heaviest` are left out.
    std::vector<double> weights;
    double heaviest;
    double most_work;
    bool just_one;  // stop at the first cut set
};

// Returns the cut sets in lexicographic order, each as `order` sorted members, or nothing if that
// takes more than `most_work` steps. Every gate must be an AND, or a network that needs one or all
// of its targets and has no other network as an input. The system must work when nothing has
// failed.
std::optional<std::vector<std::int32_t>> small_cuts(const Logic& logic, const CutsWanted& wanted,
                                                    Budget& budget, Watch& watch);

}  // namespace reltool::search
