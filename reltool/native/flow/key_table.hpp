// A hash table that numbers the distinct states of one step of a flow sweep, in order of first
// appearance.
#pragma once

#include <cstring>

#include "bits.hpp"
#include "diagram/budget.hpp"
#include "diagram/diagram.hpp"

namespace reltool::flow {

using Word = std::uint64_t;

class KeyTable {
  public:
    explicit KeyTable(Budget& budget) : keys_(budget), cells_(budget) {}

    // Clears the table, and sizes it for about `expected` keys of `words` words each.
    void reset(std::size_t words, std::size_t expected) {
        words_ = words, size_ = 0;
        keys_.clear();
        for (shift_ = 60; (std::size_t{1} << (64 - shift_)) < 2 * expected;) --shift_;
        reuse(cells_, std::size_t{1} << (64 - shift_));
        std::fill(cells_.begin(), cells_.end(), 0);
    }

    std::size_t size() const { return size_; }
    const Word* key(std::size_t number) const { return keys_.data() + number * words_; }

    // Hashes a key and prefetches its cell, so call it well before number().
    Word hash(const Word* key) const {
        Word even = 0, odd = 1;
        for (std::size_t word = 0; word + 1 < words_; word += 2) {
            even = scramble(even + key[word]), odd = scramble(odd + key[word + 1]);
        }
        const Word hash = scramble(scramble(even + key[words_ - 1]) + odd);
        prefetch(&cells_[hash >> shift_]);
        return hash;
    }

    std::size_t number(const Word* key, Word hash) {
        const Word tag = hash >> 32 << 32;
        std::size_t place = hash >> shift_;
        for (; cells_[place]; place = (place + 1) & (cells_.size() - 1)) {
            const Word known = (cells_[place] ^ tag) - 1;
            if (known < size_ && !std::memcmp(this->key(known), key, 8 * words_)) return known;
        }
        if (size_ + 2 >= kMostNodes / 2) throw OverBudget("too many states");
        keys_.resize(keys_.size() + words_);
        std::copy_n(key, words_, keys_.end() - words_);
        cells_[place] = tag | ++size_;
        if (2 * size_ > cells_.size()) grow();
        return size_ - 1;
    }

  private:
    void grow() {
        Buffer<Word> old(2 * cells_.size(), 0, cells_.get_allocator());
        old.swap(cells_);
        --shift_;
        for (const Word cell : old) {
            std::size_t place = cell >> shift_;
            while (cell && cells_[place]) place = (place + 1) & (cells_.size() - 1);
            if (cell) cells_[place] = cell;
        }
    }

    Buffer<Word> keys_;
    Buffer<Word> cells_;  // the high half of the key's hash, and its number + 1; 0 if empty
    std::size_t words_ = 1, size_ = 0;
    int shift_ = 60;
};

}  // namespace reltool::flow
