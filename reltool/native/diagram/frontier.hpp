// The entry point of frontier-based search: the questions that it answers, and the interface that
// receives its levels. A "sweep" is one such search over the links of a network.
#pragma once

#include "diagram/budget.hpp"
#include "diagram/diagram.hpp"
#include "diagram/steps.hpp"

namespace reltool {

enum class Question {
    kConnected,  // two-way links: the terminals are connected
    kReaches,    // any links: the first terminal reaches the second
    kStrong,     // any links: every node reaches every other
    kPaths,      // two-way links that can all fail: the simple paths between two terminals
    kCuts,       // the same links, and nodes that cannot fail: the minimal cut sets
};

class LevelListener {
  public:
    // Receives one level. State i leads to children[2i] if the input is false, and to children[2i +
    // 1] if it is true. A child is kFalse, kTrue, or 2 plus the index of one of the `next_count`
    // states of the next level.
    virtual void on_level(int input, const Buffer<NodeId>& children, std::size_t next_count) = 0;

  protected:
    ~LevelListener() = default;
};

void sweep(const Piece& piece, Question question, LevelListener& to, Budget& budget, Watch& watch);

}  // namespace reltool
