// Finds and repairs flows by augmenting paths. It prefers capacity that is certain to be available,
// so that the flow depends on few components.
#pragma once

#include <cmath>

#include "flow/network.hpp"

namespace reltool::flow {

class Router {
  public:
    explicit Router(const Network& network)
        : limits(network.arcs.size()),
          network_(network),
          first_(network.node_count + 1),
          exits_(2 * network.arcs.size()),
          visits_(network.node_count) {
        for (const Arc& arc : network.arcs) ++first_[arc.tail], ++first_[arc.head];
        for (int node = 0; node < network.node_count; ++node) first_[node + 1] += first_[node];
        for (int number = size_of(network.arcs); number-- > 0;) {
            const Arc& arc = network.arcs[number];
            const bool graded = arc.capacities.size() > 2;
            exits_[--first_[arc.tail]] = {number, arc.head, 1, true, graded};
            exits_[--first_[arc.head]] = {number, arc.tail, -1, arc.two_way, graded};
        }
    }

    struct Limits {
        double most = 0;  // the arc's capacity in the best case
        double sure = 0;  // its capacity in the worst case
    };
    std::vector<Limits> limits;  // one per arc
    // The flow on each arc, positive from tail to head. The caller owns the array.
    double* flow = nullptr;
    // Amounts up to this count as zero. It must be positive if amounts are not integers.
    double slack = 0;
    std::uint64_t work = 0;

    // Sends as much of `amount` as possible between two nodes, and returns the remainder.
    double send(int from, int to, double amount) {
        while (amount > slack && from != to && search(from, to)) amount -= augment(to, amount);
        return from == to || amount <= slack ? 0 : amount;
    }

    // Like send() from the source to the sink. If many arcs enter the sink, one search serves all
    // the loads that it reaches.
    double deliver(double amount) {
        const int first = first_[kSink], last = first_[kSink + 1];
        while (last - first > kFewLoads && amount > slack) {
            search(kSource, kNowhere);
            const double before = amount;
            for (int place = first; place < last && amount > slack; ++place) {
                const Exit& back = exits_[place];
                if (!reached(back.node)) continue;
                const double sent =
                    augment(back.node, std::min(amount, limits[back.arc].most - flow[back.arc]));
                flow[back.arc] += sent;
                amount -= sent;
            }
            if (amount == before) break;
        }
        return send(kSource, kSink, amount);
    }

    // Reroutes the flow that exceeds an arc's limit, and returns the amount that could not be
    // rerouted. The flow is not conserved until withdraw() has removed that amount.
    double relieve(int number) {
        const double excess = std::abs(flow[number]) - limits[number].most;
        if (excess <= 0) return 0;
        from_ = network_.arcs[number].tail, to_ = network_.arcs[number].head;
        if (flow[number] < 0) std::swap(from_, to_);
        flow[number] = std::copysign(limits[number].most, flow[number]);
        return send(from_, to_, excess);
    }

    void withdraw(double amount) {
        send(from_, kSource, amount);
        send(kSink, to_, amount);
    }

    // After a send left a remainder: whether the node is on the sending side of the saturated cut.
    bool reached(int node) const { return visits_[node].search == searches_; }

  private:
    static constexpr int kFewLoads = 24, kNowhere = -1;

    struct Exit {
        int arc, node;
        float sign;   // 1 along the arc, and -1 against it
        bool open;    // whether flow may run this way; if not, it can only be cancelled
        bool graded;  // whether the arc has more than two levels
    };
    struct Visit {
        std::uint64_t search = 0;
        int from, exit;
        double room;  // the residual capacity of the step that reached the node
    };
    struct Candidate {
        int from, exit;
    };

    // A 0-1 breadth-first search. A step is free unless it needs a higher level of its arc.
    bool search(int from, int to) {
        visits_[from] = {++searches_, kNowhere, kNowhere, 0};
        queue_.assign(1, from);
        dearer_.clear();
        const auto enter = [&](int node, int exit, double room) {
            visits_[exits_[exit].node] = {searches_, node, exit, room};
            if (exits_[exit].node != kSink || to != kNowhere) queue_.push_back(exits_[exit].node);
            return exits_[exit].node == to;
        };
        for (std::size_t next = 0, paid = 0;;) {
            for (; next < queue_.size(); ++next) {
                const int node = queue_[next];
                work += 6 + 4 * (first_[node + 1] - first_[node]);
                for (int place = first_[node]; place < first_[node + 1]; ++place) {
                    const Exit& exit = exits_[place];
                    if (reached(exit.node)) continue;
                    const double carried = exit.sign * flow[exit.arc];
                    if (const double room = paid_for(exit, carried) - carried; room > slack) {
                        if (enter(node, place, room)) return true;
                    } else if (exit.open && limits[exit.arc].most - carried > slack) {
                        dearer_.push_back({node, place});
                    }
                }
            }
            if (paid == dearer_.size()) return false;
            for (; paid < dearer_.size(); ++paid) {
                const auto [node, place] = dearer_[paid];
                const Exit& exit = exits_[place];
                if (reached(exit.node)) continue;
                const double room = limits[exit.arc].most - exit.sign * flow[exit.arc];
                if (enter(node, place, room)) return true;
            }
        }
    }

    // The capacity in this direction that is certain, or that the current flow already depends on.
    double paid_for(const Exit& exit, double carried) const {
        if (!exit.open) return 0;
        const auto [most, sure] = limits[exit.arc];
        if (std::abs(carried) <= sure + slack) return sure;
        if (!exit.graded) return most;
        const Floats& levels = network_.arcs[exit.arc].capacities;
        const auto level = std::lower_bound(levels.begin(), levels.end() - 1, std::abs(carried));
        return std::min(*level, most);
    }

    // Augments along the last search's path to a node, by at most `amount`. Returns the amount
    // sent.
    double augment(int to, double amount) {
        for (const Visit* at = &visits_[to]; at->exit != kNowhere; at = &visits_[at->from]) {
            amount = std::min(amount, at->room);
            work += 6;
        }
        if (amount <= slack) return 0;
        for (Visit* at = &visits_[to]; at->exit != kNowhere; at = &visits_[at->from]) {
            flow[exits_[at->exit].arc] += exits_[at->exit].sign * amount;
            at->room -= amount;
        }
        return amount;
    }

    const Network& network_;
    Ints first_;  // each node's first index in `exits_`
    std::vector<Exit> exits_;
    std::vector<Visit> visits_;
    std::uint64_t searches_ = 0;
    Ints queue_;
    std::vector<Candidate> dearer_;
    int from_ = 0, to_ = 0;  // the ends of the arc that was last passed to relieve()
};

}  // namespace reltool::flow
