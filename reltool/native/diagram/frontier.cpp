// Selects the state machine and the state size for a frontier-based search.
#include "diagram/frontier.hpp"

#include "diagram/connect_machine.hpp"
#include "diagram/cut_machine.hpp"
#include "diagram/downstream_machine.hpp"
#include "diagram/lanes.hpp"
#include "diagram/limited_machine.hpp"
#include "diagram/path_machine.hpp"
#include "diagram/reach_machines.hpp"

namespace reltool {
namespace {

// Runs the sweep with the smallest state type that has enough slots for the frontier.
template <template <class> class Machine, class Narrowest, class... Wider>
void sweep_narrowest(const Steps& steps, LevelListener& listener, Budget& budget, Watch& watch) {
    if constexpr (sizeof...(Wider) > 0) {
        if (steps.slots > Narrowest::kSlots) {
            return sweep_narrowest<Machine, Wider...>(steps, listener, budget, watch);
        }
    } else {
        static_assert(Narrowest::kSlots >= kMostSlots);
    }
    Sweep<Machine<Narrowest>>(budget, watch).run(steps.list, listener);
}

template <template <class> class Machine>
void sweep_labels(const Steps& steps, LevelListener& listener, Budget& budget, Watch& watch) {
    sweep_narrowest<Machine, Lanes<5, 1>, Lanes<6, 2>, Lanes<10, 11>>(steps, listener, budget,
                                                                      watch);
}

template <template <class> class Machine>
void sweep_closures(const Steps& steps, LevelListener& listener, Budget& budget, Watch& watch) {
    sweep_narrowest<Machine, Closure<std::uint8_t, 8>, Closure<std::uint16_t, 13>,
                    Closure<std::uint32_t, 25>, Closure<std::uint64_t, kMostSlots>>(steps, listener,
                                                                                    budget, watch);
}

}  // namespace

void sweep(const Piece& piece, Question question, LevelListener& to, Budget& budget, Watch& watch) {
    switch (question) {
        case Question::kConnected:
            return sweep_labels<ConnectMachine>(plan_steps(piece, true), to, budget, watch);
        case Question::kReaches: {
            const Steps steps = plan_steps(piece, false);
            if (steps.downstream)
                return Sweep<DownstreamMachine>(budget, watch).run(steps.list, to);
            return sweep_closures<ReachMachine>(steps, to, budget, watch);
        }
        case Question::kStrong:
            return sweep_closures<StrongMachine>(plan_steps(piece, false), to, budget, watch);
        case Question::kPaths:
            if (!piece.costs.empty()) {
                const Steps steps = plan_limited_steps(piece, budget);
                return sweep_labels<LimitedPathMachine>(steps, to, budget, watch);
            }
            return sweep_labels<PathMachine>(plan_steps(piece, true), to, budget, watch);
        case Question::kCuts:
            return sweep_labels<CutMachine>(plan_steps(piece, true), to, budget, watch);
    }
}

}  // namespace reltool
