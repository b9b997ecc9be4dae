// The subset construction from a ZDD to a BDD (see subset_sweep.hpp).
#include "lists/subset_sweep.hpp"

#include <cstring>

namespace reltool::lists {
namespace {

constexpr std::size_t kMostWords = 32;

bool has(const std::uint64_t* row, int slot) { return row[slot >> 6] >> (slot & 63) & 1; }
void add(std::uint64_t* row, int slot) { row[slot >> 6] |= std::uint64_t{1} << (slot & 63); }
void drop(std::uint64_t* row, int slot) { row[slot >> 6] &= ~(std::uint64_t{1} << (slot & 63)); }

bool meet(const std::uint64_t* a, const std::uint64_t* b, std::size_t words) {
    std::uint64_t both = 0;
    for (std::size_t i = 0; i < words; ++i) both |= a[i] & b[i];
    return both != 0;
}

}  // namespace

SubsetSweep::SubsetSweep(const Diagram& family, bool dual, Budget its_budget, Watch& watch)
    : family_(family),
      dual_(dual),
      recording_(std::move(its_budget)),
      terms_(budget()),
      term_of_(family.size(), 0, budget()),
      levels_(family.variables.size(), Level(budget())),
      states_(budget()),
      next_(budget()),
      children_(budget()),
      table_(budget()) {
    find_terms(watch);
    states_.assign(words_, 0);
}

template <class Visit>
void SubsetSweep::each_follower(const Term& term, Visit visit) const {
    for (NodeId id = term.high; id > kTrue; id = family_.nodes[id].low) visit(term_of_[id]);
}

// Finds the distinct terms and allocates their slots top-down. A slot is free again from its term's
// own level on.
void SubsetSweep::find_terms(Watch& watch) {
    table_.reset(family_.size(), family_.size());
    for (NodeId id = 2; id < family_.size(); ++id) {
        const Node& node = family_.nodes[id];
        const auto fresh = static_cast<NodeId>(terms_.size() + 1);
        const auto hash = table_.hash<1>({std::uint64_t{node.level} << 32 | node.high});
        const NodeId number = table_.number(hash, fresh, [&](NodeId known) {
            return terms_[known - 1].level == node.level && terms_[known - 1].high == node.high;
        });
        if (number == fresh) terms_.push_back({node.level, node.high});
        term_of_[id] = number - 1;
    }
    std::vector<int> free;
    int slots = 0;
    for (std::size_t end = terms_.size(), at = end; end > 0; end = at) {
        Level& level = levels_[terms_[end - 1].level];
        for (; at > 0 && terms_[at - 1].level == terms_[end - 1].level; --at) {
            if (terms_[at - 1].high == kTrue)
                level.completing = static_cast<int>(level.slots.size());
            level.slots.push_back(terms_[at - 1].slot);
            if (terms_[at - 1].slot >= 0) free.push_back(terms_[at - 1].slot);
        }
        for (std::size_t term = at; term < end; ++term) {
            each_follower(terms_[term], [&](std::uint32_t follower) {
                int& slot = terms_[follower].slot;
                if (slot < 0 && free.empty()) free.push_back(slots++);
                if (slot < 0) slot = free.back(), free.pop_back();
                level.followers.push_back(slot);
                watch.step();
            });
            if (slots > static_cast<int>(64 * kMostWords)) throw OverBudget("too many terms");
        }
        std::sort(level.followers.begin(), level.followers.end());
        level.followers.erase(std::unique(level.followers.begin(), level.followers.end()),
                              level.followers.end());
    }
    while (static_cast<int>(64 * words_) < slots) words_ *= 2;
    // The cost of compare_terms().
    steps_ = (terms_.size() + levels_.size()) * slots * words_ / 128;
}

// Computes the "weaker" relation bottom-up. A term is weaker than a term of a later level if all
// its followers are. It is weaker than a term of its own level if each of its followers equals, or
// is weaker than, a follower of that term.
void SubsetSweep::compare_terms(Watch& watch) {
    const std::size_t words = words_, slots = 64 * words;
    // One row per slot, for the terms that occupy the slots just after the current level. A slot
    // that is unused there may have stale bits, which is harmless because no state contains it.
    Buffer<Word> stronger(slots * words, 0, budget()), own(budget());
    const auto row_of = [&](int slot) { return &stronger[slot * words]; };
    std::vector<Word> reused(words);
    std::size_t used = 0, first = 0;
    for (auto level = levels_.rbegin(); level != levels_.rend(); ++level) {
        const std::size_t count = level->slots.size();
        const auto term_at = [&](std::size_t place) { return terms_[first + count - 1 - place]; };
        level->rows.assign((2 * count + level->followers.size()) * words, 0);
        Word* row = level->rows.data();
        for (std::size_t place = 0; place < count; ++place, row += 2 * words) {
            each_follower(term_at(place), [&](std::uint32_t next) { add(row, terms_[next].slot); });
            for (int slot = 0; slot < static_cast<int>(used); ++slot) {
                if (meet(row_of(slot), row, words)) add(row + words, slot);
            }
            watch.step(used * words);
        }
        for (const int slot : level->followers) row = std::copy_n(row_of(slot), words, row);

        std::fill(reused.begin(), reused.end(), 0);
        for (const int slot : level->slots) {
            if (slot >= 0) add(reused.data(), slot), used = std::max<std::size_t>(used, slot + 1);
        }
        own.assign(count * words, 0);
        for (std::size_t place = 0; place < count; ++place) {
            if (static_cast<int>(place) == level->completing) continue;
            Word* over = &own[place * words];
            for (std::size_t i = 0; i < words; ++i) over[i] = ~reused[i];
            each_follower(term_at(place), [&](std::uint32_t next) {
                const int slot = terms_[next].slot;
                const bool itself = has(over, slot);
                for (std::size_t i = 0; i < words; ++i) over[i] &= row_of(slot)[i];
                if (itself) add(over, slot);
            });
            const Word* follow = &level->rows[2 * place * words];
            for (std::size_t other = 0; other < count; ++other) {
                const Word* others = &level->rows[2 * other * words];
                Word uncovered = 0;
                for (std::size_t i = 0; i < words; ++i) {
                    uncovered |= follow[i] & ~(others[i] | others[words + i]);
                }
                const bool weaker = !uncovered || static_cast<int>(other) == level->completing;
                if (weaker && other != place && level->slots[other] >= 0)
                    add(over, level->slots[other]);
            }
            watch.step(count * words);
        }
        for (std::size_t at = 0; at < used * words; ++at) stronger[at] &= ~reused[at % words];
        for (std::size_t place = 0; place < count; ++place) {
            const int slot = level->slots[place];
            if (slot >= 0) std::copy_n(&own[place * words], words, row_of(slot));
        }
        first += count;
    }
}

template <std::size_t Words>
void SubsetSweep::expand(const Level& level, Watch& watch) {
    if constexpr (Words < kMostWords) {
        if (words_ > Words) return expand<2 * Words>(level, watch);
    }
    using State = std::array<Word, Words>;
    // The level's rows, indexed by slot. The rows of the term that begins a set apply to every
    // state.
    std::array<const Word*, 64 * Words> of_term, of_follower;
    State deciding{}, always_follow{}, always_weaker{};
    const Word* row = level.rows.data();
    for (const int slot : level.slots) {
        if (slot < 0) {
            std::copy_n(row, Words, always_follow.begin());
            std::copy_n(row + Words, Words, always_weaker.begin());
        } else {
            add(deciding.data(), slot);
            of_term[slot] = row;
        }
        row += 2 * Words;
    }
    for (const int slot : level.followers) of_follower[slot] = std::exchange(row, row + Words);

    const auto completes = [&](const State& state) {
        if (level.completing < 0) return false;
        const int slot = level.slots[level.completing];
        return slot < 0 || has(state.data(), slot);
    };
    const auto chosen = [&](const State& state, const State& rest) {
        State follow = always_follow, weaker = always_weaker;
        for (std::size_t word = 0; word < Words; ++word) {
            for (Word bits = state[word] & deciding[word]; bits; bits &= bits - 1) {
                const Word* rows = of_term[64 * word + lowest_bit(bits)];
                for (std::size_t i = 0; i < Words; ++i) {
                    follow[i] |= rows[i];
                    weaker[i] |= rows[Words + i];
                }
            }
        }
        State result;
        for (std::size_t word = 0; word < Words; ++word) {
            result[word] = (rest[word] | follow[word]) & ~weaker[word];
            for (Word bits = follow[word] & result[word]; bits; bits &= bits - 1) {
                const int slot = static_cast<int>(64 * word) + lowest_bit(bits);
                if (meet(of_follower[slot], rest.data(), Words)) drop(result.data(), slot);
            }
        }
        return result;
    };

    constexpr std::size_t kBatch = 16;
    const std::size_t count = states_.size() / Words;
    const bool last = decided_ + 1 == levels_.size();
    table_.reset(2 * count, 2 * count + 2);
    reuse(children_, 2 * count);
    reuse(next_, (2 * count + 1) * Words);
    NodeId fresh = 2;
    State open[2 * kBatch];
    std::uint64_t hashes[2 * kBatch];
    std::size_t origins[2 * kBatch];
    for (std::size_t parent = 0; parent < count; watch.step(16 * kBatch)) {
        std::size_t waiting = 0;
        const auto wait = [&](const State& child, std::size_t origin) {
            hashes[waiting] = table_.hash(open[waiting] = child);
            origins[waiting++] = origin;
        };
        for (const std::size_t end = std::min(parent + kBatch, count); parent < end; ++parent) {
            State state, rest;
            std::copy_n(&states_[parent * Words], Words, state.begin());
            for (std::size_t i = 0; i < Words; ++i) rest[i] = state[i] & ~deciding[i];
            const std::size_t without = 2 * parent + dual_, with = 2 * parent + !dual_;
            const bool complete = completes(state);
            children_[without] = dual_;
            children_[with] = complete != dual_;
            if (!last) wait(rest, without);
            if (!last && !complete) wait(chosen(state, rest), with);
        }
        for (std::size_t i = 0; i < waiting; ++i) {
            const NodeId number = table_.number(hashes[i], fresh, [&](NodeId known) {
                return std::memcmp(&next_[(known - 2) * Words], &open[i], sizeof(State)) == 0;
            });
            children_[origins[i]] = number;
            std::copy_n(open[i].begin(), Words, &next_[(fresh - 2) * Words]);
            fresh += number == fresh;
        }
    }
    next_.resize((fresh - 2) * Words);
    std::swap(states_, next_);
    recording_.on_level(family_.variables[decided_++], children_, fresh - 2);
    steps_ += 1 + count * (3 + Words) / 8;
}

std::optional<Diagram> SubsetSweep::run(std::uint64_t most_steps, Watch& watch) {
    while (decided_ < levels_.size()) {
        if (steps_ > most_steps) return std::nullopt;
        if (decided_ == 0) compare_terms(watch);
        expand<1>(levels_[decided_], watch);
        watch.set_progress(static_cast<double>(decided_), static_cast<double>(levels_.size()));
    }
    states_ = next_ = Buffer<Word>(budget());
    return recording_.reduce(watch);
}

}  // namespace reltool::lists
