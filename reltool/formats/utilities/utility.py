"""Shared code for the readers of utility files, which define sources and demand."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple, TypeAlias

from reltool.formats.capacities import CAVEAT, UNIT, keep_for_flow
from reltool.formats.cells.models import Failure
from reltool.formats.drafts.builder import Builder
from reltool.formats.drafts.draft import Draft
from reltool.formats.reading import shown
from reltool.formats.sources.source import Source
from reltool.formats.text.files import decode
from reltool.model.capacities import checked_capacity
from reltool.model.details import opened_at, with_device
from reltool.model.figures import counted
from reltool.model.parts import SharedRisk, lacks_model
from reltool.model.survey import Point
from reltool.runtime.errors import ModelError, did_you_mean, listed

Row: TypeAlias = dict[str, Any]

PERFECT, _NO_FAILURE = Failure(perfect=True), Failure()


class Generator(NamedTuple):
    """A generator. ``limit`` is its maximum output in MW, or None if the file gives none."""

    name: str
    bus: str
    limit: float | None
    label: str | None = None


class Utility:
    """Collects rows of nodes and links, which a reader may change until it calls ``build``.

    The resulting network's requirement is that every node with demand is supplied.
    """

    def __init__(self, into: Builder, node_word: str = "node") -> None:
        self.network, self.reading = into.network, into.reading
        self.nodes: dict[str, Row] = {}
        self.links: dict[str, Row] = {}
        self._unnamed_links: list[Row] = []
        self._into, self._options, self._node_word = into, into.options, node_word
        self._left_out: Counter[str] = Counter()
        self._composites: dict[str, tuple[str, ...]] = {}
        self._overruled = 0
        self._units: list[str] = []
        self._caveats: dict[str, list[str]] = {}
        self._doubts_of_encoding: tuple[str, ...] = ()
        into.last_steps.append(self._finish)

    def text(self, source: Source) -> str:
        """Decode the file. A guessed encoding is warned about only if the model's text uses it."""
        trial = replace(self.reading, quiet=True, warnings=())
        text = decode(source.data, self._options.encoding, trial)
        self.reading.encoding, self._doubts_of_encoding = trial.encoding, trial.warnings
        return text

    def add_node(self, name: str, **fields: Any) -> Row:
        """Add a node with these columns of a draft. Demand counts only if it is positive."""
        if not name:
            raise ModelError(f"a {self._node_word} has no name")
        if name in self.nodes:
            raise ModelError(f"the {self._node_word} {shown(name)} is defined twice")
        return self.nodes.setdefault(name, {"name": name, **fields})

    def add_link(
        self, name: str | None, start: str, end: str, one_way: bool = False, **fields: Any
    ) -> Row:
        """Add a link between known nodes, with these further columns of a draft."""
        self.node(start)
        self.node(end)
        if (forced := self._options.directed) is not None:
            self._overruled += one_way != forced
            one_way = forced
        return self._add(name, source=start, target=end, directed=one_way, **fields)

    def _add(self, name: str | None, **fields: Any) -> Row:
        row = {"name": name, "failure": _NO_FAILURE, **fields}
        if not name:
            self._unnamed_links.append(row)
        elif self.links.setdefault(name, row) is not row:
            raise ModelError(f"the link {shown(name)} is defined twice")
        return row

    def add_star(self, name: str, ends: Mapping[str, str], **fields: Any) -> list[Row]:
        """Add a transformer of three or more windings, and return a link from each of its ends.

        ``ends`` are the nodes, by the names of their windings.
        """
        star = f"{name}_star"
        points = list(filter(None, (self.node(end).get("position") for end in ends.values())))
        middle = tuple(sum(axis) / len(points) for axis in zip(*points, strict=True))
        self.add_node(star, failure=PERFECT, position=middle or None)
        links = [
            self.add_link(f"{name}_{w}", end, star, failure=PERFECT) for w, end in ends.items()
        ]
        self.fail_as_one(name, links, **fields)
        return links

    def add_generators(self, dispatchable: Iterable[str], others: Iterable[str]) -> None:
        """Mark the generators at these nodes as sources, according to the option ``generators``.

        Call it after the file's own sources are marked. Files do not say whether a generator can
        supply an island; the ``others``, such as solar plants, usually cannot.
        """
        choice = self._options.generators
        if choice == "units":  # add_limits handles this choice.
            return
        self.reading.options_used.add("generators")
        for nodes, taken in ((dispatchable, ("dispatchable", "all")), (others, ("all",))):
            left = [name for name in dict.fromkeys(nodes) if not self.nodes[name].get("source")]
            if choice in taken:
                for name in left:
                    self.nodes[name]["source"] = True
            elif left and choice is None and "dispatchable" in taken:
                self.reading.warn(
                    f"the generators at {self._node_word} {listed(left, 3)} are not taken as "
                    "sources. Give generators='dispatchable' (--generators dispatchable) if they "
                    "can supply an island, and 'none' if not"
                )
            elif left:
                self.reading.note(f"the generators at {listed(left, 3)} are not taken as sources")

    def add_limits(self, generators: Sequence[Generator], grids: Sequence[Generator] = ()) -> None:
        """Give each source the sum of its generators' limits, or make each generator a source.

        Call it after adding the sources and links. External ``grids`` always feed their own bus.
        """
        keep_for_flow(self.reading, UNIT, "MW")
        if self._options.generators == "units":
            self.reading.options_used.add("generators")
            fed = {grid.bus for grid in grids}
            for name, node in self.nodes.items():
                node["source"] = name in fed
            generators = [self._unit(own) for own in generators if own.limit != 0]
        limits: dict[str, list[float]] = {}
        for name, bus, limit, _ in (*grids, *generators):
            if self.nodes[bus].get("source"):
                limits.setdefault(bus, []).append(math.inf if limit is None else limit)
                if limit is None:
                    self.caveat("these generators state no limit, and count as unlimited", name)
            elif limit != 0 and self._options.generators is None:
                self.caveat(
                    "these generators are not taken as sources, so they supply nothing", name
                )
        for bus, own in limits.items():
            self.nodes[bus]["capacity"] = math.fsum(own)
        for name, node in self.nodes.items():
            if (node.get("demand") or 0) < 0:
                self.caveat("the negative demand at these buses does not count as supply", name)

    def _unit(self, generator: Generator) -> Generator:
        name, bus, limit, label = generator
        while name in self.nodes or name in self.links:
            name, label = f"generator_{name}", label or name
        size = limit if limit and math.isfinite(limit) else None
        self.add_node(
            name,
            source=True,
            label=label,
            position=self.nodes[bus].get("position"),
            attributes=present(kind="generator", capacity_mw=size),
        )
        self._add(None, source=name, target=bus, directed=False, failure=PERFECT, capacity=math.inf)
        self._units.append(name)
        return Generator(name, name, limit)

    def caveat(self, finding: str, name: str) -> None:
        """Add an element's name to a warning that is issued only in a flow study."""
        self._caveats.setdefault(finding, []).append(name)

    def either_way(self, name: str, limits: Sequence[float]) -> float:
        """Return a single capacity for a link that has a limit for each direction."""
        if len(set(limits)) > 1:
            self.caveat(
                "these links have a different limit in each direction, and the lower one is used",
                name,
            )
        return math.nan if any(map(math.isnan, limits)) else min(limits)

    def fail_as_one(self, name: str, links: Sequence[Row], **fields: Any) -> None:
        """Add a component with more than two ends, as a shared risk over these perfect links.

        It is a self-loop until ``_finish``, so that it receives failure data and defaults as links
        do.
        """
        hub = links[0]["target"]
        self._add(name, source=hub, target=hub, directed=False, **fields)
        self._composites[name] = tuple(link["name"] for link in links)

    def set_demands(self, demands: Mapping[str, Iterable[float]]) -> None:
        for name, parts in demands.items():
            self.nodes[name]["demand"] = finite(sum(parts), f"the demand at {shown(name)}")

    def node(self, name: str) -> Row:
        return defined(name, self.nodes, self._node_word)

    def positions(self) -> list[Point]:
        return [node["position"] for node in self.nodes.values() if node.get("position")]

    def build(self) -> None:
        for node in self.nodes.values():
            if not (node.get("demand") or 0) > 0:
                node.pop("demand", None)
        for row in (*self.nodes.values(), *self.links.values(), *self._unnamed_links):
            if (limit := row.pop("capacity", None)) is not None and limit >= 0:
                row["capacity"] = checked_capacity(limit)
            elif limit is not None:  # Only a flow study rejects it.
                row["attributes"] = {**row.get("attributes", {}), "capacity": str(limit)}
        self._into.add_nodes(Draft.of_rows(list(self.nodes.values())))
        self._into.add_links(Draft.of_rows([*self.links.values(), *self._unnamed_links]))

    def leave_out(self, kinds: str, count: int = 1) -> None:
        """Count elements that are out of service."""
        self._left_out[kinds] += count

    def _finish(self) -> None:
        network, reading = self.network, self.reading
        if not network.nodes:
            raise ModelError(f"there is no {self._node_word} in service")
        for name, links in self._composites.items():
            if not (part := network.links.pop(name)).perfect:
                network.shared_risks[name] = SharedRisk(name, links, (), part.model, None)
        for finding, names in self._caveats.items():
            keep_for_flow(reading, CAVEAT, f"{finding}: {listed(dict.fromkeys(names), 3)}")
        if bare := [name for name in self._units if lacks_model(network.nodes[name])]:
            reading.warn(
                f"no failure data for {counted(len(bare), 'generator')} ({listed(bare, 3)}), which "
                "therefore cannot fail: give rows by name or by kind in --failure-data"
            )
        if left_out := [f"{kinds} ({count:,})" for kinds, count in self._left_out.items() if count]:
            reading.leave_out(f"left out, as out of service: {', '.join(left_out)}")
        if (forced := self._options.directed) is not None:
            reading.options_used.add("directed")
            reading.notes.append(
                f"every link is {'one' if forced else 'two'}-way, as asked, "
                f"which changes {self._overruled:,} of them"
            )
        for doubt in self._doubts_of_encoding:
            parts = (*network.nodes.items(), *network.links.items())
            texts = (f"{name}{part}" for name, part in parts)
            (reading.notes.append if all(map(str.isascii, texts)) else reading.warn)(doubt)
        sources = [name for name, node in network.nodes.items() if node.source]
        targets = [name for name, node in network.nodes.items() if node.demand or node.customers]
        if sources and targets:
            network.require(sources, targets, "all")
        else:
            lacking = "demand" if sources else "source"
            reading.notes.append(f"there is no {lacking}, so the file states no question")


def put_device(link: Row, kind: str, node: str) -> None:
    """Give the link a ``"breaker"`` or a ``"switch"`` at this node's end."""
    link[kind] = with_device(link.get(kind), node, link["name"], (link["source"], link["target"]))


def open_end(link: Row, node: str) -> None:
    """Make the link normally open at this node's end."""
    ends = link["source"], link["target"]
    link["standby"] = opened_at(link.get("standby", False), node, link["name"], ends)


def defined(name: str, parts: Mapping[str, Row], kind: str) -> Row:
    if name not in parts:
        raise ModelError(f"the {kind} {shown(name)} is not defined{did_you_mean(name, parts)}")
    return parts[name]


def finite(cell: Any, what: str) -> float:
    """Parse a finite number, with a decimal point and without a unit."""
    try:
        number = math.nan if isinstance(cell, str) and "_" in cell else float(cell)
    except (TypeError, ValueError, OverflowError):
        number = math.nan
    if not math.isfinite(number):
        raise ModelError(f"{what} must be a number, not {shown(cell)}")
    return number


def present(**attributes: Any) -> dict[str, Any]:
    """Drop the attributes that are None, empty or NaN."""
    return {k: v for k, v in attributes.items() if v is not None and v != "" and v == v}
