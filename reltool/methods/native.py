"""The methods "diagram" and "search" of the native core."""

from __future__ import annotations

import math
from contextlib import suppress
from typing import TYPE_CHECKING

from reltool.exact.diagrams.engine import Engine
from reltool.exact.diagrams.function import FunctionDiagram
from reltool.exact.diagrams.truncated import HIGHEST_ORDER
from reltool.methods import thresholds
from reltool.methods.diagram_cost import diagram_cost
from reltool.methods.flows import diagram_cost_of_flow
from reltool.methods.method import DIAGRAM_GATES, Job, Method, Request, Wanted
from reltool.model.probabilities import Outcome, Probabilities
from reltool.model.sets import Sets
from reltool.runtime.errors import TooLargeError

if TYPE_CHECKING:
    from reltool.exact.small_cuts import SmallCuts

# In sweeps: the cost of storing the diagram, and of evaluating it for one row of probabilities.
_SWEEPS_TO_KEEP, _SWEEPS_FOR_A_ROW = 4.0, 0.01
_SECONDS_FOR_FEW_COMPONENTS = 1e-4


def function_of(job: Job) -> FunctionDiagram:
    return (job := job.lowered(DIAGRAM_GATES)).kept(Engine).function(_memory_allowed(job))


def _memory_allowed(job: Job) -> int | None:
    if job.aim.limit is None:
        return job.max_memory
    return min(int(job.aim.limit * thresholds.DIAGRAM_BYTES_A_SECOND), job.budget)


def _diagram_cost(job: Job, request: Request) -> float | None:
    circuit = job.problem.circuit
    if request.question in ("paths", "cuts"):
        return None
    if circuit.component_count <= thresholds.FEW_COMPONENTS:
        return _SECONDS_FOR_FEW_COMPONENTS
    if job.has_flows:
        return diagram_cost_of_flow(job, request)
    if not circuit.has_networks:
        return None
    planning, sweeping = job.kept(diagram_cost)
    if request.question == "importance" or request.rows > 1:
        sweeping *= _SWEEPS_TO_KEEP + _SWEEPS_FOR_A_ROW * request.rows
    return planning + sweeping


def diagram_sets(job: Job, wanted: Wanted) -> Sets:
    """Minimal sets as a diagram. A large fault tree's low-order cut sets are built directly."""
    from reltool.exact.diagrams.diagram_sets import DiagramSets
    from reltool.exact.search import listed_gate
    from reltool.methods.route_sets import RouteSets, are_routes

    if are_routes(job, wanted):
        return RouteSets(job, wanted).diagram(job.max_memory)
    spelled, job = job, job.lowered(DIAGRAM_GATES)
    engine, (kind, order, _) = job.kept(Engine), wanted

    def from_all() -> Sets:
        return wanted.of(DiagramSets(engine.family_diagram(kind, job.max_memory), job.max_memory))

    has_graphs = engine.circuit.has_networks or job.has_flows
    if kind != "cuts" or order is None or order > HIGHEST_ORDER or has_graphs:
        return from_all()
    if (gate := listed_gate(engine.circuit)) is not None and gate.kind == kind:
        return from_all()
    if (quick := engine.quick_family_diagram(kind, quick_budget(job))) is not None:
        return wanted.of(DiagramSets(quick, job.max_memory))

    def alone() -> Sets:
        small = spelled.lowered().kept(Engine).small_cuts(order, job.max_memory)
        return DiagramSets(small, job.max_memory, whole=False)

    first, second = (alone, from_all) if order <= thresholds.SMALL_ORDER else (from_all, alone)
    with suppress(TooLargeError):
        return first()
    return second()


def quick_budget(job: Job) -> int:
    return min(thresholds.TRIAL_DIAGRAM_BYTES, job.max_memory or thresholds.TRIAL_DIAGRAM_BYTES)


def small_cuts_of(job: Job) -> SmallCuts | None:
    """The search for cut sets order by order, or None if it does not apply or would be slower."""
    from reltool.exact.small_cuts import SmallCuts, has_small_cuts

    large = job.problem.circuit.component_count > thresholds.ONE_SEARCH_COMPONENTS
    return job.kept(SmallCuts) if large and job.kept(has_small_cuts) else None


def quick_cut_order(job: Job) -> int:
    """The highest order (0 to 4) whose cut sets a search finds in about a second."""
    from reltool.exact.search import Search

    circuit, reached = job.problem.circuit, 0
    if cuts := small_cuts_of(job):
        most = 4 if math.comb(circuit.component_count, 3) <= thresholds.SMALL_CUT_TRIALS else 3
        with suppress(TooLargeError):
            while reached < most:
                cuts.of_order(reached + 1, job.max_memory, thresholds.SMALL_CUT_STEPS)
                reached += 1
        return reached
    for order in (4, 3, 2, 1):
        if math.comb(circuit.component_count, order - 1) <= thresholds.SMALL_CUT_TRIALS:
            found, done = Search(circuit, "cuts", order).first(
                thresholds.SMALL_CUTS * order, thresholds.SMALL_CUT_STEPS
            )
            if done and len(found) <= thresholds.SMALL_CUTS:
                return order
    return 0


def searched_sets(job: Job, wanted: Wanted) -> Sets:
    from reltool.exact.search import listed_gate, searched
    from reltool.exact.small_cuts import SmallCutListing
    from reltool.methods.route_sets import RouteSets, are_routes

    kind, order, _ = wanted
    if are_routes(job, wanted):
        return RouteSets(job, wanted).listing()
    if (gate := listed_gate(job.problem.circuit)) is not None:
        if gate.kind == kind:  # There is nothing to search for.
            return diagram_sets(job, wanted)
        return searched(job.problem.circuit, *wanted, job.max_memory)
    job = job.lowered()
    if (
        kind == "cuts"
        and order is not None
        and order <= thresholds.SMALL_ORDER
        and (cuts := small_cuts_of(job))
    ):
        return SmallCutListing(cuts, order, job.max_memory)
    return searched(job.problem.circuit, *wanted)


def weighed(job: Job, probabilities: Probabilities) -> Outcome:
    return job.kept(Engine).outcome(probabilities, _memory_allowed(job))


DIAGRAM = Method(
    "diagram",
    "the width of the frontier, exponentially",
    native=True,
    keeps_fractions=True,
    gates=DIAGRAM_GATES,
    lowers_for_sets=True,
    cost=_diagram_cost,
    paths=diagram_sets,
    cuts=diagram_sets,
    reliability=weighed,
    batch=lambda job, down, up: function_of(job).outcomes(down, up),
    importance=lambda job, probabilities: function_of(job).sensitivity(probabilities.as_floats()),
)

SEARCH = Method(
    "search",
    "the number of sets listed",
    native=True,
    takes_executor=True,
    lowers_for_sets=True,
    paths=searched_sets,
    cuts=searched_sets,
)
