// Arbitrary-precision integers as arrays of 64-bit limbs, least significant first. Results wrap
// around at `size` limbs, and an operand may have fewer limbs.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

namespace reltool {

using Limb = std::uint64_t;
using Number = std::vector<Limb>;

inline void add_to(Limb* sum, std::size_t size, const Limb* term, std::size_t term_size) {
    Limb carry = 0;
    for (std::size_t i = 0; i < size; ++i) {
        const Limb part = (i < term_size ? term[i] : 0) + carry;
        sum[i] += part;
        carry = (part < carry) | (sum[i] < part);
    }
}

// Returns the borrow: whether `term` was larger than `sum`.
inline bool subtract_from(Limb* sum, std::size_t size, const Limb* term, std::size_t term_size) {
    Limb borrow = 0;
    for (std::size_t i = 0; i < size; ++i) {
        const Limb part = (i < term_size ? term[i] : 0) + borrow;
        borrow = (part < borrow) | (sum[i] < part);
        sum[i] -= part;
    }
    return borrow;
}

// Adds term * factor to `sum`. It multiplies 32-bit halves, as C++17 has no 128-bit integer.
inline void add_product(Limb* sum, std::size_t size, const Limb* term, std::size_t term_size,
                        const Number& factor) {
    constexpr Limb kHalf = 0xFFFFFFFF;
    for (std::size_t shift = 0; shift < factor.size() && shift < size; ++shift) {
        const Limb b_low = factor[shift] & kHalf, b_high = factor[shift] >> 32;
        Limb carry = 0;
        for (std::size_t i = 0; i + shift < size; ++i) {
            const Limb a = i < term_size ? term[i] : 0, a_low = a & kHalf, a_high = a >> 32;
            Limb& out = sum[i + shift];
            const Limb low = a_low * b_low + (out & kHalf) + (carry & kHalf);
            const Limb left = a_high * b_low + (low >> 32) + (out >> 32);
            const Limb right = a_low * b_high + (left & kHalf) + (carry >> 32);
            out = right << 32 | (low & kHalf);
            carry = a_high * b_high + (left >> 32) + (right >> 32);
        }
    }
}

inline std::size_t bit_length(const Limb* number, std::size_t size) {
    while (size > 0 && number[size - 1] == 0) --size;
    if (size == 0) return 0;
    std::size_t bits = 64 * (size - 1);
    for (Limb top = number[size - 1]; top != 0; top >>= 1) ++bits;
    return bits;
}

}  // namespace reltool
