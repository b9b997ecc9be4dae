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
    """How often and how long each customer is without supply. Print it.

    ``saifi`` is the outages a year and ``saidi`` their hours, each as a mean over the
    ``customers``. ``caidi`` is the hours of one outage, ``asai`` the share of the time with supply,
    and ``eens`` the ``demand`` times the hours without it. ``demand_unit`` is the file's, such as
    ``"kW"``, or None. With fixed probabilities, ``saifi`` and ``caidi`` are None. ``notes`` say
    what the figures rest on.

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
        setting, per_year = solved.setting, solved.per_year
        self.saidi = solved.saidi
        self.saifi = None if per_year is None else solved.per_customer(per_year)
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
        """The nodes with customers or demand, the worst served first.

        ``per_year`` counts outages, ``hours_per_year`` is their time, and ``unreliability`` is that
        time's share of the year. ``switching_hours`` is the part of it that switching ends.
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
        return _ranked("Supply of each node, the worst served first", columns)

    @cached_property
    def components(self) -> Table:
        """The parts that can fail, the costliest first.

        ``saidi_share`` and ``eens_share`` are what would go if the part never failed; as it may
        take two parts to cause an outage, they can add up to more than 1. ``customers_lost`` and
        ``demand_lost`` are what its failure alone cuts off until it is repaired. Parts with one
        ``segment`` number go off together.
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
        return _ranked("What each part costs, the largest share of SAIDI first", columns)

    def lost_with(self, component: Hashable) -> tuple[Hashable, ...]:
        """Those of :attr:`nodes` that this part's failure alone cuts off until it is repaired."""
        setting, losses = self._solved.setting, self._solved.losses
        ranges, places = losses.of(setting.problem.index(component)), losses.places.tolist()
        return tuple(
            setting.origin.nodes[node]
            for node in setting.reported
            if any(start <= places[node] < stop for start, stop in ranges)
        )

    def system(self, node: Hashable) -> System:
        """The system that works while this node has supply, each part taking its segment along.

        Its minimal cuts explain the node's figure, but for its ``switching_hours``.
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
        """The SAIDI and the demand that each new link alone would save, the most ``by`` first.

        ``candidates`` are as in :meth:`System.rank_links`, and may have devices or be standby
        links, as ``("B6", "B8", {"perfect": True, "standby": True})``. Each costs one study.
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
        """The options that together give the least SAIDI, SAIFI or EENS within a budget.

        ``"demand"`` is another word for ``"eens"``. The rest is as in :meth:`System.plan`. Devices
        on a radial feeder are placed by dynamic programming.
        """
        from reltool.studies.planning.study import Limits, plan_for_supply

        return plan_for_supply(self._solved, options, Limits(budget, max_seconds, executor), by)

    def to_pandas(self, table: Literal["nodes", "components"] = "nodes") -> Any:
        """One of the two tables as a data frame. Needs the extra ``pandas``."""
        if table not in ("nodes", "components"):
            raise ModelError(f"the table must be 'nodes' or 'components', not {table!r}")
        return (self.nodes if table == "nodes" else self.components).to_pandas()

    def __getstate__(self) -> dict[str, Any]:
        """The question, and the one stage that may take long to work out again."""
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
    """For maps. A component's failure cuts off ``order[start:stop]`` for each of its ranges."""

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
    """Sorted by the second column. The rows come sorted by name, which settles ties."""
    rows = sorted(zip(*columns.values(), strict=True), key=lambda row: rank_of(row[1]))
    return Table(title, list(columns), rows)
