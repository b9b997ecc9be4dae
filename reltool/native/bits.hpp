// Portable bit operations that C++17 lacks, for GCC, Clang and MSVC.
#pragma once

#include <cstdint>

#if defined(_MSC_VER)
#include <intrin.h>
#endif

namespace reltool {

// The position of the lowest set bit. The word must not be zero.
inline int lowest_bit(std::uint64_t word) {
#if defined(_MSC_VER)
    unsigned long position;
    _BitScanForward64(&position, word);
    return static_cast<int>(position);
#else
    return __builtin_ctzll(word);
#endif
}

// The number of set bits. It uses plain arithmetic because, in a build for a generic processor, the
// compiler's builtin becomes a library call.
inline int bit_count(std::uint64_t word) {
    word -= word >> 1 & 0x5555555555555555;
    word = (word & 0x3333333333333333) + (word >> 2 & 0x3333333333333333);
    return static_cast<int>(((word + (word >> 4)) & 0x0F0F0F0F0F0F0F0F) * 0x0101010101010101 >> 56);
}

inline void prefetch([[maybe_unused]] const void* address) {
#if !defined(_MSC_VER)
    __builtin_prefetch(address);
#elif defined(_M_X64)
    _mm_prefetch(static_cast<const char*>(address), _MM_HINT_T0);
#endif
}

// A hash function: every bit of the word affects the high bits of the result.
inline std::uint64_t scramble(std::uint64_t word) {
    return (word ^ (word >> 29)) * 0x9E3779B97F4A7C15ull;
}

}  // namespace reltool
