// MMCS (see transversals.hpp) with each set stored as a row of bits. A set is "unmet" while it
// contains no chosen member.
//
// The AND of a member's critical sets gives every variable that would leave it with none, and the
// AND of the unmet sets gives every variable that completes a transversal. So no choice has to be
// undone as non-minimal, and the last member of a transversal needs no pass over the sets.
#include <array>

#include "bits.hpp"
#include "diagram/members.hpp"
#include "lists/transversals.hpp"

namespace reltool::lists {
namespace {

template <int Words>
struct Row {
    std::array<std::uint64_t, Words> words;

    static Row filled(std::uint64_t word) {
        Row row;
        row.words.fill(word);
        return row;
    }

    static int word_of(int bit) { return Words == 1 ? 0 : bit >> 6; }
    bool has(int bit) const { return words[word_of(bit)] >> (bit & 63) & 1; }
    void flip(int bit) { words[word_of(bit)] ^= std::uint64_t{1} << (bit & 63); }

    Row operator&(Row other) const {
        for (int i = 0; i < Words; ++i) other.words[i] &= words[i];
        return other;
    }

    Row without(Row other) const {
        for (int i = 0; i < Words; ++i) other.words[i] = words[i] & ~other.words[i];
        return other;
    }

    int count() const {
        int bits = 0;
        for (const std::uint64_t word : words) bits += bit_count(word);
        return bits;
    }

    // The lowest bit that is set, or -1.
    int first() const {
        for (int i = 0; i < Words; ++i) {
            if (words[i]) return 64 * i + lowest_bit(words[i]);
        }
        return -1;
    }
};

template <int Words>
class MaskedTree {
  public:
    MaskedTree(const Diagram& family, int max_order, Budget budget, Watch& watch)
        : variables_(family.variables),
          max_order_(max_order),
          budget_(std::make_unique<Budget>(std::move(budget))),
          rows_(*budget_),
          frames_(variables_.size() + 2),
          chosen_(variables_.size() + 1) {
        const double count = extent(family).first;
        budget_->require(count * sizeof(Bits));
        rows_.reserve(static_cast<std::size_t>(count));
        each_set(family, watch, [&](const std::uint32_t* levels, std::size_t size) {
            rows_.push_back(Bits::filled(0));
            for (std::size_t i = 0; i < size; ++i) rows_.back().flip(static_cast<int>(levels[i]));
        });
        Frame& root = frames_[0];
        root.ends = {0, rows_.size()};
        root.completing = common(0, rows_.size());
        branch_out(root, Bits::filled(~std::uint64_t{0}));
        done_at_root_ = rows_.empty();
    }

    bool descend() {
        if (at_leaf_ || done_at_root_) return false;
        Frame& frame = frames_[depth_];
        for (int level; (level = frame.untried.first()) >= 0;) {
            frame.untried.flip(level);
            at_leaf_ = frame.completing.has(level);
            if (at_leaf_ || (depth_ + 2 <= max_order_ && enter(level))) {
                chosen_[depth_++] = variables_[level];
                return true;
            }
        }
        return false;
    }

    void ascend() {
        at_leaf_ = false;
        --depth_;
    }

    void rewind() { frames_[depth_].untried = frames_[depth_].options; }
    int branch() const { return chosen_[depth_ - 1]; }
    void skip() {}

    int write(std::int32_t* out, Watch&) const {
        if (!at_leaf_ && !done_at_root_) return -1;
        std::copy_n(chosen_.data(), depth_, out);
        return depth_;
    }

    std::uint64_t work = 0;

  private:
    using Bits = Row<Words>;

    struct Frame {
        // Boundaries of ranges in `rows_`: each chosen member's critical sets, then the unmet sets.
        std::vector<std::size_t> ends;
        Bits allowed;     // the variables that may be chosen here or below
        Bits completing;  // the variables that are in every unmet set
        Bits options;     // the allowed members of one unmet set
        Bits untried;  // the options not tried yet, which the current option's subtree may not use
    };

    // Builds the child frame for choosing this variable. Returns false if it cannot contain a
    // transversal.
    bool enter(int level) {
        const Frame& parent = frames_[depth_];
        Frame& child = frames_[depth_ + 1];
        const std::size_t* ends = parent.ends.data();
        const std::size_t start = ends[depth_ + 1], held = start - ends[0];
        Bits allowed = parent.allowed.without(parent.untried);
        if (rows_.size() <= start + 2 * held) rows_.resize(start + 2 * held + 1);
        const std::size_t spare = start + held;
        const std::size_t unmet_end = copied(ends[depth_], start, spare, level, false);
        child.completing = common(spare, unmet_end);
        work += 16 + 2 * depth_ + Words * held / 2;
        if (unmet_end == spare + 1 || depth_ + 2 == max_order_) {
            // The next member must complete the transversal, so the child needs no copy of the
            // sets.
            allowed = allowed & child.completing;
            for (int member = 0; member <= depth_ && allowed.first() >= 0; ++member) {
                allowed = allowed.without(
                    common(ends[member], ends[member + 1], level, member == depth_));
            }
            child.untried = child.options = allowed;
            return allowed.first() >= 0;
        }
        child.ends.resize(depth_ + 3);
        std::size_t* own = child.ends.data();
        own[0] = start;
        // The last range has the unmet sets. Those that contain the variable become its critical
        // sets.
        for (int member = 0; member <= depth_; ++member) {
            own[member + 1] =
                copied(ends[member], ends[member + 1], own[member], level, member == depth_);
            allowed = allowed.without(common(own[member], own[member + 1]));
        }
        own[depth_ + 2] = copied(spare, unmet_end, own[depth_ + 1], level, false);
        work += 2 * depth_ + Words * held / 2;
        return branch_out(child, allowed);
    }

    // Copies the rows that contain the variable (or, if not `holding`, that lack it), and returns
    // the end of the copy. It is branch-free, because the test is unpredictable.
    std::size_t copied(std::size_t begin, std::size_t end, std::size_t to, int level,
                       bool holding) {
        Bits* const rows = rows_.data();
        for (std::size_t at = begin; at < end; ++at) {
            const Bits row = rows[at];
            rows[to] = row;
            to += row.has(level) == holding;
        }
        return to;
    }

    Bits common(std::size_t begin, std::size_t end) const {
        Bits all = Bits::filled(~std::uint64_t{0});
        for (std::size_t at = begin; at < end; ++at) all = all & rows_[at];
        return all;
    }

    // The AND of only those rows that contain the variable (or, if not `holding`, that lack it).
    Bits common(std::size_t begin, std::size_t end, int level, bool holding) const {
        Bits all = Bits::filled(~std::uint64_t{0});
        const std::uint64_t flip = holding ? 0 : 1;
        for (std::size_t at = begin; at < end; ++at) {
            const Bits row = rows_[at];
            const std::uint64_t left_out =
                ((row.words[Bits::word_of(level)] >> (level & 63) & 1) ^ flip) - 1;
            for (int i = 0; i < Words; ++i) all.words[i] &= row.words[i] | left_out;
        }
        return all;
    }

    // Branches on the unmet set with the fewest allowed members. Returns whether it has any.
    bool branch_out(Frame& frame, Bits allowed) {
        const std::size_t end = frame.ends.back(), begin = *(frame.ends.end() - 2);
        constexpr int kPlaceBits = 48;
        std::uint64_t best = ~std::uint64_t{0};
        for (std::size_t at = begin; at < end; ++at) {
            const auto count = static_cast<std::uint64_t>((rows_[at] & allowed).count());
            best = std::min(best, count << kPlaceBits | at);
        }
        work += 2 * Words * (end - begin);
        const std::size_t place = best & ((std::uint64_t{1} << kPlaceBits) - 1);
        frame.allowed = allowed;
        frame.untried = frame.options = begin == end ? Bits::filled(0) : rows_[place] & allowed;
        return best >> kPlaceBits != 0;
    }

    const std::vector<int>& variables_;
    int max_order_;
    std::unique_ptr<Budget> budget_;  // on the heap, so that `rows_` stays valid after a move
    Buffer<Bits> rows_;
    std::vector<Frame> frames_;  // one per depth
    std::vector<std::int32_t> chosen_;
    int depth_ = 0;
    bool at_leaf_ = false;       // the chosen members form a transversal, which needs no frame
    bool done_at_root_ = false;  // the family is empty
};

template <int Words>
std::unique_ptr<search::Walk> narrowest(const Diagram& family, int max_order, Budget& budget,
                                        Watch& watch) {
    if constexpr (64 * Words < kMostMaskedVariables) {
        if (family.variables.size() > 64 * Words) {
            return narrowest<2 * Words>(family, max_order, budget, watch);
        }
    }
    return std::make_unique<search::TreeWalk<MaskedTree<Words>>>(
        MaskedTree<Words>(family, max_order, std::move(budget), watch),
        search::size_of(family.variables), max_order);
}

}  // namespace

std::unique_ptr<search::Walk> masked_transversals(const Diagram& family, int max_order,
                                                  Budget budget, Watch& watch) {
    return narrowest<1>(family, max_order, budget, watch);
}

}  // namespace reltool::lists
