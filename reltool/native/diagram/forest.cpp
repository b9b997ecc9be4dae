// The BDD and ZDD workspace declared in forest.hpp. The recursive operations are in operations.hpp.
#include "diagram/forest.hpp"

#include <numeric>

#include "bits.hpp"
#include "diagram/operations.hpp"
#include "diagram/sorted_sets.hpp"

namespace reltool {
namespace {

constexpr std::size_t kFirstSize = 256;

std::uint32_t hashed(std::uint32_t a, std::uint32_t b, std::uint32_t c) {
    return static_cast<std::uint32_t>(scramble(scramble(std::uint64_t{a} << 32 | b) + c) >> 32);
}

std::uint32_t hashed(const Node& node) { return hashed(node.low, node.high, node.level); }

bool same(const Node& a, const Node& b) {
    return a.low == b.low && a.high == b.high && a.level == b.level;
}

}  // namespace

Forest::Forest(std::vector<int> variables, Budget budget)
    : variables_(std::move(variables)),
      budget_(std::move(budget)),
      nodes_({{levels(), kFalse, kFalse}, {levels(), kTrue, kTrue}}, budget_),
      table_(kFirstSize, kFalse, budget_),
      memo_(kFirstSize, Memo{}, budget_),
      folded_(budget_) {}

NodeId Forest::unique(std::uint32_t level, NodeId low, NodeId high) {
    const Node node{level, low, high};
    const std::uint32_t hash = hashed(node), mask = static_cast<std::uint32_t>(table_.size() - 1);
    std::uint32_t place = hash & mask;
    for (; table_[place] != kFalse; place = (place + 1) & mask) {
        const NodeId id = table_[place] ^ (hash & ~mask);
        if (id <= mask && same(nodes_[id], node)) return id;
    }
    if (nodes_.size() >= kMostNodes) throw OverBudget("too many nodes");
    if (level >= std::min(nodes_[low].level, nodes_[high].level)) {
        throw std::logic_error("a diagram's variables are out of order");
    }
    const auto fresh = static_cast<NodeId>(nodes_.size());
    nodes_.push_back(node);
    table_[place] = fresh | (hash & ~mask);
    if (2 * nodes_.size() > table_.size()) fill_table(2 * table_.size());
    return fresh;
}

void Forest::fill_table(std::size_t size) {
    const auto mask = static_cast<std::uint32_t>(size - 1);
    const auto last = static_cast<NodeId>(nodes_.size() - 1);
    table_ = Buffer<NodeId>(budget_);
    table_.assign(size, kFalse);
    for (NodeId id = 2; id <= last; ++id) {
        prefetch(&table_[hashed(nodes_[std::min(id + 16, last)]) & mask]);
        const std::uint32_t hash = hashed(nodes_[id]);
        std::uint32_t free = hash & mask;
        while (table_[free] != kFalse) free = (free + 1) & mask;
        table_[free] = id | (hash & ~mask);
    }
}

Forest::Memo& Forest::memo_of(const Call& call) {
    return memo_[hashed(call.a, call.b, call.c) & (memo_.size() - 1)];
}

// The operation cache grows with the work done rather than the size of the result, because a small
// result can take much work. The memory budget therefore also bounds the time.
void Forest::grow_memo() {
    Buffer<Memo> old(2 * memo_.size(), Memo{}, budget_);
    std::swap(old, memo_);
    for (const Memo& memo : old) {
        if (memo.call.a != kFalse) memo_of(memo.call) = memo;
    }
}

// Makes the result node of a call. It often equals an argument, which is still in the processor's
// cache, so the arguments are checked before the unique table.
template <class Operation>
NodeId Forest::joined(const Frame& frame, NodeId high) {
    if (redundant(Operation::kMeaning, frame.low, high)) return frame.low;
    const NodeId arguments[] = {frame.call.a, frame.call.b, frame.call.c};
    for (int i = 0; i < Operation::kDiagrams; ++i) {
        if (same(nodes_[arguments[i]], {frame.level, frame.low, high})) return arguments[i];
    }
    return unique(frame.level, frame.low, high);
}

template <class Operation>
NodeId Forest::apply(Call call, std::size_t base, Watch& watch) {
    constexpr std::size_t kStepsPerMemo = 3;
    for (;;) {
        NodeId result = Operation::settle(nodes_.data(), call);
        if (result == kUnsettled) {
            const Memo& memo = memo_of(call);
            if (memo.call.a != call.a || memo.call.b != call.b || memo.call.c != call.c ||
                memo.operation != Operation::kTag) {
                if (++steps_ > most_steps_) {
                    stopped_at_ = call;
                    throw OutOfSteps();
                }
                Split split;
                if constexpr (Operation::kNested) {
                    const std::size_t frames = stack_.size();
                    try {
                        split = Operation::split(*this, call, watch);
                    } catch (const OutOfSteps&) {
                        stack_.resize(frames);
                        stopped_at_ = call;
                        throw;
                    }
                } else {
                    split = Operation::split(nodes_.data(), call);
                }
                if (Operation::settle(nodes_.data(), split.high) == kUnsettled) {
                    prefetch(&memo_of(split.high));
                }
                stack_.push_back({call, split.high, split.level, kUnsettled});
                call = split.low;
                if (steps_ - steps_at_keep_ > kStepsPerMemo * memo_.size()) grow_memo();
                watch.step(16);
                continue;
            }
            result = memo.result;
        }
        for (; stack_.size() > base && stack_.back().low != kUnsettled; stack_.pop_back()) {
            const Frame frame = stack_.back();
            if constexpr (Operation::kNested)
                result = Operation::finish(*this, frame, result, watch);
            result = joined<Operation>(frame, result);
            memo_of(frame.call) = {frame.call, result, Operation::kTag};
        }
        if (stack_.size() == base) return result;
        stack_.back().low = result;
        call = stack_.back().high;
    }
}

template <class Combine>
NodeId Forest::fold(const Diagram& diagram, NodeId if_false, NodeId if_true, Watch& watch,
                    Combine combine) {
    Buffer<NodeId> image = std::exchange(folded_, Buffer<NodeId>(budget_));
    if (image.empty()) image = {if_false, if_true};
    image.reserve(diagram.size());
    try {
        for (auto id = static_cast<NodeId>(image.size()); id < diagram.size(); ++id) {
            const Node& node = diagram.nodes[id];
            image.push_back(combine(node.level, image[node.low], image[node.high]));
            watch.set_progress(id, diagram.size());
            watch.step(16);
        }
    } catch (const OutOfSteps&) {
        folded_ = std::move(image);
        stopped_at_.reset();
        throw;
    }
    return image[diagram.root];
}

// Builds "at least `need` of the inputs" by dynamic programming. step(input, then, otherwise)
// combines one more input with the previous results for k - 1 and for k.
template <class Step>
NodeId Forest::vote(std::size_t need, std::vector<NodeId> inputs, Step step) {
    const std::size_t count = inputs.size();
    // Starting from the lowest input avoids rebuilding the nodes that already exist.
    std::stable_sort(inputs.begin(), inputs.end(),
                     [&](NodeId a, NodeId b) { return nodes_[a].level > nodes_[b].level; });
    std::vector<NodeId> enough(need + 1, kFalse);  // enough[k]: at least k of those seen are true
    enough[0] = kTrue;
    for (std::size_t seen = 1; seen <= count; ++seen) {
        const std::size_t unseen = count - seen, least = need > unseen ? need - unseen : 1;
        for (std::size_t k = std::min(need, seen); k >= least; --k) {
            enough[k] = step(inputs[seen - 1], enough[k - 1], enough[k]);
        }
    }
    return enough[need];
}

template <class Operation>
NodeId Forest::resumed(Call call, Watch& watch) {
    if (!stopped_at_) stack_.clear();
    return apply<Operation>(std::exchange(stopped_at_, std::nullopt).value_or(call), 0, watch);
}

NodeId Forest::at_least(std::size_t need, std::vector<NodeId> functions, Watch& watch) {
    if (!stopped_at_) before_stop_.clear();
    std::size_t done = 0;
    return vote(need, std::move(functions), [&](NodeId input, NodeId then, NodeId otherwise) {
        if (done == before_stop_.size()) {
            before_stop_.push_back(resumed<IfThenElse>({input, then, otherwise}, watch));
        }
        return before_stop_[done++];
    });
}

NodeId Forest::negation(NodeId function, Watch& watch) {
    return resumed<IfThenElse>({function, kFalse, kTrue}, watch);
}

bool Forest::is_monotone(const Diagram& function, Watch& watch) {
    bool monotone = true;
    fold(function, kFalse, kTrue, watch, [&](std::uint32_t level, NodeId low, NodeId high) {
        monotone = monotone && apply<IfThenElse>({low, high, kTrue}, watch) == kTrue;
        return monotone ? unique(level, low, high) : kFalse;
    });
    return monotone;
}

void Forest::set_costs(std::vector<std::uint32_t> by_level) {
    costs_ = std::move(by_level);
    std::fill(memo_.begin(), memo_.end(), Memo{});
}

NodeId Forest::nearly_at_least(std::size_t need, std::vector<NodeId> functions, std::uint32_t most,
                               bool towards, Watch& watch) {
    if (costs_.size() != levels()) throw std::logic_error("the costs are not set");
    return vote(need, std::move(functions), [&](NodeId input, NodeId then, NodeId otherwise) {
        const Call both{input, then, most};
        return towards ? apply<Nearly<false, true>>(
                             {apply<Nearly<true, true>>(both, watch), otherwise, most}, watch)
                       : apply<Nearly<false, false>>(
                             {apply<Nearly<true, false>>(both, watch), otherwise, most}, watch);
    });
}

NodeId Forest::minimal_union(NodeId family, NodeId other, Watch& watch) {
    family = apply<Unabsorbed>({family, other, 0}, watch);
    return apply<Union>({family, apply<Unabsorbed>({other, family, 0}, watch), 0}, watch);
}

NodeId Forest::small_sets(std::size_t need, std::vector<NodeId> families, std::uint32_t most,
                          Watch& watch) {
    return vote(need, std::move(families), [&](NodeId input, NodeId then, NodeId otherwise) {
        return minimal_union(apply<SmallProduct>({input, then, most}, watch), otherwise, watch);
    });
}

NodeId Forest::sum(const std::vector<NodeId>& families, Watch& watch) {
    return std::accumulate(
        families.rbegin(), families.rend(), kFalse,
        [&](NodeId rest, NodeId top) { return apply<Graft>({top, kTrue, rest}, watch); });
}

NodeId Forest::product(const std::vector<NodeId>& families, Watch& watch) {
    return std::accumulate(families.rbegin(), families.rend(), kTrue, [&](NodeId rest, NodeId top) {
        return apply<Graft>({top, rest, kFalse}, watch);
    });
}

NodeId Forest::substitute(const Diagram& diagram, const std::vector<NodeId>& inputs, Watch& watch) {
    return fold(diagram, kFalse, kTrue, watch, [&](std::uint32_t level, NodeId low, NodeId high) {
        const NodeId input = inputs[diagram.variables[level]];
        const Node top = nodes_[input];
        if (top.low == kFalse && top.high == kTrue &&
            top.level < std::min(nodes_[low].level, nodes_[high].level)) {
            return make(diagram.meaning, top.level, low, high);
        }
        return diagram.meaning == Meaning::kFamily ? apply<Graft>({input, high, low}, watch)
                                                   : apply<IfThenElse>({input, high, low}, watch);
    });
}

NodeId Forest::adopt(const Diagram& diagram, Watch& watch) {
    return fold(diagram, kFalse, kTrue, watch, [&](std::uint32_t level, NodeId low, NodeId high) {
        return unique(level, low, high);
    });
}

// By monotonicity, a minimal set of the high branch that also satisfies the low branch is a minimal
// set of the low branch. A plain set difference therefore removes every non-minimal set.
NodeId Forest::minimal_sets(const Diagram& function, bool dual, Watch& watch) {
    return fold(function, dual, !dual, watch, [&](std::uint32_t level, NodeId low, NodeId high) {
        if (dual) std::swap(low, high);
        return make(Meaning::kFamily, level, low, difference(high, low, watch));
    });
}

NodeId Forest::minimal_failures(const Diagram& function, std::uint32_t most, Watch& watch) {
    if (most == 0) {
        NodeId id = function.root;
        while (id > kTrue) id = function.nodes[id].high;
        return id == kFalse;
    }
    return fold(function, kTrue, kFalse, watch, [&](std::uint32_t level, NodeId low, NodeId high) {
        if (most < levels()) low = within_orders(low, 0, most - 1, watch);
        return make(Meaning::kFamily, level, high, apply<Unabsorbed>({low, high, 0}, watch));
    });
}

NodeId Forest::supersets(const Diagram& family, bool dual, Watch& watch) {
    return fold(family, dual, !dual, watch, [&](std::uint32_t level, NodeId low, NodeId high) {
        const NodeId either =
            apply<IfThenElse>(dual ? Call{low, high, kFalse} : Call{low, kTrue, high}, watch);
        return make(Meaning::kFunction, level, dual ? either : low, dual ? low : either);
    });
}

// The minimal sets that remain when the top variable is deleted from a family of minimal sets.
NodeId Forest::without_top(Node top, Watch& watch) {
    return either(apply<Unabsorbed>({top.low, top.high, 0}, watch), top.high, watch);
}

NodeId Forest::supersets_from_top(NodeId family, bool dual, Watch& watch) {
    const Call call{family, 0, 0};
    return dual ? resumed<Supersets<true>>(call, watch) : resumed<Supersets<false>>(call, watch);
}

NodeId Forest::minimal(const Diagram& family, Watch& watch) {
    return fold(family, kFalse, kTrue, watch, [&](std::uint32_t level, NodeId low, NodeId high) {
        return make(Meaning::kFamily, level, low, apply<Unabsorbed>({high, low, 0}, watch));
    });
}

NodeId Forest::given(const Diagram& family, const std::vector<NodeId>& marks, Watch& watch) {
    return fold(family, kFalse, kTrue, watch, [&](std::uint32_t level, NodeId low, NodeId high) {
        if (marks[level] > kTrue) return make(Meaning::kFamily, level, low, high);
        return marks[level] == kTrue ? either(low, high, watch) : low;
    });
}

NodeId Forest::transversals(NodeId family, Watch& watch) {
    return apply<Transversals>({family, 0, 0}, watch);
}

// Builds a ZDD bottom-up by walking the sorted sets as a trie. tails[d] is the family of suffixes
// seen so far after the first d levels of the current prefix.
NodeId Forest::family_of(const SetList& sets, const std::vector<int>& level_of, Watch& watch) {
    const SortedSets sorted(sets, level_of, levels(), budget_, watch);
    std::vector<std::uint32_t> prefix, set;
    std::vector<NodeId> tails{kFalse};
    const auto close_to = [&](std::size_t depth) {
        for (; prefix.size() > depth; prefix.pop_back()) {
            const NodeId high = tails.back();
            tails.pop_back();
            tails.back() = unique(prefix.back(), tails.back(), high);
        }
    };
    for (std::size_t rank = 0; rank < sets.count; ++rank) {
        sorted.copy(rank, set);
        close_to(std::mismatch(prefix.begin(), prefix.end(), set.begin(), set.end()).first -
                 prefix.begin());
        prefix.swap(set);
        tails.resize(prefix.size() + 1, kFalse);
        tails.back() = kTrue;
        watch.step(16 + 4 * prefix.size());
    }
    close_to(0);
    return tails[0];
}

NodeId Forest::either(NodeId family, NodeId other, Watch& watch) {
    return apply<Union>({family, other, 0}, watch);
}

NodeId Forest::difference(NodeId family, NodeId other, Watch& watch) {
    return apply<Difference>({family, other, 0}, watch);
}

NodeId Forest::within_orders(NodeId family, std::uint32_t least, std::uint32_t most, Watch& watch) {
    return apply<WithinOrders>({family, least, most}, watch);
}

NodeId Forest::by_member(NodeId family, std::uint32_t level, bool present, Watch& watch) {
    return apply<ByMember>({family, level, present}, watch);
}

// Marks the nodes reachable from the roots with kTrue, and the others with kFalse. The two
// constants map to themselves.
Buffer<NodeId> Forest::needed_by(const std::vector<NodeId>& roots) {
    Buffer<NodeId> marks(nodes_.size(), kFalse, budget_);
    for (const NodeId root : roots) marks[root] = kTrue;
    for (std::size_t id = nodes_.size(); id-- > 2;) {
        if (marks[id] == kTrue) marks[nodes_[id].low] = marks[nodes_[id].high] = kTrue;
    }
    marks[kFalse] = kFalse;
    marks[kTrue] = kTrue;
    return marks;
}

std::vector<NodeId> Forest::keep(std::vector<NodeId> roots) {
    std::fill(memo_.begin(), memo_.end(), Memo{});
    steps_at_keep_ = steps_;
    Buffer<NodeId> image = needed_by(roots);
    NodeId size = 2;
    for (NodeId id = 2; id < nodes_.size(); ++id) {
        if (image[id] == kFalse) continue;
        const Node node = nodes_[id];
        nodes_[image[id] = size++] = {node.level, image[node.low], image[node.high]};
    }
    nodes_.resize(size);
    fill_table(table_.size());
    for (NodeId& root : roots) root = image[root];
    return roots;
}

Diagram Forest::extract(NodeId root, Meaning meaning) {
    Diagram diagram(meaning, variables_);
    Buffer<NodeId> image = needed_by({root});
    std::vector<NodeId> next_id(levels(), 0);
    for (NodeId id = 2; id <= root; ++id) next_id[nodes_[id].level] += image[id];
    NodeId size = 2;
    for (std::uint32_t level = levels(); level-- > 0;) {
        const NodeId count = std::exchange(next_id[level], size);
        size += count;
    }
    budget_.take(size * sizeof(Node));
    diagram.nodes.resize(size);
    for (NodeId id = 2; id <= root; ++id) {
        if (image[id] == kFalse) continue;
        const Node& node = nodes_[id];
        image[id] = next_id[node.level]++;
        diagram.nodes[image[id]] = {node.level, image[node.low], image[node.high]};
    }
    diagram.root = image[root];
    return diagram;
}

}  // namespace reltool
