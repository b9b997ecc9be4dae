"""The validated input of a supply study, as arrays.

An *element* is a node or a link. Nodes are numbered first, then links, in the order of ``origin``.
"""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from reltool.model.details import open_ends
from reltool.model.failure import FailureModel, Repairable
from reltool.model.graph import Graph
from reltool.model.network_data import NetworkData
from reltool.model.probabilities import models_with, state_at
from reltool.model.problem import Origin, Problem
from reltool.model.provenance import warn
from reltool.model.requirement import Reach, names_in
from reltool.model.wiring import wire_network
from reltool.runtime.errors import ModelError, listed
from reltool.studies.measure import has_frequency, wears_out

Numbers: TypeAlias = NDArray[np.intp]
Flags: TypeAlias = NDArray[np.bool_]
Floats: TypeAlias = NDArray[np.float64]

_ROWS = {"from": slice(0, 1), "to": slice(1, 2), "both": slice(0, 2)}


@dataclass(frozen=True)
class Setting:
    """The network, its sources and its load points.

    ``reported`` lists the load points; ``customers`` and ``demand`` are in the same order.
    ``assumed`` maps each component whose state is given to True (working) or False (failed). Device
    data are arrays in the shape of ``ends``, with one entry for each end of each link.
    """

    problem: Problem
    origin: Origin
    graph: Graph
    sources: tuple[int, ...]
    reported: tuple[int, ...]
    customers: tuple[float, ...]
    demand: tuple[float, ...]
    models: tuple[FailureModel, ...]
    assumed: Mapping[int, bool]

    @cached_property
    def ends(self) -> Numbers:
        """Row 0 holds the node at each link's "from" end, and row 1 the node at its "to" end."""
        return np.array([self.graph.tails, self.graph.heads], dtype=np.intp)

    @cached_property
    def one_way(self) -> Flags:
        return np.array(self.graph.directed, dtype=bool)

    @cached_property
    def standby(self) -> Flags:
        return np.asarray(self.open_ends.any(axis=0))

    @cached_property
    def open_ends(self) -> Flags:
        return _at_ends([open_ends(link.standby) for link in self.origin.links])

    @cached_property
    def breakers(self) -> Flags:
        return _at_ends([link.breaker for link in self.origin.links])

    @cached_property
    def switches(self) -> Flags:
        return _at_ends([link.switch for link in self.origin.links])

    @cached_property
    def devices(self) -> Flags:
        """The link ends that have a breaker or a switch."""
        return self.breakers | self.switches

    @cached_property
    def stuck(self) -> Floats:
        """The probability that the breaker at each end fails to open."""
        return self._of_devices("breaker", "stuck", 0.0)

    @cached_property
    def breaker_times(self) -> Floats:
        """Each breaker's own switching time, or NaN."""
        return self._of_devices("breaker", "switching_time", np.nan)

    @cached_property
    def switch_times(self) -> Floats:
        return self._of_devices("switch", "switching_time", np.nan)

    @cached_property
    def tie_times(self) -> Floats:
        """Each link's own switching time, or NaN."""
        return np.array([link.switching_time for link in self.origin.links], dtype=float)

    def _of_devices(self, kind: str, field: str, default: float) -> Floats:
        values = np.full(self.ends.shape, default)
        for number, link in enumerate(self.origin.links):
            for device in link.devices:
                if device.kind == kind and (value := getattr(device, field)) is not None:
                    values[_ROWS[device.end], number] = value
        return values

    @cached_property
    def struck(self) -> list[tuple[int, ...]]:
        """For each component, the elements that go down when it fails."""
        origin = self.origin
        parts = enumerate(origin.node_components + origin.link_components)
        elements: dict[str | None, tuple[int, ...]] = {name: (number,) for number, name in parts}
        if risks := origin.risks:
            of_node = {node: number for number, node in enumerate(origin.nodes)}
            of_link = {link.name: n for n, link in enumerate(origin.links, len(origin.nodes))}
            for name, risk in risks.items():
                nodes, links = (of_node[n] for n in risk.nodes), (of_link[n] for n in risk.links)
                elements[name] = (*nodes, *links)
        return [elements[name] for name in self.problem.names]

    @cached_property
    def without_rate(self) -> list[str]:
        """The components that have only a fixed probability, and therefore no failure frequency."""
        return [self.problem.names[n] for n in self.free if not has_frequency(self.models[n])]

    @cached_property
    def has_frequencies(self) -> bool:
        return not self.without_rate and (self.problem.repairable or not self.models)

    @cached_property
    def free(self) -> list[int]:
        """The components whose state is not assumed."""
        return [number for number in range(len(self.models)) if number not in self.assumed]

    @property
    def failed(self) -> list[int]:
        return [number for number, works in self.assumed.items() if not works]


def setting_of(network: NetworkData, sources: object, failed: object, working: object) -> Setting:
    if misfits := network.supply_misfits:
        more = f" (and {len(misfits) - 1:,} more)" if len(misfits) > 1 else ""
        raise ModelError(
            f"{misfits[0]}{more}; if the column means something else, use --column ignore=HEADING"
        )
    starts = _sources(network, sources)
    problem = wire_network(network, Reach(starts, starts, "all"))
    origin, gate = problem.origin, problem.question
    assert origin is not None
    assert gate is not None
    records = [network.nodes[node] for node in origin.nodes]
    reported = [n for n, record in enumerate(records) if record.customers or record.demand]
    reported = reported or list(range(len(records)))
    counted = any(record.customers for record in records)
    assumed = problem.states(names_in(failed), names_in(working))
    return Setting(
        problem,
        origin,
        gate.graph,
        gate.sources,
        tuple(reported),
        tuple([(records[node].customers or 0) if counted else 1 for node in reported]),
        tuple([records[node].demand or 0.0 for node in reported]),
        *_models(problem, assumed),
    )


def _sources(network: NetworkData, sources: object) -> tuple[Hashable, ...]:
    if sources is not None:
        return network.reach(sources, sources, "all").sources
    if marked := tuple(node for node, record in network.nodes.items() if record.source):
        return marked
    if isinstance(network.requirement, Reach):
        if limits := network.requirement.limits:
            warn(
                f"the supply study uses the requirement's sources but ignores its limit ({limits})"
            )
        return network.requirement.sources
    raise ModelError(
        "the model has no source: mark a node as one with the key or column 'source', "
        "or give sources= (--source)"
    )


def _models(
    problem: Problem, assumed: dict[int, bool]
) -> tuple[tuple[FailureModel, ...], dict[int, bool]]:
    """Return the failure models and the given states, plus the components that are always down."""
    models = models_with(problem, {problem.names[number]: 0.0 for number in assumed})
    others = [(n, model) for n, model in enumerate(models) if not isinstance(model, Repairable)]
    if aging := [problem.names[number] for number, model in others if wears_out(model)]:
        raise ModelError(
            f"a supply study is a steady-state analysis, so {listed(aging)} needs a failure rate "
            "with a repair time (mttr), or a fixed probability"
        )
    if problem.repairable:
        assumed = assumed | {n: False for n, model in others if not state_at(model, None)[1]}
    return tuple(models), assumed


def _at_ends(devices: list[str | None]) -> Flags:
    rows = [[device in (end, "both") for device in devices] for end in ("from", "to")]
    return np.array(rows, dtype=bool)
