// Divides the states of the components into boxes. A box fixes some components, and leaves the
// others loose. Its first state has each loose component as it is in the base state. Once the
// verdict on that state is known, its reasons settle a part of the box, and the rest falls into
// one smaller box for each loose reason: that one flipped, and the cheaper ones as in the base
// (Doulliez and Jamoulle, 1972). These are made one at a time, so a split takes little memory.
#pragma once

#include <limits>

#include "diagram/budget.hpp"
#include "probing/masks.hpp"

namespace reltool::probing {

// By component: the probability that it flips from the base state and that it stays, and what
// either adds to the cost of a box. No cost is negative.
struct Weights {
    Mask base;  // the components that are down
    std::vector<double> flip, stay, flip_cost, stay_cost;
};

struct Box {
    double cost;
    // The probability of this box, of its later siblings and of the settled part, together.
    double scope;
    std::uint32_t split;  // that it comes from
    int rank;             // of the component that it flips, in the order of flip_cost

    // As a heap has it: the cheapest is the greatest.
    friend bool operator<(const Box& a, const Box& b) {
        if (a.cost != b.cost) return a.cost > b.cost;
        return a.split != b.split ? a.split < b.split : a.rank > b.rank;
    }
};

// Some states: those that agree with `down` on all that is not `loose`.
struct Cube {
    Mask down, loose;
};

class Boxes {
  public:
    Boxes(Weights weights, Budget& budget);

    const Weights& weights() const { return weights_; }
    int size() const { return size_of(weights_.flip); }

    // Forgets every split, so that one box holds all states.
    void reset();
    bool empty() const { return waiting_.empty(); }
    const Box& cheapest() const { return waiting_.front(); }
    // Takes the cheapest of the waiting boxes away.
    Box take();
    void split(const Box& box, const Cube& cube, const Mask& reasons, bool works);

    double mass(const Box& box) const { return box.scope * flip_[box.rank]; }
    void describe(const Box& box, Cube& cube) const;

    // The probability of the settled states that work, or that fail.
    double settled(bool works) const { return settled_[works] + lost_[works]; }
    // That of the waiting boxes. It is a running sum, good to a few digits until it is recounted.
    double waiting_mass() const { return waiting_mass_; }
    void recount();

    // Visits each settled part that fails.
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

    // The first waiting box of each split. Each stands for its later siblings too.
    const Buffer<Box>& waiting() const { return waiting_; }
    // Moves on to the next sibling, if there is one.
    bool advance(Box& box) const;
    int component(const Box& box) const { return by_rank_[box.rank]; }

  private:
    static constexpr std::uint32_t kNoSplit = std::numeric_limits<std::uint32_t>::max();

    // The box that was split, and the verdict on its first state.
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
    bool in_order_ = false;     // whether each component's rank is its number
    std::vector<double> flip_;  // by rank, and last a 1 for the box of all states
    Buffer<Word> up_to_;        // by rank, the mask of the components up to and with that rank
    Buffer<Split> splits_;
    Buffer<Word> reasons_;  // by split, the mask of its loose reasons
    Buffer<Box> waiting_;   // a heap
    // By verdict: a sum, and what rounding has taken from it (Kahan).
    double settled_[2] = {}, lost_[2] = {};
    double waiting_mass_ = 0, recounted_mass_ = 0;
};

}  // namespace reltool::probing
