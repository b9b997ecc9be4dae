// The partition of the state space into boxes (see boxes.hpp).
#include "probing/boxes.hpp"

#include <numeric>

namespace reltool::probing {
namespace {

// A running sum that has shrunk by this factor has lost too many digits, and is recomputed.
constexpr double kRecountedAfter = 1e-8;
constexpr int kRanksTried = 16;

}  // namespace

Boxes::Boxes(Weights weights, Budget& budget)
    : weights_(std::move(weights)),
      words_(words_for(size())),
      by_rank_(size()),
      rank_of_(size()),
      up_to_(budget),
      splits_(budget),
      reasons_(budget),
      waiting_(budget) {
    std::iota(by_rank_.begin(), by_rank_.end(), 0);
    std::stable_sort(by_rank_.begin(), by_rank_.end(),
                     [&](int a, int b) { return weights_.flip_cost[a] < weights_.flip_cost[b]; });
    in_order_ = std::is_sorted(by_rank_.begin(), by_rank_.end());
    Mask so_far(words_);
    up_to_.reserve(std::size_t{1} * size() * words_);
    for (int component : by_rank_) {
        rank_of_[component] = size_of(flip_);
        flip_.push_back(weights_.flip[component]);
        insert(so_far, component);
        for (Word word : so_far) up_to_.push_back(word);
    }
    flip_.push_back(1);
    reset();
}

void Boxes::reset() {
    splits_.clear();
    reasons_.clear();
    waiting_.clear();
    wait({0, 1, kNoSplit, size()});
    settled_[0] = settled_[1] = lost_[0] = lost_[1] = 0;
    waiting_mass_ = recounted_mass_ = 1;
}

Box Boxes::take() {
    std::pop_heap(waiting_.begin(), waiting_.end());
    const Box box = waiting_.back();
    waiting_.pop_back();
    if (Box next = box; advance(next)) wait(next);
    waiting_mass_ -= mass(box);
    if (waiting_mass_ < kRecountedAfter * recounted_mass_ || empty()) recount();
    return box;
}

void Boxes::split(const Box& box, const Cube& cube, const Mask& reasons, bool works) {
    if (splits_.size() == kNoSplit) throw OverBudget("too many boxes");
    const auto number = static_cast<std::uint32_t>(splits_.size());
    splits_.push_back({box.split, box.rank, works});
    for (int word = 0; word < words_; ++word) reasons_.push_back(reasons[word] & cube.loose[word]);
    double settled = mass(box), left = 0;
    each_member(reasons_of(number), words_, [&](int component) {
        left += settled * weights_.flip[component];
        settled *= weights_.stay[component];
    });
    const double term = settled + lost_[works], sum = settled_[works] + term;
    lost_[works] = term - (sum - settled_[works]);
    settled_[works] = sum;
    waiting_mass_ += left;
    recounted_mass_ = std::max(recounted_mass_, waiting_mass_);
    if (Box first{0, mass(box), number, 0}; seek(first, 0, box.cost)) wait(first);
}

void Boxes::describe(const Box& box, Cube& cube) const {
    cube.down = weights_.base;
    cube.loose.assign(words_, 0);
    for (Split at{box.split, box.rank, false}; at.parent != kNoSplit; at = splits_[at.parent]) {
        toggle(cube.down, by_rank_[at.rank]);
        const Word *reasons = reasons_of(at.parent), *cheaper = up_to(at.rank);
        for (int word = 0; word < words_; ++word) cube.loose[word] |= reasons[word] & cheaper[word];
    }
    invert(cube.loose, size());
}

void Boxes::recount() {
    waiting_mass_ = 0;
    for (Box box : waiting_) {
        double siblings = mass(box);
        while (advance(box)) siblings += mass(box);
        waiting_mass_ += siblings;
    }
    recounted_mass_ = waiting_mass_;
}

bool Boxes::advance(Box& box) const {
    if (box.split == kNoSplit) return false;
    const int kept = component(box);
    box.scope *= weights_.stay[kept];
    return seek(box, box.rank + 1, box.cost - weights_.flip_cost[kept] + weights_.stay_cost[kept]);
}

// Makes the box flip the first reason whose rank is at least `rank`, if there is one. `cost` is the
// box's cost without that flip.
bool Boxes::seek(Box& box, int rank, double cost) const {
    const Word* reasons = reasons_of(box.split);
    const auto is_reason = [&](int component) {
        return reasons[component >> 6] & bit_of(component);
    };
    // If there are many reasons, trying the next ranks finds one fastest. If there are few,
    // scanning the reasons does.
    const int last_tried = std::min(rank + (in_order_ ? 0 : kRanksTried), size());
    while (rank < last_tried && !is_reason(by_rank_[rank])) ++rank;
    if (rank < size() && !is_reason(by_rank_[rank])) {
        const Word* cheaper = up_to(rank);
        rank = size();
        for (int word = 0; word < words_ && !(in_order_ && rank < size()); ++word) {
            for (Word rest = reasons[word] & ~cheaper[word]; rest; rest &= rest - 1) {
                rank = std::min(rank, rank_of_[64 * word + lowest_bit(rest)]);
                if (in_order_) break;
            }
        }
    }
    if (rank == size()) return false;
    box.rank = rank;
    box.cost = cost + weights_.flip_cost[component(box)];
    return true;
}

void Boxes::wait(const Box& box) {
    waiting_.push_back(box);
    std::push_heap(waiting_.begin(), waiting_.end());
}

}  // namespace reltool::probing
