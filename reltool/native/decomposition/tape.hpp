// A tape for automatic differentiation. It records the arithmetic of a pass, which can then be
// replayed with other probabilities or differentiated in reverse mode.
#pragma once

#include <algorithm>
#include <cstdint>
#include <limits>
#include <vector>

#include "diagram/budget.hpp"

namespace reltool::decomposition {

// The index of a number on the tape.
using Id = std::uint32_t;

constexpr std::uint32_t kNone = std::numeric_limits<std::uint32_t>::max();

constexpr Id kOne = 0;
constexpr Id kCutOff = 1;    // accumulates the probes of targets that are cut off
constexpr Id kSupplied = 2;  // accumulates the probes of targets that are supplied

constexpr Id down_id(int component) { return 3 + 2 * static_cast<Id>(component); }
constexpr Id up_id(int component) { return down_id(component) + 1; }

// The operation number[sum] += number[left] * number[right]. All products that add to a number come
// before any that reads it, and the two factors depend on disjoint sets of components. Each number
// is therefore linear in each component's two probabilities, and its derivatives with respect to
// them are conditional probabilities.
struct Product {
    Id left, right, sum;
};

class Tape {
  public:
    Tape(Budget& budget, Id taken) : budget_(budget), size_(taken) {}

    Id size() const { return size_; }

    double products() const {
        double count = 0;
        for (const Buffer<Product>& chunk : chunks_) count += static_cast<double>(chunk.size());
        return count;
    }

    Id fresh() {
        if (size_ == std::numeric_limits<Id>::max()) throw OverBudget("too many states to record");
        return size_++;
    }

    void add(Product product) {
        if (chunks_.empty() || chunks_.back().size() == chunks_.back().capacity()) {
            chunks_.emplace_back(budget_);
            chunks_.back().reserve(std::size_t{256} << std::min<std::size_t>(chunks_.size(), 11));
        }
        chunks_.back().emplace_back() = product;
    }

    template <class Number>
    void forward(Buffer<Number>& numbers, Watch& watch) const {
        for (const Buffer<Product>& chunk : chunks_) {
            for (const Product& p : chunk) numbers[p.sum] += numbers[p.left] * numbers[p.right];
            watch.step(chunk.size());
        }
    }

    // Reverse-mode differentiation. `slopes` starts with a quantity's derivatives with respect to
    // the outputs, and ends with its derivatives with respect to every number.
    template <class Number, class Slope>
    void backward(const Buffer<Number>& numbers, Buffer<Slope>& slopes, Watch& watch) const {
        for (auto chunk = chunks_.rbegin(); chunk != chunks_.rend(); ++chunk) {
            for (auto p = chunk->rbegin(); p != chunk->rend(); ++p) {
                const Slope slope = slopes[p->sum];
                slopes[p->left] += slope * static_cast<Slope>(numbers[p->right]);
                slopes[p->right] += slope * static_cast<Slope>(numbers[p->left]);
            }
            watch.step(chunk->size());
        }
    }

  private:
    Budget& budget_;
    Id size_;                              // the next unused id
    std::vector<Buffer<Product>> chunks_;  // in the order in which they were added
};

}  // namespace reltool::decomposition
