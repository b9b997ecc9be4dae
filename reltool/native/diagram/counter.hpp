// Counts the sets that a frontier-based search accepts, keeping only two levels and no diagram.
#pragma once

#include <algorithm>

#include "diagram/frontier.hpp"
#include "diagram/limbs.hpp"

namespace reltool {

class Counter final : public LevelListener {
  public:
    // Choosing input i multiplies the count by ways[i]. Every step must have an input.
    Counter(const std::vector<Number>& ways, Budget& budget)
        : ways_(ways), counts_({0, 0, 1}, budget), next_(budget) {}

    void on_level(int input, const Buffer<NodeId>& children, std::size_t next_count) override {
        const Number& ways = ways_[input];
        const bool one_way = ways == Number{1};
        const Limb terms = children.size() + 1;
        const std::size_t bits = bit_length(any_.data(), limbs_) +
                                 bit_length(ways.data(), ways.size()) + bit_length(&terms, 1);
        const std::size_t limbs = (bits + 63) / 64;
        reuse(next_, (next_count + 2) * limbs);
        std::fill(next_.begin(), next_.end(), 0);
        add_to(&next_[kTrue * limbs], limbs, &counts_[kTrue * limbs_], limbs_);
        for (std::size_t i = 0; 2 * i < children.size(); ++i) {
            const Limb* count = &counts_[(i + 2) * limbs_];
            add_to(&next_[children[2 * i] * limbs], limbs, count, limbs_);
            Limb* chosen = &next_[children[2 * i + 1] * limbs];
            one_way ? add_to(chosen, limbs, count, limbs_)
                    : add_product(chosen, limbs, count, limbs_, ways);
        }
        std::swap(counts_, next_);
        any_.assign(limbs_ = limbs, 0);
        for (std::size_t first = kTrue * limbs; first < counts_.size(); first += limbs) {
            for (std::size_t i = 0; i < limbs; ++i) any_[i] |= counts_[first + i];
        }
    }

    Number total() const { return {counts_.begin() + limbs_, counts_.begin() + 2 * limbs_}; }

  private:
    const std::vector<Number>& ways_;
    std::size_t limbs_ = 1;
    Buffer<Limb> counts_, next_;
    Number any_{1};  // the bitwise OR of all counts, which bounds their length
};

}  // namespace reltool
