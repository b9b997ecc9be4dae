// Minimum-cost vertex cuts in a Web (see logic.hpp), by a maximum flow that runs backwards from the
// vertices to be cut off.
#pragma once

#include <algorithm>

#include "search/guide.hpp"
#include "watch.hpp"

namespace reltool::search {

class BackFlow {
  public:
    // Each vertex is split into two ports. Flow enters at before() and leaves at after().
    static int before(int vertex) { return 2 * vertex; }
    static int after(int vertex) { return 2 * vertex + 1; }

    explicit BackFlow(const Web& web) : came_by_(2 * web.size(), kUnseen) {
        for (int vertex = 0; vertex < web.size(); ++vertex) join(before(vertex), after(vertex));
        vertex_arcs_ = size_of(ends_);
        for (int vertex = 0; vertex < web.size(); ++vertex) {
            for (int from : web.previous[vertex]) join(after(vertex), before(from));
        }
        Ints starts, arcs;
        for (int arc = 0; arc < size_of(ends_); ++arc) {
            starts.push_back(ends_[arc ^ 1]);
            arcs.push_back(arc);
        }
        leaving_ = Neighbours(2 * web.size(), starts, arcs);
        flow_.resize(ends_.size() / 2);
    }

    // The maximum flow from the ports to the `reached` vertices. It stops once it exceeds `enough`.
    template <class Capacity>
    Cost greatest(const Ints& ports, const Flags& reached, Capacity&& capacity, Cost enough,
                  Watch* watch = nullptr) {
        const auto spare = [&](int arc) {
            if (arc % 2) return flow_[arc / 2];
            return (arc < vertex_arcs_ ? capacity(arc / 2) : kImpossible) - flow_[arc / 2];
        };
        Cost total = 0;
        while (total <= enough) {
            const int end = find_route(ports, reached, spare);
            if (watch) watch->step(queue_.size());
            route_.clear();
            for (int port = end; end >= 0 && came_by_[port] != kStart;) {
                route_.push_back(came_by_[port]);
                port = ends_[route_.back() ^ 1];
            }
            if (end < 0) break;
            Cost amount = enough + 1 - total;
            for (int arc : route_) amount = std::min(amount, spare(arc));
            for (int arc : route_) flow_[arc / 2] += arc % 2 ? -amount : amount;
            used_.insert(used_.end(), route_.begin(), route_.end());
            total += amount;
        }
        for (; !used_.empty(); used_.pop_back()) flow_[used_.back() / 2] = 0;
        return total;
    }

    // The vertices of a minimum cut. Valid only if the last flow did not exceed `enough`.
    Ints bottleneck() const {
        Ints vertices;
        for (int port : queue_) {
            if (came_by_[after(port / 2)] == kUnseen) vertices.push_back(port / 2);
        }
        return vertices;
    }

  private:
    static constexpr int kUnseen = -2, kStart = -1;

    // Arc i runs to ends_[i], and arc i ^ 1 is its reverse.
    void join(int start, int end) {
        ends_.push_back(end);
        ends_.push_back(start);
    }

    template <class Spare>
    int find_route(const Ints& ports, const Flags& reached, Spare&& spare) {
        for (int port : queue_) came_by_[port] = kUnseen;
        queue_ = ports;
        for (int port : ports) came_by_[port] = kStart;
        for (int at = 0; at < size_of(queue_); ++at) {
            if (reached[queue_[at] / 2]) return queue_[at];
            for (int arc : leaving_[queue_[at]]) {
                if (came_by_[ends_[arc]] != kUnseen || spare(arc) <= 0) continue;
                came_by_[ends_[arc]] = arc;
                queue_.push_back(ends_[arc]);
            }
        }
        return -1;
    }

    Neighbours leaving_;
    int vertex_arcs_ = 0;
    Ints came_by_, ends_, queue_, route_, used_;
    std::vector<Cost> flow_;
};

}  // namespace reltool::search
