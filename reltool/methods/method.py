"""The interface of a method (``Method``), and the inputs that it receives."""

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
    """A problem with its memory budget, its aim, and a cache of what the methods have built."""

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
        """This job with another memory budget and the same cache. None keeps the budget."""
        return self if max_memory is None else self._copy_with(max_memory=parse_size(max_memory))

    def aiming(self, aim: Aim) -> Self:
        """This job with another aim and the same cache."""
        return self if aim == self.aim else self._copy_with(aim=aim)

    def settled(self, down: Iterable[Any], up: Iterable[Any]) -> Self:
        """This job with a constant for each component whose probability is 0 or 1.

        Only components that were constant in every call so far are replaced. A series of what-if
        questions therefore builds its diagram twice, instead of once per question.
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
        return self._copy_with(problem=before[1], _kept=before[2]) if constants else self

    def lowered(self, known: frozenset[type] = BASIC_GATES) -> Self:
        """This job with each gate that is not of a ``known`` kind rewritten as simpler gates.

        The result is cached and shared by the methods that support the same kinds. If ``known`` has
        ``ListedFamily``, routes within a limit become a listed family where possible. If it lacks
        ``UserFunction``, each function is called until all its cut sets are known. Every method
        gets its job here, so this also raises for a function that has contradicted itself.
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
        return self._copy_with(problem=problem, _kept=kept, max_memory=self.max_memory or budget)

    @property
    def is_probed(self) -> bool:
        """Whether only probing can answer. Small functions in large systems become gates."""
        circuit = self.problem.circuit
        return bool(circuit.opaque_kinds) and not self.kept(_has_small_functions)

    @property
    def has_flows(self) -> bool:
        return Flow in self.problem.circuit.kinds

    @property
    def may_probe(self) -> bool:
        """Whether probing supplies bounds, samples and low-order sets if no diagram fits."""
        return self.is_probed or self.has_flows

    def can_lower_to(self, known: frozenset[type]) -> bool:
        """Whether ``lowered(known)`` leaves only known kinds, with at most a few calls."""
        circuit = self.problem.circuit
        if UserFunction in known or not self.is_probed:
            known |= circuit.opaque_kinds
        return circuit.can_lower_to(known)

    @property
    def budget(self) -> int:
        return self.max_memory or default_budget()

    def kept(self, make: Callable[[Circuit], _Kept]) -> _Kept:
        """Return ``make(circuit)``, such as an engine, cached with ``make`` as the key."""
        if make not in self._kept:
            self._kept.setdefault(make, make(self.problem.circuit))
        found: _Kept = self._kept[make]
        return found

    def _copy_with(self, **changes: object) -> Self:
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
        """``sets`` restricted to ``max_order``."""
        if self.max_order is None:
            return sets
        return sets.restricted(Restriction(max_order=self.max_order))


class Request(NamedTuple):
    """A question to price, for ``rows`` sets of probabilities. The most costly set is given."""

    question: Question
    probabilities: Probabilities | None = None
    rows: int = 1


@dataclass(frozen=True)
class Method:
    """An entry in the table of methods. It answers the questions that it has a function for.

    Attributes:
        about: Completes the sentence "its run time grows with ...".
        native: It needs the native core.
        stands_in: "auto" uses it when the native core is missing.
        keeps_fractions: It gives exact fractions for fractional probabilities.
        slow_to_price: It is asked for its cost only if no other method is very fast.
        lowers_for_sets: ``paths`` and ``cuts`` get the original circuit, and lower it if needed.
        evaluates: It only evaluates gates, and is a candidate only if ``Job.may_probe``.
        gates: The kinds of gate that it supports. Others are lowered first; if that is
            impossible, the method declines.
        unsuited: Gives a reason to decline a circuit, or "".
        cost: Predicts the seconds to meet the job's aim, or gives None if it cannot. It is called
            for each of the ``guarantees``, with a job that has not been lowered. "auto" considers
            only methods that have a cost, and expects them to respect ``Aim.limit``.
        reliability: A method that is not always exact returns an ``Answer``.
        batch: Takes arrays of down and up probabilities, with a row per answer. It may raise
            ``TooLargeError`` to have the rows solved one by one.
        importance: A method that is not always exact includes bounds.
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
