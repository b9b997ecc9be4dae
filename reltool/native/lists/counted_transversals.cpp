// MMCS (see transversals.hpp) with a count of critical sets for each chosen member. Sets are
// numbered, and processed 64 at a time as the bits of a word. A set is "unmet" while it contains no
// chosen member, and a variable is "barred" while it may not be chosen.
//
// With small sets over many variables, all members of a set can be barred long before the search
// reaches that set, which wastes all choices in between. In that case the search looks ahead: it
// counts each set's unbarred members, and branches on a set as soon as only one is left.
#include "bits.hpp"
#include "diagram/members.hpp"
#include "lists/transversals.hpp"

namespace reltool::lists {
namespace {

using Word = std::uint64_t;
using Level = std::uint32_t;

class CountedTree {
  public:
    CountedTree(const Diagram& family, int max_order, Budget budget, Watch& watch)
        : variables_(family.variables),
          max_order_(max_order),
          budget_(std::make_unique<Budget>(std::move(budget))),
          members_(*budget_),
          starts_(1, 0, *budget_),
          holders_(variables_.size(), Buffer<Stretch>(*budget_)),
          unmet_(*budget_),
          critical_(*budget_),
          tight_(*budget_),
          owner_(*budget_),
          option_count_(*budget_),
          changes_(*budget_),
          states_(variables_.size()) {
        constexpr double kVariablesPerMember = 16;
        const auto [count, total] = extent(family);
        budget_->require(16 * count + 4 * total);
        looks_ahead_ = kVariablesPerMember * total < count * static_cast<double>(states_.size());
        members_.reserve(static_cast<std::size_t>(total));
        each_set(family, watch, [&](const Level* levels, std::size_t size) {
            const std::size_t set = starts_.size() - 1;
            const Word bit = Word{1} << set % 64;
            if (bit == 1) unmet_.push_back(0), tight_.push_back(0);
            unmet_.back() |= bit;
            tight_.back() |= size < 2 ? bit : 0;
            for (std::size_t i = 0; i < size; ++i) {
                Buffer<Stretch>& holders = holders_[levels[i]];
                if (holders.empty() || holders.back().word != set / 64) {
                    holders.push_back({set / 64, 0});
                }
                holders.back().sets |= bit;
            }
            members_.insert(members_.end(), levels, levels + size);
            starts_.push_back(members_.size());
            option_count_.push_back(static_cast<Level>(size));
        });
        critical_.assign(unmet_.size(), 0);
        owner_.resize(starts_.size());
        open(0, 0);
    }

    bool descend() {
        for (Frame& frame = frames_.back(); frame.next < options_.size();) {
            const Level level = options_[frame.next++];
            const std::size_t changes = changes_.size();
            if (choose(level)) {
                chosen_.push_back(level);
                open(changes, frame.first_unmet);
                return true;
            }
            take_back(level, changes);
        }
        return false;
    }

    void ascend() {
        const Frame frame = frames_.back();
        frames_.pop_back();
        for (std::size_t at = frame.next; at < options_.size(); ++at) bar(options_[at], -1);
        options_.resize(frame.first_option);
        for (; guarded_.size() > frame.guarded; guarded_.pop_back()) guard(guarded_.back(), -1);
        take_back(chosen_.back(), frame.changes);
        chosen_.pop_back();
    }

    void rewind() {
        Frame& frame = frames_.back();
        while (frame.next > frame.first_option) bar(options_[--frame.next], +1);
    }

    int branch() const { return static_cast<int>(chosen_.back()); }
    void skip() {}

    int write(std::int32_t* out, Watch&) const {
        if (frames_.back().first_unmet < unmet_.size()) return -1;
        for (const Level level : chosen_) *out++ = variables_[level];
        return search::size_of(chosen_);
    }

    std::uint64_t work = 0;

  private:
    // A subset of the 64 sets that belong to one word.
    struct Stretch {
        std::size_t word;
        Word sets;
    };
    // The effect of a new member on one word: the unmet sets (`met`) and the critical sets
    // (`met_again`) that contain it.
    struct Change {
        std::size_t word;
        Word met, met_again;
    };
    struct VariableState {
        std::size_t critical_count = 0;
        // The sum of those sets' numbers, which identifies the last one left.
        std::size_t critical_sum = 0;
        int bars = 0;          // the number of reasons why it may not be chosen
        bool guarded = false;  // it has one critical set, whose members are barred
    };
    struct Frame {
        // The sizes of `changes_` and `guarded_` before the last choice.
        std::size_t changes, guarded;
        std::size_t first_unmet;         // the first word with an unmet set, or unmet_.size()
        std::size_t first_option, next;  // indices into `options_`; those from `next` on are barred
    };

    template <class Visit>
    void each(std::size_t word, Word sets, Visit visit) {
        for (; sets; sets &= sets - 1, work += 2) visit(64 * word + lowest_bit(sets));
    }

    // Adds a member. Returns false as soon as an earlier member loses its last critical set.
    bool choose(Level level) {
        bool minimal = true;
        for (const auto& [word, sets] : holders_[level]) {
            ++work;
            const Change change{word, unmet_[word] & sets, critical_[word] & sets};
            if (!(change.met | change.met_again)) continue;
            changes_.push_back(change);
            unmet_[word] ^= change.met;
            critical_[word] ^= change.met | change.met_again;
            each(word, change.met,
                 [&](std::size_t set) { gain(states_[owner_[set] = level], set); });
            each(word, change.met_again, [&](std::size_t set) {
                VariableState& owner = states_[owner_[set]];
                owner.critical_sum -= set;
                minimal &= --owner.critical_count > 0;
            });
            if (!minimal) break;
        }
        return minimal;
    }

    static void gain(VariableState& owner, std::size_t set) {
        ++owner.critical_count;
        owner.critical_sum += set;
    }

    // Undoes choose(). The member is unbarred, so that its later siblings' subtrees may use it.
    void take_back(Level level, std::size_t changes) {
        for (; changes_.size() > changes; changes_.pop_back()) {
            const auto [word, met, met_again] = changes_.back();
            unmet_[word] ^= met;
            critical_[word] ^= met | met_again;
            each(word, met_again, [&](std::size_t set) { gain(states_[owner_[set]], set); });
        }
        states_[level].critical_count = states_[level].critical_sum = 0;
        bar(level, -1);
    }

    // Adds (+1) or removes (-1) one reason why a variable may not be chosen.
    void bar(Level level, int change) {
        if ((states_[level].bars += change) != (change > 0) || !looks_ahead_) return;
        for (const Stretch& stretch : holders_[level]) {
            each(stretch.word, stretch.sets, [&](std::size_t set) {
                const bool was_tight = option_count_[set] < 2;
                option_count_[set] -= change;
                tight_[set / 64] ^= Word{was_tight != (option_count_[set] < 2)} << set % 64;
            });
        }
    }

    // Bars (+1) or unbars (-1) the members of a chosen member's only critical set.
    void guard(Level level, int change) {
        const std::size_t set = states_[level].critical_sum;
        states_[level].guarded = change > 0;
        for (std::size_t at = starts_[set]; at < starts_[set + 1]; ++at) bar(members_[at], change);
    }

    // Pushes the frame for the members chosen so far. No word before `word` has an unmet set.
    void open(std::size_t changes, std::size_t word) {
        for (; word < unmet_.size() && !unmet_[word]; ++word) ++work;
        frames_.push_back({changes, guarded_.size(), word, options_.size(), options_.size()});
        if (word == unmet_.size() || search::size_of(chosen_) >= max_order_) return;
        for (std::size_t at = changes; looks_ahead_ && at < changes_.size(); ++at) {
            each(changes_[at].word, changes_[at].met | changes_[at].met_again,
                 [&](std::size_t set) {
                     const VariableState& owner = states_[owner_[set]];
                     if (owner.critical_count > 1 || owner.guarded) return;
                     guard(guarded_.emplace_back(owner_[set]), +1);
                 });
        }
        const std::size_t set = next_set(word);
        for (std::size_t at = starts_[set]; at < starts_[set + 1]; ++at) {
            if (states_[members_[at]].bars == 0) bar(options_.emplace_back(members_[at]), +1);
        }
    }

    // The set to branch on: a tight one, or else the one with the fewest options among the first
    // few unmet sets.
    std::size_t next_set(std::size_t first_word) {
        constexpr int kSetsToChooseFrom = 16;
        for (std::size_t word = first_word; looks_ahead_ && word < unmet_.size(); ++word, ++work) {
            if (const Word sets = unmet_[word] & tight_[word]) return 64 * word + lowest_bit(sets);
        }
        std::size_t best = 0, fewest = variables_.size() + 1;
        int seen = 0;
        for (std::size_t word = first_word; word < unmet_.size(); ++word, ++work) {
            for (Word sets = unmet_[word]; sets; sets &= sets - 1) {
                const std::size_t set = 64 * word + lowest_bit(sets);
                std::size_t count = 0;
                for (std::size_t at = starts_[set]; at < starts_[set + 1]; ++at, ++work) {
                    count += states_[members_[at]].bars == 0;
                }
                if (count < fewest) best = set, fewest = count;
                if (fewest < 2 || ++seen == kSetsToChooseFrom) return best;
            }
        }
        return best;
    }

    const std::vector<int>& variables_;
    int max_order_;
    bool looks_ahead_;
    std::unique_ptr<Budget> budget_;  // on the heap, so that buffers stay valid after a move
    Buffer<Level> members_;           // set i's members begin at starts_[i]
    Buffer<std::size_t> starts_;
    std::vector<Buffer<Stretch>> holders_;  // for each level, the sets that contain it
    Buffer<Word> unmet_, critical_,
        tight_;                   // bit sets; a tight set has at most one unbarred member
    Buffer<Level> owner_;         // for each set, the first chosen member in it
    Buffer<Level> option_count_;  // each set's number of unbarred members, for looking ahead
    Buffer<Change> changes_;
    std::vector<VariableState> states_;  // one per level
    std::vector<Level> chosen_, options_, guarded_;
    std::vector<Frame> frames_;
};

}  // namespace

std::unique_ptr<search::Walk> counted_transversals(const Diagram& family, int max_order,
                                                   Budget budget, Watch& watch) {
    return std::make_unique<search::TreeWalk<CountedTree>>(
        CountedTree(family, max_order, std::move(budget), watch), search::size_of(family.variables),
        max_order);
}

}  // namespace reltool::lists
