// Executes a join plan from the leaves to the root (see upward.hpp).
#include "decomposition/upward.hpp"

#include <algorithm>
#include <cmath>
#include <deque>
#include <limits>
#include <utility>

#include "decomposition/dropping.hpp"
#include "decomposition/joining.hpp"
#include "decomposition/relay.hpp"

namespace reltool::decomposition {
namespace {

constexpr double kRoundoff = std::numeric_limits<double>::epsilon() / 2;
// A product below kTiny may have lost digits to underflow. All such losses total under kUnderflow.
constexpr double kTiny = 1e-305, kUnderflow = 1e-300;
// A table of more words than this releases its memory once it has been joined.
constexpr std::uint32_t kLargeTable = 1 << 16;
// A join with fewer stretches of pairs than this finishes before a second thread would wake up.
constexpr std::size_t kWorthSharing = 8;

template <int Words>
class Upward {
  public:
    Upward(const Run& run, const Doubles& numbers, Limits limits, Tape* tape)
        : network_(run.network),
          plan_(run.plan),
          numbers_(numbers),
          limits_(limits),
          tape_(tape),
          budget_(run.budget),
          watch_(run.watch),
          two_threads_(run.two_threads),
          made_(budget_),
          index_(budget_),
          pairing_(budget_),
          dropping_(tape, budget_),
          pairs_(budget_),
          batch_(network_.counting) {
        while (network_.counting.cap >> count_bits_) ++count_bits_;
    }

    Pass pass() && {
        Doubles ahead(plan_.steps.size() + 1, 0.0);
        for (std::size_t at = plan_.steps.size(); at--;)
            ahead[at] = ahead[at + 1] + plan_.steps[at].work;
        for (std::size_t at = 0; at < plan_.steps.size(); ++at) {
            const Step& step = plan_.steps[at];
            done_ = ahead[0] - ahead[at];
            watch_.set_progress(done_, plan_.work);
            watch_.step(64);
            if (step.leaf != Step::kJoin) {
                push_leaf(step);
                continue;
            }
            // Allowance that one join leaves unspent passes to later joins. A join with shared
            // variables may overspend, and later joins then still get a tenth of their share.
            const double rate = std::max((0.9 * limits_.allowance - pass_.spent) / ahead[at],
                                         0.1 * limits_.allowance / ahead[0]);
            if (!join(step, rate * step.work)) return pass_;
        }
        conclude(stack_[0]);
        return pass_;
    }

  private:
    using Slots = Mask<Words>;

    // In a two-sided network, a node has one slot for reachability from the root (side 0), and one
    // for reachability of the root (side 1).
    Slots slot(int vertex, int side = 0) const {
        return vertex == kRoot ? Slots{} : Slots::of(plan_.slots[vertex] + side);
    }

    int sides() const { return 1 + network_.two_sided; }
    Slots slots(int vertex) const { return slot(vertex) | slot(vertex, sides() - 1); }

    // Starts the step's output table, removing the forgotten vertices from its boundary.
    Frame<Words> begin(const Step& step, std::size_t expected) {
        Frame<Words> frame{made_.soft, made_.required, made_.variables, {}, !made_.arcs};
        for (int at = 0; at < step.forgotten_count; ++at)
            frame.forgotten |= slots(plan_.forgotten[step.first_forgotten + at]);
        for (Slots* mask : {&made_.nodes, &made_.soft, &made_.required, &made_.variables})
            *mask &= ~frame.forgotten;
        const auto gone = [&](int cause) { return !(slot(cause) & made_.variables); };
        made_.causes.erase(std::remove_if(made_.causes.begin(), made_.causes.end(), gone),
                           made_.causes.end());
        made_.arcs = made_.arcs && made_.nodes.several();
        made_.spelling = {!made_.arcs, made_.soft || made_.variables, count_bits_};
        made_.size = 0;
        made_.ids.clear();
        made_.first_probe.clear();
        made_.probes.clear();
        index_.clear(expected);
        batch_.combiner.enter(frame);
        return frame;
    }

    void push() {
        if (height_ == stack_.size()) stack_.emplace_back(budget_);
        std::swap(stack_[height_++], made_);
    }

    void push_leaf(const Step& step) {
        const Leaf& leaf = network_.leaves[step.leaf];
        made_.nodes = made_.soft = made_.required = made_.variables = made_.unpaid = {};
        made_.causes.clear();
        leaf.for_each_vertex([&](int number) {
            const Vertex& vertex = network_.vertices[number];
            (vertex.variable ? made_.variables : made_.nodes) |= slot(number);
            if (vertex.variable) made_.causes.push_back(number);
            if (vertex.soft) made_.soft |= slots(number);
            if (vertex.required) made_.required |= slots(number);
        });
        if (leaf.kind != Leaf::kVariable) made_.unpaid = made_.variables;
        const bool pair = leaf.kind == Leaf::kOppositeArcs;
        made_.arcs = leaf.kind == Leaf::kArc ||
                     (pair && numbers_[leaf.combined + 1] + numbers_[leaf.combined + 2] > 0);
        made_.undecided = 0;
        made_.undecided_id = kNone;
        made_.records.clear();
        begin(step, 4);
        for (std::size_t struck = 0; struck >> leaf.variables.size() == 0; ++struck) {
            Slots down{};
            for (int at = 0; at < size_of(leaf.variables); ++at) {
                if (struck >> at & 1) down |= slot(leaf.variables[at]);
            }
            batch_.clear();
            if (pair) {
                for (int ways = 0; ways < 4; ++ways)
                    add_outcome(leaf, leaf.combined + ways, ways, down);
            } else {
                add_outcome(leaf, leaf.own.up, struck ? 0 : leaf.kind == Leaf::kArc ? 1 : 3, down);
                if (leaf.own.can_fail()) add_outcome(leaf, leaf.own.down, 0, down);
            }
            batch_.pour(made_, index_, tape_, network_.probing);
            pass_.work += 2;
            watch_.step(32);
        }
        pass_.work += kStepWork / 2;
        push();
    }

    // Adds one outcome of a leaf. Bit 0 of `ways` means that it works from tail to head, and bit 1
    // from head to tail.
    void add_outcome(const Leaf& leaf, Id probability, int ways, Slots down) {
        if (numbers_[probability] == 0) return;
        Rule<Words> rules[4];
        State<Words> state{{}, down, 0, 0, rules};
        if (leaf.kind == Leaf::kEssential) {
            state.tally = ways ? 0 : network_.counting.cap;
        } else if (leaf.kind == Leaf::kNode || leaf.kind == Leaf::kVariable) {
            if (!ways) state.down |= leaf.kind == Leaf::kNode ? slots(leaf.tail) : slot(leaf.tail);
        } else {
            for (int side = 0; side < sides(); ++side) {
                const Slots start = slot(side ? leaf.head : leaf.tail, side);
                const Slots end = slot(side ? leaf.tail : leaf.head, side);
                const Slots fed = (ways & 1 ? end : Slots{}) | (ways & 2 ? start : Slots{});
                if (!start || !end) {
                    state.supplied |= fed;
                } else if (fed) {
                    rules[state.size++] = {start | end, fed, 0};
                }
            }
        }
        const int ends[] = {leaf.tail, leaf.head};
        for (int end = 0; end < 2 && !network_.probing; ++end) {
            if (leaf.targets[end] >= 0) rules[state.size++] = {slot(ends[end]), {}, 1};
        }
        batch_.combiner.unite({}, state);
        for (int end = 0; end < 2 && network_.probing; ++end) {
            if (leaf.targets[end] < 0) continue;
            const Slots nodes = ends[end] == kRoot ? Combiner<Words>::reached() : slot(ends[end]);
            batch_.add_probe(batch_.combiner.advance(nodes),
                             network_.first_probe + leaf.targets[end], probability);
        }
        batch_.add(made_.spelling, numbers_[probability], probability, kOne);
    }

    // Joins the top two tables. Returns false if that would exceed the work limit.
    bool join(const Step& step, double allowance) {
        height_ -= 2;
        const bool swapped = stack_[height_].size < stack_[height_ + 1].size;
        const Table<Words>&a = stack_[height_ + swapped], &b = stack_[height_ + !swapped];
        made_.causes = a.causes;
        for (int cause : b.causes) {
            if (!(slot(cause) & a.variables)) made_.causes.push_back(cause);
        }
        for (int cause : made_.causes) {
            const Probability probability = network_.vertices[cause].probability;
            dropping_.priors[plan_.slots[cause]] = probability;
            priors_.down[plan_.slots[cause]] = numbers_[probability.down];
            priors_.up[plan_.slots[cause]] = numbers_[probability.up];
        }
        pairing_.choose(a, b, priors_, network_.counting.cap, allowance, watch_);

        made_.nodes = a.nodes | b.nodes;
        made_.soft = a.soft | b.soft;
        made_.required = a.required | b.required;
        made_.variables = a.variables | b.variables;
        made_.unpaid = made_.variables & ~(a.variables & ~a.unpaid) & ~(b.variables & ~b.unpaid);
        made_.arcs = a.arcs || b.arcs;
        made_.undecided = pairing_.undecided;
        const auto pairs = static_cast<double>(pairing_.pairs);
        const double work = pairs * (made_.arcs ? kRulesWork : 1);
        pass_.work += kStepWork + a.size / 4.0 + b.size;
        if (pass_.work + work > limits_.work) return false;
        pass_.work += work;
        dropped_ += pairing_.dropped;
        if (pairing_.dropped > 0) pass_.spent += pairing_.dropped / pairing_.scale;
        pass_.complete = pass_.complete && pairing_.complete;
        pass_.rounding += (2 + pairs * pairs * kRoundoff) * kRoundoff;
        if (pairing_.least < kTiny) pass_.underflow = kUnderflow;
        if (tape_) made_.undecided_id = dropping_.record(a, b, pairing_, network_.counting.cap);

        made_.records.clear(a.records.size());
        const Frame<Words> frame =
            begin(step, std::min<std::uint64_t>(pairing_.pairs, a.size + a.size / 4));
        pairs_.open(a, b, pairing_);
        fill(frame, step);
        if (stack_[height_ + 1].records.size() > kLargeTable)
            stack_[height_ + 1] = Table<Words>(budget_);
        push();
        return true;
    }

    void fill(const Frame<Words>& frame, const Step& step) {
        const std::size_t count = pairs_.stretches();
        const auto pour = [&](const Batch<Words>& batch, std::size_t stretch) {
            batch.pour(made_, index_, tape_, network_.probing);
            watch_.set_progress(done_ + step.work * stretch / count, plan_.work);
            watch_.step(16 * batch.size());
        };
        if (count < kWorthSharing || !two_threads_ || !relay_.start()) {
            for (std::size_t stretch = 0; stretch < count; ++stretch) {
                pairs_.work_out(stretch, made_.spelling, batch_);
                pour(batch_, stretch);
            }
            return;
        }
        while (shared_.size() < Relay::kPlaces) shared_.emplace_back(network_.counting);
        for (Batch<Words>& batch : shared_) batch.combiner.enter(frame);
        const auto make = [this, spelling = made_.spelling](std::size_t stretch) {
            pairs_.work_out(stretch, spelling, shared_[stretch % Relay::kPlaces]);
        };
        relay_.run(count, make,
                   [&](std::size_t stretch) { pour(shared_[stretch % Relay::kPlaces], stretch); });
    }

    void conclude(const Table<Words>& root) {
        const Counting counting = network_.counting;
        root.for_each([&](std::uint32_t, Record record) {
            const bool fails =
                (root.spelling.tally_in(record.key()) >= counting.cap) == counting.lost;
            (fails ? pass_.fails : pass_.works) += record.value();
            if (tape_)
                (fails ? pass_.fails_ids : pass_.works_ids).push_back(root.ids[record.number()]);
        });
        (counting.lost ? pass_.works_undecided : pass_.fails_undecided) =
            root.undecided * kCarelessSum;
        (counting.lost ? pass_.fails_undecided : pass_.works_undecided) = dropped_ * kCarelessSum;
        (counting.lost ? pass_.works_undecided_id : pass_.fails_undecided_id) = root.undecided_id;
        (counting.lost ? pass_.fails_undecided_id : pass_.works_undecided_id) = dropping_.dropped;
        // The input probabilities are rounded too, as are the leaf probabilities derived from them.
        const double roundings = 2.0 * network_.component_count + network_.prelude.size() +
                                 network_.leaves.size() + root.size;
        pass_.rounding = 1.01 * (pass_.rounding + roundings * kRoundoff);
        for (const Product& p : network_.prelude) {
            const double left = numbers_[p.left], right = numbers_[p.right];
            if (left > 0 && right > 0 && left * right < kTiny) pass_.underflow = kUnderflow;
        }
        pass_.finished = true;
    }

    const Network& network_;
    const Plan& plan_;
    const Doubles& numbers_;
    const Limits limits_;
    Tape* const tape_;
    Budget& budget_;
    Watch& watch_;
    const bool two_threads_;
    int count_bits_ = 1;

    // Tables from `height_` on are kept only to reuse their memory.
    std::vector<Table<Words>> stack_;
    std::size_t height_ = 0;
    Table<Words> made_;
    Index index_;
    Priors priors_{};
    Pairing<Words> pairing_;
    Dropping<Words> dropping_;
    Pairs<Words> pairs_;
    Batch<Words> batch_;
    Pass pass_;
    double dropped_ = 0, done_ = 0;
    std::deque<Batch<Words>> shared_;
    Relay relay_;  // declared last, so that its thread ends before the data it reads is destroyed
};

}  // namespace

Pass pass_upward(const Run& run, const Doubles& numbers, Limits limits, Tape* tape) {
    // One slot always stays unused, so that no real probe equals Combiner::reached(), which is all
    // ones.
    if (run.plan.steps.empty()) return {};
    if (run.plan.slot_count < 64) return Upward<1>(run, numbers, limits, tape).pass();
    if (run.plan.slot_count < 128) return Upward<2>(run, numbers, limits, tape).pass();
    return Upward<kMostSlots / 64>(run, numbers, limits, tape).pass();
}

}  // namespace reltool::decomposition
