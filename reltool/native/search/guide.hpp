// What the backtracking search knows at one node of its tree, and what it asks of a network.
//
// A wire *holds* when it is up in a search for paths, and when it is down in a search for cuts.
// A *witness* of a gate is a set of inputs that makes it hold. Every member of a minimal set is in
// every witness of the system that the set contains, so a gate may narrow its witnesses as it
// likes.
#pragma once

#include <memory>

#include "search/logic.hpp"

namespace reltool::search {

// Costs are numbers of components, in parts small enough for a component to be shared out.
using Cost = std::int64_t;
inline constexpr Cost kOneComponent = 720720;
inline constexpr Cost kImpossible = Cost{1} << 60;

inline Cost add(Cost a, Cost b) { return a + b < kImpossible ? a + b : kImpossible; }

// The sum of the smallest costs, which it reorders.
Cost cheapest(std::vector<Cost>& costs, int count);

// By wire.
struct Knowledge {
    Flags sure;      // it holds by the chosen components alone
    Flags possible;  // it holds if all the undecided ones are chosen too
    Flags wanted;    // it may be in a witness of the system
    Flags critical;  // it has one reader, and flips when some chosen component is put back
    // A lower bound on what it costs to make it hold, divided among its readers.
    std::vector<Cost> share;

    bool open(int wire) const { return possible[wire] && !sure[wire]; }
};

// At each node evaluate() is called first, and the others only if the gate is possible.
class Guide {
  public:
    virtual ~Guide() = default;
    // Sets `sure` and `possible` of the gate's wire.
    virtual void evaluate(Knowledge& known, int wire) = 0;
    // Flags the wanted inputs, and returns an open one to decide next, or -1 if the gate is sure.
    virtual int want(Knowledge& known, int wire) = 0;
    // A lower bound on the cost of an open gate. It need not look beyond `enough`.
    virtual Cost cost(const Knowledge& known, Cost enough) = 0;
};

std::unique_ptr<Guide> tree_guide(const Gate& gate);
std::unique_ptr<Guide> cut_guide(const Gate& gate);

}  // namespace reltool::search
