// Sets of components, or of a gate's inputs, as bit masks.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "bits.hpp"
#include "search/logic.hpp"

namespace reltool::probing {

using search::Ints;
using search::size_of;
using Word = std::uint64_t;
// Invariant: the bits past the last possible member are 0.
using Mask = std::vector<Word>;

inline int words_for(int size) { return size / 64 + 1; }
inline Word bit_of(int member) { return Word{1} << (member & 63); }
inline bool has(const Mask& mask, int member) { return mask[member >> 6] & bit_of(member); }
inline void insert(Mask& mask, int member) { mask[member >> 6] |= bit_of(member); }
inline void toggle(Mask& mask, int member) { mask[member >> 6] ^= bit_of(member); }
inline void clear(Mask& mask) { std::fill(mask.begin(), mask.end(), 0); }

// Replaces a subset of 0 .. size - 1 by its complement.
inline void invert(Mask& mask, int size) {
    for (Word& word : mask) word = ~word;
    mask.back() &= bit_of(size) - 1;
}

inline Mask inverse(Mask mask, int size) {
    invert(mask, size);
    return mask;
}

template <class Visit>
void each_member(const Word* mask, int words, Visit&& visit) {
    for (int word = 0; word < words; ++word) {
        for (Word rest = mask[word]; rest; rest &= rest - 1) visit(64 * word + lowest_bit(rest));
    }
}

template <class Visit>
void each_member(const Mask& mask, Visit&& visit) {
    each_member(mask.data(), size_of(mask), visit);
}

inline Ints members_of(const Mask& mask) {
    Ints members;
    each_member(mask, [&](int member) { members.push_back(member); });
    return members;
}

inline Mask mask_of(const Ints& members, int size) {
    Mask mask(words_for(size));
    for (int member : members) insert(mask, member);
    return mask;
}

inline int count_shared(const Word* one, const Mask& other) {
    int count = 0;
    for (int word = 0; word < size_of(other); ++word) count += bit_count(one[word] & other[word]);
    return count;
}

inline bool meet(const Word* one, const Mask& other) {
    for (int word = 0; word < size_of(other); ++word) {
        if (one[word] & other[word]) return true;
    }
    return false;
}

// ORs `length` bits of `from`, starting at `first`, into `to`, starting at `place`.
inline void add_bits(const Mask& from, int first, int length, Mask& to, int place) {
    while (length > 0) {
        const int step = std::min({length, 64 - (first & 63), 64 - (place & 63)});
        const Word bits = from[first >> 6] >> (first & 63) & ~Word{0} >> (64 - step);
        to[place >> 6] |= bits << (place & 63);
        first += step;
        place += step;
        length -= step;
    }
}

struct MaskHash {
    std::size_t operator()(const Mask& mask) const {
        Word hash = 0;
        for (Word word : mask) hash = scramble(hash + word);
        return static_cast<std::size_t>(hash ^ hash >> 32);
    }
};

}  // namespace reltool::probing
