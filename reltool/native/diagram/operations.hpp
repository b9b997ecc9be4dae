// The recursive BDD and ZDD operations of a Forest. Each is a struct with two functions. settle()
// returns the result of a base case, or kUnsettled, and may put the arguments in canonical form.
// split() gives the calls for the low and high branches. The first kDiagrams arguments are diagrams
// whose root may be reused as the result, and kTag identifies the operation in the cache.
#pragma once

#include <algorithm>

#include "diagram/forest.hpp"

namespace reltool {

constexpr NodeId kUnsettled = ~NodeId{0};

// The cofactors of a family: its sets without and with the variable of `level`, which must not be
// below the family's top level.
inline Node sets_by(const Node* nodes, NodeId family, std::uint32_t level) {
    return nodes[family].level == level ? nodes[family] : Node{level, family, kFalse};
}

// The base of operations that call no others. An operation with kNested may call others: its
// split() takes the forest, and its finish() adjusts the high branch once both branches are known.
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

// All unions of a set of `a` with a set of `b`, together with the sets of `c`. The levels of `b`
// and `c` must all be below those of `a`.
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

// The sets of `a` that contain the variable of level `b` or, if `c` is 0, those that do not.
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
        // Below level `b`, no set contains the variable, so c = 0 keeps them all.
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

// The sets of `a` that are not supersets of any set of `b`.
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
        // Filtering by each branch of `b` in turn is faster than by their union, but it uses the
        // call stack, so it is limited to the lowest levels.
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

// The minimal unions of a set of `a` and a set of `b` that have at most `c` members. Both families
// consist of minimal sets, so only kTrue contains the empty set.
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

// The BDD whose minimal path sets are `a` or, if kDual, whose minimal cut sets are `a`. The
// argument stays a family of minimal sets, so there is one call per node of the result.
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

// The minimal transversals of `a`, a family of minimal sets. A transversal without the top variable
// must intersect every set in some other member. One with the top variable must intersect the sets
// that lack it, and must not be a transversal without it.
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

// An approximate AND (if kBoth) or OR of `a` and `b`. It is exact while the false variables on the
// path cost at most `c`, and beyond that errs only towards the value kTowards.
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
            // An operand is an upper bound on the AND, and a lower bound on the OR.
            const NodeId guess = kBoth == kTowards ? split.low.b : NodeId{kTowards};
            split.low = {guess, guess, 0};
        }
        return split;
    }

    static NodeId finish(Forest&, const Frame&, NodeId high, Watch&) { return high; }
};

}  // namespace reltool
