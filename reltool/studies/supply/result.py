"""The result of a supply study."""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Callable, Hashable, Iterable
from functools import cached_property
from pkgutil import resolve_name
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

import numpy as np

from reltool.model.problem import Problem
from reltool.model.requirement import label_of
from reltool.runtime.errors import ModelError
from reltool.runtime.memory import collector_paused
from reltool.runtime.out_of_memory import refusing_methods
from reltool.runtime.pickling import plainly_pickled
from reltool.studies.outages import HOURS_A_YEAR
from reltool.studies.result_table import Table, rank_of
from reltool.studies.supply.dominators import UNREACHED, Range
from reltool.studies.supply.losses import in_slices
from reltool.studies.supply.repair import Repair, problem_for
from reltool.studies.supply.screen import screen
from reltool.studies.supply.setting import Floats
from reltool.studies.supply.solving import Solved, Terms, solve

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from reltool.studies.planning.option import Option
    from reltool.studies.planning.result import Plan
    from reltool.system import System


@plainly_pickled
@refusing_methods
class Supply:
    """The result of :meth:`Network.supply`: how often and how long customers are interrupted.

    ``saifi`` is the number of interruptions, and ``saidi`` their duration in hours, per customer
    per year. ``caidi`` is the mean duration of an interruption in hours, and ``asai`` the fraction
    of the time with supply. ``eens`` is the expected energy not supplied per year, in
    ``demand_unit`` times hours. ``demand_unit`` comes from the model, such as ``"kW"``, and may be
    None. ``customers`` and ``demand`` are the totals.

    With fixed probabilities, ``saifi`` and ``caidi`` are None. ``notes`` lists the warnings and
    assumptions. Print the object for an overview.

    >>> import reltool as rt
    >>> net = rt.Network()
    >>> net.add_node("plant", source=True)
    >>> net.add_node("town", customers=500)
    >>> _ = net.add_link("plant", "town", name="main", failure=0.001)
    >>> study = net.supply()
    >>> round(study.saidi, 9), study.components["main"].customers_lost
    (8.76, 500)
    """

    def __init__(
        self, solved: Solved, make_system: Callable[[Problem, int | str | None], System]
    ) -> None:
        self._solved, self._make_system = solved, make_system
        setting = solved.setting
        self.saidi = solved.saidi
        self.saifi = solved.saifi
        self.caidi = self.saidi / self.saifi if self.saifi else None
        self.asai = 1 - self.saidi / HOURS_A_YEAR
        self.eens = solved.eens
        self.customers = sum(setting.customers)
        self.demand = math.fsum(setting.demand)
        self.demand_unit = setting.origin.network.demand_unit
        self.sources = tuple(setting.origin.nodes[node] for node in setting.sources)
        self.switching_time = solved.terms.switching_time if solved.switches else None
        self.tolerance = solved.terms.tolerance
        self.exact = solved.repair.exact
        findings = (f"{text[0].upper()}{text[1:]}." for text in solved.findings())
        self.notes = (*findings, *solved.assumptions())

    @cached_property
    def nodes(self) -> Table:
        """The load points (nodes with customers or demand), longest interruption time first.

        ``per_year`` is the number of interruptions per year, ``hours_per_year`` their total
        duration, and ``unreliability`` that duration as a fraction of the year. ``switching_hours``
        is the part of ``hours_per_year`` due to interruptions that end with switching.
        """
        solved = self._solved
        setting, count = solved.setting, len(solved.setting.reported)
        columns = {
            "node": [label_of(setting.origin.nodes[node]) for node in setting.reported],
            "unreliability": solved.down.tolist(),
            "per_year": [None] * count if solved.per_year is None else solved.per_year.tolist(),
            "hours_per_year": (solved.down * HOURS_A_YEAR).tolist(),
            "switching_hours": (solved.switching_down * HOURS_A_YEAR).tolist(),
            "customers": setting.customers,
            "demand": setting.demand,
            "segment": [solved.segments.areas[node] + 1 for node in setting.reported],
        }
        return _ranked("Load point indices, longest interruption time first", columns)

    @cached_property
    def components(self) -> Table:
        """The components that can fail, largest share of SAIDI first.

        ``saidi_share`` and ``eens_share`` are the fractions by which each index would fall if the
        component never failed. They can add up to more than 1, because an interruption may need two
        failures. ``customers_lost`` and ``demand_lost`` are what the component's failure alone cuts
        off until it is repaired. Components with the same ``segment`` number are isolated together.
        """
        solved = self._solved
        setting, free, stage = solved.setting, solved.setting.free, solved.segments
        saved = solved.repair.saved + (solved.switching.saved if solved.switching else 0.0)

        def shares(saved: Floats, amounts: tuple[float, ...]) -> list[float]:
            whole = math.fsum(solved.added_up * amounts)
            found: list[float] = np.clip(saved[free] / (whole or 1), 0, 1).tolist()
            return found

        def lost(amounts: tuple[float, ...]) -> list[float]:
            sums = solved.losses.by_component(setting.reported, in_slices(amounts))
            found: list[float] = sums.sum(axis=0)[free].tolist()
            return found

        customers = lost(setting.customers)
        faults = [stage.faults[fault] for fault in stage.fault_of[free].tolist()]
        columns = {
            "component": [setting.problem.names[number] for number in free],
            "saidi_share": shares(saved[0], setting.customers),
            "eens_share": shares(saved[1], setting.demand),
            "customers_lost": list(map(int, customers))
            if type(self.customers) is int
            else customers,
            "demand_lost": lost(setting.demand),
            "segment": [areas[0] + 1 if len(areas) == 1 else None for areas in faults],
        }
        return _ranked("Contribution of each component, largest share of SAIDI first", columns)

    def lost_with(self, component: Hashable) -> tuple[Hashable, ...]:
        """Return the load points that this component's failure alone cuts off until its repair."""
        setting, losses = self._solved.setting, self._solved.losses
        ranges, places = losses.of(setting.problem.index(component)), losses.places.tolist()
        return tuple(
            setting.origin.nodes[node]
            for node in setting.reported
            if any(start <= places[node] < stop for start, stop in ranges)
        )

    def system(self, node: Hashable) -> System:
        """Return the system that works while this node has supply.

        A failed component takes its whole segment out of service. The system's minimal cut sets
        explain the node's interruption time, except for its ``switching_hours``.
        """
        solved = self._solved
        origin = solved.setting.origin
        number = origin.nodes.index(origin.network.find(node))
        problem = problem_for(solved.segments, solved.setting, number)
        return self._make_system(problem, solved.terms.max_memory)

    def rank_links(
        self,
        candidates: object,
        *,
        by: Literal["saidi", "demand", "eens"] = "saidi",
        link_failure: object = None,
        executor: Executor | None = None,
    ) -> Table:
        """Rank candidate links by how much each one alone would reduce the index ``by``.

        ``candidates`` are as in :meth:`System.rank_links`. They may also have devices or be standby
        links, as in ``("B6", "B8", {"perfect": True, "standby": True})``. ``"demand"`` is a synonym
        of ``"eens"``. Each candidate takes one full study.
        """
        from reltool.studies.supply.new_links import rank_new_links

        return rank_new_links(self._solved, candidates, by, link_failure, executor)

    def plan(
        self,
        options: Iterable[Option],
        budget: float,
        *,
        by: Literal["saidi", "saifi", "eens", "demand"] = "saidi",
        max_seconds: float = 60,
        executor: Executor | None = None,
    ) -> Plan:
        """Choose the options that together minimize SAIDI, SAIFI or EENS within a budget.

        ``"demand"`` is a synonym of ``"eens"``. The other arguments are as in :meth:`System.plan`.
        Devices on a radial feeder are placed by dynamic programming.
        """
        from reltool.studies.planning.study import Limits, plan_for_supply

        return plan_for_supply(self._solved, options, Limits(budget, max_seconds, executor), by)

    def to_pandas(self, table: Literal["nodes", "components"] = "nodes") -> Any:
        """Return ``nodes`` or ``components`` as a data frame. Needs the ``pandas`` extra."""
        if table not in ("nodes", "components"):
            raise ModelError(f"the table must be 'nodes' or 'components', not {table!r}")
        return (self.nodes if table == "nodes" else self.components).to_pandas()

    def __getstate__(self) -> dict[str, Any]:
        """Store the input and the repair stage, which is the only one that is slow to solve."""
        solved = self._solved
        repair = {key: np.asarray(part).tolist() for key, part in solved.repair._asdict().items()}
        network = solved.setting.origin.network
        return {"network": network, "terms": vars(solved.terms), "repair": repair}

    def __setstate__(self, state: dict[str, Any]) -> None:
        parts: Any = {
            k: np.array(v) if isinstance(v, list) else v for k, v in state["repair"].items()
        }
        solved = solve(state["network"], Terms(**state["terms"]), Repair(**parts))
        Supply.__init__(self, solved, resolve_name("reltool:System"))

    def __str__(self) -> str:
        return "\n".join(screen(self))

    def __repr__(self) -> str:
        saifi = "" if self.saifi is None else f"SAIFI {self.saifi:.5g}, "
        return f"<Supply of {self.customers:,.15g} customers: {saifi}SAIDI {self.saidi:.5g} h>"


class LossMap(NamedTuple):
    """Data for maps. A failure cuts off ``order[start:stop]`` for each of its ``ranges``."""

    order: tuple[Hashable, ...]
    ranges: dict[str, tuple[Range, ...]]
    node_segments: dict[Hashable, int]
    link_segments: dict[str, int]


def loss_map_of(study: Supply) -> LossMap:
    solved = study._solved
    setting, losses, origin = solved.setting, solved.losses, solved.setting.origin
    placed = sorted(
        (place, node) for node, place in enumerate(losses.places.tolist()) if place != UNREACHED
    )
    places = [place for place, _ in placed]
    ranges = {}
    for number in setting.free:
        spans = ((bisect_left(places, a), bisect_left(places, b)) for a, b in losses.of(number))
        ranges[setting.problem.names[number]] = tuple((a, b) for a, b in spans if a < b)
    links = [link.name for link in origin.links]
    segments = [area + 1 for area in solved.segments.areas]
    return LossMap(
        tuple(origin.nodes[node] for _, node in placed),
        ranges,
        dict(zip(origin.nodes, segments, strict=False)),
        dict(zip(links, segments[len(origin.nodes) :], strict=True)),
    )


@collector_paused()
def _ranked(title: str, columns: dict[str, Any]) -> Table:
    """Sort by the second column, largest first. Ties keep the given order, which is by name."""
    rows = sorted(zip(*columns.values(), strict=True), key=lambda row: rank_of(row[1]))
    return Table(title, list(columns), rows)
