// An antichain: a growing list of sets, none of which contains another, with fast search for the
// sets that avoid given members.
#pragma once

#include <utility>

#include "probing/masks.hpp"

namespace reltool::probing {

class Antichain {
  public:
    explicit Antichain(int size)
        : size_(size), words_(words_for(size)), columns_(size), filed_under_(size + 1) {}

    const Word* members(int set) const { return &rows_[std::size_t{1} * set * words_]; }
    // The label that was passed to add() with this set.
    int label(int set) const { return labels_[set]; }
    // The total steps taken by all searches.
    std::uint64_t work() const { return work_; }
    std::size_t bytes() const { return labels_.size() * (2 * sizeof(Word) * words_ + 8); }

    template <class Visit>
    void each(Visit&& visit) const {
        for (int set = 0; set < size_of(labels_); ++set) {
            if (has(live_, set)) visit(set);
        }
    }

    // Visits the sets that have no member in `barred`, until `visit` returns false. Sets with a
    // label below `least_label` may be skipped, which requires that sets were added with
    // non-decreasing labels.
    template <class Visit>
    void each_avoiding(const Mask& barred, int least_label, Visit&& visit) const {
        const auto older =
            least_label == 0
                ? 0
                : std::lower_bound(labels_.begin(), labels_.end(), least_label) - labels_.begin();
        const int first_block = static_cast<int>(older / 64);
        const std::int64_t count = count_shared(barred.data(), barred), sets = size_of(labels_);
        if (count * (size_of(live_) - first_block) <=
            (size_ - count) * (2 + 3 * sets / (size_ + 1))) {
            each_avoiding_by_columns(barred, first_block, visit);
            return;
        }
        // Few members are allowed, so only the sets filed under those members need checking.
        list(inverse(barred, size_));
        listed_.push_back(size_);
        for (int member : listed_) {
            work_ += 3 + 5 * filed_under_[member].size();
            for (int set : filed_under_[member]) {
                if (!meet(members(set), barred) && has(live_, set) && !visit(set)) return;
            }
        }
    }

    // Any set that has no member in `barred`, or -1.
    int one_avoiding(const Mask& barred) const {
        int found = -1;
        each_avoiding(barred, 0, [&](int set) { return (found = set) < 0; });
        return found;
    }

    // Adds a set, unless it contains a listed set. Its supersets are removed, which may renumber
    // the remaining sets.
    void add(const Mask& set, int label) {
        if (one_avoiding(inverse(set, size_)) >= 0) return;
        drop_supersets(set);
        if (dropped_ > 16 + size_of(labels_) / 2) {
            Antichain fresh(size_);
            each([&](int kept) { fresh.append(members(kept), labels_[kept]); });
            fresh.work_ = work_;
            *this = std::move(fresh);
        }
        append(set.data(), label);
    }

  private:
    template <class Visit>
    void each_avoiding_by_columns(const Mask& barred, int first_block, Visit&& visit) const {
        list(barred);
        for (int block = size_of(live_) - 1; block >= first_block; --block) {
            Word left = live_[block];
            for (auto member = listed_.begin(); left && member != listed_.end(); ++member) {
                left &= ~columns_[*member][block];
                work_ += 2;
            }
            for (; left; left &= left - 1) {
                if (!visit(64 * block + lowest_bit(left))) return;
            }
        }
    }

    void drop_supersets(const Mask& set) {
        // A superset must lack some element that this set also lacks, unless it is the full set,
        // which would then be the only one listed.
        const Mask others = inverse(set, size_);
        const bool by_others =
            count_shared(others.data(), others) < size_ / 8 && size_of(labels_) - dropped_ > 1;
        list(by_others ? others : set);
        for (int block = 0; block < size_of(live_); ++block) {
            Word left = live_[block], lacking = 0;
            for (auto member = listed_.begin(); left && member != listed_.end(); ++member) {
                lacking |= ~columns_[*member][block];
                if (!by_others) left &= ~lacking;
            }
            for (left &= by_others ? lacking : left; left; left &= left - 1) {
                const int other = 64 * block + lowest_bit(left);
                const auto holds = [](Word own, Word theirs) { return (own & ~theirs) == 0; };
                if (!std::equal(set.begin(), set.end(), members(other), holds)) continue;
                toggle(live_, other);
                ++dropped_;
            }
        }
    }

    void list(const Mask& mask) const {
        listed_.clear();
        each_member(mask, [&](int member) { listed_.push_back(member); });
    }

    void append(const Word* set, int label) {
        const int number = size_of(labels_);
        if (number % 64 == 0) {
            live_.push_back(0);
            for (Mask& column : columns_) column.push_back(0);
        }
        rows_.insert(rows_.end(), set, set + words_);
        labels_.push_back(label);
        insert(live_, number);
        int file = size_;
        each_member(set, words_, [&](int member) {
            insert(columns_[member], number);
            if (file == size_ || filed_under_[member].size() < filed_under_[file].size()) {
                file = member;
            }
        });
        filed_under_[file].push_back(number);
    }

    int size_, words_;
    Mask rows_;                  // the sets' masks, concatenated
    Ints labels_;                // one per set
    Mask live_;                  // the sets that have not been removed
    int dropped_ = 0;            // the number of removed sets
    std::vector<Mask> columns_;  // for each member, the sets that contain it
    // Each set is filed under one of its members, and the empty set under the last index.
    std::vector<Ints> filed_under_;
    mutable Ints listed_;
    mutable std::uint64_t work_ = 0;
};

}  // namespace reltool::probing
