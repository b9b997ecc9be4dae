// A state with one small label per frontier slot, packed into words so that all labels can be
// compared at once.
//
// To represent a partition, each slot's label is the lowest slot of its block, plus kMark if the
// block is marked. An unused slot is a block by itself. This form is canonical without renumbering.
#pragma once

#include <array>
#include <cstdint>

#include "bits.hpp"

namespace reltool {

template <int Bits, int Words>
struct Lanes {
    using Word = std::uint64_t;
    static constexpr int kBits = Bits;
    static constexpr int kPerWord = 60 / Bits;  // the top four bits of the first word are flags
    static constexpr int kSlots = kPerWord * Words;
    static constexpr Word kMark = Word{1} << (Bits - 1);
    static constexpr Word kOut = kMark - 1, kSpare = kMark - 2;  // special labels, above all slots
    static constexpr Word kOnes = ((Word{1} << 60) - 1) / (2 * kMark - 1);
    static constexpr Word kMarks = kOnes * kMark, kSlotBits = kOnes * (kMark - 1);
    static_assert(60 % Bits == 0 && kSlots <= static_cast<int>(kSpare));

    static Lanes singletons() {
        Lanes lanes{};
        for (int slot = 0; slot < kSlots; ++slot) lanes.set(slot, slot);
        return lanes;
    }

    static int word_of(int slot) { return Words == 1 ? 0 : slot / kPerWord; }
    static int shift_of(int slot) { return (Words == 1 ? slot : slot % kPerWord) * Bits; }

    Word get(int slot) const { return words[word_of(slot)] >> shift_of(slot) & (2 * kMark - 1); }

    void set(int slot, Word label) {
        words[word_of(slot)] ^= (get(slot) ^ label) << shift_of(slot);
    }

    // Sets the mark bit of each lane of `word` that is zero, and clears all other bits.
    static Word zero_lanes(Word word) {
        return ~(((word & kSlotBits) + kSlotBits) | word) & kMarks;
    }

    Word matches(int word, Word label) const { return zero_lanes(words[word] ^ label * kOnes); }

    void relabel(Word from, Word to) {
        for (int i = 0; i < Words; ++i) words[i] ^= (matches(i, from) >> (Bits - 1)) * (from ^ to);
    }

    // Merges two blocks, and returns the merged block's label.
    Word merge(Word one, Word other) {
        const Word first = one & kOut, second = other & kOut;
        const Word joined = (first < second ? first : second) | ((one | other) & kMark);
        relabel(one, joined);
        relabel(other, joined);
        return joined;
    }

    // Frees a slot, and returns whether its block has other members. It avoids branching on the
    // state, since such branches would be unpredictable.
    bool release(int slot) {
        const Word label = get(slot);
        set(slot, kSpare);
        Word lowest = 0;
        bool others = false;
        for (int i = Words; i-- > 0;) {
            const Word members = matches(i, label);
            const auto first = static_cast<Word>(
                i * kPerWord + static_cast<unsigned>(lowest_bit(members | Word{1} << 63)) / Bits);
            lowest = members ? first : lowest;
            others |= members != 0;
        }
        relabel(label, label == kOut ? kOut : lowest | (label & kMark));
        set(slot, slot);
        return others;
    }

    std::array<Word, Words> words;
};

}  // namespace reltool
