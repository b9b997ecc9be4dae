// Builds and evaluates the monotone circuits declared in logic.hpp.
#include "search/logic.hpp"

#include <algorithm>
#include <numeric>
#include <stdexcept>
#include <utility>

namespace reltool::search {
namespace {

void check_range(const Ints& values, int least, int end) {
    for (int value : values) {
        if (value < least || value >= end) throw std::invalid_argument("a number is out of range");
    }
}

}  // namespace

void check(const Layout& layout, int wire_count) {
    for (const Ints* links : {&layout.heads, &layout.directed, &layout.link_wires}) {
        if (links->size() != layout.tails.size()) throw std::invalid_argument("unequal lengths");
    }
    for (const Ints* nodes : {&layout.tails, &layout.heads, &layout.sources, &layout.targets}) {
        check_range(*nodes, 0, size_of(layout.node_wires));
    }
    check_range(layout.link_wires, kPerfect, wire_count);
    check_range(layout.node_wires, kPerfect, wire_count);
}

Neighbours::Neighbours(int vertex_count, const Ints& from, const Ints& to)
    : starts_(vertex_count + 1), items_(to.size()) {
    for (int vertex : from) ++starts_[vertex];
    std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
    for (int arc = size_of(to) - 1; arc >= 0; --arc) items_[--starts_[from[arc]]] = to[arc];
}

void Neighbours::sort_by(const Ints& key) {
    for (int vertex = 0; vertex + 1 < size_of(starts_); ++vertex) {
        std::sort(items_.begin() + starts_[vertex], items_.begin() + starts_[vertex + 1],
                  [&](int a, int b) { return std::pair(key[a], a) < std::pair(key[b], b); });
    }
}

Web::Web(const Layout& layout)
    : root(size_of(layout.node_wires)),
      sink(root + 1),
      wires(layout.node_wires),
      targets(layout.targets) {
    wires.resize(sink + 1, kPerfect);
    Ints from, to;
    const auto join = [&](int start, int end, bool one_way) {
        from.push_back(start);
        to.push_back(end);
        if (one_way) return;
        from.push_back(end);
        to.push_back(start);
    };
    for (int source : layout.sources) join(root, source, true);
    for (int target : targets) join(target, sink, true);
    for (int link = 0; link < size_of(layout.tails); ++link) {
        int tail = layout.tails[link];
        if (tail == layout.heads[link]) continue;
        if (layout.link_wires[link] != kPerfect) {
            join(tail, size(), layout.directed[link]);
            tail = size();
            wires.push_back(layout.link_wires[link]);
        }
        join(tail, layout.heads[link], layout.directed[link]);
    }
    next = Neighbours(size(), from, to);
    previous = Neighbours(size(), to, from);
    is_target.resize(wires.size());
    for (int target : targets) is_target[target] = 1;
}

Logic::Logic(int component_count)
    : component_count_(component_count), readers_(component_count), size_(component_count) {}

int Logic::add_at_least(int need, Ints inputs) {
    check_range(inputs, 0, wire_count());
    return add({need, std::move(inputs), {}, {}});
}

int Logic::add_network(int need, Layout layout) {
    check(layout, wire_count());
    Web web(layout);
    Ints inputs;
    for (int wire : web.wires) {
        if (wire != kPerfect) inputs.push_back(wire);
    }
    return add({need, std::move(inputs), std::move(layout), std::move(web)});
}

int Logic::add(Gate gate) {
    for (int input : gate.inputs) ++readers_[input];
    size_ += 1 + gate.inputs.size() + gate.web.next.arc_count();
    gates_.push_back(std::move(gate));
    readers_.push_back(0);
    return top();
}

bool Logic::evaluate(Flags& up, Flags& reached, Ints& queue) const {
    int wire = component_count_;
    for (const Gate& gate : gates_) {
        int count = 0;
        if (gate.is_network()) {
            count = gate.web.reach([&](int input) { return up[input]; }, reached, queue);
        } else {
            for (int input : gate.inputs) count += up[input];
        }
        up[wire++] = count >= gate.need;
    }
    return up[top()];
}

}  // namespace reltool::search
