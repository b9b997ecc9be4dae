// The interface between the backtracking search and the gates of a circuit.
//
// A wire "holds" when it is up in a search for path sets, or down in a search for cut sets. A
// "witness" of a gate is a set of inputs that makes it hold. Every member of a minimal set belongs
// to every witness of the system within that set, so a gate is free to choose among its witnesses.
#pragma once

#include <memory>

#include "search/logic.hpp"

namespace reltool::search {

// A cost is a number of components in fixed point, so that one component's cost can be divided
// among its readers.
using Cost = std::int64_t;
inline constexpr Cost kOneComponent = 720720;
inline constexpr Cost kImpossible = Cost{1} << 60;

inline Cost add(Cost a, Cost b) { return a + b < kImpossible ? a + b : kImpossible; }

// The sum of the `count` smallest costs. It reorders `costs`.
Cost cheapest(std::vector<Cost>& costs, int count);

// What is known at one node of the search tree. Each vector is indexed by wire.
struct Knowledge {
    Flags sure;      // the wire holds with the chosen components alone
    Flags possible;  // it holds if all undecided components are chosen too
    Flags wanted;    // it may belong to a witness of the system
    Flags critical;  // it has one reader, and removing some chosen component would change it
    // A lower bound on the cost of making the wire hold, divided by its number of readers.
    std::vector<Cost> share;

    bool open(int wire) const { return possible[wire] && !sure[wire]; }
};

// The search's view of one gate. At each node, evaluate() is called first, and the other methods
// only if the gate can still hold.
class Guide {
  public:
    virtual ~Guide() = default;
    // Sets `sure` and `possible` for the gate's wire.
    virtual void evaluate(Knowledge& known, int wire) = 0;
    // Marks the wanted inputs. Returns an undecided one to decide next, or -1 if the gate is sure.
    virtual int want(Knowledge& known, int wire) = 0;
    // A lower bound on the cost of making an undecided gate hold. It may stop above `enough`.
    virtual Cost cost(const Knowledge& known, Cost enough) = 0;
};

std::unique_ptr<Guide> tree_guide(const Gate& gate);
std::unique_ptr<Guide> cut_guide(const Gate& gate);

}  // namespace reltool::search
