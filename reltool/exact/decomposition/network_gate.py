"""The tree decomposition of one network whose inputs are components or ANDs of components."""

from __future__ import annotations

import math
import threading
from collections.abc import Sequence
from typing import Any

from reltool.exact.core import native
from reltool.exact.decomposition.answers import (
    NARROWEST,
    UNKNOWN,
    Enclosure,
    Forecast,
    OutOfReachError,
    between,
    enclosure_of,
    widened,
)
from reltool.exact.decomposition.ladder import SECONDS_PER_WORK, Goal, Ladder, worth_being_exact
from reltool.exact.quota import NOT_EXACT, quota
from reltool.exact.search_logic import native_logic
from reltool.exact.simplify.modules import is_and
from reltool.model.circuit import AtLeast, Circuit, Connectivity, Kind
from reltool.model.figures import range_text, telling_digits
from reltool.model.probabilities import Probabilities, Sensitivity
from reltool.runtime.memory import default_budget, format_size
from reltool.runtime.progress import progress
from reltool.runtime.threads import processors

# The share of a plan's predicted work spent on finding it: at first, and before a long run.
_GLANCE, _SEARCH = 0.03, 0.2
_MOST_PLANS = 8
_STEPS_FOR_ONE_SET = 10**7
_COARSE = Goal(0.25)
_WORKS = Enclosure(1.0, 0.0, 1.0, 1.0, 0.0, 0.0, True)
_FAILS = Enclosure(0.0, 1.0, 0.0, 0.0, 1.0, 1.0, True)


def is_network(circuit: Circuit) -> bool:
    """Whether the circuit is one network whose inputs are components or ANDs of components."""
    return circuit.top_network is not None and all(map(is_and, circuit.signed_gates[:-1]))


class NetworkGate:
    """Solves one network. With ``probed`` targets, it solves each of them instead of the gate."""

    def __init__(self, circuit: Circuit, probed: Sequence[int] | None = None) -> None:
        circuit.require({AtLeast, Connectivity}, "the decomposition")
        assert is_network(circuit)
        conjunctions, (gate,) = circuit.gates[:-1], circuit.networks
        self._circuit = circuit
        targets = list(dict.fromkeys(gate.targets)) if probed is None else probed
        self.leaves = native.Leaves(
            circuit.component_count,
            [conjunction.inputs for conjunction in conjunctions],
            gate.graph.tails,
            gate.graph.heads,
            gate.graph.directed,
            gate.link_wires,
            gate.node_wires,
            list(dict.fromkeys(gate.sources)),
            targets,
            gate.need,
            gate.mutual,
            probed is not None,
        )
        self.network = gate
        self._lock = threading.Lock()
        self._plans: dict[tuple[float, float, float, bool, float], native.Joins] = {}

    def joins(
        self, outlook: native.Outlook | None, dropped: float, coupled: bool, search: bool = True
    ) -> native.Joins:
        """A plan for dropping this much probability. Similar probabilities share a cached plan."""
        regime = (0.5, 0.5, 0.0)
        if outlook is not None and dropped:
            regime = _rounded(outlook.failure, 2), _rounded(outlook.shared, 2), _rounded(dropped, 8)
        joins = self._planned((*regime, coupled, _GLANCE))
        if search and _SEARCH * (joins.work - joins.least_work) > 2 * joins.least_work:
            return self._planned((*regime, coupled, _SEARCH))
        return joins

    def _planned(self, key: tuple[float, float, float, bool, float]) -> native.Joins:
        with self._lock:
            if key not in self._plans:
                if len(self._plans) == _MOST_PLANS:
                    del self._plans[next(iter(self._plans))]
                with progress("ordering the nodes") as tick:
                    self._plans[key] = self.leaves.plan(*key, tick)
                self._plans[key].two_threads = processors() > 1
            return self._plans[key]

    def _joins_for(
        self,
        probabilities: Probabilities | None,
        goal: Goal,
        slopes: bool = False,
        search: bool = True,
    ) -> native.Joins:
        if probabilities is None:
            return self.joins(None, 0.0, True, search)
        outlook = self.leaves.outlook(probabilities)
        dropped = max(goal.tolerance * min(outlook.guess, 0.3), goal.at_least)
        return self.joins(outlook, dropped, outlook.coupled and not slopes, search)

    def forecast(self, probabilities: Probabilities | None, tolerance: float) -> Forecast:
        return forecast_of(self._joins_for(probabilities, Goal(tolerance), search=False))

    def seconds_for(self, probabilities: Probabilities, goal: Goal) -> float:
        """The predicted time of the pass that meets the goal, from a quick ordering."""
        return self._joins_for(probabilities, goal, search=False).work * SECONDS_PER_WORK

    def enclose(
        self, probabilities: Probabilities, goal: Goal, max_memory: int | None, effort: float | None
    ) -> Enclosure:
        """A guaranteed interval that meets the goal. Raises ``OutOfReachError`` if none is found.

        With an ``effort`` in nominal seconds, it returns the interval reached instead of raising.
        The cost is exponential in the elimination width, or in the number of digits if smaller.
        """
        joins = self._joins_for(probabilities, goal)
        ladder: Ladder[None] = Ladder(joins, effort)
        if not self._climb(ladder, joins, probabilities, goal, max_memory) and effort is None:
            if ladder.reached == UNKNOWN:
                ladder.reached = self._by_a_path_and_a_cut(probabilities)
            raise refusal("the reliability", goal.tolerance, joins, ladder, max_memory)
        return ladder.reached

    def _climb(
        self,
        ladder: Ladder[Any],
        joins: native.Joins,
        probabilities: Probabilities,
        goal: Goal,
        max_memory: int | None,
    ) -> bool:
        with quota("the decomposition", max_memory) as allowed:
            return ladder.climb(
                lambda dropped, work: (joins.run(probabilities, dropped, work, *allowed), None),
                goal,
                lambda: self._settled(probabilities),
                lambda: self._most_likely_cut(probabilities),
            )

    def _most_likely_cut(self, probabilities: Probabilities) -> float:
        """The most likely cut set's probability, by maximum flow, or 1 if that does not apply."""
        if self._circuit.plain_network is None or 1 < self.network.need < len(self.network.targets):
            return 1.0
        hazards = [-math.log(max(down, NARROWEST)) for down in probabilities.down]
        cuts = native.cheap_cuts(native_logic(self._circuit), hazards, 1)
        down = probabilities.down
        return max((math.prod(down[member] for member in cut) for cut in cuts), default=1.0)

    def _by_a_path_and_a_cut(self, probabilities: Probabilities) -> Enclosure:
        """A crude interval from the probabilities that one path set works and one cut set fails."""
        from reltool.exact.search import Search

        def least(kind: Kind, side: Sequence[float]) -> tuple[float, float]:
            found, _ = Search(self._circuit, kind).first(1, _STEPS_FOR_ONE_SET)
            low = math.prod(side[member] for member in found[0]) if found else 0.0
            return widened(low, 1.0, 1e-9, NARROWEST)

        up, down = least("paths", probabilities.up), least("cuts", probabilities.down)
        return between(UNKNOWN.outcome, up, down, False)

    def _settled(self, probabilities: Probabilities) -> Enclosure | None:
        if self._circuit.works(number for number, down in enumerate(probabilities.down) if down):
            return _WORKS
        works = self._circuit.works(number for number, up in enumerate(probabilities.up) if not up)
        return None if works else _FAILS

    def sensitivity(
        self,
        probabilities: Probabilities,
        tolerance: float,
        max_memory: int | None,
        effort: float | None,
    ) -> Sensitivity:
        """The sensitivity with guaranteed bounds. Only its outcome is held to ``tolerance``.

        It takes a recorded pass, whose memory is proportional to its work, and a backward pass over
        the recording. Raises ``OutOfReachError`` if the effort or the memory is not enough.
        """
        from reltool.exact.decomposition.conditionals import sensitivity_of

        goal = Goal(tolerance)
        joins = self._joins_for(probabilities, goal, slopes=True)
        ladder: Ladder[native.Slopes] = Ladder(joins, effort)
        guide = guide_for(probabilities, 0.0)
        if tolerance and not worth_being_exact(joins):
            self._climb(ladder, joins, probabilities, _COARSE, max_memory)
            rough = ladder.reached
            if (guide := guide_for(probabilities, rough.smaller[0])) is not probabilities:
                if 0 < rough.down_low <= 0.5:
                    goal = Goal(tolerance, at_most=tolerance * rough.down_low)
                ladder = Ladder(joins, effort)
        with quota("finding the importance measures", max_memory) as allowed:
            met = ladder.climb(
                lambda dropped, work: joins.slopes(guide, dropped, work, probabilities, *allowed),
                goal,
            )
        if not met or (slopes := ladder.read) is None:
            raise refusal(
                "the importance measures",
                tolerance,
                joins,
                ladder,
                max_memory,
                guide is probabilities,
            )
        whole = enclosure_of(slopes.whole)
        if not whole.within(max(tolerance, 8 * slopes.whole.rounding)):
            whole = self.enclose(probabilities, Goal(tolerance), max_memory, effort)
        return sensitivity_of(slopes, self.leaves.matters, probabilities, whole)


def forecast_of(joins: native.Joins) -> Forecast:
    return Forecast(joins.width, joins.core_nodes, joins.core_links, joins.work * SECONDS_PER_WORK)


def guide_for(probabilities: Probabilities, risk: float) -> Probabilities:
    """The probabilities that decide which states to keep, when conditional results are wanted.

    A component state far rarer than the median failure, or than the system's ``risk``, is treated
    as more likely than it is. If a few components are usually down, their criticality depends on
    the states in which they are up, so on average about one of them is treated as up.
    """
    rarer = sorted(filter(None, map(min, probabilities.down, probabilities.up)))
    floor = min(1e-3, max(rarer[len(rarer) // 2] / 100, risk)) if rarer else 1e-3
    mostly_down = sum(probability < 0.5 for probability in probabilities.up)
    few = 0 < 2 * mostly_down <= len(probabilities.up)
    up_floor = max(floor, 1 / (1 + mostly_down)) if few else floor
    down, up = probabilities
    if min(down, default=1) >= floor / 2 and min(up, default=1) >= up_floor / 2:
        return probabilities
    down = [min(max(q, floor), 1 - up_floor) for q in down]
    return Probabilities(down, [min(max(p, up_floor), 1 - floor) for p in up])


def refusal(
    what: str,
    tolerance: float,
    joins: native.Joins,
    ladder: Ladder[Any],
    max_memory: int | None,
    with_interval: bool = True,
) -> OutOfReachError:
    aim = f"to a tolerance of {tolerance:g}" if tolerance else "exactly"
    width = f"over {joins.width}" if joins.work == math.inf else joins.width
    lack, remedy = "takes too long", "Raise tolerance (--tolerance)"
    if ladder.lacked_memory:
        lack = f"needs more than {format_size(max_memory or default_budget())} of memory"
        remedy = "Raise max_memory (--max-memory) or tolerance (--tolerance)"
    reached = ladder.reached if with_interval and ladder.reached != UNKNOWN else None
    return OutOfReachError(
        f"finding {what} {aim} {lack}: the network's elimination width is {width}. "
        f"{interval_sentence(reached)}{remedy}, or {NOT_EXACT}",
        reached,
    )


def interval_sentence(reached: Enclosure | None) -> str:
    if reached is None:
        return ""
    name, ends = "unreliability" if reached.down <= 0.5 else "reliability", reached.smaller
    return f"The {name} lies between {range_text(ends, telling_digits(ends))}. "


def _rounded(probability: float, ratio: float) -> float:
    return float(ratio ** round(math.log(max(probability, 1e-200), ratio)))
