// Stores every level of a frontier-based search, so that it can be evaluated again with other
// probabilities or reduced to a diagram.
#pragma once

#include "diagram/frontier.hpp"

namespace reltool {

class Recording final : public LevelListener {
  public:
    Recording(const Piece& piece, Question question, Budget budget, Watch& watch);
    // An empty recording of a function, for a caller that supplies the levels through on_level().
    explicit Recording(Budget budget) : budget_(std::move(budget)), meaning_(Meaning::kFunction) {}
    Recording(const Recording&) = delete;

    void on_level(int input, const Buffer<NodeId>& children, std::size_t next_count) override;
    Budget& budget() { return budget_; }

    const std::vector<int>& inputs() const { return inputs_; }

    // Sends a listener exactly the levels of the original search, so that even rounding is
    // identical.
    void replay(LevelListener& listener, Watch& watch) const;

    // Builds the reduced diagram by merging equal nodes bottom-up. This consumes the recording.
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
