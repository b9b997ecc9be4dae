// Rudell's sifting: each variable in turn is moved through the levels by swapping adjacent ones,
// and is left where the diagram was smallest.
#include "diagram/sifting.hpp"

#include <algorithm>
#include <numeric>

#include "diagram/state_table.hpp"

namespace reltool {
namespace {

class Sifter {
  public:
    Sifter(const Diagram& family, Budget& budget, Watch& watch)
        : family_(family),
          watch_(watch),
          table_(budget),
          nodes_(budget),
          order_(family.variables.size()),
          nodes_of_(order_.size()),
          size_(family.size()) {
        std::iota(order_.begin(), order_.end(), 0);
        for (const Node& node : family.nodes)
            nodes_.push_back({node.level, node.low, node.high, 0});
        for (NodeId id = 2; id < family.size(); ++id) {
            nodes_of_[nodes_[id].variable].push_back(id);
            ++nodes_[nodes_[id].low].parents;
            ++nodes_[nodes_[id].high].parents;
        }
        ++nodes_[family.root].parents;
    }

    void run(std::size_t most_work) {
        constexpr double kWorthAnotherRound = 0.9;
        for (double before = 1e300; size_ < kWorthAnotherRound * before;) {
            before = static_cast<double>(size_);
            std::vector<std::uint32_t> widest_first = order_;
            std::stable_sort(widest_first.begin(), widest_first.end(), [&](auto a, auto b) {
                return nodes_of_[a].size() > nodes_of_[b].size();
            });
            for (const std::uint32_t variable : widest_first) {
                if (work_ > most_work) return;
                sift(variable);
            }
        }
    }

    Diagram result(Budget& budget) const {
        Diagram diagram(Meaning::kFamily, family_.variables);
        budget.take(size_ * sizeof(Node));
        diagram.nodes.reserve(size_);
        Buffer<NodeId> image(nodes_.size(), kFalse, budget);
        image[kTrue] = kTrue;
        for (auto level = static_cast<std::uint32_t>(order_.size()); level-- > 0;) {
            diagram.variables[level] = family_.variables[order_[level]];
            for (const NodeId id : nodes_of_[order_[level]]) {
                image[id] = diagram.size();
                diagram.nodes.push_back({level, image[nodes_[id].low], image[nodes_[id].high]});
            }
        }
        diagram.root = image[family_.root];
        return diagram;
    }

  private:
    struct Shared {
        std::uint32_t variable;
        NodeId low, high;
        std::uint32_t parents;
    };

    void sift(std::uint32_t variable) {
        std::size_t level = std::find(order_.begin(), order_.end(), variable) - order_.begin();
        std::size_t best_level = level, best_size = size_;
        const auto move_towards = [&](std::size_t goal, bool exploring) {
            while (level != goal && !(exploring && size_ > best_size + best_size / 4)) {
                swap_with_next(level < goal ? level++ : --level);
                if (size_ < best_size) best_size = size_, best_level = level;
            }
        };
        const std::size_t start = level;
        move_towards(0, true);
        move_towards(start, false);
        move_towards(order_.size() - 1, true);
        move_towards(best_level, false);
    }

    // Swaps two adjacent levels in place. Every node still represents the same family, so the
    // levels above are unaffected.
    void swap_with_next(std::size_t level) {
        const std::uint32_t upper = order_[level], lower = order_[level + 1];
        std::swap(order_[level], order_[level + 1]);
        std::vector<NodeId> mixed;
        mixed.swap(nodes_of_[upper]);
        const std::size_t effort = 8 + mixed.size() + nodes_of_[lower].size();
        work_ += effort;
        watch_.step(effort);
        table_.reset(2 * mixed.size(), nodes_.size() + 2 * mixed.size() + 1);
        const auto skips_lower = [&](NodeId id) {
            const Shared& node = nodes_[id];
            if (nodes_[node.low].variable == lower || nodes_[node.high].variable == lower)
                return false;
            number(node.low, node.high, id);
            nodes_of_[upper].push_back(id);
            return true;
        };
        mixed.erase(std::remove_if(mixed.begin(), mixed.end(), skips_lower), mixed.end());
        for (const NodeId id : mixed) {
            const Shared old = nodes_[id];
            const auto [neither, lower_only] = halves(old.low, lower);
            const auto [upper_only, both] = halves(old.high, lower);
            const NodeId low = child(upper, neither, upper_only),
                         high = child(upper, lower_only, both);
            nodes_[id] = {lower, low, high, old.parents};
            --nodes_[old.low].parents;
            --nodes_[old.high].parents;
        }
        for (const NodeId id : nodes_of_[lower]) {
            if (nodes_[id].parents > 0) {
                mixed.push_back(id);
                continue;
            }
            --nodes_[nodes_[id].low].parents;
            --nodes_[nodes_[id].high].parents;
            free_.push_back(id);
            --size_;
        }
        nodes_of_[lower].swap(mixed);
    }

    std::pair<NodeId, NodeId> halves(NodeId id, std::uint32_t variable) const {
        if (nodes_[id].variable != variable) return {id, kFalse};
        return {nodes_[id].low, nodes_[id].high};
    }

    NodeId number(NodeId low, NodeId high, NodeId fresh) {
        return table_.number_of_node(low, high, fresh, nodes_);
    }

    // Finds or creates the node with these branches, and counts one more parent for it.
    NodeId child(std::uint32_t variable, NodeId low, NodeId high) {
        if (free_.empty()) {
            free_.push_back(static_cast<NodeId>(nodes_.size()));
            nodes_.emplace_back();
        }
        const NodeId id = high == kFalse ? low : number(low, high, free_.back());
        if (id == free_.back()) {
            free_.pop_back();
            nodes_[id] = {variable, low, high, 0};
            nodes_of_[variable].push_back(id);
            ++nodes_[low].parents;
            ++nodes_[high].parents;
            ++size_;
        }
        ++nodes_[id].parents;
        return id;
    }

    const Diagram& family_;
    Watch& watch_;
    StateTable table_;
    Buffer<Shared> nodes_;
    // The variable at each level, identified by its original level.
    std::vector<std::uint32_t> order_;
    std::vector<std::vector<NodeId>> nodes_of_;
    std::vector<NodeId> free_;
    std::size_t size_, work_ = 0;
};

}  // namespace

Diagram sifted(const Diagram& family, std::size_t most_work, Budget& budget, Watch& watch) {
    Sifter sifter(family, budget, watch);
    sifter.run(most_work);
    return sifter.result(budget);
}

}  // namespace reltool
