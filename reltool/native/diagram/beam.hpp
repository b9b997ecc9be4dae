// A beam search for a node order that keeps the frontier of a frontier-based search narrow. Each
// node brings its links to earlier nodes, and each link costs the number of states expected at that
// point.
#pragma once

#include <algorithm>
#include <limits>
#include <tuple>
#include <utility>

#include "bits.hpp"
#include "diagram/order.hpp"
#include "diagram/steps.hpp"

namespace reltool {

using Neighbours = std::vector<std::vector<int>>;

constexpr int kWidestCosted = 2 * kMostSlots, kTerminalsCosted = 3;
constexpr double kWeightOfPast = 0.05;

struct NodeOrder {
    std::vector<int> nodes;
    double cost = std::numeric_limits<double>::infinity();
};

class BeamSearch {
  public:
    // near[v] lists the neighbours of v. A node may enter only after all nodes in upstream[v].
    BeamSearch(const Neighbours& near, const Neighbours& upstream,
               const std::vector<int>& terminals, Growth growth, Watch& watch)
        : near_(near),
          upstream_(upstream),
          watch_(watch),
          is_terminal_(near.size()),
          tally_(near.size()) {
        // When every node is a terminal, marking the blocks with terminals adds no states.
        if (terminals.size() < near.size()) {
            for (const int node : terminals) is_terminal_[node] = true;
        }
        for (int marks = 0; marks <= kTerminalsCosted; ++marks) {
            double plain = 1;
            for (int width = 0; width <= kWidestCosted; ++width, plain *= growth.per_node) {
                double marked = 1;
                for (int mark = 1; mark <= marks; ++mark) marked *= 1 + 0.4 * width / mark / mark;
                states_[marks][width] = plain * marked;
            }
        }
        busy_[0] = 1;
        for (int busy = 1; busy <= kWidestCosted; ++busy) {
            busy_[busy] = busy_[busy - 1] * growth.per_busy_node;
        }
    }

    double work() const { return work_; }

    // The best order found from `start`, or an empty one if none costs less than `to_beat`. If
    // `slope` gives each node a height, the lowest candidate always enters next.
    NodeOrder run(int start, std::size_t beam_width, const std::vector<double>& slope,
                  double to_beat) {
        history_.clear();
        beam_.resize(1);
        beam_[0] = Partial{};
        beam_[0].entered.assign((near_.size() + 63) / 64, 0);
        for (std::size_t placed = 0; placed < near_.size(); ++placed) {
            moves_.clear();
            for (std::size_t i = 0; i < beam_.size(); ++i) {
                propose(static_cast<int>(i), start, slope, to_beat);
            }
            if (moves_.empty()) return {};
            select(beam_width);
        }
        NodeOrder best{{}, beam_[0].cost};
        for (int at = beam_[0].last; at >= 0; at = history_[at].previous) {
            best.nodes.push_back(history_[at].node);
        }
        std::reverse(best.nodes.begin(), best.nodes.end());
        return best;
    }

  private:
    struct Open {
        int node, waiting;  // a frontier node, and how many of its neighbours have yet to enter
    };
    // A prefix of a node order. `marks` counts its terminals, `crossing` counts its links to the
    // other nodes, and `last` is its final entry in `history_`.
    struct Partial {
        std::vector<std::uint64_t> entered;
        std::vector<Open> frontier;
        std::uint64_t hash = 0;
        double cost = 0;
        int last = -1, marks = 0, crossing = 0;
        bool has(int node) const { return entered[node >> 6] >> (node & 63) & 1; }
    };
    // Extends beam_[parent] by `node`. The lowest `rank` is best, and `turn` breaks ties.
    struct Move {
        double rank, cost;
        int parent, node, turn;
    };
    // For a candidate node: its neighbours in the frontier, how many of them its entry would remove
    // from the frontier, and how many it would leave with one neighbour to come.
    struct Tally {
        int back_links = 0, closed = 0, eased = 0;
    };
    struct Entry {
        int node, previous;
    };

    double states(int marks, int width) const {
        return states_[std::min(marks, kTerminalsCosted)][std::min(width, kWidestCosted)];
    }

    void propose(int parent, int start, const std::vector<double>& slope, double to_beat) {
        const Partial& from = beam_[parent];
        candidates_.clear();
        int busy = 0;
        for (const Open& open : from.frontier) {
            busy += open.waiting > 1;
            for (const int node : near_[open.node]) {
                if (from.has(node)) continue;
                if (tally_[node].back_links++ == 0) candidates_.push_back(node);
                tally_[node].closed += open.waiting == 1;
                tally_[node].eased += open.waiting == 2;
            }
            work_ += static_cast<double>(near_[open.node].size());
            watch_.step(near_[open.node].size());
        }
        if (candidates_.empty()) {
            while (from.has(start)) start = (start + 1) % static_cast<int>(near_.size());
            candidates_.push_back(start);
        }
        const auto before = static_cast<int>(from.frontier.size());
        const std::size_t first_move = moves_.size();
        bool forced = false;
        for (const int node : candidates_) {
            const Tally tally = std::exchange(tally_[node], {});
            const auto entered = [&](int other) { return from.has(other); };
            if (forced || !std::all_of(upstream_[node].begin(), upstream_[node].end(), entered))
                continue;
            const int ahead = static_cast<int>(near_[node].size()) - tally.back_links;
            const int marks = from.marks + is_terminal_[node];
            const int after = before - tally.closed + (ahead > 0);
            const double crowding =
                busy_[std::min(busy - tally.eased + (ahead > 1), kWidestCosted)];
            double cost = from.cost;
            for (int link = 1; link <= tally.back_links; ++link) {
                cost += crowding * states(marks, before + 1 - std::min(link, tally.closed));
            }
            if (cost >= to_beat) continue;
            const int crossing = from.crossing + ahead - tally.back_links;
            // The remaining cost is estimated from the frontier's size and the links that cross it.
            const double ahead_cost =
                crowding * states(marks, after) * (1 + static_cast<double>(crossing) / (after + 1));
            const double rank = slope.empty() ? kWeightOfPast * cost + ahead_cost : slope[node];
            // A move that narrows the frontier, or advances along a chain, is taken at once.
            if (slope.empty() && !is_terminal_[node] &&
                (after < before || (after == before && ahead <= 1))) {
                moves_.resize(first_move);
                forced = true;
            }
            moves_.push_back({rank, cost, parent, node, static_cast<int>(moves_.size())});
        }
        work_ += 20 + 2 * static_cast<double>(moves_.size() - first_move);
    }

    void select(std::size_t beam_width) {
        const auto better = [](const Move& a, const Move& b) {
            return std::tie(a.rank, a.turn) < std::tie(b.rank, b.turn);
        };
        if (beam_width == 1)
            return apply(*std::min_element(moves_.begin(), moves_.end(), better), beam_[0]);
        const auto considered = moves_.begin() + std::min(moves_.size(), 4 * beam_width);
        std::nth_element(moves_.begin(), considered - 1, moves_.end(), better);
        std::sort(moves_.begin(), considered, better);
        seen_.assign(8 * beam_width, 0);
        std::size_t kept = 0;
        for (auto move = moves_.begin(); move != considered && kept < beam_width; ++move) {
            const Partial& parent = beam_[move->parent];
            if (!first_sight(parent.hash ^ key(move->node))) continue;
            if (kept == next_.size()) next_.emplace_back();
            apply(*move, next_[kept++] = parent);
            work_ += 40 + static_cast<double>(parent.entered.size()) / 4;
        }
        next_.resize(kept);
        std::swap(beam_, next_);
    }

    static std::uint64_t key(int node) { return scramble(scramble(node + 1ull)); }

    bool first_sight(std::uint64_t hash) {
        std::size_t place = (hash >> 32) * seen_.size() >> 32;
        for (; seen_[place] != 0; place = (place + 1) % seen_.size()) {
            if (seen_[place] == hash) return false;
        }
        seen_[place] = hash;
        return true;
    }

    void apply(const Move& move, Partial& partial) {
        int ahead = 0;
        for (const int node : near_[move.node]) {
            ahead += !partial.has(node);
            tally_[node].closed = 1;
        }
        std::size_t kept = 0;
        for (Open open : partial.frontier) {
            if ((open.waiting -= tally_[open.node].closed) > 0) partial.frontier[kept++] = open;
        }
        for (const int node : near_[move.node]) tally_[node].closed = 0;
        partial.frontier.resize(kept);
        if (ahead > 0) partial.frontier.push_back({move.node, ahead});
        partial.entered[move.node >> 6] |= 1ull << (move.node & 63);
        partial.hash ^= key(move.node);
        partial.cost = move.cost;
        partial.marks += is_terminal_[move.node];

        partial.crossing += 2 * ahead - static_cast<int>(near_[move.node].size());
        history_.push_back({move.node, partial.last});
        partial.last = static_cast<int>(history_.size()) - 1;
    }

    const Neighbours &near_, &upstream_;
    Watch& watch_;
    std::vector<char> is_terminal_;
    double states_[kTerminalsCosted + 1][kWidestCosted + 1], busy_[kWidestCosted + 1];
    std::vector<Partial> beam_, next_;
    std::vector<Move> moves_;
    std::vector<Entry> history_;
    std::vector<Tally> tally_;
    std::vector<int> candidates_;
    std::vector<std::uint64_t> seen_;
    double work_ = 0;
};

}  // namespace reltool
