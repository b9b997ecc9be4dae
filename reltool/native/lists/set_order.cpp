// Finds a variable order for a list of sets. Linking each variable to those that it is most
// strongly correlated with recovers the structure behind the list, such as a chain, a lattice or a
// network. That graph is then ordered for a narrow frontier, like a network.
#include "lists/set_order.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <queue>
#include <unordered_map>

#include "diagram/order.hpp"
#include "lists/correlations.hpp"

namespace reltool::lists {
namespace {

// Keeps the few strongest partners, and any that tie with the last of them.
void keep_strongest(std::vector<Partner>& partners) {
    constexpr std::size_t kWanted = 4, kMost = 12;
    constexpr double kShareOfStrongest = 0.25;
    const std::size_t most = std::min(kMost, partners.size());
    std::partial_sort(partners.begin(), partners.begin() + most, partners.end());
    std::size_t kept = 0;
    while (kept < most && partners[kept].strength >= kShareOfStrongest * partners[0].strength &&
           (kept < kWanted || partners[kept].strength == partners[kept - 1].strength)) {
        ++kept;
    }
    partners.resize(kept);
}

// An edge of the correlation graph.
struct Tie {
    int one, other;  // variables at first, and later their indices in the group
    double strength;
};

// A connected component of the correlation graph.
struct Group {
    Ints variables;
    Ints parents{0};             // each index's parent in a spanning tree; parents come first
    std::vector<Tie> strongest;  // the strongest edges, which form a connected graph
    std::vector<Tie> all;        // all edges, but complete only for a small group
};

constexpr std::size_t kSmallGroup = 256;

// Grows a maximum spanning tree by Prim's algorithm. Its edges keep the graph connected where
// correlations are weak. place[v] is v's index in its group or -1, and nearest[v] is v's strongest
// partner in the tree so far.
Group group_from(int start, Correlations& correlations, Ints& place,
                 std::vector<Partner>& nearest) {
    Group group;
    std::priority_queue<std::pair<double, int>> pending;
    for (pending.push({0, start}); !pending.empty();) {
        const auto [pull, variable] = pending.top();
        pending.pop();
        if (place[variable] >= 0) continue;
        place[variable] = static_cast<int>(group.variables.size());
        group.variables.push_back(variable);
        if (variable != start) {
            group.parents.push_back(place[nearest[variable].variable]);
            group.strongest.push_back({variable, nearest[variable].variable, pull});
        }
        std::vector<Partner> partners = correlations.partners_of(variable);
        for (const auto& [strength, other] : partners) {
            if (group.variables.size() <= kSmallGroup)
                group.all.push_back({variable, other, strength});
            if (place[other] >= 0 || strength <= nearest[other].strength) continue;
            nearest[other] = {strength, variable};
            pending.push({strength, other});
        }
        keep_strongest(partners);
        for (const auto& [strength, other] : partners)
            group.strongest.push_back({variable, other, strength});
    }
    for (std::vector<Tie>* ties : {&group.strongest, &group.all}) {
        const auto leaves_group = [&](const Tie& tie) {
            const auto at = static_cast<std::size_t>(place[tie.other]);
            return at >= group.variables.size() || group.variables[at] != tie.other;
        };
        ties->erase(std::remove_if(ties->begin(), ties->end(), leaves_group), ties->end());
        for (Tie& tie : *ties) tie = {place[tie.one], place[tie.other], tie.strength};
    }
    return group;
}

// Repeatedly moves each variable towards the weighted mean position of its partners. This converges
// to the order of the Fiedler vector, which is robust against a few misleading edges.
Ints smoothed(Ints order, const std::vector<Tie>& ties, Watch& watch) {
    constexpr int kRounds = 300;
    std::vector<double> at(order.size()), weight(order.size(), 1e-100), pull;
    for (std::size_t rank = 0; rank < order.size(); ++rank)
        at[order[rank]] = static_cast<double>(rank);
    for (const auto& [one, other, strength] : ties) {
        for (const int end : {one, other}) weight[end] += strength * strength;
    }
    const double total = std::accumulate(weight.begin(), weight.end(), 0.0);
    for (int round = 0; round < kRounds; ++round, watch.step(ties.size())) {
        pull.assign(order.size(), 0);
        for (const auto& [one, other, strength] : ties) {
            pull[one] += strength * strength * at[other];
            pull[other] += strength * strength * at[one];
        }
        const double mean = std::inner_product(at.begin(), at.end(), weight.begin(), 0.0) / total;
        double widest = 1e-100;
        for (std::size_t i = 0; i < at.size(); ++i) {
            widest = std::max(widest, std::abs(at[i] = (at[i] + pull[i] / weight[i]) / 2 - mean));
        }
        for (double& own : at) own /= widest;
    }
    std::stable_sort(order.begin(), order.end(), [&](int a, int b) { return at[a] < at[b]; });
    return order;
}

// Depth-first order of the spanning tree, smaller subtrees first. Its frontier is logarithmic in
// the tree's size, whereas the beam search does badly on large trees.
Ints by_branches(const Ints& parents) {
    Ints sizes(parents.size(), 1), order, pending{0};
    std::vector<Ints> children(parents.size());
    for (std::size_t node = parents.size(); node-- > 1;) {
        sizes[parents[node]] += sizes[node];
        children[parents[node]].push_back(static_cast<int>(node));
    }
    while (!pending.empty()) {
        Ints& below = children[order.emplace_back(pending.back())];
        pending.pop_back();
        std::stable_sort(below.begin(), below.end(),
                         [&](int a, int b) { return sizes[a] > sizes[b]; });
        pending.insert(pending.end(), below.begin(), below.end());
    }
    return order;
}

// The largest number of nodes that, at one point of the order, have a neighbour still to come.
int width_of(const Ints& order, const std::vector<Tie>& ties) {
    Ints rank(order.size()), change(order.size());
    for (std::size_t at = 0; at < order.size(); ++at) rank[order[at]] = static_cast<int>(at);
    Ints last = rank;
    for (const Tie& tie : ties) {
        last[tie.one] = std::max(last[tie.one], rank[tie.other]);
        last[tie.other] = std::max(last[tie.other], rank[tie.one]);
    }
    for (const int node : order) ++change[rank[node]], --change[last[node]];
    std::partial_sum(change.begin(), change.end(), change.begin());
    return *std::max_element(change.begin(), change.end());
}

Ints narrow_order(const Group& group, double share_of_work, Watch& watch) {
    Ints tails, heads;
    for (const Tie& tie : group.strongest) tails.push_back(tie.one), heads.push_back(tie.other);
    const auto size = static_cast<int>(group.variables.size());
    const auto ties = static_cast<double>(tails.size());
    const double work = share_of_work * size + 20 * ties * std::sqrt(ties);
    const Ints swept = order_nodes(size, tails, heads, work, watch),
               branched = by_branches(group.parents);
    return width_of(branched, group.strongest) < width_of(swept, group.strongest) ? branched
                                                                                  : swept;
}

std::array<Ints, 2> orders_by_correlation(const SetList& sets, const Ints& variable_of, int count,
                                          Budget& budget, Watch& watch) {
    std::array<Ints, 2> orders;
    const auto members = static_cast<double>(sets.offsets[sets.count]);
    if (members == 0) return orders;
    Correlations correlations(sets, variable_of, count, budget, watch);
    Ints place(count, -1);
    std::vector<Partner> nearest(count, {-1, -1});
    for (int start = 0; start < count; ++start) {
        if (place[start] >= 0 || !correlations.is_used(start)) continue;
        const Group group = group_from(start, correlations, place, nearest);
        Ints order = narrow_order(group, members / 4 / count, watch);
        for (const int node : order) orders[0].push_back(group.variables[node]);
        const auto is_telling = [](const Tie& tie) { return tie.strength > kTelling; };
        if (order.size() > 2 && order.size() <= kSmallGroup &&
            std::any_of(group.all.begin(), group.all.end(), is_telling)) {
            order = smoothed(order, group.all, watch);
        }
        for (const int node : order) orders[1].push_back(group.variables[node]);
    }
    return orders;
}

// Groups the variables that occur in exactly the same sets. Each group is stored under its first
// variable, and the other entries are empty.
std::vector<Ints> twins_of(const SetList& sets, const Ints& variable_of, int count, Watch& watch) {
    std::vector<std::uint64_t> hashes(count);
    for (std::size_t set = 0; set < sets.count; ++set) {
        const std::uint64_t own = scramble(scramble(set + 1));
        for (auto at = sets.offsets[set]; at < sets.offsets[set + 1]; ++at) {
            hashes[variable_of[sets.members[at]]] += own;
        }
        watch.step(sets.offsets[set + 1] - sets.offsets[set]);
    }
    std::vector<Ints> twins(count);
    std::unordered_map<std::uint64_t, int> first;
    for (int variable = 0; variable < count; ++variable) {
        const std::uint64_t hash = hashes[variable];
        if (hash != 0) twins[first.emplace(hash, variable).first->second].push_back(variable);
    }
    return twins;
}

}  // namespace

// The work grows with the square of a set's size. Long sets are therefore first shortened by
// merging twins, the variables that occur in exactly the same sets.
std::array<Ints, 2> orders_of_sets(const SetList& sets, const Ints& variable_of, int count,
                                   Budget& budget, Watch& watch) {
    constexpr std::size_t kLongSet = 100;
    if (static_cast<std::size_t>(sets.offsets[sets.count]) <= kLongSet * sets.count) {
        return orders_by_correlation(sets, variable_of, count, budget, watch);
    }
    const std::vector<Ints> twins = twins_of(sets, variable_of, count, watch);
    Buffer<std::int32_t> members(budget);
    Buffer<std::int64_t> offsets(1, 0, budget);
    for (std::size_t set = 0; set < sets.count; ++set) {
        std::copy_if(sets.members + sets.offsets[set], sets.members + sets.offsets[set + 1],
                     std::back_inserter(members),
                     [&](int member) { return !twins[variable_of[member]].empty(); });
        offsets.push_back(static_cast<std::int64_t>(members.size()));
    }
    const SetList firsts{members.data(), offsets.data(), sets.count};
    std::array<Ints, 2> orders = orders_by_correlation(firsts, variable_of, count, budget, watch);
    for (Ints& order : orders) {
        for (const int first : std::exchange(order, {})) {
            order.insert(order.end(), twins[first].begin(), twins[first].end());
        }
    }
    return orders;
}

}  // namespace reltool::lists
