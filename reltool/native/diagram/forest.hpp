// A workspace of BDDs (functions) and ZDDs (families of sets) that share one variable order, with
// the operations on them. Equal diagrams have equal ids. Nodes are freed only by keep(). Operations
// use an explicit stack, so deep diagrams do not overflow the call stack.
#pragma once

#include <cstddef>
#include <optional>

#include "diagram/budget.hpp"
#include "diagram/diagram.hpp"

namespace reltool {

// Thrown when a forest has used up its allowed steps. After allow_steps(), repeating the same call
// of at_least(), negation(), minimal(), supersets() or supersets_from_top() resumes the work. No
// other operation may be called in between.
struct OutOfSteps : std::exception {};

class Forest {
  public:
    Forest(std::vector<int> variables, Budget budget);
    Forest(const Forest&) = delete;

    std::size_t size() const { return nodes_.size(); }
    const std::vector<int>& variables() const { return variables_; }
    std::uint32_t levels() const { return static_cast<std::uint32_t>(variables_.size()); }

    Budget& budget() { return budget_; }
    std::uint64_t steps() const { return steps_; }
    void allow_steps(std::uint64_t total) { most_steps_ = total; }
    // Garbage collection: frees every node that `roots` do not need, and returns their new ids. All
    // other ids become invalid.
    std::vector<NodeId> keep(std::vector<NodeId> roots);

    // As a BDD, the variable of this level. As a ZDD, the family whose only set is that variable.
    NodeId single(std::uint32_t level) { return unique(level, kFalse, kTrue); }

    // The ZDD of the sets of `without`, and the sets of `holding` with this level's variable added.
    // Both families must lie below the level.
    NodeId family_node(std::uint32_t level, NodeId without, NodeId holding) {
        return make(Meaning::kFamily, level, without, holding);
    }

    NodeId at_least(std::size_t need, std::vector<NodeId> functions, Watch& watch);
    NodeId negation(NodeId function, Watch& watch);
    bool is_monotone(const Diagram& function, Watch& watch);

    // nearly_at_least() approximates at_least(). It is exact wherever the costs of the false
    // variables, given to set_costs(), sum to at most `most`. Elsewhere it may wrongly return the
    // value `towards`, but never the opposite.
    void set_costs(std::vector<std::uint32_t> by_level);
    NodeId nearly_at_least(std::size_t need, std::vector<NodeId> functions, std::uint32_t most,
                           bool towards, Watch& watch);
    // The minimal sets of at most `most` members that contain a set from each of `need` of the
    // families. Each family must consist of minimal sets. The recursion is `most` calls deep.
    NodeId small_sets(std::size_t need, std::vector<NodeId> families, std::uint32_t most,
                      Watch& watch);

    // sum() is the union of the families, and product() gives all unions of one set from each. The
    // families must occupy separate ranges of levels, in the order given, and must not contain the
    // empty set.
    NodeId sum(const std::vector<NodeId>& families, Watch& watch);
    NodeId product(const std::vector<NodeId>& families, Watch& watch);

    // Replaces each variable v of a diagram by inputs[v]. For a ZDD, the inputs must be families as
    // for product(), and each set is replaced by the product of its members' families.
    NodeId substitute(const Diagram& diagram, const std::vector<NodeId>& inputs, Watch& watch);

    // Copies a diagram into the forest. Here and in the next five operations, the diagram must have
    // this forest's variable order.
    NodeId adopt(const Diagram& diagram, Watch& watch);
    // The minimal path sets of a monotone function or, if `dual`, its minimal cut sets.
    NodeId minimal_sets(const Diagram& function, bool dual, Watch& watch);
    // The minimal sets of at most `most` variables that make the function false when exactly they
    // are false. The function need not be monotone.
    NodeId minimal_failures(const Diagram& function, std::uint32_t most, Watch& watch);
    // The function whose path sets are the family or, if `dual`, whose cut sets are the family.
    NodeId supersets(const Diagram& family, bool dual, Watch& watch);

    // The sets that contain no other set of the family.
    NodeId minimal(const Diagram& family, Watch& watch);
    // Conditions a family: removes the sets that contain a variable marked kFalse, and deletes the
    // variables marked kTrue from the other sets. `marks` is indexed by level, and any other value
    // leaves the variable unchanged.
    NodeId given(const Diagram& family, const std::vector<NodeId>& marks, Watch& watch);

    // The same result as supersets(), computed top-down. The family must consist of minimal sets.
    NodeId supersets_from_top(NodeId family, bool dual, Watch& watch);
    // The minimal transversals (hitting sets) of a family of minimal sets. It builds no BDD, so it
    // is an independent check on supersets() followed by minimal_sets().
    NodeId transversals(NodeId family, Watch& watch);
    NodeId family_of(const SetList& sets, const std::vector<int>& level_of, Watch& watch);
    NodeId either(NodeId family, NodeId other, Watch& watch);
    NodeId difference(NodeId family, NodeId other, Watch& watch);
    NodeId within_orders(NodeId family, std::uint32_t least, std::uint32_t most, Watch& watch);
    NodeId by_member(NodeId family, std::uint32_t level, bool present, Watch& watch);

    Diagram extract(NodeId root, Meaning meaning);

  private:
    struct Call {
        NodeId a, b, c;
    };
    struct Split {
        std::uint32_t level;
        Call low, high;
    };
    struct Memo {
        Call call;
        NodeId result;
        std::uint32_t operation;
    };
    struct Frame {
        Call call, high;
        std::uint32_t level;
        NodeId low;
    };
    struct IfThenElse;
    struct Graft;
    struct Difference;
    struct WithinOrders;
    struct ByMember;
    struct Union;
    struct Unabsorbed;
    struct SmallProduct;
    template <bool kDual>
    struct Supersets;
    struct Transversals;
    template <bool kBoth, bool kTowards>
    struct Nearly;
    struct Plain;

    template <class Operation>
    NodeId apply(Call call, Watch& watch) {
        return apply<Operation>(call, stack_.size(), watch);
    }
    template <class Operation>
    NodeId apply(Call call, std::size_t base, Watch& watch);
    template <class Operation>
    NodeId resumed(Call call, Watch& watch);
    NodeId without_top(Node top, Watch& watch);
    template <class Operation>
    NodeId joined(const Frame& frame, NodeId high);
    template <class Step>
    NodeId vote(std::size_t need, std::vector<NodeId> inputs, Step step);
    NodeId minimal_union(NodeId family, NodeId other, Watch& watch);
    template <class Combine>
    NodeId fold(const Diagram& diagram, NodeId if_false, NodeId if_true, Watch& watch,
                Combine combine);

    static bool redundant(Meaning meaning, NodeId low, NodeId high) {
        return high == (meaning == Meaning::kFamily ? kFalse : low);
    }
    NodeId make(Meaning meaning, std::uint32_t level, NodeId low, NodeId high) {
        return redundant(meaning, low, high) ? low : unique(level, low, high);
    }
    NodeId unique(std::uint32_t level, NodeId low, NodeId high);
    void fill_table(std::size_t size);
    Buffer<NodeId> needed_by(const std::vector<NodeId>& roots);
    Memo& memo_of(const Call& call);
    void grow_memo();

    std::vector<int> variables_;
    Budget budget_;
    Buffer<Node> nodes_;
    // The unique table. Its size is a power of two. The bits of an entry that the node id leaves
    // free hold part of the node's hash, so that a lookup rarely reads the wrong node.
    Buffer<NodeId> table_;
    Buffer<Memo> memo_;  // the operation cache; a collision overwrites the older entry
    std::uint64_t steps_ = 0, most_steps_ = ~std::uint64_t{0};
    std::uint64_t steps_at_keep_ = 0;
    std::optional<Call> stopped_at_;
    std::vector<NodeId> before_stop_;  // results of an interrupted at_least(), for resuming it
    Buffer<NodeId> folded_;            // results of an interrupted fold(), for resuming it
    std::vector<std::uint32_t> costs_;
    std::vector<Frame> stack_;
};

}  // namespace reltool
