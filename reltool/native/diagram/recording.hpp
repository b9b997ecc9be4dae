// Every level of a sweep, kept to be weighed again or reduced to a diagram.
#pragma once

#include "diagram/frontier.hpp"

namespace reltool {

class Recording final : public LevelListener {
  public:
    Recording(const Piece& piece, Question question, Budget budget, Watch& watch);
    // Of a function, for a sweep that tells it each level itself.
    explicit Recording(Budget budget) : budget_(std::move(budget)), meaning_(Meaning::kFunction) {}
    Recording(const Recording&) = delete;

    void on_level(int input, const Buffer<NodeId>& children, std::size_t next_count) override;
    Budget& budget() { return budget_; }

    const std::vector<int>& inputs() const { return inputs_; }

    // Tells a listener just what the sweep would, so that even the rounding is the same.
    void replay(LevelListener& listener, Watch& watch) const;

    // Merges equal nodes from the bottom up, and uses the recording up.
    Diagram reduce(Watch& watch);

  private:
    struct Level {
        int input;
        Buffer<NodeId> children;
        std::size_t next_count;
    };

    Budget budget_;
    Meaning meaning_;
    std::vector<Level> levels_;
    std::vector<int> inputs_;
};

}  // namespace reltool
