// Converts a connectivity question to the normal form that the tree decomposition method works on:
// independent leaves (links, node failures) over vertices, with all sources merged into one root.
//
// The method is dynamic programming over a binary join tree (planning.hpp). Each tree node has a
// table (table.hpp) with the probability of each way in which the leaves below it connect and
// supply its boundary vertices (state.hpp). A vertex is "forgotten" once all its leaves are below.
// Tables are joined in pairs up to the root (upward.hpp). A join may drop its least likely pairs of
// states, and adds up their probability to give a guaranteed interval (pairing.hpp). A reverse pass
// gives derivatives and per-target results (downward.hpp).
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

// A connectivity question. A wire says when a link or node works: -1 means always, a number below
// `component_count` is that component, and higher numbers are `conjunctions` of earlier wires.
struct Question {
    int component_count;
    std::vector<Ints> conjunctions;
    Ints tails, heads;
    std::vector<bool> directed;
    Ints link_wires, node_wires, sources, targets;
    int need;      // how many targets must be reached
    bool mutual;   // the targets must all reach each other, and `sources` is ignored
    bool probing;  // compute each target's own probability, and ignore `need`
};

// The vertex that stands for all sources that cannot fail. It needs no slot in any table.
constexpr int kRoot = -1;

// The tape ids of the probabilities that an element is down and that it is up.
struct Probability {
    Id down = 0, up = kOne;

    bool can_fail() const { return down != 0; }
};

// A network node, or a variable: a failure cause that several leaves share.
struct Vertex {
    bool variable = false;
    bool soft = false;  // a node that can fail; supply passes through it only once it is forgotten
    bool required = false;    // a target without which the system fails
    Probability probability;  // used only for a variable
    int uses = 0;             // the number of leaves that contain it
};

// An independent random element of the network, and a leaf of the join tree.
struct Leaf {
    enum Kind : std::uint8_t {
        kLink,
        kArc,
        kOppositeArcs,
        kNode,       // decides whether `tail` is down
        kEssential,  // its failure fails the whole system
        kVariable,   // contributes the probability of the variable `tail`
    };

    Kind kind;
    int tail = kRoot, head = kRoot;
    Probability own, opposite;  // `opposite` is for the arc from head to tail
    // For opposite arcs, the first of four tape ids: neither, forward, backward or both work.
    Id combined = 0;
    Ints variables;  // the leaf is down while any of these variables is down
    // The target that this leaf introduces at its tail and at its head, or -1.
    std::array<int, 2> targets{-1, -1};

    template <class Visit>
    void for_each_vertex(Visit&& visit) const {
        if (tail != kRoot) visit(tail);
        if (head != kRoot) visit(head);
        for (int variable : variables) visit(variable);
    }
};

// How targets are counted. If `lost`, a state counts the targets that are cut off, and the system
// fails at `cap`. Otherwise it counts those reached, and the system works at `cap`. A state that
// has reached `cap` is "absorbed": its outcome is decided.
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
    std::vector<Product> prelude;  // computes the leaves' probabilities from the components'
    std::vector<bool> matters;     // for each component, whether any leaf depends on it
    // The tape id of the first target's weight, and the number of tape ids in use before a pass.
    Id first_probe, id_count;

    // The initial values of the tape. A search from one root tries at most one of two opposite
    // arcs, so their failures may be `coupled`, that is, made to coincide as far as possible.
    // Coupling preserves every probability, but not the derivatives with respect to the individual
    // arcs.
    Doubles numbers(const Doubles& down, const Doubles& up, bool coupled) const;
};

Network lower(const Question& question);

}  // namespace reltool::decomposition
