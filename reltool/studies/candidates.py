"""Ranks candidate links by how much each one would improve the reliability."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

from reltool.formats.drafts.defaults import fill_defaults
from reltool.formats.spellings import plain_keywords
from reltool.methods.answer import Aim
from reltool.methods.solver import Solver
from reltool.model.capacities import has_levels
from reltool.model.doubts import doubtful, doubts_about
from reltool.model.failure import Repairable, fixed
from reltool.model.figures import bound_text
from reltool.model.link_devices import device_faults
from reltool.model.network_data import HoldsNetwork, NetworkData, data_of
from reltool.model.parts import Link, lacks_model
from reltool.model.probabilities import probabilities_of
from reltool.model.problem import Origin
from reltool.model.provenance import warn
from reltool.model.requirement import label_of
from reltool.model.wiring import rewire
from reltool.runtime.errors import ModelError, listed
from reltool.runtime.workers import spread
from reltool.studies.measure import at_time
from reltool.studies.result_table import Table, rank_of, with_error_bounds

if TYPE_CHECKING:
    from concurrent.futures import Executor

_FORMS = "(from, to), (from, to, failure) or (from, to, {keywords of add_link})"


def rank_links(
    solver: Solver,
    origin: Origin,
    candidates: object,
    link_failure: object,
    time: float | None,
    executor: Executor | None,
) -> Table:
    probabilities_of(solver.problem, time)  # Report the system's own missing data first.
    links = candidate_links(origin.network, candidates, link_failure)
    if faults := [fault.name for fault in device_faults(links)]:
        raise ModelError(f"a candidate cannot have a device that can fail: {listed(faults)}")
    if solver.has_flows and (bare := [link.name for link in links if link.capacity is None]):
        warn(f"the candidate {listed(bare, 3)} has no capacity, so it is treated as unlimited")
    solve = partial(_solve, solver, solver.aim, origin, time, links)
    found = spread(solve, range(len(links)), executor, "candidate links")
    rows = [(x.name, x.source, x.target, *gain[:3]) for x, gain in zip(links, found, strict=True)]
    error = max((gain[3] for gain in found), default=0.0)
    rows.sort(key=lambda row: (rank_of(row[3]), row[0]))
    repaired = any(isinstance(link.model, Repairable) for link in links)
    measure = "availability" if repaired else solver.problem.measure
    table = Table(
        f"{measure.capitalize()}{at_time(time)} with each candidate link added"
        + (f"; each gain is accurate to within {bound_text(error)}" if error else ""),
        ("link", "source", "target", "gain", measure, f"un{measure}"),
        rows,
        tolerance=0.0 if all(gain[4] for gain in found) else solver.aim.tolerance,
    )
    return with_error_bounds(table, {"gain": error} if error else {})


def candidate_links(network: NetworkData, candidates: object, link_failure: object) -> list[Link]:
    """Validate the candidates, and return them as links between the network's nodes."""
    if isinstance(candidates, HoldsNetwork):
        offered = data_of(candidates).copy()
        if offered.shared_risks or any(node.model for node in offered.nodes.values()):
            raise ModelError("candidates must be links only, without shared risks or failing nodes")
    elif isinstance(candidates, Iterable) and not isinstance(candidates, str | Mapping):
        offered = NetworkData()
        for candidate in candidates:
            _add(offered, candidate)
    else:
        raise ModelError(f"candidates must be a Network, or a list of {_FORMS}")
    fill_defaults(offered, link_failure)
    links = list(offered.links.values())
    if bare := [link.name for link in links if lacks_model(link)]:
        raise ModelError(
            f"no failure probability for the candidate {listed(bare)}: "
            "give it one, or use link_failure= (--link-failure)"
        )
    if lasting := [
        x.name for x in links if isinstance(x.capacity, dict) and not can_be_out(x.capacity)
    ]:
        raise ModelError(
            f"the levels of the candidate {listed(lasting)} must include 0 and a higher one: "
            "give a link that never fails a plain capacity"
        )
    for doubt in doubts_about(doubtful((link.name, link.model) for link in links)):
        warn(f"among the candidates, {doubt}")
    find = partial(network.find, role="end of a candidate")
    return [link._replace(source=find(link.source), target=find(link.target)) for link in links]


def can_be_out(levels: Mapping[float, object]) -> bool:
    """Whether the levels include 0 and a higher one. A gain is measured from the level 0."""
    return bool(levels.get(0)) and sum(map(bool, levels.values())) > 1


def with_candidate(network: NetworkData, link: Link) -> tuple[NetworkData, str]:
    """Return a copy of the network with the link added, and the link's unique name in it."""
    taken = {*network.links, *network.shared_risks, *map(label_of, network.nodes)}
    name, grown = link.name, network.copy()
    while name in taken:
        name += "'"
    model = None if has_levels(link.capacity) else link.model or fixed(0.0)
    grown.links[name] = link._replace(name=name, perfect=False, model=model)
    return grown, name


def _add(network: NetworkData, candidate: Any) -> None:
    match candidate:
        case (source, target):
            network.add_link(source, target)
        case (source, target, model):
            keywords: Any = model if isinstance(model, Mapping) else {"failure": model}
            network.add_link(source, target, **plain_keywords(keywords, f"candidate {candidate!r}"))
        case _:
            raise ModelError(f"a candidate must be {_FORMS}, not {candidate!r}")


def _solve(
    solver: Solver,
    aim: Aim,
    origin: Origin,
    time: float | None,
    links: list[Link],
    chunk: Sequence[int],
) -> list[tuple[float, float, float, float, bool]]:
    """For each link, return ``(gain, up, down, error of the gain, is exact)``.

    The gain is the link's reliability times its Birnbaum importance. Unlike the difference of two
    unreliabilities, this does not lose precision.
    """
    found = []
    for link in map(links.__getitem__, chunk):
        network, name = with_candidate(origin.network, link)
        problem = rewire(solver.problem, network, origin.requirement)
        probabilities, new = probabilities_of(problem, time).as_floats(), problem.index(name)
        result = Solver(problem, solver.max_memory).aiming(aim).sensitivity(probabilities)
        gain = probabilities.up[new] * result.birnbaum[new]
        error = probabilities.up[new] * result.birnbaum_error(new)
        found.append((float(gain), float(result.up), float(result.down), error, result.exact))
    return found
