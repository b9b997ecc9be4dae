"""What an entry of the table of methods is, and what it is handed."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, Self, TypeAlias, TypeVar

from reltool.exact import core
from reltool.methods import thresholds
from reltool.methods.answer import Aim, Answer, Guarantee
from reltool.model.circuit import AtLeast, Circuit, Connectivity, Kind, Not, constants_of
from reltool.model.flow import Flow
from reltool.model.limited_connectivity import LimitedConnectivity
from reltool.model.listed_family import ListedFamily
from reltool.model.probabilities import Outcome, Probabilities, Sensitivity
from reltool.model.problem import Problem
from reltool.model.sets import Restriction, Sets
from reltool.model.user_function import UserFunction, callers_of
from reltool.runtime.errors import TooLargeError
from reltool.runtime.log import Ledger
from reltool.runtime.memory import default_budget, parse_size

if TYPE_CHECKING:
    from concurrent.futures import Executor

    import numpy as np
    from numpy.typing import NDArray

Question: TypeAlias = Literal["paths", "cuts", "reliability", "importance"]
Floats: TypeAlias = "NDArray[np.float64]"

_Kept = TypeVar("_Kept")

BASIC_GATES = frozenset({AtLeast, Connectivity})
DIAGRAM_GATES = BASIC_GATES | {Not, ListedFamily, Flow}
PROBING_GATES = BASIC_GATES | {Not, UserFunction, Flow}


class Job:
    """A problem, its memory budget, and whatever the methods have built for it so far."""

    def __init__(self, problem: Problem, max_memory: int | str | None = None) -> None:
        self.problem = problem
        self.max_memory = None if max_memory is None else parse_size(max_memory)
        self.aim = Aim()
        self.ledger: Ledger = {}
        self._kept: dict[object, Any] = {}

    def __getstate__(self) -> dict[str, Any]:
        return {"problem": self.problem, "max_memory": self.max_memory}

    def __setstate__(self, state: dict[str, Any]) -> None:
        Job.__init__(self, **state)

    def within(self, max_memory: int | str | None) -> Self:
        """The job under another budget, sharing what has been built. None changes nothing."""
        return self if max_memory is None else self._twin(max_memory=parse_size(max_memory))

    def aiming(self, aim: Aim) -> Self:
        """The job with another aim, sharing what has been built."""
        return self if aim == self.aim else self._twin(aim=aim)

    def settled(self, down: Iterable[Any], up: Iterable[Any]) -> Self:
        """The job in which what has no chance of being down, or of being up, is a constant.

        What was built for other chances is used again, so only the constants that have held every
        time stay so. A series of what-ifs then builds twice, and not once for each.
        """
        before = self._kept.get(constants_of)
        if before is not None and not before[0]:
            return self
        constants = constants_of(down, up)
        if before is not None:
            constants = dict(constants.items() & before[0].items())
        if before is None or constants != before[0]:
            problem = replace(self.problem, circuit=self.problem.circuit.with_constants(constants))
            before = self._kept[constants_of] = constants, problem, {}
        return self._twin(problem=before[1], _kept=before[2]) if constants else self

    def lowered(self, known: frozenset[type] = BASIC_GATES) -> Self:
        """The job in which each gate of an unknown kind is replaced by its lowering, if it has one.

        It is lowered once, and methods that know the same kinds share what they build for it. For
        one that knows listed families, the routes within a limit become one where they can. For
        one that does not know functions, an opaque gate is learned whole, at the cost of calls.
        Every method gets its job here, so here a function that has contradicted itself is refused.
        """
        circuit = self.problem.circuit
        for caller in callers_of(circuit):
            caller.require_consistent()
        if self.max_memory is None and self.has_flows and known == DIAGRAM_GATES:
            return self.within(min(default_budget(), thresholds.FLOW_DIAGRAM_BYTES)).lowered(known)
        if not (unknown := frozenset(circuit.kinds - known - {Not})):
            return self
        lists_routes = ListedFamily in known and LimitedConnectivity in unknown
        key = unknown, lists_routes, circuit.opaque_kinds and known
        if key not in self._kept:
            if refusal := self._kept.get((key, self.max_memory)):
                raise TooLargeError(refusal)
            budget = None
            try:
                circuit = _without_opaque(circuit, known, self)
                if lists_routes:
                    budget = min(default_budget(), thresholds.LISTED_ROUTES_BYTES)
                    circuit = _with_routes_listed(circuit, self.max_memory or budget)
                if circuit.kinds - known - {Not, ListedFamily}:
                    budget = min(default_budget(), thresholds.LOWERED_BYTES)
                problem = replace(self.problem, circuit=circuit.lowered(known, self.max_memory))
            except TooLargeError as error:
                self._kept[key, self.max_memory] = str(error)
                raise
            self._kept.setdefault(key, (problem, {}, budget))
        problem, kept, budget = self._kept[key]
        return self._twin(problem=problem, _kept=kept, max_memory=self.max_memory or budget)

    @property
    def is_probed(self) -> bool:
        """Whether only probing can answer. A small function in a large system is learned whole."""
        circuit = self.problem.circuit
        return bool(circuit.opaque_kinds) and not self.kept(_has_small_functions)

    @property
    def has_flows(self) -> bool:
        return Flow in self.problem.circuit.kinds

    @property
    def may_probe(self) -> bool:
        """Whether probing gives the bounds, samples and small sets where no diagram fits."""
        return self.is_probed or self.has_flows

    def can_lower_to(self, known: frozenset[type]) -> bool:
        """Whether ``lowered(known)`` has only known kinds, and is no more than a few calls away."""
        circuit = self.problem.circuit
        if UserFunction in known or not self.is_probed:
            known |= circuit.opaque_kinds
        return circuit.can_lower_to(known)

    @property
    def budget(self) -> int:
        return self.max_memory or default_budget()

    def kept(self, make: Callable[[Circuit], _Kept]) -> _Kept:
        """What ``make`` makes of the circuit, such as an engine. All callers get the same one."""
        if make not in self._kept:
            self._kept.setdefault(make, make(self.problem.circuit))
        found: _Kept = self._kept[make]
        return found

    def _twin(self, **changes: object) -> Self:
        twin = type(self).__new__(type(self))
        twin.__dict__ = self.__dict__ | changes
        return twin


def _has_small_functions(circuit: Circuit) -> bool:
    opaque = [gate for gate in circuit.signed_gates if type(gate) in circuit.opaque_kinds]
    inputs = [sum(wire >= 0 for wire in gate.inputs) for gate in opaque]
    return circuit.component_count >= max(inputs) + thresholds.LEARNED_AMONG and all(
        isinstance(gate, UserFunction)
        and gate.monotone
        and count <= thresholds.LEARNED_INPUTS
        and 2**count <= gate.caller.max_calls
        for gate, count in zip(opaque, inputs, strict=True)
    )


def _without_opaque(circuit: Circuit, known: frozenset[type], job: Job) -> Circuit:
    if not circuit.opaque_kinds:
        return circuit
    core.require("a user-defined function")
    from reltool.probing.learning import with_functions, with_functions_learned
    from reltool.probing.probe import Effort

    if UserFunction in known:
        return with_functions(circuit)
    seconds = thresholds.PROBING_OWN_SECONDS if job.max_memory is None else math.inf
    return with_functions_learned(circuit, Effort(job.max_memory, seconds))


def _with_routes_listed(circuit: Circuit, max_memory: int) -> Circuit:
    from reltool.exact.quota import quota
    from reltool.exact.routes import with_routes_listed

    with quota("listing the routes within the limit", max_memory) as allowed:
        return with_routes_listed(circuit, allowed)


class Wanted(NamedTuple):
    """A request for minimal sets."""

    kind: Kind
    max_order: int | None = None
    executor: Executor | None = None

    def of(self, sets: Sets) -> Sets:
        """Those of the sets that are small enough."""
        if self.max_order is None:
            return sets
        return sets.restricted(Restriction(max_order=self.max_order))


class Request(NamedTuple):
    """What a cost is asked for: so many ``rows`` of probabilities, with these as the dearest."""

    question: Question
    probabilities: Probabilities | None = None
    rows: int = 1


@dataclass(frozen=True)
class Method:
    """A method answers the questions that it has a function for, on the ``gates`` that it knows.

    Other gates are lowered for it, and it declines a circuit where they cannot be. One that
    ``lowers_for_sets`` gets the circuit as it is for ``paths`` and ``cuts``, to lower if need be.
    One that ``evaluates`` takes any gate, and is offered only where the job ``may_probe``.

    With a ``cost``, it makes the planner an offer for each of its ``guarantees``: the seconds that
    the job's aim should take, or None if that cannot be predicted. The job is not yet lowered, as a
    price may not need that. It makes none for a circuit that ``unsuited`` gives a reason for. One
    that is ``slow_to_price`` is not asked while another has a very quick offer. It should keep to
    the aim's limit. Without the core, the planner takes the method that ``stands_in``. ``about``
    completes "its work grows with".

    ``batch`` takes a row of down and up probabilities for each answer, and may raise TooLargeError
    to get them one by one. A method that is not always exact gives an Answer in place of an
    Outcome, and a Sensitivity with bounds.
    """

    name: str
    about: str
    native: bool = False
    stands_in: bool = False
    takes_executor: bool = False
    keeps_fractions: bool = False
    slow_to_price: bool = False
    lowers_for_sets: bool = False
    evaluates: bool = False
    gates: frozenset[type] = BASIC_GATES
    guarantees: tuple[Guarantee, ...] = (Guarantee.EXACT,)
    unsuited: Callable[[Circuit], str] = lambda _: ""
    cost: Callable[[Job, Request], float | None] | None = None
    paths: Callable[[Job, Wanted], Sets] | None = None
    cuts: Callable[[Job, Wanted], Sets] | None = None
    reliability: Callable[[Job, Probabilities], Outcome | Answer] | None = None
    batch: Callable[[Job, Floats, Floats], tuple[Floats, Floats]] | None = None
    importance: Callable[[Job, Probabilities], Sensitivity] | None = None
