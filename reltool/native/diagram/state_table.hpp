// A hash table that numbers the distinct keys of one level in order of first appearance. Cache
// misses dominate its cost, so a cell has only four bytes: the key's number, and part of its hash
// in the remaining bits. The caller stores the keys.
#pragma once

#include <algorithm>
#include <array>

#include "bits.hpp"
#include "diagram/budget.hpp"
#include "diagram/diagram.hpp"

namespace reltool {

class StateTable {
  public:
    explicit StateTable(Budget& budget) : cells_(budget) {}

    // Clears the table, and sizes it for at most `most_keys` keys with numbers below `numbers_end`.
    void reset(std::size_t most_keys, std::size_t numbers_end) {
        if (numbers_end > kMostNodes) throw OverBudget("too many nodes");
        reuse(cells_, most_keys + most_keys / 2 + 8);
        std::fill(cells_.begin(), cells_.end(), 0);
        for (number_bits_ = 1; number_bits_ < numbers_end;) number_bits_ = 2 * number_bits_ + 1;
    }

    // Hashes a key and prefetches its cell, so call it well before number().
    template <std::size_t Words>
    std::uint64_t hash(const std::array<std::uint64_t, Words>& key) const {
        std::uint64_t hash = 0;
        for (const std::uint64_t word : key) hash = scramble(hash + word);
        hash = scramble(hash);
        prefetch(&cells_[home(hash)]);
        return hash;
    }

    // Returns the stored number for which is_key(number) is true. If there is none, stores and
    // returns `fresh`, which must be positive.
    template <class IsKey>
    NodeId number(std::uint64_t hash, NodeId fresh, IsKey is_key) {
        const NodeId tag = static_cast<NodeId>(hash) & ~number_bits_;
        for (std::size_t place = home(hash);; place = place + 1 == cells_.size() ? 0 : place + 1) {
            NodeId& cell = cells_[place];
            if (cell == 0) {
                cell = tag | fresh;
                return fresh;
            }
            if ((cell ^ tag) <= number_bits_ && is_key(cell ^ tag)) return cell ^ tag;
        }
    }

    // Like number(), where the key is the pair of a node's branches.
    template <class Nodes>
    NodeId number_of_node(NodeId low, NodeId high, NodeId fresh, const Nodes& nodes) {
        return number(hash<1>({std::uint64_t{low} << 32 | high}), fresh, [&](NodeId known) {
            return nodes[known].low == low && nodes[known].high == high;
        });
    }

  private:
    std::size_t home(std::uint64_t hash) const { return (hash >> 32) * cells_.size() >> 32; }

    Buffer<NodeId> cells_;
    NodeId number_bits_ = 0;
};

}  // namespace reltool
