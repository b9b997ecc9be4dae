// The recursive operations of a Forest, each as its base cases and its split into two calls.
// `settle` may put the arguments in a canonical form, and returns kUnsettled when it must split.
// The first kDiagrams arguments are diagrams, and any others are numbers.
#pragma once

#include <algorithm>

#include "diagram/forest.hpp"

namespace reltool {

constexpr NodeId kUnsettled = ~NodeId{0};

// A family's sets without and with the variable of a level, which is not below its top.
inline Node sets_by(const Node* nodes, NodeId family, std::uint32_t level) {
    return nodes[family].level == level ? nodes[family] : Node{level, family, kFalse};
}

// An operation with `kNested` may call others: its `split` takes the forest, and its `finish`
// reworks the high branch once both are known.
struct Forest::Plain {
    static constexpr bool kNested = false;
};

struct Forest::IfThenElse : Plain {
    static constexpr Meaning kMeaning = Meaning::kFunction;
    static constexpr std::uint32_t kTag = 0;
    static constexpr int kDiagrams = 3;

    static NodeId settle(const Node*, Call& call) {
        auto& [test, then, otherwise] = call;
        if (test <= kTrue) return test == kTrue ? then : otherwise;
        if (then == test) then = kTrue;
        if (otherwise == test) otherwise = kFalse;
        if (then == otherwise) return then;
        if (then == kTrue && otherwise == kFalse) return test;
        if (then == kTrue && otherwise < test) std::swap(test, otherwise);
        if (otherwise == kFalse && then < test) std::swap(test, then);
        return kUnsettled;
    }

    static Split split(const Node* nodes, const Call& call) {
        const Node &a = nodes[call.a], &b = nodes[call.b], &c = nodes[call.c];
        const std::uint32_t top = std::min({a.level, b.level, c.level});
        return {top,
                {a.level == top ? a.low : call.a, b.level == top ? b.low : call.b,
                 c.level == top ? c.low : call.c},
                {a.level == top ? a.high : call.a, b.level == top ? b.high : call.b,
                 c.level == top ? c.high : call.c}};
    }
};

// Each set of `a` joined with each set of `b`, beside the sets of `c`. Both lie wholly below `a`.
struct Forest::Graft : Plain {
    static constexpr Meaning kMeaning = Meaning::kFamily;
    static constexpr std::uint32_t kTag = 1;
    static constexpr int kDiagrams = 3;

    static NodeId settle(const Node*, Call& call) {
        if (call.a == kFalse || call.b == kFalse) return call.c;
        if (call.a == kTrue) return call.b;
        return call.b == kTrue && call.c == kFalse ? call.a : kUnsettled;
    }

    static Split split(const Node* nodes, const Call& call) {
        const Node& top = nodes[call.a];
        return {top.level, {top.low, call.b, call.c}, {top.high, call.b, kFalse}};
    }
};

// The sets of `a` that are not in `b`.
struct Forest::Difference : Plain {
    static constexpr Meaning kMeaning = Meaning::kFamily;
    static constexpr std::uint32_t kTag = 2;
    static constexpr int kDiagrams = 2;

    static NodeId settle(const Node* nodes, Call& call) {
        if (call.a == kFalse) return kFalse;
        while (nodes[call.b].level < nodes[call.a].level) call.b = nodes[call.b].low;
        if (call.a == call.b) return kFalse;
        return call.b == kFalse ? call.a : kUnsettled;
    }

    static Split split(const Node* nodes, const Call& call) {
        const Node &a = nodes[call.a], &b = nodes[call.b];
        if (a.level < b.level) return {a.level, {a.low, call.b, 0}, {a.high, kFalse, 0}};
        return {a.level, {a.low, b.low, 0}, {a.high, b.high, 0}};
    }
};

// The sets of `a` with at least `b` and at most `c` members.
struct Forest::WithinOrders : Plain {
    static constexpr Meaning kMeaning = Meaning::kFamily;
    static constexpr std::uint32_t kTag = 3;
    static constexpr int kDiagrams = 1;

    static NodeId settle(const Node* nodes, Call& call) {
        const std::uint32_t levels_left = nodes[kFalse].level - nodes[call.a].level;
        call.c = std::min(call.c, levels_left);
        if (call.a == kFalse || call.b > call.c) return kFalse;
        return call.b == 0 && call.c == levels_left ? call.a : kUnsettled;
    }

    static Split split(const Node* nodes, const Call& call) {
        const Node& top = nodes[call.a];
        const Call high{top.high, call.b - (call.b > 0), call.c - 1};
        return {top.level, {top.low, call.b, call.c}, call.c > 0 ? high : Call{kFalse, 0, 0}};
    }
};

// The sets of `a` that hold the variable of level `b`, or when `c` is 0 those that do not.
struct Forest::ByMember : Plain {
    static constexpr Meaning kMeaning = Meaning::kFamily;
    static constexpr std::uint32_t kTag = 4;
    static constexpr int kDiagrams = 1;

    static NodeId settle(const Node* nodes, Call& call) {
        const Node& top = nodes[call.a];
        if (top.level > call.b) return call.c ? kFalse : call.a;
        return top.level == call.b && !call.c ? top.low : kUnsettled;
    }

    static Split split(const Node* nodes, const Call& call) {
        const Node& top = nodes[call.a];
        // Below its level, "without it" keeps every set.
        return {
            top.level, {top.low, call.b, call.c}, {top.high, call.b, call.c && top.level < call.b}};
    }
};

struct Forest::Union : Plain {
    static constexpr Meaning kMeaning = Meaning::kFamily;
    static constexpr std::uint32_t kTag = 5;
    static constexpr int kDiagrams = 2;

    static NodeId settle(const Node*, Call& call) {
        if (call.a > call.b) std::swap(call.a, call.b);
        return call.a == kFalse || call.a == call.b ? call.b : kUnsettled;
    }

    static Split split(const Node* nodes, const Call& call) {
        const std::uint32_t top = std::min(nodes[call.a].level, nodes[call.b].level);
        const Node a = sets_by(nodes, call.a, top), b = sets_by(nodes, call.b, top);
        return {top, {a.low, b.low, 0}, {a.high, b.high, 0}};
    }
};

// The sets of `a` that hold no set of `b`.
struct Forest::Unabsorbed {
    static constexpr Meaning kMeaning = Meaning::kFamily;
    static constexpr std::uint32_t kTag = 6;
    static constexpr int kDiagrams = 1;
    static constexpr bool kNested = true;

    static NodeId settle(const Node* nodes, Call& call) {
        if (call.a == kFalse) return kFalse;
        while (nodes[call.b].level < nodes[call.a].level) call.b = nodes[call.b].low;
        if (call.b == kTrue || call.a == call.b) return kFalse;
        return call.b == kFalse ? call.a : kUnsettled;
    }

    static Split split(Forest& forest, const Call& call, Watch& watch) {
        const Node a = forest.nodes_[call.a], b = sets_by(forest.nodes_.data(), call.b, a.level);
        // Taking the branches of `b` one by one is quicker than joining them, but it recurses.
        constexpr std::uint32_t kMostLevelsBelow = 1000;
        if (forest.levels() - a.level < kMostLevelsBelow) {
            const NodeId rest = forest.apply<Unabsorbed>({a.high, b.high, 0}, watch);
            return {a.level, {a.low, b.low, 0}, {rest, b.low, 0}};
        }
        const NodeId either = forest.apply<Union>({b.low, b.high, 0}, watch);
        return {a.level, {a.low, b.low, 0}, {a.high, either, 0}};
    }

    static NodeId finish(Forest&, const Frame&, NodeId high, Watch&) { return high; }
};

// The minimal unions, of at most `c` members, of a set of `a` and a set of `b`. Both families are
// minimal, so only the constant holds the empty set.
struct Forest::SmallProduct {
    static constexpr Meaning kMeaning = Meaning::kFamily;
    static constexpr std::uint32_t kTag = 7;
    static constexpr int kDiagrams = 2;
    static constexpr bool kNested = true;

    static NodeId settle(const Node*, Call& call) {
        if (call.a > call.b) std::swap(call.a, call.b);
        if (call.a == kFalse || call.b == kTrue) return call.a;
        return call.c == 0 ? kFalse : kUnsettled;
    }

    static Split split(Forest& forest, const Call& call, Watch&) {
        const Node* nodes = forest.nodes_.data();
        const std::uint32_t top = std::min(nodes[call.a].level, nodes[call.b].level);
        const Node a = sets_by(nodes, call.a, top), b = sets_by(nodes, call.b, top);
        return {top, {a.low, b.low, call.c}, {a.high, b.high, call.c - 1}};
    }

    static NodeId finish(Forest& forest, const Frame& frame, NodeId high, Watch& watch) {
        const Node a = sets_by(forest.nodes_.data(), frame.call.a, frame.level),
                   b = sets_by(forest.nodes_.data(), frame.call.b, frame.level);
        const std::uint32_t most = frame.call.c - 1;
        for (const Call& mixed : {Call{a.high, b.low, most}, Call{a.low, b.high, most}}) {
            high = forest.minimal_union(high, forest.apply<SmallProduct>(mixed, watch), watch);
        }
        return forest.apply<Unabsorbed>({high, frame.low, 0}, watch);
    }
};

// The function that is true when all of some set of `a` is or, for the dual, false when all of one
// is. The sets are minimal and stay so, which makes one call for each node of the result.
template <bool kDual>
struct Forest::Supersets {
    static constexpr Meaning kMeaning = Meaning::kFunction;
    static constexpr std::uint32_t kTag = 13 + kDual;
    static constexpr int kDiagrams = 0;
    static constexpr bool kNested = true;

    static NodeId settle(const Node*, Call& call) {
        return call.a <= kTrue ? NodeId{(call.a == kTrue) != kDual} : kUnsettled;
    }

    static Split split(Forest& forest, const Call& call, Watch& watch) {
        const Node top = forest.nodes_[call.a];
        const Call without{top.low, 0, 0}, with{forest.without_top(top, watch), 0, 0};
        return {top.level, kDual ? with : without, kDual ? without : with};
    }

    static NodeId finish(Forest&, const Frame&, NodeId high, Watch&) { return high; }
};

// The minimal transversals of `a`, a family of minimal sets. One without the top variable must meet
// every set elsewhere. One with it must meet the sets that lack it, and must need it.
struct Forest::Transversals {
    static constexpr Meaning kMeaning = Meaning::kFamily;
    static constexpr std::uint32_t kTag = 12;
    static constexpr int kDiagrams = 0;
    static constexpr bool kNested = true;

    static NodeId settle(const Node*, Call& call) {
        return call.a <= kTrue ? NodeId{call.a == kFalse} : kUnsettled;
    }

    static Split split(Forest& forest, const Call& call, Watch& watch) {
        const Node top = forest.nodes_[call.a];
        return {top.level, {forest.without_top(top, watch), 0, 0}, {top.low, 0, 0}};
    }

    static NodeId finish(Forest& forest, const Frame& frame, NodeId high, Watch& watch) {
        return forest.difference(high, frame.low, watch);
    }
};

// Both of `a` and `b`, or either, for as long as the false variables met cost no more than `c`.
template <bool kBoth, bool kTowards>
struct Forest::Nearly {
    static constexpr Meaning kMeaning = Meaning::kFunction;
    static constexpr std::uint32_t kTag = 8 + 2 * kBoth + kTowards;
    static constexpr int kDiagrams = 2;
    static constexpr bool kNested = true;

    static NodeId settle(const Node*, Call& call) {
        if (call.a > call.b) std::swap(call.a, call.b);
        if (call.a <= kTrue) return (call.a == kTrue) == kBoth ? call.b : call.a;
        return call.a == call.b ? call.a : kUnsettled;
    }

    static Split split(Forest& forest, const Call& call, Watch&) {
        Split split = IfThenElse::split(forest.nodes_.data(), {call.a, call.b, kFalse});
        const std::uint32_t cost = forest.costs_[split.level];
        split.high.c = call.c;
        if (cost <= call.c) {
            split.low.c = call.c - cost;
        } else if (settle(nullptr, split.low) == kUnsettled) {
            // Each operand is implied by their AND, and implies their OR.
            const NodeId guess = kBoth == kTowards ? split.low.b : NodeId{kTowards};
            split.low = {guess, guess, 0};
        }
        return split;
    }

    static NodeId finish(Forest&, const Frame&, NodeId high, Watch&) { return high; }
};

}  // namespace reltool
