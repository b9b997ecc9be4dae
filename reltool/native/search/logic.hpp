// A monotone Boolean circuit, in the form used by the searches and the simulation. A "wire" is a
// component or a gate's output, and is up when that element works.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

namespace reltool::search {

using Ints = std::vector<int>;
using Flags = std::vector<std::uint8_t>;

// The wire of an element that cannot fail.
inline constexpr int kPerfect = -1;

template <class Container>
int size_of(const Container& items) {
    return static_cast<int>(items.size());
}

// Adjacency lists in compressed sparse row form.
class Neighbours {
  public:
    struct Range {
        const int *first, *last;
        const int* begin() const { return first; }
        const int* end() const { return last; }
    };

    Neighbours() = default;
    Neighbours(int vertex_count, const Ints& from, const Ints& to);

    Range operator[](int vertex) const {
        return {items_.data() + starts_[vertex], items_.data() + starts_[vertex + 1]};
    }
    int arc_count() const { return size_of(items_); }
    void sort_by(const Ints& key);

  private:
    Ints starts_, items_;
};

// A network as passed from Python: link i joins tails[i] to heads[i].
struct Layout {
    Ints tails, heads, directed, link_wires, node_wires, sources, targets;
};

// Throws unless the lists have consistent lengths, and all nodes and wires are in range.
void check(const Layout& layout, int wire_count);

// A network transformed so that only vertices fail. Its vertices are the original nodes, a root
// with arcs to the sources, a sink with arcs from the targets, and then one vertex in the middle of
// each link that can fail.
struct Web {
    Web() = default;
    explicit Web(const Layout& layout);

    int size() const { return size_of(wires); }
    bool fails(int vertex) const { return wires[vertex] != kPerfect; }
    bool is_link(int vertex) const { return vertex > sink; }

    // Breadth-first search from the queued vertices. enter(vertex, from) returns whether to
    // continue through the vertex, and must return true at most once for each.
    template <class Enter>
    static void spread(const Neighbours& arcs, Ints& queue, Enter&& enter) {
        for (std::size_t at = 0; at < queue.size(); ++at) {
            const int from = queue[at];
            for (int vertex : arcs[from]) {
                if (enter(vertex, from)) queue.push_back(vertex);
            }
        }
    }

    // Marks the vertices that the root reaches through wires that are up, and returns how many are
    // targets.
    template <class IsUp>
    int reach(IsUp&& is_up, Flags& reached, Ints& queue) const {
        reached.assign(wires.size(), 0);
        reached[root] = 1;
        queue.assign(1, root);
        int count = 0;
        spread(next, queue, [&](int vertex, int) {
            if (reached[vertex] || (fails(vertex) && !is_up(wires[vertex]))) return false;
            reached[vertex] = 1;
            count += is_target[vertex];
            return true;
        });
        return count;
    }

    int root = 0, sink = 0;
    Ints wires, targets;
    Flags is_target;
    Neighbours next, previous;
};

// A gate is up when `need` of its inputs are up or, for a network, `need` targets are reached.
struct Gate {
    int need = 0;
    Ints inputs;
    Layout layout;
    Web web;

    bool is_network() const { return web.size() > 0; }
};

// The first wires are the components, and each gate adds one. The last wire is the system's output.
class Logic {
  public:
    explicit Logic(int component_count);

    int add_at_least(int need, Ints inputs);
    int add_network(int need, Layout layout);

    int component_count() const { return component_count_; }
    int wire_count() const { return size_of(readers_); }
    int top() const { return wire_count() - 1; }
    const Gate& gate(int wire) const { return gates_[wire - component_count_]; }
    // The number of gate inputs that read this wire.
    int readers(int wire) const { return readers_[wire]; }
    // The steps that one evaluation takes.
    std::uint64_t size() const { return size_; }

    // Computes the gates' entries of `up` from the components', and returns the system's. `reached`
    // and `queue` are scratch space.
    bool evaluate(Flags& up, Flags& reached, Ints& queue) const;

  private:
    int add(Gate gate);

    int component_count_;
    std::vector<Gate> gates_;
    Ints readers_;
    std::uint64_t size_;
};

}  // namespace reltool::search
