// A resumable depth-first traversal (a "walk") of a search tree. It returns sets in batches, and
// can split its remaining work among workers.
#pragma once

#include <algorithm>
#include <memory>
#include <random>
#include <stdexcept>
#include <tuple>
#include <utility>

#include "search/logic.hpp"
#include "watch.hpp"

namespace reltool::search {

// Set i is members[offsets[i]] up to but excluding members[offsets[i + 1]].
struct Batch {
    std::vector<std::int32_t> members;
    std::vector<std::int64_t> offsets{0};
};

// A contiguous part of a traversal: (branches, floor, inclusive). It starts at the node that
// `branches` lead to or, if not inclusive, after that node's subtree. It ends with the subtree that
// the first `floor` branches lead to.
using Stretch = std::tuple<Ints, int, bool>;

class Walk {
  public:
    virtual ~Walk() = default;
    // Continues until the batch has about `room` members or `work` steps have been spent.
    virtual Batch next(std::size_t room, std::uint64_t work, Watch& watch) = 0;
    virtual bool done() const = 0;
    virtual std::uint64_t work() const = 0;
    // Restricts the walk to a stretch. The walk must not have started, unless its tree has
    // rewind().
    virtual void seek(const Stretch& stretch, Watch& watch) = 0;
    // Returns the remaining work as stretches, in order, and ends this walk.
    virtual std::vector<Stretch> split() = 0;
    // Estimates the total steps of a walk that has not started, and ends the walk.
    virtual double expected_work(Watch& watch) = 0;
};

// Each lists the minimal sets of up to `max_order` members. The first two require a single network
// whose links and nodes are distinct components, and in which reaching one target is enough.
std::unique_ptr<Walk> direct_paths(const Logic& logic, int max_order);
std::unique_ptr<Walk> direct_cuts(const Logic& logic, int max_order);
std::unique_ptr<Walk> backtracking(const Logic& logic, bool paths, int max_order);

template <class Tree, class = void>
inline constexpr bool kRewinds = false;
template <class Tree>
inline constexpr bool kRewinds<Tree, decltype(std::declval<Tree>().rewind())> = true;

// A Tree has a current node, initially the root, and provides:
// - descend(): moves to the next untried child, or returns false.
// - ascend(): moves back to the parent.
// - branch(): a number that distinguishes the node from its siblings, the same in every walk.
// - skip(): records that this walk will not visit the node's whole subtree.
// - write(): copies out the node's set and returns its size, or -1 if it has none.
// - rewind(), which is optional: makes the node's children untried again.
// - work: the steps taken so far, apart from a constant for each move.
template <class Tree>
class TreeWalk final : public Walk {
  public:
    TreeWalk(Tree tree, int component_count, int max_order)
        : tree_(std::move(tree)), largest_(component_count), max_order_(max_order) {}

    Batch next(std::size_t room, std::uint64_t work, Watch& watch) override {
        Batch batch;
        std::size_t used = 0;
        const std::uint64_t end = tree_.work + work;
        while (!done_ && used < room && tree_.work < end) {
            // Space is reserved for many moves at once, to keep the inner loop free of checks.
            const std::size_t stop = std::min(room, used + kRun);
            if (used > kRun) batch.members.reserve(room + largest_);
            batch.members.resize(stop + largest_);
            const std::uint64_t before = tree_.work, pause = std::min(end, before + kRun);
            while (!done_ && used < stop && tree_.work < pause) {
                if (unwritten_) {
                    const int size = tree_.write(batch.members.data() + used, watch);
                    if (size >= 0 && size <= max_order_) batch.offsets.push_back(used += size);
                    unwritten_ = false;
                }
                move();
            }
            watch.step(tree_.work - before);
        }
        batch.members.resize(used);
        if (2 * used < batch.members.capacity()) batch.members.shrink_to_fit();
        return batch;
    }

    bool done() const override { return done_; }
    std::uint64_t work() const override { return tree_.work; }

    void seek(const Stretch& stretch, Watch& watch) override {
        const auto& [branches, floor, inclusive] = stretch;
        if constexpr (kRewinds<Tree>) {
            for (; !levels_.empty(); levels_.pop_back()) tree_.ascend();
            tree_.rewind();
            done_ = false;
        }
        for (int wanted : branches) {
            for (;; tree_.ascend()) {
                const std::uint64_t before = tree_.work;
                if (!tree_.descend()) throw std::invalid_argument("the tree has no such branch");
                watch.step(1 + tree_.work - before);
                tree_.skip();
                if (tree_.branch() == wanted) break;
            }
            levels_.push_back({wanted, 0});
        }
        floor_ = floor;
        begun_at_ = tree_.work;
        unwritten_ = inclusive;
        if (!inclusive) rise();
    }

    std::vector<Stretch> split() override {
        while (!done_ && !unwritten_) move();
        if (done_) return {};
        done_ = true;
        Ints branches;
        for (const Level& level : levels_) branches.push_back(level.branch);
        // Subtrees entered during the second half of the work are probably small, so they stay in
        // one stretch.
        const std::uint64_t halfway = begun_at_ + (tree_.work - begun_at_) / 2;
        int depth = size_of(levels_);
        while (depth > floor_ && levels_[depth - 1].entered_at > halfway) --depth;
        // A tree with rewind() is cheap to restart, so its largest subtrees each get a stretch.
        const bool fans_out = kRewinds<Tree> && size_of(levels_) > floor_;
        const int top = floor_ + fans_out;
        depth = std::max(depth, top);
        std::vector<Stretch> rest{{branches, depth, true}};
        while (depth > top) {
            branches.resize(depth);
            depth = rest.size() < kMostStretches ? depth - 1 : top;
            rest.emplace_back(branches, depth, false);
        }
        if (!fans_out) return rest;
        for (; size_of(levels_) > floor_; levels_.pop_back()) tree_.ascend();
        for (branches.resize(top); rest.size() < 3 * kMostStretches; tree_.ascend()) {
            if (!tree_.descend()) return rest;
            branches.back() = tree_.branch();
            rest.emplace_back(branches, top, true);
        }
        rest.emplace_back(branches, floor_, false);
        return rest;
    }

    // Knuth's estimator (1975): follows a random branch, and assumes that its siblings are alike.
    double expected_work(Watch& watch) override {
        if constexpr (kRewinds<Tree>) {
            constexpr double kMostProbes = 400, kShareOfProbes = 0.01, kMostWork = 3e7;
            double sum = 0, probes = 0;
            std::mt19937 random;
            done_ = true;
            do {
                sum += probe(random, watch);
            } while (++probes < kMostProbes && sum < kEndless &&
                     static_cast<double>(tree_.work) <
                         std::min(kShareOfProbes * sum / probes, kMostWork));
            // If probing hit its work limit, the tree is far larger than the part that was seen.
            return sum / probes * (tree_.work < kLongestProbing ? 1 : 1000);
        }
        throw std::logic_error("this search cannot be probed");
    }

  private:
    static constexpr double kEndless = 1e20;
    static constexpr std::uint64_t kLongestProbing = 200'000'000;
    static constexpr std::size_t kRun = 1 << 13, kMostStretches = 12;
    static constexpr std::uint64_t kMoveWork = 4;

    struct Level {
        int branch;
        std::uint64_t entered_at;
    };

    double probe(std::mt19937& random, Watch& watch) {
        double total = 0;
        int depth = 0;
        for (double alike = 1; total < kEndless; ++depth) {
            const std::uint64_t before = tree_.work;
            std::uint32_t children = 0;
            for (tree_.rewind(); tree_.work < kLongestProbing && tree_.descend(); tree_.ascend())
                ++children;
            tree_.work += 2 * kMoveWork * children;
            total += alike * static_cast<double>(tree_.work - before);
            watch.step(tree_.work - before);
            if (children == 0 || tree_.work >= kLongestProbing) break;
            alike *= children;
            tree_.rewind();
            for (auto skipped = random() % children; tree_.descend() && skipped > 0; --skipped) {
                tree_.ascend();
            }
        }
        for (; depth > 0; --depth) tree_.ascend();
        return total;
    }

    void move() {
        tree_.work += kMoveWork;
        if (tree_.descend()) {
            levels_.push_back({tree_.branch(), tree_.work});
            unwritten_ = true;
        } else {
            rise();
        }
    }

    void rise() {
        if (size_of(levels_) <= floor_) {
            done_ = true;
        } else {
            tree_.ascend();
            levels_.pop_back();
        }
    }

    Tree tree_;
    std::size_t largest_;
    int max_order_, floor_ = 0;
    std::uint64_t begun_at_ = 0;
    std::vector<Level> levels_;
    bool unwritten_ = true, done_ = false;
};

template <class Tree>
std::unique_ptr<Walk> walk_of(Tree tree, const Logic& logic, int max_order) {
    return std::make_unique<TreeWalk<Tree>>(std::move(tree), logic.component_count(), max_order);
}

}  // namespace reltool::search
