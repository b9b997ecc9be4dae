"""Builds and caches the diagrams of one circuit, and remembers which did not fit in memory."""

from __future__ import annotations

import threading
from collections.abc import Callable, Hashable, Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from typing import Any, TypeVar

from reltool.exact.core import native
from reltool.exact.diagrams.assembly import (
    count_sets,
    family_diagram,
    function_diagram,
    module_diagram,
)
from reltool.exact.diagrams.function import FunctionDiagram, exact_outcome, rounded_outcome
from reltool.exact.diagrams.plan import Module, Plan
from reltool.exact.diagrams.sweeps import Sweep
from reltool.exact.diagrams.truncated import closing_in, small_cuts
from reltool.exact.quota import FEWER_SETS, LOWER_ORDER, NOT_EXACT, Quota, quota
from reltool.model.circuit import ALWAYS, NEVER, Circuit, Kind, not_monotone
from reltool.model.listed_family import ListedFamily
from reltool.model.probabilities import Outcome, Probabilities
from reltool.runtime.errors import TooLargeError

_Built = TypeVar("_Built")

# A sweep that is run repeatedly is recorded, if that takes at most this many bytes.
_MOST_RECORDED = 2**30


class Engine:
    def __init__(self, circuit: Circuit) -> None:
        self.circuit = circuit
        self._lock = threading.RLock()
        self._built: dict[Hashable, Any] = {}
        self._refused: dict[Hashable, str] = {}
        # Set this if many outcomes will be needed, so that even the first sweep is recorded.
        self.expects_repeats = False
        self._last: tuple[tuple[bool, Probabilities], Outcome] | None = None

    @property
    def plan(self) -> Plan:
        return self._plan(False)

    def outcome(self, probabilities: Probabilities, max_memory: int | None) -> Outcome:
        """Evaluate the modules bottom up. Each is a single variable in its parent."""
        question, last = (probabilities.exact, probabilities), self._last
        if last is not None and last[0] == question:
            return last[1]
        one, zero = (Fraction(1), Fraction(0)) if probabilities.exact else (1.0, 0.0)
        up = dict(enumerate(probabilities.up)) | {ALWAYS: one, NEVER: zero}
        down = dict(enumerate(probabilities.down)) | {ALWAYS: zero, NEVER: one}
        plan, again = self.plan, last is not None or self.expects_repeats
        with quota("the exact reliability", max_memory, NOT_EXACT, plan.width) as allowed:
            for module in plan.modules:
                leaves = module.leaves
                own = Probabilities([down[i] for i in leaves], [up[i] for i in leaves])
                found = self._module_outcome(module, own, again, max_memory, allowed)
                up[module.wire], down[module.wire] = found
        result = Outcome(up[plan.top], down[plan.top])
        result = result if probabilities.exact else rounded_outcome(*result)
        self._last = question, result
        return result

    def closing_in(
        self, probabilities: Probabilities, module_memory: int, max_memory: int, steps: int
    ) -> Iterator[tuple[Outcome, Outcome]]:
        """Yield converging best and worst cases of a plan without networks.

        Modules that fit in ``module_memory`` are solved exactly.
        """
        plan = self.plan
        known = dict(enumerate(map(Outcome, probabilities.up, probabilities.down)))
        for module in plan.modules:
            if all(leaf in known for leaf in module.leaves):
                up, down = zip(*map(known.__getitem__, module.leaves), strict=True)
                with suppress(TooLargeError), quota("a module", module_memory) as allowed:
                    own = Probabilities(down, up)
                    found = self._module_outcome(module, own, False, None, allowed)
                    known[module.wire] = Outcome(*found)
        known |= {ALWAYS: Outcome(1.0, 0.0), NEVER: Outcome(0.0, 1.0)}
        if plan.top in known:
            yield known[plan.top], known[plan.top]
            return
        with quota("finding bounds from the most likely failures", max_memory) as allowed:
            yield from closing_in(plan, known, steps, allowed)

    def function(self, max_memory: int | None) -> FunctionDiagram:
        return FunctionDiagram(self.function_diagram(max_memory), max_memory)

    def function_diagram(self, max_memory: int | None) -> native.Diagram:
        def build() -> native.Diagram:
            with quota("the decision diagram", max_memory, NOT_EXACT, self.plan.width) as allowed:
                return function_diagram(self.plan, lambda m: self._local(m, allowed), allowed)

        return self._once("function", max_memory, build)

    def family_diagram(
        self, kind: Kind, max_memory: int | None, common_order: bool = False
    ) -> native.Diagram:
        """The minimal sets. ``common_order`` uses the variable order of the function's diagram."""
        own_order = not common_order and self._gains_by_own_order(kind)
        return self._once(
            (kind, own_order), max_memory, lambda: self._family(kind, own_order, max_memory, True)
        )

    def quick_family_diagram(self, kind: Kind, budget: int) -> native.Diagram | None:
        """The diagram, or None if it exceeds ``budget``. It never reuses a larger diagram."""
        own_order = self._gains_by_own_order(kind)
        try:
            diagram = self._once(
                ("quick", kind, budget),
                budget,
                lambda: self._family(kind, own_order, budget, False),
            )
        except TooLargeError:
            return None
        # A small budget can change the variable order. Share the diagram only if that is harmless.
        if own_order or not any(module.finds_its_order for module in self.plan.modules):
            self._built.setdefault((kind, own_order), diagram)
        return diagram

    def small_cuts(self, most: int, max_memory: int | None) -> native.Diagram:
        """The minimal cut sets up to order ``most``, built directly, of a plan without networks."""

        def build() -> native.Diagram:
            with quota(
                f"finding the cut sets up to order {most}", max_memory, LOWER_ORDER
            ) as allowed:
                return small_cuts(self.plan, most, self.circuit.monotone, allowed)

        return self._once(("small cuts", most), max_memory, build)

    def count(self, kind: Kind, max_memory: int | None) -> int | None:
        """The number of minimal sets without building their diagram, or None if that is needed."""
        plan = self._plan(kind == "paths")
        if not (self.circuit.monotone and plan.modules) or not plan.has_machines(kind):
            return None
        with quota(f"counting the {kind[:-1]} sets", max_memory, FEWER_SETS, plan.width) as allowed:
            return self._once(("count", kind), None, lambda: count_sets(plan, kind, allowed))

    def _gains_by_own_order(self, kind: Kind) -> bool:
        return kind == "paths" or ListedFamily in self.circuit.kinds

    def _plan(self, for_paths: bool) -> Plan:
        for_paths = for_paths and self.circuit.has_networks
        return self._once(("plan", for_paths), None, lambda: Plan(self.circuit, for_paths))

    def _family(
        self, kind: Kind, own_order: bool, max_memory: int | None, reuse: bool
    ) -> native.Diagram:
        if kind == "paths" and not self.circuit.monotone:
            raise not_monotone("finding minimal path sets")
        plan = self._plan(own_order and kind == "paths")
        own: dict[int, native.Diagram] = {}

        def diagram_of(module: Module) -> native.Diagram:
            if reuse and plan is self._built.get(("plan", False)):
                return self._local(module, allowed)
            diagram = own.pop(module.wire, None) or module_diagram(module, allowed)
            # Such a module is requested twice: for its variable order, and then for its sets.
            return own.setdefault(module.wire, diagram) if module.finds_its_order else diagram

        with quota(
            f"the diagram of all {kind[:-1]} sets", max_memory, FEWER_SETS, plan.width
        ) as allowed:
            if self.circuit.monotone:
                return family_diagram(plan, kind, diagram_of, allowed, own_order)
            function = function_diagram(plan, diagram_of, allowed)
            forest = native.Forest(variables := function.variables, *allowed)
            return forest.extract(forest.minimal_failures(function, len(variables)), family=True)

    def _module_outcome(
        self,
        module: Module,
        own: Probabilities,
        again: bool,
        max_memory: int | None,
        allowed: Quota,
    ) -> tuple[Any, Any]:
        if module.junction == "and":
            return _all_of(own.up, own.down)
        if module.junction == "or":
            return _all_of(own.down, own.up)[::-1]
        if own.exact:
            return exact_outcome(self._local(module, allowed), own.down)
        if (gate := module.sweep) is None:
            return self._local(module, allowed).outcome(own.down, own.up, *allowed)
        if again:
            with suppress(TooLargeError):
                recording = self._recording(module.wire, gate, max_memory)
                return recording.outcome(own.down, own.up, *allowed)
        return gate.piece.outcome(gate.question, own.down, own.up, *allowed)

    def _local(self, module: Module, allowed: Quota) -> native.Diagram:
        return self._once(("module", module.wire), None, lambda: module_diagram(module, allowed))

    def _recording(self, wire: int, sweep: Sweep, max_memory: int | None) -> native.Recording:
        def build() -> native.Recording:
            with quota("recording the sweep", max_memory) as allowed:

                def capped() -> int:
                    return min(allowed.bytes(), _MOST_RECORDED)

                return sweep.piece.record(sweep.question, capped, allowed.tick)

        return self._once(("recording", wire), max_memory, build)

    def _once(self, key: Hashable, max_memory: int | None, build: Callable[[], _Built]) -> _Built:
        if key not in self._built:
            with self._lock:
                if (key, max_memory) in self._refused:
                    raise TooLargeError(self._refused[key, max_memory])
                try:
                    if key not in self._built:
                        self._built[key] = build()
                except TooLargeError as error:
                    self._refused[key, max_memory] = str(error)
                    raise
        built: _Built = self._built[key]
        return built


def _all_of(true: Sequence[Any], false: Sequence[Any]) -> tuple[Any, Any]:
    """The probabilities that independent events all occur and do not, without subtraction."""
    every, not_every = true[0], false[0]
    for yes, no in zip(true[1:], false[1:], strict=True):
        every, not_every = every * yes, not_every + every * no
    return every, not_every
