// Numbers the distinct states of one level, in the order in which they are first seen.
#pragma once

#include <array>
#include <cstring>

#include "bits.hpp"
#include "diagram/budget.hpp"
#include "diagram/diagram.hpp"

namespace reltool {

template <std::size_t Words>
class StateTable {
  public:
    using Key = std::array<std::uint64_t, Words>;

    explicit StateTable(Budget& budget) : cells_(budget) {}

    // Empties the table, to take at most this many keys. It never has to grow in between.
    void reset(std::size_t most_keys) {
        if (most_keys > kMostNodes) throw OverBudget("too many states on one level");
        reuse(cells_, most_keys + most_keys / 2 + 8);
        std::memset(cells_.data(), 0, cells_.size() * sizeof(Cell));
    }

    // Where to look for a key. Asking early gives the memory time to arrive.
    std::uint32_t locate(const Key& key) const {
        std::uint64_t hash = 0;
        for (const std::uint64_t word : key) hash = scramble(hash + word);
        const auto place = static_cast<std::uint32_t>((scramble(hash) >> 32) * cells_.size() >> 32);
        prefetch(&cells_[place]);
        return place;
    }

    // The key's number, which is `fresh` (above zero) if the key is new.
    NodeId number(const Key& key, std::size_t place, NodeId fresh) {
        for (;; place = place + 1 == cells_.size() ? 0 : place + 1) {
            Cell& cell = cells_[place];
            if (cell.number == 0) {
                std::memcpy(cell.key, key.data(), sizeof key);
                return cell.number = fresh;
            }
            if (std::memcmp(cell.key, key.data(), sizeof key) == 0) return cell.number;
        }
    }

  private:
    struct Cell {
        unsigned char key[sizeof(Key)];
        NodeId number;
    };

    Buffer<Cell> cells_;
};

}  // namespace reltool
