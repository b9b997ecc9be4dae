// The main loop of probing (see prober.hpp).
#include "probing/prober.hpp"

#include <cmath>

namespace reltool::probing {
namespace {

constexpr double kInfinity = std::numeric_limits<double>::infinity();
// To choose the states that a widening should explain, blocked boxes are gathered and the cheapest
// are compared. These are their numbers per call that a widening usually takes.
constexpr double kGatheredPerCall = 40, kComparedPerCall = 8, kMostCompared = 256;
// To gather enough boxes, those that cost up to this much more than the cheapest blocked box are
// examined before a call is made.
constexpr double kLookAhead = 2;
// How many blocked boxes may be re-evaluated per new call.
constexpr std::size_t kReviewedPerCall = 32;
// Once calls have started, they continue until the blocked boxes use only this fraction of the
// allowance. The margin lets another prober meet the same goal without any call.
constexpr double kBlockedShare = 0.85, kShareAfterRestart = 0.5;
// The waiting boxes are not worth settling when their probability is below these fractions of the
// blocked boxes': kNegligible if a call can be made instead, and kMinor if not.
constexpr double kNegligible = 0.02, kMinor = 0.1;
// Widenings that start together find nearly the same sets, so they are started at this fraction of
// the rate that would fill Goal::width.
constexpr double kPace = 0.5;
// Values of Guidance::covering_switches. The smaller one is used once splitting boxes has taken
// more than kLittleWork plus kMuchWorkPerCall for each call.
constexpr int kCoveringSwitches = 16, kFewerCoveringSwitches = 4;
constexpr double kMuchWorkPerCall = 100'000, kLittleWork = 5e7;
constexpr std::uint64_t kWorkPerBox = 500;

}  // namespace

Prober::Prober(Evaluator& evaluator, Weights weights, std::optional<bool> sought,
               std::size_t max_memory)
    : evaluator_(evaluator),
      budget_(max_memory),
      boxes_(std::move(weights), budget_),
      sought_(sought),
      found_(boxes_.size()),
      blocked_(budget_),
      guidance_{{2, Experience(boxes_.size())},
                [this](auto&... given) { return wanted(given...); },
                kCoveringSwitches} {}

std::vector<Request> Prober::run(const Goal& goal, Watch& watch) {
    std::vector<Request> requests;
    if (goal.width == 0) widenings_.clear();
    const double finished_before = finished_;
    advance_widenings(0, requests);
    const std::size_t new_calls = evaluator_.calls() - calls_at_review_;
    if (new_calls > 0 && (goal.width == 0 || blocked_.size() <= kReviewedPerCall * new_calls)) {
        review_blocked();
    }
    if (finished_ > finished_before) review_claimed();
    starts_due_ += kPace * goal.width * (finished_ + 1) / (asked_ + 1);
    starts_due_ = std::min<double>(starts_due_, goal.width);
    for (bool has_started = false;;) {
        if (widenings_.empty()) review_claimed();
        // A growing buffer briefly needs three times its size.
        const bool has_room = budget_.covers(3.0 * static_cast<double>(budget_.used()));
        if (meets(goal) || work() >= goal.most_work || !has_room) break;
        if (goal.width > 0) restart_if_wasteful(goal);
        const std::uint64_t before = work();
        if (goal.width > 0 && wants_calls(goal)) {
            const int running = size_of(widenings_);
            const int room = std::min(goal.width - running, static_cast<int>(starts_due_));
            if (running > 0 && (room <= 0 || has_started)) break;
            for (Wanted& each : unexpected(std::max(room, 1))) {
                widenings_.emplace_back(std::move(each.state), evaluator_, goal.widens);
                starts_due_ = std::max(starts_due_ - 1, 0.0);
            }
            advance_widenings(running, requests);
            has_started = true;
        } else if (is_worth_settling(goal)) {
            place_or_block(boxes_.take());
        } else {
            break;
        }
        watch.step((work() - before) / 4);
    }
    if (!requests.empty() && meets(goal)) {
        widenings_.clear();
        requests.clear();
    }
    if (size_of(requests) > goal.width) requests.resize(goal.width);
    is_calling_ = !requests.empty();
    asked_ += size_of(requests);
    return requests;
}

bool Prober::meets(const Goal& goal) {
    if (!claimed_.empty()) return false;
    if (frontier() == kInfinity) return true;
    if (goal.tolerance == 0 && goal.absolute == 0) return frontier() > goal.ceiling;
    // The running sums are only a cheap test of whether an exact recount is worthwhile.
    return blocked_mass_ + boxes_.waiting_mass() <= 0.999 * allowance(goal) &&
           tally().undecided <= 0.9999 * allowance(goal);
}

Tally Prober::tally() {
    boxes_.recount();
    blocked_mass_ = 0;
    for (const Box& box : blocked_) blocked_mass_ += boxes_.mass(box);
    return rough_tally();
}

Tally Prober::rough_tally() const {
    double undecided = blocked_mass_ + boxes_.waiting_mass();
    for (const Box& box : claimed_) undecided += boxes_.mass(box);
    return {boxes_.settled(false), boxes_.settled(true), undecided};
}

double Prober::frontier() const {
    return std::min(boxes_.empty() ? kInfinity : boxes_.cheapest().cost,
                    blocked_.empty() ? kInfinity : blocked_.front().cost);
}

// Splits a box, or records it as found or claimed. Returns false if it is blocked. Its verdict must
// have been unknown after the first `unknown_after` calls.
bool Prober::place(const Box& box, std::size_t unknown_after) {
    work_ += kWorkPerBox;
    boxes_.describe(box, cube_);
    Mask unflipped;
    if (sought_) {
        unflipped = *sought_ ? cube_.down : inverse(cube_.down, boxes_.size());
        if (found_.one_avoiding(unflipped) >= 0) return true;
    }
    const Verdict verdict = evaluator_.evaluate_again(cube_.down, cube_.loose, unknown_after);
    work_ += evaluator_.work() + 2 * count_shared(evaluator_.reasons().data(), cube_.loose);
    if (verdict == Verdict::kUnknown) return false;
    const auto claims = [&](const Widening& each) { return each.holds(evaluator_.reasons()); };
    if (sought_ && verdict == verdict_of(*sought_)) {
        budget_.give_back(found_.bytes());
        found_.add(inverse(unflipped, boxes_.size()), 0);
        budget_.take(found_.bytes());
    } else if (std::any_of(widenings_.begin(), widenings_.end(), claims)) {
        cheapest_claimed_ = claimed_.empty() ? box.cost : std::min(cheapest_claimed_, box.cost);
        claimed_.push_back(box);
    } else {
        boxes_.split(box, cube_, evaluator_.reasons(), verdict == Verdict::kWorks);
    }
    return true;
}

void Prober::place_or_block(const Box& box) {
    if (place(box, 0)) return;
    block(box);
    blocked_mass_ += boxes_.mass(box);
}

void Prober::block(const Box& box) {
    blocked_.push_back(box);
    std::push_heap(blocked_.begin(), blocked_.end());
}

void Prober::review_blocked() {
    std::size_t kept = 0;
    blocked_mass_ = 0;
    for (const Box& box : blocked_) {
        if (place(box, calls_at_review_)) continue;
        blocked_mass_ += boxes_.mass(box);
        blocked_[kept++] = box;
    }
    blocked_.resize(kept);
    std::make_heap(blocked_.begin(), blocked_.end());
    calls_at_review_ = evaluator_.calls();
}

void Prober::review_claimed() {
    for (const Box& box : std::exchange(claimed_, {})) place_or_block(box);
}

// Large path and cut sets, especially the early ones, fragment the boxes. Once that costs more than
// the calls, the prober aims for smaller sets, and splits the boxes afresh using all known
// verdicts.
void Prober::restart_if_wasteful(const Goal& goal) {
    const auto done = static_cast<double>(work());
    if (sought_ || !evaluator_.is_monotone() || done < kLittleWork + kMuchWorkPerCall * asked_) {
        return;
    }
    guidance_.covering_switches = kFewerCoveringSwitches;
    if (asked_ <= 1.5 * asked_at_restart_ || 4 * work() > goal.most_work) return;
    asked_at_restart_ = asked_;
    boxes_.reset();
    blocked_.clear();
    claimed_.clear();
    blocked_mass_ = 0;
}

// The undecided probability that the goal would allow if `more` were added to the smaller of the
// settled probabilities.
double Prober::allowance(const Goal& goal, double more) const {
    const double smaller = std::min(boxes_.settled(false), boxes_.settled(true));
    return std::max(goal.tolerance * (smaller + more), goal.absolute);
}

bool Prober::wants_calls(const Goal& goal) const {
    if (blocked_.empty() || blocked_.front().cost > goal.ceiling) return false;
    const bool is_last_resort = boxes_.empty() || boxes_.cheapest().cost > goal.ceiling;
    if (goal.tolerance > 0 || goal.absolute > 0) {
        const double waiting = boxes_.waiting_mass();
        if (widenings_.empty() && waiting <= kNegligible * blocked_mass_) return true;
        const double share = asked_at_restart_ > 0 ? kShareAfterRestart : kBlockedShare;
        if (blocked_mass_ <= (is_calling_ ? share : 1) * allowance(goal, waiting)) return false;
    }
    const double enough = kGatheredPerCall * (usual_calls_ + 8);
    const double lead = static_cast<double>(blocked_.size()) >= enough ? 0 : kLookAhead;
    return is_last_resort || boxes_.cheapest().cost >= blocked_.front().cost + lead;
}

bool Prober::is_worth_settling(const Goal& goal) const {
    if (boxes_.empty() || boxes_.cheapest().cost > goal.ceiling) return false;
    if (!widenings_.empty()) {
        // Later boxes wait, because the sets that the widenings find will split them better.
        return !claimed_.empty() && boxes_.cheapest().cost <= cheapest_claimed_ + kLookAhead;
    }
    const bool lacks_calls = goal.width == 0 && !sought_ && blocked_mass_ > allowance(goal);
    return !lacks_calls || boxes_.waiting_mass() > kMinor * blocked_mass_;
}

// The cheapest blocked boxes that no running widening expects to explain, in order of cost. They
// remain blocked.
std::vector<Wanted> Prober::unexpected(std::size_t count) {
    std::vector<Box> kept;
    std::vector<Wanted> listed;
    const auto expects = [&](const Widening& each) { return each.expects(cube_.down); };
    while (!blocked_.empty() && listed.size() < count) {
        std::pop_heap(blocked_.begin(), blocked_.end());
        const Box box = blocked_.back();
        blocked_.pop_back();
        if (place(box, calls_at_review_)) {
            blocked_mass_ -= boxes_.mass(box);
            continue;
        }
        kept.push_back(box);
        if (std::none_of(widenings_.begin(), widenings_.end(), expects)) {
            listed.push_back({box.cost, cube_.down});
        }
    }
    if (blocked_.empty()) {
        blocked_mass_ = 0;
        for (const Box& box : kept) blocked_mass_ += boxes_.mass(box);
    }
    for (const Box& box : kept) block(box);
    return listed;
}

std::vector<Wanted> Prober::wanted(const Mask& state, const Mask& reasons) {
    // Only flipping a component away from the base state brings other boxes closer.
    Mask unflipped = reasons;
    for (int word = 0; word < size_of(state); ++word) {
        unflipped[word] &= ~(state[word] ^ boxes_.weights().base[word]);
    }
    if (!meet(unflipped.data(), unflipped)) return {};
    const auto compared =
        static_cast<std::size_t>(std::min(kComparedPerCall * (usual_calls_ + 1), kMostCompared));
    std::vector<Wanted> listed = unexpected(compared);
    // The cheapest boxes are very similar, so a sample of the others is added.
    const std::size_t stride = 1 + blocked_.size() / (listed.size() + 1);
    for (std::size_t at = compared; at < blocked_.size(); at += stride) {
        boxes_.describe(blocked_[at], cube_);
        if (evaluator_.evaluate_again(cube_.down, cube_.loose, calls_at_review_) ==
            Verdict::kUnknown) {
            listed.push_back({blocked_[at].cost, cube_.down});
        }
        work_ += evaluator_.work();
    }
    return listed;
}

void Prober::advance_widenings(std::size_t first, std::vector<Request>& requests) {
    for (auto each = widenings_.begin() + first; each != widenings_.end();) {
        if (auto request = each->advance(evaluator_, guidance_)) {
            add_new(requests, std::move(*request));
            ++each;
        } else {
            if (each->has_planned()) usual_calls_ += (each->calls() - usual_calls_) / 8;
            each = widenings_.erase(each);
            ++finished_;
        }
    }
}

}  // namespace reltool::probing
