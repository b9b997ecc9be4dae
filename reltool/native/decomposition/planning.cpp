// Searches for a cheap join plan: first heuristic elimination orders, then local changes to the
// best.
#include "decomposition/planning.hpp"

#include <algorithm>
#include <utility>

#include "bits.hpp"
#include "decomposition/elimination.hpp"
#include "decomposition/join_tree.hpp"
#include "decomposition/mask.hpp"

namespace reltool::decomposition {
namespace {

// For a small core, local changes to the best order gain more than further fresh orders do.
constexpr int kMostRounds = 100, kSmallCore = 150, kSmallRounds = 16, kMostChanges = 20000;
// Caps the work that justifies more searching, since a costlier plan is unlikely to be run at all.
constexpr double kMostWorthSaving = 1e8;
// The search gives up if the best plan still needs this much work after kRoundsIfHopeless rounds.
constexpr double kHopeless = 1e13;
constexpr int kRoundsIfHopeless = 3;

}  // namespace

Plan make_plan(const Network& network, const Regime& regime, double patience, Watch& watch) {
    const Peeled graph = peel(network, watch);
    JoinTree tree(network, regime, graph.fringe, watch);
    JoinTree::Choice best{};
    double least = kNever, ordering = 0;
    bool hopeless = false;
    const auto worth_more = [&] {
        const double at_stake = std::min(least - tree.fringe_work(), kMostWorthSaving);
        return ordering + tree.effort() < patience * at_stake && !hopeless;
    };
    const auto consider = [&](Order order) {
        ordering += order.work;
        if (order.vertices.size() < graph.core.size()) return;
        order.vertices.insert(order.vertices.end(), graph.hubs.begin(), graph.hubs.end());
        for (bool eager : {true, false}) {
            JoinTree::Choice choice{order.vertices, eager};
            const double work = tree.price(choice, 3 * least);
            if (work < least) least = work, best = std::move(choice);
            if (work == kNever || !worth_more()) break;
        }
    };
    const int count = size_of(graph.core);
    const int rounds = count <= kSmallCore ? kSmallRounds : kMostRounds;
    for (int round = 0; round == 0 || (round < rounds && worth_more()); ++round) {
        consider(least_fill(graph, round, watch));
        if (least == kNever || worth_more()) consider(narrow_front(graph, round, watch));
        hopeless = round + 1 >= kRoundsIfHopeless && least > kHopeless;
    }

    for (int change = 0; change < kMostChanges && count > 2 && least < kNever && worth_more();
         ++change) {
        JoinTree::Choice choice = best;
        const std::uint64_t dice = scramble(scramble(change + 1)) >> 16;
        const int span = 2 + static_cast<int>(dice % 64 * (dice / 64 % 64) * (count - 1) / 4096 /
                                              (change % 2 ? 1 : 3));
        const auto first = choice.order.begin() + dice / 4096 % (count - span + 1);
        const int moved = std::min<int>(span - 1, dice >> 40 & 3 ? 1 : 3);
        std::rotate(first, first + (dice >> 44 & 1 ? moved : span - moved), first + span);
        const double work = tree.price(choice, least * 1.001);
        if (work < kNever) least = work, best = std::move(choice);
    }

    Plan plan = least < kNever ? tree.plan(best) : Plan{};
    if (plan.steps.empty()) plan.width = kMostSlots / (1 + network.two_sided) - 1;
    plan.core_nodes = size_of(graph.core) + size_of(graph.hubs);
    for (const Ints& neighbours : graph.neighbours) plan.core_links += size_of(neighbours);
    plan.core_links /= 2;
    return plan;
}

}  // namespace reltool::decomposition
