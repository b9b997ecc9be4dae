// A state describes how the subnetwork below a table connects and supplies the table's boundary
// vertices. This file defines states, and how two of them combine in a join.
#pragma once

#include <algorithm>
#include <cstdint>
#include <utility>
#include <vector>

#include "decomposition/lowering.hpp"
#include "decomposition/mask.hpp"

namespace reltool::decomposition {

// An implication: once any node of `from` is up and supplied, supply arrives at the nodes of `to`,
// and `count` targets are reached. `to` is a subset of `from`.
//
// With only two-way links, `from` equals `to` and the rule is a "block": the boundary nodes that
// one connected component of the subnetwork touches. Blocks overlap only in nodes that can still
// fail, so without such nodes they form a partition.
template <int Words>
struct Rule {
    Mask<Words> from, to;
    std::uint32_t count;
};

template <int Words>
struct State {
    Mask<Words> supplied;  // the nodes at which supply arrives; they may still be down
    Mask<Words> down;      // the variables and nodes that are down
    std::uint32_t tally;   // the number of targets lost, or reached, so far (see Counting)
    int size;              // the number of rules
    Rule<Words>* rules;
};

// The roles of the slots during one step. `soft` nodes can fail, `required` nodes must be supplied,
// and `forgotten` vertices leave the boundary in this step.
template <int Words>
struct Frame {
    Mask<Words> soft, required, variables, forgotten;
    bool blocks;  // all rules of both inputs are blocks
};

// Combines two states into one in canonical form, in two stages: unite(), then forget().
template <int Words>
class Combiner {
  public:
    using Slots = Mask<Words>;

    // A probe is the set of boundary nodes that could still supply one target. These two special
    // values mark a probe whose outcome is decided.
    static Slots cut_off() { return {}; }
    static Slots reached() { return ~Slots{}; }

    explicit Combiner(Counting counting) : counting_(counting) {}

    void enter(const Frame<Words>& frame) { frame_ = frame; }

    const State<Words>& state() const { return state_; }

    void unite(const State<Words>& a, const State<Words>& b) {
        const std::size_t room = a.size + b.size + 2 * 64 * Words;
        if (room_.size() < room) room_.resize(2 * room);
        state_ = {a.supplied | b.supplied, a.down | b.down, a.tally + b.tally, 0, room_.data()};
        if (state_.tally >= counting_.cap) return;
        if (frame_.blocks) {
            const Slots open = solid(), opened = open & frame_.soft;
            for (int at = 0; at < a.size; ++at) {
                const Rule<Words>& block = a.rules[at];
                (block.from & opened) ? merge_block(block, open) : append(block);
            }
            for (int at = 0; at < b.size; ++at) merge_block(b.rules[at], open);
            supply_blocks(open);
        } else {
            for (int at = 0; at < a.size; ++at) append(a.rules[at]);
            for (int at = 0; at < b.size; ++at) append(b.rules[at]);
            close_rules();
        }
    }

    // Updates a probe for this step. Call it between unite() and forget().
    Slots advance(Slots probe) const {
        if (probe == reached()) return probe;
        const Slots open = probe & solid();
        if (open & state_.supplied) return reached();
        for (int at = 0; at < state_.size; ++at) {
            const Rule<Words>& rule = state_.rules[at];
            if (open & (frame_.blocks ? rule.from : rule.to)) probe |= rule.from;
        }
        return probe & ~frame_.forgotten;
    }

    void forget() {
        if (state_.tally < counting_.cap) frame_.blocks ? forget_blocks() : forget_rules();
        state_.supplied &= ~frame_.forgotten;
        state_.down &= ~frame_.forgotten;
        if (state_.tally >= counting_.cap) {
            state_ = {{}, state_.down & frame_.variables, counting_.cap, 0, room_.data()};
            return;
        }
        Rule<Words>* const rules = state_.rules;
        for (int at = 0; at < state_.size; ++at) {
            Rule<Words> rule = rules[at];
            rule.count = std::min(rule.count, counting_.cap - state_.tally);
            int place = at;
            for (; place > 0 && rule.from < rules[place - 1].from; --place)
                rules[place] = rules[place - 1];
            rules[place] = rule;
        }
    }

  private:
    // The nodes known to pass supply: those that cannot fail, and those that are forgotten while
    // up.
    Slots solid() const { return ~frame_.soft | (frame_.forgotten & ~state_.down); }

    void append(const Rule<Words>& rule) { state_.rules[state_.size++] = rule; }

    template <class Keep>
    void keep_if(Keep&& keep) {
        Rule<Words>* const rules = state_.rules;
        int kept = 0;
        for (int at = 0, size = state_.size; at < size; ++at) {
            Rule<Words> rule = rules[at];
            if (keep(rule)) rules[kept++] = rule;
        }
        state_.size = kept;
    }

    // Adds a block, merging it with every block with which it shares an `open` node. Invariant: no
    // two blocks share an open node.
    void merge_block(Rule<Words> block, Slots open) {
        if (const Slots through = block.from & open) {
            keep_if([&](const Rule<Words>& other) {
                if (!(other.from & through)) return true;
                block.from |= other.from;
                block.count += other.count;
                return false;
            });
        }
        append(block);
    }

    void supply_blocks(Slots open) {
        const Slots feeding = state_.supplied & open;
        if (!feeding) return;
        keep_if([&](const Rule<Words>& block) {
            if (!(block.from & feeding)) return true;
            state_.supplied |= block.from;
            if (!counting_.lost) state_.tally += block.count;
            return false;
        });
    }

    void forget_blocks() {
        Slots owed = frame_.required & frame_.forgotten & ~state_.supplied, seen{}, twice{};
        keep_if([&](Rule<Words>& block) {
            if (block.from & owed) block.count = 1;
            owed &= ~block.from;
            block.from &= ~frame_.forgotten;
            block.to = block.from;
            if (!settle(block)) return false;
            if (!block.count && !(block.from.several() && (block.from & ~state_.supplied)))
                return false;
            twice |= seen & block.from;
            seen |= block.from;
            return true;
        });
        if (owed) state_.tally = counting_.cap;
        if (twice) drop_inner_blocks(twice);
    }

    // A block contained in another adds no connections, so it is kept only if it has targets. When
    // no target may be lost, supplying the inner block also supplies the outer one, whose count is
    // therefore cleared.
    void drop_inner_blocks(Slots overlaps) {
        Rule<Words>* const blocks = state_.rules;
        const bool none_to_spare = counting_.lost && counting_.cap == 1;
        for (int at = state_.size; at--;) {
            const Rule<Words> inner = blocks[at];
            if (inner.from & ~overlaps) continue;
            for (int other = 0; other < state_.size; ++other) {
                Rule<Words>& outer = blocks[other];
                if (other == at || (inner.from & ~outer.from)) continue;
                if (!inner.count || inner.from == outer.from) {
                    outer.count += inner.count;
                    blocks[at] = blocks[--state_.size];
                    break;
                }
                if (none_to_spare) outer.count = 0;
            }
        }
    }

    // Returns whether the rule can still fire, and counts its targets as lost if not. If `from`
    // contains a required node, the targets are supplied whenever the system works, so the count is
    // cleared.
    bool settle(Rule<Words>& rule) {
        if (rule.from & frame_.required) rule.count = 0;
        if (rule.from) return true;
        if (counting_.lost) state_.tally += rule.count;
        return false;
    }

    // Fires every rule that has supply, then takes the transitive closure of the others.
    void close_rules() {
        const Slots open = solid(), alive = ~(frame_.forgotten & frame_.soft & state_.down);
        for (int before = -1; before != state_.size;) {
            before = state_.size;
            keep_if([&](const Rule<Words>& rule) {
                if (!(rule.from & open & state_.supplied)) return true;
                state_.supplied |= rule.to;
                if (!counting_.lost) state_.tally += rule.count;
                return false;
            });
        }
        const Slots waiting = alive & ~state_.supplied;
        keep_if([&](Rule<Words>& rule) {
            rule.to &= waiting;
            return rule.to || rule.count;
        });
        Rule<Words>* const rules = state_.rules;
        const int size = state_.size;
        for (int pivot = 0; pivot < size; ++pivot) {
            const Slots through = rules[pivot].to & open, from = rules[pivot].from;
            if (!through) continue;
            for (int at = 0; at < size; ++at) {
                if (rules[at].from & through) rules[at].from |= from;
            }
        }
    }

    void forget_rules() {
        Rule<Words>* const rules = state_.rules;
        Slots owed = frame_.required & frame_.forgotten & ~state_.supplied, seen{}, twice{};
        keep_if([&](Rule<Words>& rule) {
            if (rule.to & owed) rule.count = 1;
            twice |= seen & rule.to;
            seen |= rule.to;
            rule.from &= ~frame_.forgotten;
            rule.to &= ~frame_.forgotten;
            return settle(rule);
        });
        if (owed & ~seen) state_.tally = counting_.cap;
        if (twice &= frame_.soft & ~frame_.forgotten) give_each_node_one_rule(twice);

        const int size = std::exchange(state_.size, 0);
        for (int at = 0; at < size; ++at) {
            Rule<Words> rule = rules[at];
            if (!rule.from.several()) rule.to = {};
            if (!rule.to && !rule.count) continue;
            Rule<Words>* same = rules;
            while (same != rules + state_.size && same->from != rule.from) ++same;
            if (same == rules + state_.size) {
                append(rule);
            } else {
                same->to |= rule.to;
                same->count += rule.count;
            }
        }
        if (counting_.lost && counting_.cap == 1) drop_implied_counts();
    }

    // Rewrites the rules so that each of `nodes` is in the `to` of only one. close_rules() already
    // has that effect for the nodes known to pass supply.
    void give_each_node_one_rule(Slots nodes) {
        Rule<Words>* const rules = state_.rules;
        const int size = state_.size;
        while (nodes) {
            Rule<Words> shared{{}, nodes, 0};
            for (int at = 0; at < size; ++at) {
                if (!(rules[at].to & shared.to)) continue;
                shared.to &= rules[at].to;
                shared.from |= rules[at].from;
            }
            for (int at = 0; at < size; ++at) rules[at].to &= ~shared.to;
            nodes &= ~shared.to;
            append(shared);
        }
    }

    // When no target may be lost, a rule's count is redundant if another rule with targets has a
    // subset of its `from`.
    void drop_implied_counts() {
        Rule<Words>* const rules = state_.rules;
        for (int at = 0; at < state_.size; ++at) {
            for (int other = 0; rules[at].count && other < state_.size; ++other) {
                if (other != at && rules[other].count && !(rules[other].from & ~rules[at].from))
                    rules[at].count = 0;
            }
        }
        keep_if([](const Rule<Words>& rule) { return rule.to || rule.count; });
    }

    Frame<Words> frame_{};
    const Counting counting_;
    State<Words> state_{};
    std::vector<Rule<Words>> room_;
};

}  // namespace reltool::decomposition
