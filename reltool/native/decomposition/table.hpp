// A table of the tree decomposition: the states of one boundary with their probabilities, packed
// into 64-bit words.
#pragma once

#include <cstdint>
#include <cstring>
#include <limits>

#include "decomposition/numbers.hpp"
#include "decomposition/state.hpp"
#include "diagram/budget.hpp"

namespace reltool::decomposition {

using Word = std::uint64_t;

// How a table encodes its states as keys. Fields that are the same in every state are omitted.
template <int Words>
struct Spelling {
    bool blocks, has_down;  // whether each rule's `to` equals its `from`; whether `down` is stored
    int count_bits;         // the bits for one count of targets

    static constexpr int kSizeBits = 24;

    static int size_in(const Word* key) { return static_cast<int>(*key & ((1 << kSizeBits) - 1)); }

    static std::size_t most_words(int rules) { return 1 + 2 * Words + rules * (2 * Words + 1); }

    std::uint32_t tally_in(const Word* key) const { return count_at(*key, kSizeBits); }

    Mask<Words> down_in(const Word* key) const { return has_down ? read(++key) : Mask<Words>{}; }

    // Encodes a state, and returns the end of the key. The counts are packed into the first word,
    // and continue after the masks if they do not fit.
    Word* spell(const State<Words>& state, Word* key) const {
        Word* counts = key++;
        if (has_down) write(state.down, key);
        write(state.supplied, key);
        for (int at = 0; at < state.size; ++at) {
            write(state.rules[at].from, key);
            if (!blocks) write(state.rules[at].to, key);
        }
        Word packed = static_cast<Word>(state.size) | Word{state.tally} << kSizeBits;
        for (int at = 0, shift = kSizeBits; at < state.size; ++at) {
            if ((shift += count_bits) + count_bits > 64) {
                *std::exchange(counts, key++) = std::exchange(packed, 0);
                shift = 0;
            }
            packed |= Word{state.rules[at].count} << shift;
        }
        *counts = packed;
        return key;
    }

    State<Words> state_of(const Word* key, Rule<Words>* rules) const {
        State<Words> state{{}, {}, tally_in(key), size_in(key), rules};
        Word packed = *key++;
        if (has_down) state.down = read(key);
        state.supplied = read(key);
        for (int at = 0; at < state.size; ++at) {
            rules[at].from = read(key);
            rules[at].to = blocks ? rules[at].from : read(key);
        }
        for (int at = 0, shift = kSizeBits; at < state.size; ++at) {
            if ((shift += count_bits) + count_bits > 64) {
                packed = *key++;
                shift = 0;
            }
            rules[at].count = count_at(packed, shift);
        }
        return state;
    }

  private:
    std::uint32_t count_at(Word packed, int shift) const {
        return static_cast<std::uint32_t>(packed >> shift & ((Word{1} << count_bits) - 1));
    }

    static void write(const Mask<Words>& mask, Word*& key) {
        for (int at = 0; at < Words; ++at) *key++ = mask.word[at];
    }

    static Mask<Words> read(const Word*& key) {
        Mask<Words> mask;
        for (int at = 0; at < Words; ++at) mask.word[at] = *key++;
        return mask;
    }
};

inline std::uint32_t hash_of(const Word* key, const Word* end) {
    Word hash = 0;
    for (; key != end; ++key) hash = (hash << 23 | hash >> 41) + scramble(*key);
    return static_cast<std::uint32_t>(scramble(hash) >> 32);
}

// One table entry: a double-double probability (two words), a word with the record's number and
// length, and the key.
struct Record {
    static constexpr int kHead = 3;

    const Word* words;

    double value() const { return static_cast<double>(sum_in(words)); }
    std::uint32_t number() const { return static_cast<std::uint32_t>(words[2] >> 32); }
    std::uint32_t length() const { return static_cast<std::uint32_t>(words[2]); }
    const Word* key() const { return words + kHead; }

    static Precise sum_in(const Word* words) {
        Precise sum;
        std::memcpy(&sum, words, sizeof sum);
        return sum;
    }
};

// A growable array of words, without a vector's bookkeeping for each element.
class Arena {
  public:
    explicit Arena(Budget& budget) : words_(budget) {}

    Word* data() { return words_.data(); }
    const Word* data() const { return words_.data(); }
    std::uint32_t size() const { return size_; }

    // Reserves `words` words at the end. They become part of the arena when take() is called.
    Word* room(std::size_t words) {
        if (size_ + words > words_.size()) grow(size_ + words);
        return data() + size_;
    }

    void take(std::size_t words) { size_ += static_cast<std::uint32_t>(words); }

    void clear(std::size_t expected = 0) {
        size_ = 0;
        if (expected > words_.size()) reuse(words_, std::min<std::size_t>(expected, kMost));
    }

  private:
    static constexpr std::size_t kMost = std::numeric_limits<std::uint32_t>::max() - 1;

    void grow(std::size_t least) {
        if (least > kMost) throw OverBudget("too many states in one table");
        Buffer<Word> larger(words_.get_allocator());
        larger.resize(std::min(kMost, least + least / 2 + 64));
        if (size_) std::memcpy(larger.data(), data(), size_ * sizeof(Word));
        words_ = std::move(larger);
    }

    Buffer<Word> words_;
    std::uint32_t size_ = 0;
};

// Tracks, within one state, the targets that are supplied if and only if one of `nodes` is.
template <int Words>
struct Probe {
    Mask<Words> nodes;
    Id id;               // the tape id of the sum of weight times probability over those targets
    std::uint32_t next;  // the next probe of the same state, or kNone
};

template <int Words>
struct Table {
    explicit Table(Budget& budget)
        : records(budget), ids(budget), first_probe(budget), probes(budget) {}

    Record at(std::uint32_t offset) const { return {records.data() + offset}; }

    template <class Visit>
    void for_each(Visit&& visit) const {
        for (std::uint32_t offset = 0; offset < records.size(); offset += at(offset).length())
            visit(offset, at(offset));
    }

    // A record's value is the probability that the leaves below produce its state without being
    // dropped by any join. It therefore never exceeds the state's true probability.
    Arena records;
    std::uint32_t size = 0;  // the number of records
    Spelling<Words> spelling{};
    // The slots of the boundary: its nodes, those that can fail, those that must be supplied, and
    // its variables.
    Mask<Words> nodes{}, soft{}, required{}, variables{};
    // The variables whose kVariable leaf is not below this table. The records' values are
    // conditional on the states of these variables.
    Mask<Words> unpaid{};
    Ints causes;        // the vertex numbers of the variables
    bool arcs = false;  // whether a rule may be one-way; if not, all rules are blocks
    // An upper bound on the probability that was dropped below and might not be absorbed (see
    // Pairing).
    double undecided = 0;
    Id undecided_id = kNone;  // its tape id, or kNone if nothing below was dropped

    // Used only while recording a tape. The first two are indexed by record number.
    Buffer<Id> ids;                     // the tape id of the record's value
    Buffer<std::uint32_t> first_probe;  // the head of the record's list in `probes`, or kNone
    Buffer<Probe<Words>> probes;
};

// A hash index of the table that is being built.
class Index {
  public:
    explicit Index(Budget& budget) : entries_(budget) {}

    void clear(std::size_t expected) {
        for (shift_ = 29; shift_ > 1 && capacity() < 2 * expected;) --shift_;
        reuse(entries_, capacity());
        std::fill(entries_.begin(), entries_.end(), Entry{0, kNone});
    }

    // The first two addresses that add() will read, for prefetching.
    const void* entry_for(std::uint32_t hash) const { return &entries_[hash >> shift_]; }

    const void* likely_record(std::uint32_t hash, const Arena& records) const {
        const Entry entry = entries_[hash >> shift_];
        const bool likely = (entry.hash == hash) & (entry.offset != kNone);
        return records.data() + (likely ? entry.offset + 2 : 0);
    }

    // Adds to the probability of a key, and returns the number of its record.
    template <int Words>
    std::uint32_t add(Table<Words>& table, const Word* key, std::uint32_t length,
                      std::uint32_t hash, double value) {
        std::size_t place = hash >> shift_;
        for (; entries_[place].offset != kNone; place = (place + 1) & (capacity() - 1)) {
            if (entries_[place].hash != hash) continue;
            Word* const words = table.records.data() + entries_[place].offset;
            std::uint32_t same = 0;  // equal first words imply equal lengths
            while (same < length && words[Record::kHead + same] == key[same]) ++same;
            if (same < length) continue;
            Precise sum = Record::sum_in(words);
            sum.add(value);
            std::memcpy(words, &sum, sizeof sum);
            return Record{words}.number();
        }
        Word* const words = table.records.room(Record::kHead + length);
        const Precise sum{value, 0};
        std::memcpy(words, &sum, sizeof sum);
        words[2] = Word{table.size} << 32 | (Record::kHead + length);
        for (std::uint32_t at = 0; at < length; ++at) words[Record::kHead + at] = key[at];
        entries_[place] = {hash, table.records.size()};
        table.records.take(Record::kHead + length);
        if (++table.size > capacity() / 8 * 5) grow();
        return table.size - 1;
    }

  private:
    struct Entry {
        std::uint32_t hash, offset;
    };

    std::size_t capacity() const { return std::size_t{1} << (32 - shift_); }

    void grow() {
        const Buffer<Entry> old = std::exchange(entries_, Buffer<Entry>(entries_.get_allocator()));
        clear(capacity());
        for (const Entry& entry : old) {
            if (entry.offset == kNone) continue;
            std::size_t place = entry.hash >> shift_;
            while (entries_[place].offset != kNone) place = (place + 1) & (capacity() - 1);
            entries_[place] = entry;
        }
    }

    Buffer<Entry> entries_;
    int shift_ = 29;
};

}  // namespace reltool::decomposition
