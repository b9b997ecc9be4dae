// The elimination heuristics declared in elimination.hpp.
#include "decomposition/elimination.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <queue>
#include <tuple>

#include "bits.hpp"
#include "decomposition/mask.hpp"

namespace reltool::decomposition {
namespace {

// An ordering gives up after this many steps: the graph is then far too wide to solve.
constexpr double kMostSteps = 1e9;
constexpr double kStepsPerPair = 12;

void erase(Ints& list, int value) {
    *std::find(list.begin(), list.end(), value) = list.back();
    list.pop_back();
}

std::uint32_t random_of(std::uint64_t seed, std::uint64_t item) {
    return static_cast<std::uint32_t>(scramble(scramble(scramble(seed + 1) + item)) >> 32);
}

std::vector<Ints> graph_of(const Network& network) {
    std::vector<Ints> neighbours(network.vertices.size());
    for (const Leaf& leaf : network.leaves) {
        leaf.for_each_vertex([&](int a) {
            leaf.for_each_vertex([&](int b) {
                if (a != b) neighbours[a].push_back(b);
            });
        });
    }
    for (Ints& list : neighbours) {
        std::sort(list.begin(), list.end());
        list.erase(std::unique(list.begin(), list.end()), list.end());
    }
    return neighbours;
}

// A priority queue of vertices. Pushing a vertex again replaces its earlier entry.
class Candidates {
  public:
    explicit Candidates(int count) : keys_(count, kGone) {}

    void push(int vertex, double score, std::uint32_t tie) {
        if (keys_[vertex] != Key{score, tie}) queue_.push({keys_[vertex] = {score, tie}, vertex});
    }

    int pop() {
        for (; !queue_.empty(); queue_.pop()) {
            const auto [key, vertex] = queue_.top();
            if (key != keys_[vertex]) continue;
            keys_[vertex] = kGone;
            return vertex;
        }
        return -1;
    }

  private:
    using Key = std::pair<double, std::uint32_t>;
    using Entry = std::pair<Key, int>;
    static constexpr Key kGone{-1e300, 0};

    std::vector<Key> keys_;
    std::priority_queue<Entry, std::vector<Entry>, std::greater<>> queue_;
};

// A graph under elimination. It maintains each vertex's fill-in: the number of pairs of its
// neighbours that are not adjacent.
class Filling {
  public:
    explicit Filling(std::vector<Ints> graph)
        : neighbours(std::move(graph)), fill(neighbours.size()), marks_(neighbours.size(), -1) {
        for (int vertex = 0; vertex < size_of(neighbours); ++vertex) {
            mark_neighbours(vertex);
            std::int64_t degree = size_of(neighbours[vertex]), joined = 0;
            for (int a : neighbours[vertex]) {
                for (int b : neighbours[a]) joined += marks_[b] == vertex;
                steps += size_of(neighbours[a]);
            }
            fill[vertex] = (degree * (degree - 1) - joined) / 2;
        }
    }

    template <class Changed>
    void eliminate(int vertex, Changed&& changed) {
        const Ints& clique = neighbours[vertex];
        for (int at = 0; at < size_of(clique) && fill[vertex] > 0; ++at) {
            const int a = clique[at];
            mark_neighbours(a);
            for (int other = 0; other < at; ++other) {
                if (marks_[clique[other]] != a) join(a, clique[other], changed);
            }
        }
        for (int a : clique) {
            fill[a] -= size_of(neighbours[a]) - size_of(clique);
            erase(neighbours[a], vertex);
            changed(a);
            steps += size_of(neighbours[a]) + 40;
        }
    }

    std::vector<Ints> neighbours;
    std::vector<std::int64_t> fill;
    double steps = 0;

  private:
    // Old marks need no clearing, because an edge disappears only when one of its ends is
    // eliminated.
    void mark_neighbours(int vertex) {
        for (int other : neighbours[vertex]) marks_[other] = vertex;
        steps += size_of(neighbours[vertex]);
    }

    template <class Changed>
    void join(int a, int b, Changed&& changed) {
        int common = 0;
        for (int other : neighbours[b]) {
            if (marks_[other] != a) continue;
            ++common;
            --fill[other];
            changed(other);
        }
        steps += 2 * size_of(neighbours[b]);
        fill[a] += size_of(neighbours[a]) - common;
        fill[b] += size_of(neighbours[b]) - common;
        neighbours[a].push_back(b);
        neighbours[b].push_back(a);
        marks_[b] = a;
    }

    Ints marks_;
};

// The last vertex that a breadth-first search from `start` visits.
int farthest(const Peeled& graph, int start, Ints& seen, int stamp) {
    Ints met{start};
    seen[start] = stamp;
    for (int at = 0; at < size_of(met); ++at) {
        for (int next : graph.neighbours[met[at]]) {
            if (std::exchange(seen[next], stamp) != stamp) met.push_back(next);
        }
    }
    return met.back();
}

}  // namespace

Peeled peel(const Network& network, Watch& watch) {
    std::vector<Ints> neighbours = graph_of(network);
    const int count = size_of(neighbours);
    Peeled peeled;
    std::vector<bool> gone(count, false);
    for (int vertex = 0; vertex < count; ++vertex) {
        gone[vertex] = size_of(neighbours[vertex]) > 64 + 4 * std::sqrt(count);
        if (gone[vertex]) peeled.hubs.push_back(vertex);
    }
    for (Ints& list : neighbours)
        list.erase(std::remove_if(list.begin(), list.end(), [&](int v) { return gone[v]; }),
                   list.end());

    for (int most : {1, 2}) {
        Ints pending;
        for (int vertex = count; vertex--;) pending.push_back(vertex);
        while (!pending.empty()) {
            const int vertex = pending.back();
            pending.pop_back();
            const Ints& ends = neighbours[vertex];
            if (gone[vertex] || size_of(ends) > most) continue;
            gone[vertex] = true;
            peeled.fringe.push_back(vertex);
            for (int end : ends) {
                erase(neighbours[end], vertex);
                pending.push_back(end);
                watch.step(8 + neighbours[end].size());
            }
            if (ends.size() < 2) continue;
            Ints& first = neighbours[ends[0]];
            if (std::find(first.begin(), first.end(), ends[1]) != first.end()) continue;
            first.push_back(ends[1]);
            neighbours[ends[1]].push_back(ends[0]);
        }
    }

    Ints number(count);
    for (int vertex = 0; vertex < count; ++vertex) {
        if (gone[vertex]) continue;
        number[vertex] = size_of(peeled.core);
        peeled.core.push_back(vertex);
        peeled.weights.push_back(network.vertices[vertex].variable ? 0.6 : 1.2);
    }
    for (int vertex : peeled.core) {
        for (int& other : neighbours[vertex]) other = number[other];
        peeled.neighbours.push_back(std::move(neighbours[vertex]));
    }
    return peeled;
}

Order least_fill(const Peeled& graph, std::uint64_t seed, Watch& watch) {
    const int count = size_of(graph.core);
    Filling filling(graph.neighbours);
    Candidates candidates(count);
    // Depending on the seed, the score is the fill-in itself or is scaled down by the degree.
    const auto offer = [&](int vertex) {
        const double fill = static_cast<double>(filling.fill[vertex]);
        const double degree = size_of(filling.neighbours[vertex]);
        const double score = seed % 3 == 0   ? fill / (degree + 1)
                             : seed % 3 == 1 ? fill
                                             : fill / std::sqrt(degree + 1);
        candidates.push(vertex, score, seed < 3 ? 0 : random_of(seed, vertex));
    };
    for (int vertex = 0; vertex < count; ++vertex) offer(vertex);

    Order order;
    Ints changed, changed_by(count, -1);
    for (int vertex; (vertex = candidates.pop()) >= 0;) {
        if (size_of(filling.neighbours[vertex]) >= kMostSlots || filling.steps > kMostSteps) break;
        order.vertices.push_back(graph.core[vertex]);
        const double before = filling.steps;
        changed_by[vertex] = vertex;
        filling.eliminate(vertex, [&](int other) {
            if (std::exchange(changed_by[other], vertex) != vertex) changed.push_back(other);
        });
        for (int other : changed) offer(other);
        changed.clear();
        watch.step(static_cast<std::uint64_t>(filling.steps - before));
    }
    order.work = filling.steps / kStepsPerPair;
    return order;
}

Order narrow_front(const Peeled& graph, std::uint64_t seed, Watch& watch) {
    enum Place : char { kOutside, kFront, kInside };
    const int count = size_of(graph.core);
    std::vector<Place> places(count, kOutside);
    std::vector<std::uint32_t> entered(count);
    Doubles growth(count);  // how much the front would grow if the vertex moved inside
    for (int vertex = 0; vertex < count; ++vertex) {
        for (int other : graph.neighbours[vertex]) growth[vertex] += graph.weights[other];
        growth[vertex] -= graph.weights[vertex];
    }
    Order order;
    Candidates candidates(count);
    std::uint32_t clock = 0;
    const auto offer = [&](int vertex) {
        candidates.push(vertex, std::round(16 * growth[vertex]), entered[vertex]);
    };
    const auto enter = [&](int vertex) {
        places[vertex] = kFront;
        entered[vertex] = ++clock + (seed < 2 ? 0 : random_of(seed, vertex) % 8);
        offer(vertex);
        for (int other : graph.neighbours[vertex]) {
            growth[other] -= graph.weights[vertex];
            if (places[other] == kFront) offer(other);
        }
        order.work += 4 + size_of(graph.neighbours[vertex]);
        watch.step(16 * graph.neighbours[vertex].size());
    };
    Ints seen(count, -1);
    const int first = count ? static_cast<int>(random_of(seed, count) % count) : 0;
    for (int turn = 0; turn < count; ++turn) {
        int start = (first + turn) % count;
        if (places[start] != kOutside) continue;
        if (seed % 4 != 3) start = farthest(graph, start, seen, turn);
        enter(start);
        for (int vertex; (vertex = candidates.pop()) >= 0;) {
            places[vertex] = kInside;
            order.vertices.push_back(graph.core[vertex]);
            for (int other : graph.neighbours[vertex]) {
                if (places[other] == kOutside) enter(other);
            }
        }
    }
    return order;
}

}  // namespace reltool::decomposition
