// The recursive operations of a Forest, each as its base cases and its split into two calls.
// `settle` may put the arguments in a canonical form, and returns kUnsettled when it must split.
// The first kDiagrams arguments are diagrams, and any others are numbers.
#pragma once

#include <algorithm>

#include "diagram/forest.hpp"

namespace reltool {

constexpr NodeId kUnsettled = ~NodeId{0};

struct Forest::IfThenElse {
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
struct Forest::Graft {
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
struct Forest::Difference {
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
struct Forest::WithinOrders {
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
struct Forest::ByMember {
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

}  // namespace reltool
