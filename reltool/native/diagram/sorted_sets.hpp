// Sorts a list of sets into the order in which a ZDD is built bottom-up. Each set becomes an
// increasing list of levels. Of two sets, the one that contains the topmost level at which they
// differ comes later.
#pragma once

#include <algorithm>

#include "bits.hpp"
#include "diagram/budget.hpp"
#include "diagram/diagram.hpp"

namespace reltool {

class SortedSets {
  public:
    SortedSets(const SetList& sets, const std::vector<int>& level_of, std::uint32_t levels,
               Budget& budget, Watch& watch)
        : keys_(budget), rest_(1, levels, budget), end_(levels) {
        keys_.reserve(sets.count);
        for (std::size_t set = 0; set < sets.count; ++set) {
            const std::int32_t* first = sets.members + sets.offsets[set];
            const std::int32_t* last = sets.members + sets.offsets[set + 1];
            keys_.push_back(key_of(first, last, level_of));
            watch.step(4 + (last - first));
        }
        std::sort(keys_.begin(), keys_.end(), [&](const Key& a, const Key& b) {
            watch.step();
            if (a.top != b.top) return a.top > b.top;
            if (const std::uint64_t differs = a.window ^ b.window) {
                return (b.window >> lowest_bit(differs) & 1) != 0;
            }
            const std::uint32_t *one = &rest_[a.rest], *other = &rest_[b.rest];
            while (*one == *other && *one != end_) ++one, ++other;
            return *one > *other;
        });
    }

    void copy(std::size_t rank, std::vector<std::uint32_t>& levels) const {
        const Key& key = keys_[rank];
        levels.clear();
        for (std::uint64_t bits = key.window; bits; bits &= bits - 1) {
            levels.push_back(key.top + lowest_bit(bits));
        }
        for (std::size_t at = key.rest; rest_[at] != end_; ++at) levels.push_back(rest_[at]);
    }

  private:
    // A set's sort key. Most comparisons are decided within the 64 levels from the set's top level,
    // and so read no other memory.
    struct Key {
        std::uint32_t top;
        std::uint64_t window;  // one bit for each of those 64 levels
        std::size_t rest;      // where the remaining levels start in `rest_`; `end_` ends them
    };

    Key key_of(const std::int32_t* first, const std::int32_t* last,
               const std::vector<int>& level_of) {
        Key key{end_, 0, rest_.size()};
        for (auto member = first; member != last; ++member) {
            key.top = std::min<std::uint32_t>(key.top, level_of[*member]);
        }
        for (auto member = first; member != last; ++member) {
            const std::uint32_t level = level_of[*member];
            if (level - key.top < 64) {
                key.window |= std::uint64_t{1} << (level - key.top);
            } else {
                rest_.push_back(level);
            }
        }
        if (key.rest == rest_.size()) return {key.top, key.window, 0};
        std::sort(rest_.begin() + key.rest, rest_.end());
        rest_.erase(std::unique(rest_.begin() + key.rest, rest_.end()), rest_.end());
        rest_.push_back(end_);
        return key;
    }

    Buffer<Key> keys_;
    Buffer<std::uint32_t> rest_;
    std::uint32_t end_;
};

}  // namespace reltool
