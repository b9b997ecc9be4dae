"""The text of ``explain()``: the reduced problem, the choice of method and the time spent."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress

from reltool.exact import core
from reltool.exact.decomposition import decomposable
from reltool.exact.diagrams.engine import Engine
from reltool.exact.simplify.networks import reduced
from reltool.methods import table, thresholds
from reltool.methods.answer import Aim, Guarantee
from reltool.methods.automatic_lists import automatic_sets
from reltool.methods.decomposition import mesh_of
from reltool.methods.diagram_cost import diagram_cost
from reltool.methods.flows import reduced_size
from reltool.methods.method import DIAGRAM_GATES, Job, Request, Wanted
from reltool.methods.planner import Attempt, declines, first_choice, offer_of
from reltool.methods.probing import PROBING
from reltool.methods.sweep import SWEEP
from reltool.model.circuit import Circuit
from reltool.model.figures import counted
from reltool.model.listed_family import ListedFamily
from reltool.model.probabilities import Probabilities, probabilities_of
from reltool.model.user_function import callers_of
from reltool.runtime.errors import ModelError
from reltool.runtime.log import stage

_LABEL_WIDTH = 13


def explanation(job: Job) -> str:
    """Times are predicted for the model's own probabilities, unless those need a time."""
    probabilities = None
    with suppress(ModelError):
        probabilities = probabilities_of(job.problem)
    with stage("explaining", job.ledger):
        entries = [*plan_entries(job, probabilities), *_choices(job, probabilities)]
    for place, (labels, seconds) in enumerate(list(job.ledger.items())):
        line = f"{seconds:8.3f} s  {'  ' * (len(labels) - 1)}{labels[-1]}"
        entries.append(("" if place else "Time so far", line))
    return "\n".join(f"{label:{_LABEL_WIDTH}}{text}" for label, text in entries)


def plan_entries(job: Job, probabilities: Probabilities | None) -> Iterator[tuple[str, str]]:
    """Labelled lines on the size before and after reduction, and each method's predicted time."""
    circuit = job.problem.circuit
    yield "System", _size(circuit, len(job.problem.parts))
    yield from (("Function", caller.account()) for caller in callers_of(circuit))
    if job.is_probed:
        return
    lowered = job.lowered(DIAGRAM_GATES) if core.available() else job.lowered()
    if (origin := job.problem.origin) is not None and (limits := origin.requirement.limits):
        listed = ListedFamily in lowered.problem.circuit.kinds
        how = "stored as a family of sets" if listed else "expanded into AND and OR gates"
        yield (
            "Routes",
            f"{limits}; {'every route meets this limit' if origin.costs is None else how}",
        )
    yield from _flow_reductions(job, probabilities) if job.has_flows else _reductions(lowered)
    if core.available():
        for place, text in enumerate(_offers(job, Request("reliability", probabilities))):
            yield "" if place else "Predicted", text


def attempt_text(attempt: Attempt) -> str:
    method, guarantee, _ = attempt.offer
    how = f" ({_guarantee_text(guarantee, attempt.aim)})" if len(method.guarantees) > 1 else ""
    return f"{method.name}{how}, because {attempt.because}"


def _reductions(job: Job) -> Iterator[tuple[str, str]]:
    circuit = job.problem.circuit
    if not (core.available() and decomposable(circuit)):
        yield "Reduced to", _reduced_size(circuit)
        return
    nodes, links, width = mesh_of(job)
    if job.kept(diagram_cost).seconds <= thresholds.EXPLAINED_SWEEP_SECONDS:
        yield "Reduced to", _reduced_size(circuit)
        frontier = job.kept(Engine).plan.width()
        sweep = "no mesh is left" if frontier is None else f"frontier width {frontier}"
    else:
        mesh = f"{counted(nodes, 'node')} and {counted(links, 'link')}"
        yield "Reduced to", f"{mesh}, after removing radial branches and merging links in series"
        sweep = "frontier width not computed"
    yield "Width", f"elimination width {width}; {sweep}"


def _flow_reductions(job: Job, probabilities: Probabilities | None) -> Iterator[tuple[str, str]]:
    if core.available() and (found := reduced_size(job, probabilities)) is not None:
        arcs, levels, units, width = found
        yield (
            "Reduced to",
            f"{counted(arcs, 'link')} with up to {counted(levels, 'capacity level')}",
        )
        yield "Width", f"frontier width {width}; a demand of {counted(units, 'unit')}"


def _offers(job: Job, request: Request) -> Iterator[str]:
    for method in table.answering(request.question):
        if method.cost is None or (method in (SWEEP, PROBING) and not job.has_flows):
            continue
        if reason := declines(method, job):
            yield f"{method.name}: not applicable, because {reason}"
            continue
        for guarantee in method.guarantees:
            if guarantee is not Guarantee.TOLERANCE or (
                request.probabilities and job.aim.tolerance
            ):
                seconds = offer_of(method, guarantee, job, request).seconds
                yield f"{method.name}: {_time_text(seconds)}, {_guarantee_text(guarantee, job.aim)}"


def _guarantee_text(guarantee: Guarantee, aim: Aim) -> str:
    return {
        Guarantee.EXACT: "exact",
        Guarantee.TOLERANCE: f"to a tolerance of {aim.tolerance:g}",
        Guarantee.BOUNDS: "guaranteed bounds, which may be far apart",
        Guarantee.CONFIDENCE: "an estimate with a confidence interval",
    }[guarantee]


def _time_text(seconds: float | None) -> str:
    if seconds is None:
        return "time not predictable"
    if seconds < 0.001:
        return "under 0.001 s"
    return f"about {float(f'{seconds:.1g}'):,g} s" if seconds < 1e5 else "far too slow"


def _reduced_size(circuit: Circuit) -> str:
    small = reduced(circuit)
    return _size(small, len(small.components_read()))


def _choices(job: Job, probabilities: Probabilities | None) -> Iterator[tuple[str, str]]:
    for question in ("reliability", "importance"):
        attempt = first_choice(job, Request(question, probabilities))
        yield question.capitalize(), attempt_text(attempt)
    for kind in ("paths", "cuts"):
        attempt = first_choice(job, Request(kind))
        method = attempt.offer.method
        text = f"{method.name}, because {attempt.because}"
        if not job.problem.circuit.monotone:
            text = text if kind == "cuts" else "available only if the system is monotone"
        elif method.native and not method.evaluates:
            text = automatic_sets(job, Wanted(kind)).explanation()
        else:
            text += f"; its run time grows with {method.about}"
        yield kind.capitalize(), text


def _size(circuit: Circuit, components: int) -> str:
    graphs = [gate.graph for gate in circuit.networks]
    parts = [counted(components, "component")]
    if graphs:
        nodes, links = sum(g.node_count for g in graphs), sum(len(g.tails) for g in graphs)
        where = f" in {len(graphs):,} networks" if len(graphs) > 1 else ""
        parts.append(f"{counted(nodes, 'node')} and {counted(links, 'link')}{where}")
    if others := len(circuit.signed_gates) - len(graphs):
        parts.append(counted(others, "gate"))
    return "; ".join(parts)
