// Chooses which components a widening (see widening.hpp) switches first, so that its result
// explains as many blocked boxes as possible.
#pragma once

#include <cmath>

#include "probing/masks.hpp"

namespace reltool::probing {

// A state whose verdict is needed: the first state of a blocked box, with that box's cost.
struct Wanted {
    double cost;
    Mask state;
};

// Greedily picks up to `most` of the `switchable` components whose switching brings `state` closest
// to the wanted states.
inline Ints covering_order(const Mask& state, const Mask& switchable,
                           const std::vector<Wanted>& wanted, int most, std::uint64_t& work) {
    // A wanted state's worth is multiplied by this for each component in which it still differs.
    constexpr double kFarther = 0.2;
    std::vector<Ints> lacking, lacked_by(64 * state.size());
    std::vector<double> worth;
    Ints candidates, order;
    for (auto [cost, differing] : wanted) {
        for (int word = 0; word < size_of(state); ++word) {
            differing[word] = (differing[word] ^ state[word]) & switchable[word];
        }
        for (int component : lacking.emplace_back(members_of(differing))) {
            if (lacked_by[component].empty()) candidates.push_back(component);
            lacked_by[component].push_back(size_of(worth));
        }
        // Unlikely states get more weight than their probability, because more like them will
        // follow.
        worth.push_back(std::exp((wanted.front().cost - cost) / 2) *
                        std::pow(kFarther, size_of(lacking.back())));
    }
    std::vector<double> gain(lacked_by.size());
    const auto count = [&](int number, double amount) {
        for (int component : lacking[number]) gain[component] += amount;
        work += 2 * lacking[number].size();
    };
    for (int number = 0; number < size_of(worth); ++number) count(number, worth[number]);
    while (!candidates.empty() && size_of(order) < most) {
        const auto best = std::max_element(candidates.begin(), candidates.end(),
                                           [&](int a, int b) { return gain[a] < gain[b]; });
        order.push_back(*best);
        work += candidates.size();
        candidates.erase(best);
        for (int number : lacked_by[order.back()]) {
            count(number, worth[number] / kFarther - worth[number]);
            worth[number] /= kFarther;
        }
    }
    return order;
}

}  // namespace reltool::probing
