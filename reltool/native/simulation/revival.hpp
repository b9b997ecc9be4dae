// Incremental evaluation of a system that starts with every component failed and is repaired one
// component at a time.
#pragma once

#include "search/logic.hpp"

namespace reltool::simulation {

using search::Flags;
using search::Ints;
using search::Logic;
using search::size_of;

// Every wire and every network vertex has a counter of the inputs that it still needs. Repairing
// all components, in any order, therefore costs only as much as one evaluation.
class Revival {
  public:
    explicit Revival(const Logic& logic) : top_(logic.top()), lacking_(logic.wire_count(), 1) {
        Ints from, to;
        const auto feed = [&](int input, int counter) {
            from.push_back(input);
            to.push_back(counter);
        };
        const auto new_counter = [&](int need) {
            lacking_.push_back(need);
            return size_of(lacking_) - 1;
        };
        for (int wire = logic.component_count(); wire <= top_; ++wire) {
            const search::Gate& gate = logic.gate(wire);
            lacking_[wire] = gate.need;
            if (!gate.is_network()) {
                for (int input : gate.inputs) feed(input, wire);
                continue;
            }
            const search::Web& web = gate.web;
            const int touched = size_of(lacking_);
            for (int vertex = 0; vertex < web.size(); ++vertex) new_counter(vertex != web.root);
            for (int vertex = 0; vertex < web.size(); ++vertex) {
                int reached = touched + vertex;
                if (web.fails(vertex)) {
                    reached = new_counter(2);
                    feed(touched + vertex, reached);
                    feed(web.wires[vertex], reached);
                }
                for (int next : web.next[vertex]) feed(reached, touched + next);
                if (web.is_target[vertex]) feed(reached, wire);
            }
        }
        fed_ = search::Neighbours(size_of(lacking_), from, to);
        queue_.resize(lacking_.size() + 1);
        Ints unconditional;
        for (int counter = 0; counter < size_of(lacking_); ++counter) {
            if (lacking_[counter] <= 0) unconditional.push_back(counter);
        }
        for (int counter : unconditional) pass_on(counter);
        at_start_ = lacking_;
    }

    bool works() const { return lacking_[top_] <= 0; }

    void fail_all() {
        lacking_ = at_start_;
        work += lacking_.size() / 8;
    }

    // Repairs a failed component of a failed system. Returns whether the system then works.
    bool repair(int component) {
        pass_on(component);
        return works();
    }

    void undo_repair() {
        for (int at = 0; at < passed_on_; ++at) {
            for (int counter : fed_[queue_[at]]) ++lacking_[counter];
        }
        work += passed_on_;
    }

    std::uint64_t work = 0;

  private:
    void pass_on(int first) {
        queue_[0] = first;
        int at = 0, steps = 0;
        for (int end = 1; at < end && !works(); ++at) {
            for (int counter : fed_[queue_[at]]) {
                queue_[end] = counter;
                end += --lacking_[counter] == 0;
                ++steps;
            }
        }
        passed_on_ = at;
        work += at + steps;
    }

    int top_, passed_on_ = 0;
    Ints lacking_, at_start_, queue_;
    search::Neighbours fed_;
};

}  // namespace reltool::simulation
