// Evaluates and differentiates the tape of a recorded pass (see downward.hpp).
#include "decomposition/downward.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <type_traits>

#include "decomposition/numbers.hpp"

namespace reltool::decomposition {
namespace {

template <class Number>
Number plain(double value) {
    if constexpr (std::is_same_v<Number, double>) {
        return value;
    } else {
        return {value, 0};
    }
}

template <class Number>
Buffer<Number> zeros(Budget& budget, Id count) {
    Buffer<Number> numbers(budget);
    numbers.resize(count);
    std::fill(numbers.begin(), numbers.end(), Number{});
    return numbers;
}

}  // namespace

Recording::Recording(const Run& run, const Probabilities& guide, Limits limits)
    : run_(run), tape_(run.budget, run.network.id_count) {
    for (const Product& product : run.network.prelude) tape_.add(product);
    pass_ = pass_upward(run, run.network.numbers(guide.down, guide.up, false), limits, &tape_);
}

// Evaluates the tape. make(probability, component, sign) converts one of a component's two
// probabilities to a Number, where sign is 1 for down and -1 for up.
template <class Number, class Make>
Buffer<Number> Recording::numbers_for(const Probabilities& probabilities, const Doubles* weights,
                                      Make&& make) const {
    Buffer<Number> numbers = zeros<Number>(run_.budget, tape_.size());
    numbers[kOne] = plain<Number>(1);
    for (int component = 0; component < run_.network.component_count; ++component) {
        numbers[down_id(component)] = make(probabilities.down[component], component, 1);
        numbers[up_id(component)] = make(probabilities.up[component], component, -1);
    }
    for (int target = 0; weights && target < size_of(*weights); ++target)
        numbers[run_.network.first_probe + target] = plain<Number>((*weights)[target]);
    tape_.forward(numbers, run_.watch);
    return numbers;
}

// The derivatives of the sum of `ends` with respect to the tape's inputs.
template <class Slope, class Number>
Buffer<Slope> Recording::backward(const Buffer<Number>& numbers,
                                  const std::vector<Id>& ends) const {
    Buffer<Slope> slopes = zeros<Slope>(run_.budget, tape_.size());
    for (Id end : ends) slopes[end] = plain<Slope>(1);
    tape_.backward(numbers, slopes, run_.watch);
    slopes.resize(run_.network.id_count);
    slopes.shrink_to_fit();
    return slopes;
}

// Each term of the undecided probability contains a component's down probability, its up
// probability, or neither. The derivatives give the first two groups, and the remainder counts in
// both cases.
template <class Number>
Recording::Undecided Recording::undecided_at(Id id, const Buffer<Number>& numbers,
                                             const Probabilities& probabilities) const {
    if (id == kNone) return {};
    const auto slopes = backward<double>(numbers, {id});
    Undecided undecided{static_cast<double>(numbers[id]) * kCarelessSum, {}, {}};
    for (int at = 0; at < run_.network.component_count; ++at) {
        const double down = slopes[down_id(at)], up = slopes[up_id(at)];
        const double neither =
            undecided.whole - probabilities.down[at] * down - probabilities.up[at] * up;
        undecided.if_down.push_back(down * kCarelessSum + std::max(neither, 0.0));
        undecided.if_up.push_back(up * kCarelessSum + std::max(neither, 0.0));
    }
    return undecided;
}

// The derivative of an outcome's probability with respect to a component's down (or up) probability
// equals the outcome's probability given that the component is down (or up).
Recording::Slopes Recording::slopes(const Probabilities& probabilities) const {
    const auto numbers = numbers_for<Precise>(probabilities, nullptr,
                                              [](double c, int, int) { return Precise{c, 0}; });
    const auto total = [&](const std::vector<Id>& ids) {
        Precise sum{};
        for (Id id : ids) sum += numbers[id];
        return static_cast<double>(sum);
    };
    const auto undecided = [&](Id id) {
        return id == kNone ? 0 : static_cast<double>(numbers[id]) * kCarelessSum;
    };
    const auto conditionals = [&](const std::vector<Id>& ids, Id undecided_id) {
        Conditionals found{{}, {}, {}, undecided_at(undecided_id, numbers, probabilities)};
        const auto slopes = backward<Precise>(numbers, ids);
        for (int at = 0; at < run_.network.component_count; ++at) {
            const Precise down = slopes[down_id(at)], up = slopes[up_id(at)];
            found.if_down.push_back(static_cast<double>(down));
            found.if_up.push_back(static_cast<double>(up));
            found.rise.push_back(static_cast<double>(down - up));
        }
        return found;
    };
    // Double-double arithmetic squares the relative error bound of this many operations.
    const double rounding = std::pow(tape_.products() * std::numeric_limits<double>::epsilon(), 2);
    Slopes slopes{pass_, conditionals(pass_.fails_ids, pass_.fails_undecided_id), {}, rounding};
    Pass& pass = slopes.pass;
    pass.works = total(pass.works_ids), pass.works_undecided = undecided(pass.works_undecided_id);
    pass.fails = total(pass.fails_ids), pass.fails_undecided = undecided(pass.fails_undecided_id);
    if (pass.works < pass.fails)
        slopes.works = conditionals(pass.works_ids, pass.works_undecided_id);
    return slopes;
}

Recording::Service Recording::service(const Probabilities& probabilities,
                                      const Doubles& frequencies,
                                      const std::vector<Doubles>& weights) const {
    const Network& network = run_.network;
    const auto by_target = [&](auto&& value) {
        Doubles values(network.target_count);
        for (int at = 0; at < network.target_count; ++at)
            values[at] = value(network.first_probe + at);
        return values;
    };
    const auto gradient = [&](auto&& slope) {
        Doubles values(network.component_count);
        for (int at = 0; at < network.component_count; ++at) {
            const double gap = slope(down_id(at)) - slope(up_id(at));
            values[at] = gap > 1e-14 * slope(down_id(at)) ? gap : 0;
        }
        return values;
    };
    const auto same = [](double probability, int, int) { return probability; };
    const auto moving = [&](double probability, int component, int sign) {
        return Moving{probability, frequencies.empty() ? 0 : sign * frequencies[component]};
    };
    Service service;
    {
        const auto numbers =
            numbers_for<Moving>(probabilities, weights.empty() ? nullptr : &weights[0], moving);
        service.undecided = undecided_at(pass_.fails_undecided_id, numbers, probabilities);
        const auto lost = backward<Moving>(numbers, {kCutOff});
        service.down = by_target([&](Id id) { return std::min(lost[id].value, 1.0); });
        service.up = by_target([&](Id id) { return 1 - lost[id].value; });
        service.frequency = by_target([&](Id id) { return std::max(lost[id].speed, 0.0); });
        if (!weights.empty())
            service.gradients.push_back(gradient([&](Id id) { return lost[id].value; }));
        if (std::any_of(service.up.begin(), service.up.end(), [](double up) { return up < 0.5; })) {
            const auto fed = backward<Moving>(numbers, {kSupplied});
            for (int at = 0; at < network.target_count; ++at) {
                if (service.up[at] >= 0.5) continue;
                service.up[at] = fed[network.first_probe + at].value;
                service.down[at] = 1 - service.up[at];
                service.frequency[at] = std::max(-fed[network.first_probe + at].speed, 0.0);
            }
        }
    }
    for (std::size_t at = 1; at < weights.size(); ++at) {
        const auto lost =
            backward<double>(numbers_for<double>(probabilities, &weights[at], same), {kCutOff});
        service.gradients.push_back(gradient([&](Id id) { return lost[id]; }));
    }
    return service;
}

}  // namespace reltool::decomposition
