// Brings every network question to one form: independent leaves over vertices, and one root.
#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "decomposition/tape.hpp"

namespace reltool::decomposition {

using Ints = std::vector<int>;
using Doubles = std::vector<double>;

template <class List>
int size_of(const List& list) {
    return static_cast<int>(list.size());
}

// A network gate. A wire is -1 for what cannot fail, a component, or a conjunction of earlier
// wires.
struct Question {
    int component_count;
    std::vector<Ints> conjunctions;
    Ints tails, heads;
    std::vector<bool> directed;
    Ints link_wires, node_wires, sources, targets;
    int need;
    bool mutual;
    bool probing;  // asks for each target's own probability, and not for `need` of them
};

// All the sources that cannot fail. It is in no table.
constexpr int kRoot = -1;

// The places on the tape of the probabilities that something is down and that it is up.
struct Probability {
    Id down = 0, up = kOne;

    bool can_fail() const { return down != 0; }
};

// A node, or a variable: a cause that several leaves depend on.
struct Vertex {
    bool variable = false;
    bool soft = false;      // a node that can fail. Nothing passes through it until it is forgotten
    bool required = false;  // a target without which the system fails
    Probability probability;  // of a variable
    int uses = 0;             // the number of leaves that hold it
};

struct Leaf {
    enum Kind : std::uint8_t {
        kLink,
        kArc,
        kOppositeArcs,
        kNode,       // decides whether `tail` is down
        kEssential,  // fails the whole system
        kVariable,   // pays the probability of the variable `tail`
    };

    Kind kind;
    int tail = kRoot, head = kRoot;
    Probability own, opposite;
    Id combined = 0;  // of opposite arcs, four places: neither, forward, backward, both
    Ints variables;   // it is down while any of these is
    std::array<int, 2> targets{-1, -1};  // the target that enters here, at the tail and the head

    template <class Visit>
    void for_each_vertex(Visit&& visit) const {
        if (tail != kRoot) visit(tail);
        if (head != kRoot) visit(head);
        for (int variable : variables) visit(variable);
    }
};

// A state is absorbed once `cap` targets are lost or, if fewer decide it, once they are reached.
struct Counting {
    std::uint32_t cap;
    bool lost;
};

struct Network {
    int component_count, target_count;
    bool probing;
    bool two_sided;  // each node has a second slot, for the way back to the root
    Counting counting;
    std::vector<Vertex> vertices;
    std::vector<Leaf> leaves;
    std::vector<Product> prelude;  // from the components' probabilities to those of the leaves
    std::vector<bool> matters;     // by component: whether any leaf depends on it
    Id first_probe, id_count;

    // The numbers at the start of the tape. From one root, a pair of opposite arcs is only ever
    // tried one way, so their failures may be `coupled`. That keeps every probability, but not
    // each arc's own slope.
    Doubles numbers(const Doubles& down, const Doubles& up, bool coupled) const;
};

Network lower(const Question& question);

}  // namespace reltool::decomposition
