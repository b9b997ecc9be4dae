// Builds and prices the join tree declared in join_tree.hpp.
#include "decomposition/join_tree.hpp"

#include <algorithm>
#include <bitset>
#include <cmath>
#include <limits>
#include <utility>

#include "decomposition/mask.hpp"

namespace reltool::decomposition {
namespace {

constexpr int kLast = std::numeric_limits<int>::max();
constexpr double kLogSmall = 3;  // tables below this log size need no careful estimate
constexpr int kMostLeafVariables = 20;

}  // namespace

JoinTree::JoinTree(const Network& network, const Regime& regime, const Ints& fringe, Watch& watch)
    : network_(network), regime_(regime), model_(network, regime), watch_(watch) {
    std::vector<Sketch> tables;
    Ints holder(network.vertices.size(), -1);
    tables.reserve(network.leaves.size());
    for (int number = 0; number < size_of(network.leaves); ++number) {
        const Leaf& leaf = network.leaves[number];
        if (leaf.kind == Leaf::kVariable) {
            Sketch& member = tables[holder[leaf.tail]];
            member = join(member, sketch_leaf(number));
            continue;
        }
        for (int variable : leaf.variables) holder[variable] = size_of(tables);
        tables.push_back(sketch_leaf(number));
    }
    pending_ = eliminate(std::move(tables), fringe, 0);
    join_equals(pending_);
    fringe_work_ = work_;
    fringe_exact_work_ = exact_work_;
    effort_ = 0;
}

JoinTree::Sketch JoinTree::sketch_leaf(int number) {
    const Leaf& leaf = network_.leaves[number];
    const int links = leaf.kind <= Leaf::kOppositeArcs ? (leaf.own.can_fail() ? 1 : 2) : 0;
    Sketch made;
    made.scope.reserve(2 + leaf.variables.size());
    leaf.for_each_vertex([&](int vertex) { made.scope.push_back({vertex, 1, links}); });
    std::sort(made.scope.begin(), made.scope.end(),
              [](const Member& a, const Member& b) { return a.vertex < b.vertex; });
    made.arcs = leaf.kind == Leaf::kArc || (leaf.kind == Leaf::kOppositeArcs && !regime_.coupled);
    made.late = leaf.kind == Leaf::kNode;
    made.rooted = links && (leaf.tail == kRoot || leaf.head == kRoot);
    const int bits = leaf.own.can_fail() + size_of(leaf.variables) +
                     (leaf.kind == Leaf::kOppositeArcs && made.arcs);
    made.log_kept = made.log_all = bits * std::log(2.0);
    made.work = made.exact_work =
        size_of(leaf.variables) > kMostLeafVariables ? kNever : kStepWork / 2 + (1 << bits);
    forget(made);
    commit(made, number, -1, -1);
    return made;
}

Census JoinTree::census_of(const Sketch& sketch) const {
    const int sides = network_.two_sided && sketch.arcs ? 2 : 1;
    Census census;
    census.arcs = sides * sketch.arcs;
    for (const Member& member : sketch.scope) {
        const Vertex& vertex = network_.vertices[member.vertex];
        census.soft += vertex.soft;
        if (vertex.variable) {
            ++census.variables;
        } else {
            ++census.nodes[std::clamp(member.links, 1, Census::kDegrees) - 1];
        }
    }
    return census;
}

// Removes from the boundary the vertices that no other table uses, and lists them in `forgotten_`.
void JoinTree::forget(Sketch& sketch) {
    forgotten_.clear();
    std::size_t kept = 0;
    for (const Member& member : sketch.scope) {
        if (member.uses == network_.vertices[member.vertex].uses) {
            forgotten_.push_back(member.vertex);
        } else {
            sketch.scope[kept++] = member;
        }
    }
    sketch.scope.resize(kept);
    if (kept < 2) sketch.arcs = 0;
    // A dead end connects its node to nothing else, however reliable its links are.
    if (kept == 1 && !sketch.rooted) sketch.scope[0].links = 0;
    const Census census = census_of(sketch);
    sketch.log_all = std::min(sketch.log_all, model_.all(census));
    sketch.log_kept = std::min(sketch.log_kept, sketch.log_all);
    if (sketch.log_kept > kLogSmall)
        sketch.log_kept = std::min(sketch.log_kept, model_.kept(census));
}

JoinTree::Sketch JoinTree::sketch(const Sketch& a, const Sketch& b) {
    Sketch made;
    made.scope.reserve(a.scope.size() + b.scope.size());
    int shared_variables = 0;
    auto x = a.scope.begin(), y = b.scope.begin();
    while (x != a.scope.end() || y != b.scope.end()) {
        if (y == b.scope.end() || (x != a.scope.end() && x->vertex < y->vertex)) {
            made.scope.push_back(*x++);
        } else if (x == a.scope.end() || y->vertex < x->vertex) {
            made.scope.push_back(*y++);
        } else {
            made.scope.push_back({x->vertex, x->uses + y->uses, x->links + y->links});
            shared_variables += network_.vertices[x->vertex].variable;
            ++x, ++y;
        }
    }
    made.arcs = a.arcs + b.arcs;
    made.late = a.late || b.late;
    made.rooted = a.rooted || b.rooted;
    const double agreeing = shared_variables * std::log(2.0);
    made.log_all = a.log_all + b.log_all - agreeing;
    made.log_kept = std::min(a.log_kept + b.log_kept, made.log_all);
    Census both = census_of(a);
    const Census other = census_of(b);
    for (int at = 0; at < Census::kDegrees; ++at) both.nodes[at] += other.nodes[at];
    both.soft += other.soft;
    both.arcs += other.arcs;
    both.variables += other.variables - shared_variables;
    if (made.log_kept > kLogSmall) {
        made.log_kept = std::min(made.log_kept, model_.kept(both));
        made.log_kept = std::max({made.log_kept, a.log_kept, b.log_kept});
    }
    const double each = both.arcs ? kRulesWork : 1;
    made.work = kStepWork + each * std::exp(std::min(made.log_kept, 200.0));
    made.exact_work = kStepWork + each * std::exp(std::min(made.log_all, 200.0));
    if (size_of(made.scope) * (1 + network_.two_sided) >= kMostSlots) made.work = kNever;
    effort_ += 5 + made.scope.size() / 3.0;
    watch_.step(32 + 4 * made.scope.size());
    forget(made);
    return made;
}

JoinTree::Sketch JoinTree::join(const Sketch& a, const Sketch& b) {
    Sketch made = sketch(a, b);
    commit(made, Step::kJoin, a.branch, b.branch);
    return made;
}

void JoinTree::commit(Sketch& sketch, int leaf, int left, int right) {
    const int steps =
        1 + (leaf == Step::kJoin ? branches_[left].steps + branches_[right].steps : 0);
    sketch.branch = size_of(branches_);
    branches_.push_back({leaf, left, right, steps, size_of(vertices_), size_of(sketch.scope),
                         size_of(forgotten_), sketch.work});
    for (const Member& member : sketch.scope) vertices_.push_back(member.vertex);
    vertices_.insert(vertices_.end(), forgotten_.begin(), forgotten_.end());
    work_ += sketch.work;
    exact_work_ += sketch.exact_work;
}

void JoinTree::join_equals(std::vector<Sketch>& tables) {
    const auto before = [](const Sketch& a, const Sketch& b) {
        if (a.late != b.late) return b.late;
        return std::lexicographical_compare(
            a.scope.begin(), a.scope.end(), b.scope.begin(), b.scope.end(),
            [](const Member& x, const Member& y) { return x.vertex < y.vertex; });
    };
    std::stable_sort(tables.begin(), tables.end(), before);
    std::size_t kept = 0;
    for (Sketch& table : tables) {
        if (kept && !before(tables[kept - 1], table) && !before(table, tables[kept - 1])) {
            tables[kept - 1] = join(tables[kept - 1], table);
        } else if (Sketch& place = tables[kept++]; &place != &table) {
            place = std::move(table);
        }
    }
    tables.resize(kept);
}

// Joins the small tables with each other first, as long as that is cheaper than another pass over
// the largest.
JoinTree::Sketch JoinTree::join_all(std::vector<Sketch>& tables) {
    if (tables.size() > 2) join_equals(tables);
    if (tables.size() > 2) {
        std::stable_sort(tables.begin(), tables.end(),
                         [](const Sketch& a, const Sketch& b) { return a.log_kept < b.log_kept; });
    }
    Sketch largest = std::move(tables.back());
    if (tables.size() == 1) return largest;
    Sketch gathered = std::move(tables[0]);
    for (std::size_t at = 1; at + 1 < tables.size() && work_ < limit_; ++at) {
        bool gather = largest.log_kept < kLogSmall;
        if (!gather) {
            const Sketch small = sketch(gathered, tables[at]), large = sketch(largest, gathered);
            gather = small.work + sketch(largest, small).work <=
                     large.work + sketch(large, tables[at]).work;
        }
        if (!gather) largest = join(largest, gathered);
        gathered = gather ? join(gathered, tables[at]) : std::move(tables[at]);
    }
    return join(largest, gathered);
}

// Bucket elimination. Returns the tables that contain no vertex of `order`. A table of up to
// `most_early` vertices joins the first bucket that covers all of them, without waiting for its
// own.
std::vector<JoinTree::Sketch> JoinTree::eliminate(std::vector<Sketch> tables, const Ints& order,
                                                  int most_early) {
    Ints position(network_.vertices.size(), kLast), next, seen(order.size(), -1);
    for (int at = 0; at < size_of(order); ++at) position[order[at]] = at;
    Ints first(order.size() + 1, -1);  // the last bucket holds the remaining tables
    std::vector<Ints> early(most_early ? order.size() : 0);
    std::vector<bool> taken;
    const auto file = [&](int table) {
        int bucket = size_of(order);
        for (const Member& member : tables[table].scope)
            bucket = std::min(bucket, position[member.vertex]);
        next.push_back(std::exchange(first[bucket], table));
        taken.push_back(false);
        return bucket;
    };
    for (int table = 0; table < size_of(tables); ++table) {
        const int bucket = file(table), size = size_of(tables[table].scope);
        if (size && size <= most_early && !tables[table].late) early[bucket].push_back(table);
    }
    std::vector<Sketch> held;
    const auto take = [&](int table) {
        if (!taken[table]) held.push_back(std::move(tables[table]));
        taken[table] = true;
    };
    for (int bucket = 0; bucket < size_of(order) && work_ < limit_; ++bucket) {
        for (int table = first[bucket]; table >= 0; table = next[table]) take(table);
        if (held.empty()) continue;
        Ints near;
        for (std::size_t at = 0; most_early && at < held.size(); ++at) {
            for (const Member& member : held[at].scope) {
                const int place = position[member.vertex];
                if (std::exchange(seen[place], bucket) != bucket) near.push_back(place);
            }
        }
        const auto is_near = [&](const Member& m) { return seen[position[m.vertex]] == bucket; };
        for (int place : near) {
            for (int table : early[place]) {
                const std::vector<Member>& scope = tables[table].scope;
                if (!taken[table] && std::all_of(scope.begin(), scope.end(), is_near)) take(table);
            }
        }
        tables.push_back(join_all(held));
        tables.back().late = false;
        file(size_of(tables) - 1);
        held.clear();
    }
    for (int table = first.back(); table >= 0; table = next[table]) take(table);
    return held;
}

// Completes the tree. Returns the root's branch, or -1 if the work exceeds `limit`.
int JoinTree::finish(const Choice& choice, double limit) {
    work_ = fringe_work_;
    exact_work_ = fringe_exact_work_;
    limit_ = limit;
    effort_ += 5 * pending_.size() + network_.vertices.size() / 32.0;
    std::vector<Sketch> ends = eliminate(pending_, choice.order, choice.eager ? 2 : 1);
    if (work_ >= limit) return -1;
    const int root = join_all(ends).branch;
    return work_ < limit ? root : -1;
}

double JoinTree::price(const Choice& choice, double limit) {
    const std::size_t branches = branches_.size(), vertices = vertices_.size();
    const bool within = finish(choice, limit) >= 0;
    branches_.resize(branches);
    vertices_.resize(vertices);
    return within ? work_ : kNever;
}

// Assigns slots from the root down. Each vertex takes the first slot that is free at the step that
// forgets it.
void JoinTree::give_slots(Plan& plan) const {
    const int stride = 1 + network_.two_sided;
    plan.slots.assign(network_.vertices.size(), 0);
    for (auto branch = branches_.rbegin(); branch != branches_.rend(); ++branch) {
        if (!branch->forgotten) continue;
        const int* vertices = &vertices_[branch->first];
        std::bitset<kMostSlots> used;
        for (int at = 0; at < branch->kept; ++at) used[plan.slots[vertices[at]]] = true;
        for (int at = branch->kept, slot = 0; at < branch->kept + branch->forgotten; ++at) {
            while (used[slot]) slot += stride;
            plan.slots[vertices[at]] = slot;
            plan.slot_count = std::max(plan.slot_count, slot += stride);
        }
    }
    plan.width = std::max(plan.slot_count / stride - 1, 0);
}

Plan JoinTree::plan(const Choice& choice) {
    Plan plan;
    const int root = finish(choice, kNever);
    if (root < 0) return plan;
    plan.work = work_;
    plan.exact_work = exact_work_;
    give_slots(plan);
    // The steps are generated in reverse. The larger subtree is evaluated first, which keeps the
    // stack of tables low.
    plan.steps.reserve(branches_.size());
    for (Ints pending{root}; !pending.empty();) {
        const Branch& branch = branches_[pending.back()];
        pending.pop_back();
        plan.steps.push_back({branch.leaf, size_of(plan.forgotten), branch.forgotten, branch.work});
        const auto gone = vertices_.begin() + branch.first + branch.kept;
        plan.forgotten.insert(plan.forgotten.end(), gone, gone + branch.forgotten);
        if (branch.leaf != Step::kJoin) continue;
        const bool left_longer = branches_[branch.left].steps >= branches_[branch.right].steps;
        pending.push_back(left_longer ? branch.left : branch.right);
        pending.push_back(left_longer ? branch.right : branch.left);
    }
    std::reverse(plan.steps.begin(), plan.steps.end());
    return plan;
}

}  // namespace reltool::decomposition
