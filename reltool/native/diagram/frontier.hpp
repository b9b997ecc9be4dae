// The questions that a sweep over a network answers, and what hears the answer.
#pragma once

#include "diagram/budget.hpp"
#include "diagram/diagram.hpp"
#include "diagram/steps.hpp"

namespace reltool {

enum class Question {
    kConnected,  // two-way links: the terminals are connected
    kReaches,    // any links: the first terminal reaches the second
    kStrong,     // any links: every node reaches every other
    kPaths,      // two-way links that all fail: the simple paths between two terminals
    kCuts,       // the same, with nodes that cannot fail: the minimal cuts
};

class LevelListener {
  public:
    // State i goes to children[2i] when the input is off, and to children[2i + 1] when it is on.
    // A child is a constant, or two more than a state's place among the `next_count` that follow.
    virtual void on_level(int input, const Buffer<NodeId>& children, std::size_t next_count) = 0;

  protected:
    ~LevelListener() = default;
};

void sweep(const Piece& piece, Question question, LevelListener& to, Budget& budget, Watch& watch);

}  // namespace reltool
