// A bit set of slots. A slot is the bit position that a vertex keeps for as long as it is on the
// boundary of any table.
#pragma once

#include <cstdint>

#include "bits.hpp"

namespace reltool::decomposition {

constexpr int kMostSlots = 256;

template <int Words>
struct Mask {
    std::uint64_t word[Words];

    static Mask of(int slot) {
        Mask mask{};
        mask.word[slot / 64] = std::uint64_t{1} << slot % 64;
        return mask;
    }

    explicit operator bool() const {
        std::uint64_t any = 0;
        for (int at = 0; at < Words; ++at) any |= word[at];
        return any != 0;
    }

    bool several() const {
        int count = 0;
        for (int at = 0; at < Words; ++at)
            count += (word[at] != 0) + ((word[at] & (word[at] - 1)) != 0);
        return count > 1;
    }

    template <class Visit>
    void for_each(Visit&& visit) const {
        for (int at = 0; at < Words; ++at) {
            for (std::uint64_t left = word[at]; left; left &= left - 1)
                visit(64 * at + lowest_bit(left));
        }
    }

    Mask& operator|=(const Mask& other) {
        for (int at = 0; at < Words; ++at) word[at] |= other.word[at];
        return *this;
    }

    Mask& operator&=(const Mask& other) {
        for (int at = 0; at < Words; ++at) word[at] &= other.word[at];
        return *this;
    }

    Mask operator~() const {
        Mask rest;
        for (int at = 0; at < Words; ++at) rest.word[at] = ~word[at];
        return rest;
    }

    friend Mask operator|(Mask a, const Mask& b) { return a |= b; }
    friend Mask operator&(Mask a, const Mask& b) { return a &= b; }
    friend bool operator!=(const Mask& a, const Mask& b) { return !(a == b); }

    friend bool operator==(const Mask& a, const Mask& b) {
        std::uint64_t differ = 0;
        for (int at = 0; at < Words; ++at) differ |= a.word[at] ^ b.word[at];
        return differ == 0;
    }

    friend bool operator<(const Mask& a, const Mask& b) {
        for (int at = Words - 1; at > 0; --at) {
            if (a.word[at] != b.word[at]) return a.word[at] < b.word[at];
        }
        return a.word[0] < b.word[0];
    }
};

}  // namespace reltool::decomposition
