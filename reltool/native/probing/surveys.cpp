// Queries on a prober's boxes (see surveys.hpp).
#include "probing/surveys.hpp"

#include <map>
#include <random>
#include <tuple>

namespace reltool::probing {
namespace {

// States whose costs differ by less than kTie count as equally likely. About kMostTied of them are
// compared.
constexpr double kTie = 1e-9;
constexpr std::size_t kMostTied = 500;

// Sums the conditional probabilities of cubes, in time proportional to their fixed components.
class Sum {
  public:
    explicit Sum(const Weights& weights)
        : weights_(weights),
          size_(size_of(weights.flip)),
          of_fixed_(size_),
          given_(2, std::vector<long double>(size_)) {}

    // Adds `share` of a cube's probability, taken to be independent of the loose components.
    void add(const Cube& cube, double share = 1) {
        invert(fixed_ = cube.loose, size_);
        // A cube of probability 0 still counts when conditioning on the only component that makes
        // it impossible.
        double possible = share;
        int impossible = 0;
        each_member(fixed_, [&](int component) {
            const double factor = factor_of(cube, component);
            impossible += factor == 0;
            possible *= factor > 0 ? factor : 1;
        });
        const double mass = impossible > 0 ? 0 : possible;
        whole_ += mass;
        each_member(fixed_, [&](int component) {
            const double factor = factor_of(cube, component);
            of_fixed_[component] += mass;
            given_[has(cube.down, component)][component] +=
                factor > 0 ? mass / factor : possible * (impossible == 1);
        });
    }

    void add_if_flipped(int component, double mass) {
        given_[!has(weights_.base, component)][component] += mass;
    }

    Conditionals result() const {
        Conditionals found{static_cast<double>(whole_), {}, {}};
        for (int component = 0; component < size_; ++component) {
            const long double loose = std::max(whole_ - of_fixed_[component], 0.0L);
            found.if_down.push_back(static_cast<double>(loose + given_[true][component]));
            found.if_up.push_back(static_cast<double>(loose + given_[false][component]));
        }
        return found;
    }

  private:
    double factor_of(const Cube& cube, int component) const {
        const bool flipped = has(cube.down, component) != has(weights_.base, component);
        return (flipped ? weights_.flip : weights_.stay)[component];
    }

    const Weights& weights_;
    int size_;
    Mask fixed_;
    long double whole_ = 0;
    // For each component, the probability of the cubes that fix it.
    std::vector<long double> of_fixed_;
    // The same, given that the component is up [0] or down [1].
    std::vector<std::vector<long double>> given_;
};

template <class Visit>
void each_undecided(const Prober& prober, Visit&& visit) {
    for (const Box& box : prober.blocked()) visit(box);
    for (Box box : prober.boxes().waiting()) {
        do {
            visit(box);
        } while (prober.boxes().advance(box));
    }
}

}  // namespace

Conditionals failing(const Prober& prober, Watch& watch) {
    Sum sum(prober.boxes().weights());
    prober.boxes().each_failing([&](const Cube& cube) {
        sum.add(cube);
        watch.step(100);
    });
    return sum.result();
}

Conditionals undecided(const Prober& prober, Watch& watch) {
    Sum sum(prober.boxes().weights());
    const Boxes& boxes = prober.boxes();
    Cube cube;
    for (const Box& box : prober.blocked()) {
        boxes.describe(box, cube);
        sum.add(cube);
    }
    // A box and its later siblings cover their whole scope, except for the states in which none of
    // their components flips.
    Ints flipping;
    for (const Box& first : boxes.waiting()) {
        boxes.describe(first, cube);
        flipping.clear();
        double some_flip = first.rank == boxes.size(), none_flips = 1;
        for (Box box = first; box.rank < boxes.size();) {
            const int component = flipping.emplace_back(boxes.component(box));
            some_flip += none_flips * boxes.weights().flip[component];
            none_flips *= boxes.weights().stay[component];
            if (!boxes.advance(box)) break;
        }
        if (!flipping.empty()) {
            toggle(cube.down, flipping.front());
            insert(cube.loose, flipping.front());
        }
        sum.add(cube, some_flip);
        for (int component : flipping) sum.add_if_flipped(component, first.scope * none_flips);
        watch.step(100);
    }
    return sum.result();
}

std::vector<Mask> draw_undecided(const Prober& prober, std::size_t count, std::uint64_t seed) {
    const Boxes& boxes = prober.boxes();
    // The engines of <random> give the same output in every standard library, but its distributions
    // do not.
    std::mt19937_64 engine(seed);
    const auto uniform = [&] { return static_cast<double>(engine() >> 11) * 0x1p-53; };
    double total = 0, so_far = 0;
    each_undecided(prober, [&](const Box& box) { total += boxes.mass(box); });
    std::vector<double> points(count);
    for (double& point : points) point = uniform() * total;
    std::sort(points.begin(), points.end());
    std::vector<Mask> states;
    Cube cube;
    each_undecided(prober, [&](const Box& box) {
        so_far += boxes.mass(box);
        while (states.size() < count && points[states.size()] < so_far) {
            boxes.describe(box, cube);
            each_member(cube.loose, [&](int component) {
                if (uniform() < boxes.weights().flip[component]) toggle(cube.down, component);
            });
            states.push_back(cube.down);
        }
    });
    return states;
}

std::vector<Request> inferred_states(Evaluator& evaluator, Weights weights, int function,
                                     std::size_t count, bool failing_only, std::size_t looked_at,
                                     Watch& watch) {
    // With every component as a reason, each split settles one state, so the states are enumerated
    // in order of cost.
    Budget budget(std::numeric_limits<std::size_t>::max());
    Boxes boxes(std::move(weights), budget);
    const Mask read = evaluator.read_by(function);
    // Each candidate's sort key: its rank by cost, then how many known sets explain its verdict.
    std::map<Request, std::tuple<int, int, std::size_t>> doubts;
    double last_cost = -1;
    int rank = 0;
    for (Cube cube; !boxes.empty() && looked_at > 0; --looked_at) {
        const Box box = boxes.take();
        if (box.cost > last_cost + kTie) {
            if (doubts.size() >= count) break;
            last_cost = box.cost;
            ++rank;
        }
        boxes.describe(box, cube);
        evaluator.evaluate(cube.down, Mask(read.size()));
        for (Request& request : evaluator.inferred(function, failing_only)) {
            const int support = evaluator.function(function).support(request.second);
            doubts.try_emplace(std::move(request), rank, support, doubts.size());
        }
        if (doubts.size() >= kMostTied + 4 * count) break;
        boxes.split(box, cube, read, true);
        watch.step(100 + boxes.size());
    }
    std::vector<Request> requests;
    for (const auto& doubt : doubts) requests.push_back(doubt.first);
    std::sort(requests.begin(), requests.end(),
              [&](const Request& a, const Request& b) { return doubts[a] < doubts[b]; });
    requests.resize(std::min(count, requests.size()));
    return requests;
}

}  // namespace reltool::probing
