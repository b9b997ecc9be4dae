"""Table entries for the symbolic (pure-Python) methods, each imported on first use."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from pkgutil import resolve_name
from typing import TYPE_CHECKING, Any

from reltool.methods.method import Job, Method, Wanted
from reltool.model.probabilities import Outcome, Probabilities, Sensitivity
from reltool.model.sets import Sets

if TYPE_CHECKING:
    from reltool.paths.arcs import Enumerator

_ADVICE = "try method 'diagram', estimate() or bounds(); these need the native core"


@dataclass(frozen=True)
class Enumerated:
    """Lists minimal path sets with the enumerator that ``home`` names (``"module:function"``)."""

    name: str
    home: str

    @property
    def enumerator(self) -> Enumerator:
        found: Enumerator = resolve_name(self.home)
        return found

    def __call__(self, job: Job, wanted: Wanted) -> Sets:
        from reltool.model.listing import Listing
        from reltool.symbolic.sets.minimal import minimal_paths

        task = f"listing the path sets by method {self.name!r}"
        asked = job.problem.circuit, self.enumerator, wanted.max_order, job.max_memory, task
        return wanted.of(Listing.of(lambda: minimal_paths(*asked)))


def enumerator(name: str, home: str, stands_in: bool = False) -> Method:
    return Method(
        name, "the number of path sets", stands_in=stands_in, paths=Enumerated(name, home)
    )


def evaluator(name: str, home: str, stands_in: bool = False) -> Method:
    """A method from ``home``, which names ``f(circuit, probabilities, budget) -> (up, down)``."""

    def reliability(job: Job, probabilities: Probabilities) -> Outcome:
        from reltool.runtime.budget import budgeted

        with budgeted(f"the reliability by method {name!r}", _ADVICE, job.max_memory) as budget:
            up, down = resolve_name(home)(job.problem.circuit, probabilities, budget)
        if probabilities.exact:
            return Outcome(Fraction(up), Fraction(down))
        return Outcome(min(float(up), 1.0), min(float(down), 1.0))

    return Method(
        name,
        "the number of path sets, faster than linearly",
        stands_in=stands_in,
        reliability=reliability,
        importance=lambda job, given: _by_conditioning(partial(reliability, job), given),
    )


def _cuts_of_gates(job: Job, wanted: Wanted) -> Sets:
    from reltool.model.listing import Listing
    from reltool.symbolic.sets.minimal import minimal_cuts

    return wanted.of(Listing.of(lambda: minimal_cuts(job.problem.circuit, job.max_memory)))


FAULT_TREE = Method(
    "fault-tree", "the numbers of path sets and cut sets", stands_in=True, cuts=_cuts_of_gates
)


def _by_conditioning(
    outcome: Callable[[Probabilities], Outcome], probabilities: Probabilities
) -> Sensitivity:
    """Solve with each component fixed up, then down. Fractions avoid cancellation error."""
    pairs = zip(probabilities.down, probabilities.up, strict=True)
    down = [Fraction(q) if q < p else 1 - Fraction(p) for q, p in pairs]

    def system_down(component: int | None, probability: int) -> Any:
        row = [Fraction(probability) if number == component else q for number, q in enumerate(down)]
        return outcome(Probabilities(row, [1 - q for q in row])).down

    if_up, if_down = ([system_down(i, state) for i in range(len(down))] for state in (0, 1))
    overall = system_down(None, 0)
    return Sensitivity(
        float(1 - overall),
        float(overall),
        [float(worse - better) for better, worse in zip(if_up, if_down, strict=True)],
        list(map(float, if_up)),
        list(map(float, if_down)),
    )
