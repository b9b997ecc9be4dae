// Counts and polynomials of a decision diagram (see counting.hpp).
#include "diagram/counting.hpp"

#include <algorithm>

namespace reltool {
namespace {

// The range of exponents, [first, end), that a node's polynomial can have.
struct Span {
    std::uint32_t first, end;
    std::size_t size() const { return end - first; }
};

Span joined(Span a, Span b) {
    if (a.size() == 0 || b.size() == 0) return a.size() ? a : b;
    return {std::min(a.first, b.first), std::max(a.end, b.end)};
}

Span shifted(Span span) { return {span.first + 1, span.end + 1}; }

}  // namespace

SetCounts::SetCounts(const Diagram& family, Budget& budget, Watch& watch)
    : family_(family), limbs_({1}, budget), starts_({0, 0, 1}, budget) {
    starts_.reserve(family.size() + 1);
    Number sum;
    for (NodeId id = 2; id < family.size(); ++id) {
        const Node& node = family.nodes[id];
        const std::size_t high_size = starts_[node.high + 1] - starts_[node.high];
        sum.assign(limbs_.begin() + starts_[node.low], limbs_.begin() + starts_[node.low + 1]);
        sum.resize(std::max(sum.size(), high_size) + 1, 0);
        add_to(sum.data(), sum.size(), limbs_.data() + starts_[node.high], high_size);
        limbs_.insert(limbs_.end(), sum.begin(), sum.end() - (sum.back() == 0));
        starts_.push_back(limbs_.size());
        watch.step(4 + sum.size());
    }
}

std::vector<int> SetCounts::set_at(Number rank) const {
    rank.resize(total().size(), 0);
    std::vector<int> members;
    for (NodeId id = family_.root; id > kTrue;) {
        const Node& node = family_.nodes[id];
        const Number with = count_of(node.high);
        if (Number rest = rank; subtract_from(rest.data(), rest.size(), with.data(), with.size())) {
            members.push_back(family_.variable(id));
            id = node.high;
        } else {
            rank = std::move(rest);
            id = node.low;
        }
    }
    return members;
}

// A ZDD node's polynomial is low + x * high, and a BDD node's is low + x * (high - low). A
// polynomial is freed after its last parent, so only a cross-section of the diagram is in memory.
std::vector<Number> polynomial(const Diagram& diagram, Budget& budget, Watch& watch) {
    constexpr double kMostPassesOverBudget = 32;
    const bool is_function = diagram.meaning == Meaning::kFunction;
    Buffer<Span> spans({{0, 0}, {0, 1}}, budget);
    Buffer<NodeId> last_parent(diagram.size(), kFalse, budget);
    double coefficients = 0;
    for (NodeId id = 2; id < diagram.size(); ++id) {
        const Node& node = diagram.nodes[id];
        Span span = joined(spans[node.low], shifted(spans[node.high]));
        if (is_function) span = joined(span, shifted(spans[node.low]));
        spans.push_back(span);
        last_parent[node.low] = last_parent[node.high] = id;
        coefficients += static_cast<double>(span.size());
    }
    // The absolute values of a BDD's coefficients sum to at most 3^degree, and log2(3) < 1.6.
    const std::size_t limbs = is_function ? std::size_t{spans[diagram.root].end} * 16 / 640 + 1
                                          : SetCounts(diagram, budget, watch).total().size() + 1;
    budget.require(coefficients * static_cast<double>(limbs * sizeof(Limb)) /
                   kMostPassesOverBudget);

    Buffer<Buffer<Limb>> terms(diagram.size(), Buffer<Limb>(budget), budget);
    terms[kTrue].assign(limbs, 0);
    terms[kTrue][0] = 1;
    for (NodeId id = 2; id < diagram.size(); ++id) {
        const Node& node = diagram.nodes[id];
        terms[id].assign(spans[id].size() * limbs, 0);
        const auto include = [&](NodeId child, std::size_t power, auto operation) {
            for (std::size_t i = 0; i < spans[child].size(); ++i) {
                const std::size_t place = spans[child].first + i + power - spans[id].first;
                operation(&terms[id][place * limbs], limbs, &terms[child][i * limbs], limbs);
            }
        };
        include(node.low, 0, add_to);
        include(node.high, 1, add_to);
        if (is_function) include(node.low, 1, subtract_from);
        for (const NodeId child : {node.low, node.high}) {
            if (last_parent[child] == id) terms[child] = Buffer<Limb>(budget);
        }
        watch.set_progress(id, diagram.size());
        watch.step(16 + terms[id].size());
    }
    const Buffer<Limb>& top = terms[diagram.root];
    std::vector<Number> result(spans[diagram.root].first);
    for (auto at = top.begin(); at != top.end(); at += limbs) result.emplace_back(at, at + limbs);
    return result;
}

}  // namespace reltool
