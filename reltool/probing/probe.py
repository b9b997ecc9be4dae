"""Drives the native prober: makes the calls that it requests, and checks its inferences.

The known cut sets bound the unreliability from below, and the known path sets from above. The
function is called on the most likely state that neither explains, and that state is shrunk to a
minimal cut set or grown to a minimal path set. This is "dualize and advance" (Gunopulos, Khardon,
Mannila and Toivonen, 1997), in order of probability as in the BRC algorithm (Byun, Ryu and Straub,
2024).
"""

from __future__ import annotations

import math
import threading
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

from reltool.exact.core import native
from reltool.exact.search_logic import native_evaluator
from reltool.model.circuit import Circuit
from reltool.model.figures import counted
from reltool.model.user_function import callers_of
from reltool.probing.caller import Caller
from reltool.probing.checks import checks_due, states_to_check
from reltool.probing.weights import Weights
from reltool.runtime.errors import TooLargeError
from reltool.runtime.log import log
from reltool.runtime.memory import default_budget, format_size
from reltool.runtime.progress import progress

if TYPE_CHECKING:
    from concurrent.futures import Executor

# Each call is the number of a function and the list of its failed inputs.
Calls: TypeAlias = Iterable[tuple[int, list[int]]]

_STEPS_A_SECOND = 4e8
# After this many calls, monotonicity is checked during the run and not only at its end.
_CALLS_BEFORE_EARLY_CHECKS = 300
_MOST_SIDE_BY_SIDE = 128


class Effort(NamedTuple):
    """Limits on probing: memory, nominal seconds in the native core, and the total of calls.

    Each call adds ``seconds_a_call`` to the time limit.
    """

    max_memory: int | None
    seconds: float
    calls: float = math.inf
    executor: Executor | None = None
    seconds_a_call: float = 4e-4


class Target(NamedTuple):
    """When to stop probing.

    The undecided probability must be within ``tolerance`` (relative) or ``absolute``. If both are
    0, every box with a cost up to ``ceiling`` must be decided. If ``widens`` is false, no calls are
    spent on shrinking a state to a minimal cut set or growing it to a minimal path set.
    """

    tolerance: float = 0.0
    absolute: float = 0.0
    ceiling: float = math.inf
    widens: bool = True


class Probe:
    """One circuit, ready to be probed."""

    def __init__(self, circuit: Circuit) -> None:
        self.circuit, self.callers = circuit, callers_of(circuit)
        self.evaluator = native_evaluator(circuit)
        self._lock = threading.RLock()
        self._kept: tuple[object, native.Prober] | None = None

    @property
    def calls(self) -> int:
        return sum(len(caller.verdicts) for caller in self.callers)

    @contextmanager
    def prober(
        self, weights: Weights, sought: bool | None, max_memory: int | None
    ) -> Iterator[native.Prober]:
        """Lock and yield a prober, reusing the last one if it fits. An error discards it."""
        with ExitStack() as held:
            held.enter_context(self._lock)
            for caller in sorted(self.callers, key=id):
                held.enter_context(caller.lock)
                caller.require_consistent()
            key, kept, self._kept = (weights, sought, max_memory), self._kept, None
            if kept is None or kept[0] != key:
                kept = None  # Free the old prober before allocating a new one.
            try:
                if kept is None:
                    budget = max_memory or default_budget()
                    kept = key, native.Prober(self.evaluator, weights, sought, budget)
                yield kept[1]
            except native.OverBudget:
                raise TooLargeError(_lack_of_memory(max_memory)) from None
            self._kept = kept

    def pursue(
        self,
        prober: native.Prober,
        target: Target,
        effort: Effort,
        likeliest: Weights,
        state: Callable[[], str],
    ) -> str:
        """Probe until the target is met and return "", or return what ran out and a remedy.

        Inferences are checked in the order given by ``likeliest``. ``state`` describes the
        progress.
        """
        shown, milestone = "", 2 * self.calls + 20

        def most_work() -> int:
            seconds = effort.seconds + effort.seconds_a_call * self.calls
            return int(min(seconds * _STEPS_A_SECOND, 2.0**63))

        def goal(width: int) -> native.Goal:
            return native.Goal(*target[:3], most_work(), width, target.widens)

        with progress("probing", detail=lambda: shown) as tick:
            # First reserve calls for checks, then spend any that the checks did not need.
            for reserving in (True, False):
                starved: Caller | None = None
                while starved is None:
                    shown = f"{counted(self.calls, 'call')}, {state()}"
                    tick(0, 0)
                    if not (calls := prober.run(goal(self._width(target)), tick)):
                        break
                    starved = self.ask(calls, effort, reserving)
                    if self.calls >= milestone:
                        milestone = 2 * self.calls
                        log.info("probing: %s", shown)
                        if self.calls >= _CALLS_BEFORE_EARLY_CHECKS:
                            self.check(likeliest, effort)
                self.check(likeliest, effort)
                if starved is None:
                    break
            prober.run(goal(0), tick)
        log.info("probing: %s, %s", counted(self.calls, "call"), state())
        if prober.meets(goal(0)):
            return ""
        if starved is not None:
            return f"{starved.shortage()}. Raise max_calls"
        if prober.work >= most_work():
            return "there are too many states to go through. Set max_memory to allow more time"
        return _lack_of_memory(effort.max_memory)

    def ask(self, calls: Calls, effort: Effort, reserving: bool = True) -> Caller | None:
        """Make the calls that the limits allow. If none is allowed, return the exhausted caller."""
        starved, before = None, self.calls
        for caller, states in self._by_caller(calls):
            if room := int(min(self.spare(caller, reserving), max(effort.calls - self.calls, 0))):
                caller.ask(states[:room], effort.executor)
            else:
                starved = caller
        return starved if self.calls == before else None

    def spare(self, caller: Caller, reserving: bool = True) -> int:
        """The calls that a function has left, minus those reserved for checks."""
        return max(caller.calls_left - reserving * checks_due(caller, caller.calls_left), 0)

    def check(self, likeliest: Weights, effort: Effort) -> None:
        """Call each function on the most likely states whose verdict was only inferred."""
        for number, caller in enumerate(self.callers):
            if states := states_to_check(self.evaluator, number, caller, likeliest):
                caller.ask(states, effort.executor, are_checks=True)

    def confirm_witnesses(self, effort: Effort) -> bool:
        """Test each witness with a call. Return False if the calls run out first."""
        for caller in self.callers:
            with caller.lock:
                while states := caller.verdicts.unconfirmed(_MOST_SIDE_BY_SIDE):
                    if not (room := int(min(caller.calls_left, max(effort.calls - self.calls, 0)))):
                        return False
                    caller.ask(states[:room], effort.executor, are_checks=True)
        return True

    def _by_caller(self, calls: Calls) -> Iterator[tuple[Caller, list[list[int]]]]:
        states: dict[int, dict[tuple[int, ...], list[int]]] = defaultdict(dict)
        for number, down in calls:
            states[number][tuple(down)] = down
        return ((self.callers[number], list(own.values())) for number, own in states.items())

    def _width(self, target: Target) -> int:
        """The number of calls to run in parallel, which is independent of the number of workers.

        Parallel calls cannot use each other's results, which wastes the most at the start.
        """
        if self.circuit.monotone and target.widens:
            return min(2 + math.isqrt(self.calls) // 4, _MOST_SIDE_BY_SIDE)
        return min(8 + self.calls // 8, _MOST_SIDE_BY_SIDE)


def _lack_of_memory(max_memory: int | None) -> str:
    size = format_size(max_memory or default_budget())
    return f"probing needs more than {size}. Raise max_memory"
