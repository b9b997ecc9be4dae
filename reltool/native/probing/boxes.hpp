// Partitions the state space into boxes (Doulliez and Jamoulle, 1972). A box fixes some components
// and leaves the others "loose". A component "flips" when it differs from the base state, and a
// box's "first state" flips no loose component.
//
// Once the first state is evaluated, its reasons (see judge.hpp) settle the part of the box in
// which none of them flips. The rest becomes one smaller box per loose reason, with that reason
// flipped and the cheaper ones fixed as in the base state. These sibling boxes are generated one at
// a time, so a split takes little memory.
#pragma once

#include <limits>

#include "diagram/budget.hpp"
#include "probing/masks.hpp"

namespace reltool::probing {

// For each component: the probabilities that it flips from the base state and that it stays, and
// what each adds to the cost of a box. Boxes are explored cheapest first. No cost is negative.
struct Weights {
    Mask base;  // the components that are down in the base state
    std::vector<double> flip, stay, flip_cost, stay_cost;
};

struct Box {
    double cost;
    // The total probability of this box, its later siblings and the settled part of its parent.
    double scope;
    std::uint32_t split;  // the index of the split that created it
    int rank;             // the rank, by flip_cost, of the component that it flips

    // Reversed, so that the top of a max-heap is the cheapest box.
    friend bool operator<(const Box& a, const Box& b) {
        if (a.cost != b.cost) return a.cost > b.cost;
        return a.split != b.split ? a.split < b.split : a.rank > b.rank;
    }
};

// The set of states that agree with `down` on every component that is not `loose`.
struct Cube {
    Mask down, loose;
};

class Boxes {
  public:
    Boxes(Weights weights, Budget& budget);

    const Weights& weights() const { return weights_; }
    int size() const { return size_of(weights_.flip); }

    // Discards all splits, leaving one box with all states.
    void reset();
    bool empty() const { return waiting_.empty(); }
    const Box& cheapest() const { return waiting_.front(); }
    // Removes and returns the cheapest waiting box.
    Box take();
    void split(const Box& box, const Cube& cube, const Mask& reasons, bool works);

    double mass(const Box& box) const { return box.scope * flip_[box.rank]; }
    void describe(const Box& box, Cube& cube) const;

    // The probability of the settled states that work, or that fail.
    double settled(bool works) const { return settled_[works] + lost_[works]; }
    // The probability of the waiting boxes. It is a running sum, accurate to only a few digits
    // until recount() is called.
    double waiting_mass() const { return waiting_mass_; }
    void recount();

    // Visits each settled cube in which the system fails.
    template <class Visit>
    void each_failing(Visit&& visit) const {
        Cube cube;
        for (std::uint32_t split = 0; split < splits_.size(); ++split) {
            if (splits_[split].works) continue;
            describe({0, 0, splits_[split].parent, splits_[split].rank}, cube);
            for (int word = 0; word < words_; ++word) cube.loose[word] &= ~reasons_of(split)[word];
            visit(cube);
        }
    }

    // The first waiting box of each split. Each also represents its later siblings.
    const Buffer<Box>& waiting() const { return waiting_; }
    // Changes the box to its next sibling. Returns false if there is none.
    bool advance(Box& box) const;
    int component(const Box& box) const { return by_rank_[box.rank]; }

  private:
    static constexpr std::uint32_t kNoSplit = std::numeric_limits<std::uint32_t>::max();

    // The box that was split, and whether its first state works.
    struct Split {
        std::uint32_t parent;
        int rank;
        bool works;
    };

    const Word* reasons_of(std::uint32_t split) const {
        return &reasons_[std::size_t{split} * words_];
    }
    const Word* up_to(int rank) const { return &up_to_[std::size_t{1} * rank * words_]; }
    bool seek(Box& box, int rank, double cost) const;
    void wait(const Box& box);

    Weights weights_;
    int words_;
    Ints by_rank_, rank_of_;
    bool in_order_ = false;     // whether each component's rank equals its number
    std::vector<double> flip_;  // by rank, plus a final 1 for the box of all states
    Buffer<Word> up_to_;        // for each rank, the mask of the components up to and including it
    Buffer<Split> splits_;
    Buffer<Word> reasons_;  // for each split, the mask of its loose reasons
    Buffer<Box> waiting_;   // a heap
    // Kahan sums of the settled probability, indexed by `works`: the sum and its rounding error.
    double settled_[2] = {}, lost_[2] = {};
    double waiting_mass_ = 0, recounted_mass_ = 0;
};

}  // namespace reltool::probing
