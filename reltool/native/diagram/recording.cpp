// Records, replays and reduces the levels of a frontier-based search (see recording.hpp).
#include "diagram/recording.hpp"

#include "diagram/state_table.hpp"

namespace reltool {

Recording::Recording(const Piece& piece, Question question, Budget budget, Watch& watch)
    : budget_(std::move(budget)),
      meaning_(question == Question::kPaths || question == Question::kCuts ? Meaning::kFamily
                                                                           : Meaning::kFunction) {
    sweep(piece, question, *this, budget_, watch);
}

void Recording::on_level(int input, const Buffer<NodeId>& children, std::size_t next_count) {
    levels_.push_back({input, children, next_count});
    if (input != kPerfect) inputs_.push_back(input);
}

void Recording::replay(LevelListener& listener, Watch& watch) const {
    for (const Level& level : levels_) {
        listener.on_level(level.input, level.children, level.next_count);
        watch.step(level.children.size());
    }
}

Diagram Recording::reduce(Watch& watch) {
    Diagram diagram(meaning_, inputs_);
    Buffer<Node> nodes(diagram.nodes.begin(), diagram.nodes.end(), budget_);
    Buffer<NodeId> below(levels_.back().next_count + 2, kFalse, budget_), here(budget_);
    StateTable table(budget_);
    below[kTrue] = kTrue;
    auto level = static_cast<std::uint32_t>(inputs_.size());
    for (; !levels_.empty(); levels_.pop_back()) {
        const Buffer<NodeId>& children = levels_.back().children;
        const bool decides = levels_.back().input != kPerfect;
        const std::size_t count = children.size() / 2;
        level -= decides;
        table.reset(count, nodes.size() + count);
        reuse(here, count + 2);
        here[kFalse] = kFalse;
        here[kTrue] = kTrue;

        for (std::size_t i = 0; i < count; ++i) {
            const NodeId low = below[children[2 * i]], high = below[children[2 * i + 1]];
            if (!decides || high == (meaning_ == Meaning::kFamily ? kFalse : low)) {
                here[i + 2] = low;
                continue;
            }

            const auto fresh = static_cast<NodeId>(nodes.size());
            here[i + 2] = table.number_of_node(low, high, fresh, nodes);
            if (here[i + 2] == fresh) nodes.push_back({level, low, high});
            watch.step(4);
        }
        std::swap(below, here);
    }
    budget_.take(nodes.size() * sizeof(Node));
    diagram.nodes.assign(nodes.begin(), nodes.end());
    diagram.root = below[2];
    return diagram;
}

}  // namespace reltool
