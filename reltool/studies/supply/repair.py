"""The repair stage: interruptions that last until a repair, including overlapping faults."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from reltool.methods.every_node import cut_off
from reltool.methods.solver import Solver
from reltool.model.circuit import ALWAYS, Circuit, CircuitBuilder, Connectivity
from reltool.model.failure import Repairable
from reltool.model.probabilities import Probabilities, state_at
from reltool.model.problem import Problem
from reltool.model.requirement import Reach, label_of
from reltool.model.wiring import wire_network
from reltool.studies.supply.setting import Floats, Numbers, Setting
from reltool.studies.supply.stage import NO_AREA, Stage


class Repair(NamedTuple):
    """For each load point, the probability of being cut off and the interruptions per hour.

    ``saved`` has one row for customers and one for demand, and a column for each component: the
    reduction in the mean amount without supply if that component never failed.
    """

    down: Floats
    frequency: Floats | None
    saved: Floats
    exact: bool


def repair_stage(
    stage: Stage, setting: Setting, tolerance: float, max_memory: int | str | None
) -> Repair:
    """Components that take out the same segments are in series, so they are solved as one."""
    groups, group_of = stage.faults, stage.fault_of
    down, up = states_of(setting)
    with np.errstate(divide="ignore"):
        log_up = np.where(down < 0.5, np.log1p(-down), np.log(up))
    group_log = np.bincount(group_of, log_up, len(groups))
    group_down, group_up = -np.expm1(group_log), np.exp(group_log)
    frequencies = group_up * np.bincount(group_of, rates_of(setting), len(groups))

    vertices = stage.vertices[list(setting.reported)]
    targets, target_of = np.unique(vertices, return_inverse=True)
    circuit = _circuit(stage, groups, targets.tolist())
    names = tuple(f"{number:09}" for number in range(len(groups)))
    found = cut_off(
        Solver(Problem(circuit, names, (None,) * len(names)), max_memory),
        Probabilities((group_down + 0.0).tolist(), group_up.tolist()),
        tolerance,
        frequencies.tolist() if setting.has_frequencies else None,
        [np.bincount(target_of, each).tolist() for each in (setting.customers, setting.demand)],
    )
    others_up = _others_up(group_of, log_up, len(groups))
    saved = np.array(found.gradients)[:, group_of] * down * others_up
    frequency = None if found.frequency is None else found.frequency[target_of]
    return Repair(found.down[target_of], frequency, saved, found.exact)


def problem_for(stage: Stage, setting: Setting, node: int) -> Problem:
    """Return the problem "this node has supply", over the model's own components."""
    origin, names = setting.origin, setting.problem.names
    assumed = {names[number]: works for number, works in setting.assumed.items()}
    if not setting.devices.any():
        sources = tuple(origin.nodes[source] for source in setting.sources)
        problem = wire_network(origin.network, Reach(sources, (origin.nodes[node],), "any"))
        failed = [name for name, works in assumed.items() if not works]
        return problem.given(failed, assumed.keys() - failed) if assumed else problem
    struck = [stage.faults[fault] for fault in stage.fault_of[setting.free]]
    return replace(
        setting.problem,
        circuit=_circuit(stage, struck, [int(stage.vertices[node])]),
        names=tuple(names[number] for number in setting.free),
        models=tuple(setting.models[number] for number in setting.free),
        title=f"supply of {label_of(origin.nodes[node])}",
        origin=None,
        assumed=assumed,
    )


def rates_of(setting: Setting) -> Floats:
    return np.array([m.rate if isinstance(m, Repairable) else 0.0 for m in setting.models])


def repair_times_of(setting: Setting) -> Floats:
    return np.array([m.mttr if isinstance(m, Repairable) else 0.0 for m in setting.models])


def states_of(setting: Setting) -> Floats:
    """Return two rows: each component's probability of being down, and of being up."""
    shared = {id(model): model for model in setting.models}
    states = {key: state_at(model, None) for key, model in shared.items()}
    return np.array([states[id(model)] for model in setting.models], dtype=float).reshape(-1, 2).T


def _others_up(group_of: Numbers, log_up: Floats, count: int) -> Floats:
    """For each component, the probability that all other members of its group are up."""
    never = np.isinf(log_up)
    finite = np.where(never, 0.0, log_up)
    another_never = np.bincount(group_of, never, count)[group_of] > never
    return np.where(
        another_never, 0, np.exp(np.bincount(group_of, finite, count)[group_of] - finite)
    )


def _circuit(stage: Stage, struck: Sequence[tuple[int, ...]], targets: list[int]) -> Circuit:
    """Build the connectivity circuit in which component ``i`` takes out the areas ``struck[i]``."""
    builder = CircuitBuilder(len(struck))
    causes: dict[int, list[int]] = {}
    for component, areas in enumerate(struck):
        for area in areas:
            causes.setdefault(area, []).append(component)
    wires: Mapping[int, int] = {
        area: some[0] if len(some) == 1 else builder.all_of(some) for area, some in causes.items()
    } | {NO_AREA: ALWAYS}
    gate = Connectivity(
        stage.graph,
        tuple([wires.get(area, ALWAYS) for area in stage.link_areas]),
        tuple([wires.get(area, ALWAYS) for area in stage.vertex_areas]),
        tuple(stage.sources),
        tuple(targets),
        len(targets),
    )
    return builder.finish(builder.connectivity(gate))
