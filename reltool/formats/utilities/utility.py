"""What the readers of utilities' files share: they name sources and demand, and so a question."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from reltool.formats.drafts.network_reader import NetworkReader
from reltool.formats.reading import shown
from reltool.formats.sources.source import Source
from reltool.formats.text.files import decode
from reltool.model.parts import Link, Node, SharedRisk
from reltool.runtime.errors import ModelError, did_you_mean


class Utility:
    """Builds a network whose question is whether every node with demand is supplied."""

    def __init__(self, into: NetworkReader, node_word: str = "node") -> None:
        self.network, self.reading = into.network, into.reading
        self._options, self._node_word = into.options, node_word
        self._left_out: Counter[str] = Counter()
        self._composites: dict[str, tuple[str, ...]] = {}
        self._overruled = 0
        self._doubts_of_encoding: tuple[str, ...] = ()
        into.last_steps.append(self._finish)

    def text(self, source: Source) -> str:
        """A guess at the encoding is harmless while only comments depend on it."""
        trial = replace(self.reading, quiet=True, warnings=())
        text = decode(source.data, self._options.encoding, trial)
        self.reading.encoding, self._doubts_of_encoding = trial.encoding, trial.warnings
        return text

    def add_node(self, name: str, **fields: Any) -> None:
        """Add a node with these fields of a Node. Demand counts only if it is positive."""
        if not name:
            raise ModelError(f"a {self._node_word} has no name")
        if name in self.network.nodes:
            raise ModelError(f"the {self._node_word} {shown(name)} is defined twice")
        if not (fields.get("demand") or 0) > 0:
            fields.pop("demand", None)
        self.network.nodes[name] = Node()._replace(**fields)

    def add_link(
        self, name: str | None, start: str, end: str, one_way: bool = False, **details: Any
    ) -> str:
        """Add a link between known nodes, with these details of a Link, and give its name."""
        self.check_node(start)
        self.check_node(end)
        if (forced := self._options.directed) is not None:
            self._overruled += one_way != forced
            one_way = forced
        name = name or self.network.default_name(start, end, one_way)
        if name in self.network.links:
            raise ModelError(f"the link {shown(name)} is defined twice")
        link = Link(name, start, end, one_way, False, None, None)
        self.network.links[name] = link._replace(**details)
        return name

    def fail_as_one(
        self,
        name: str,
        links: Sequence[str],
        attributes: dict[str, Any],
        length: float | None = None,
    ) -> None:
        """Add a part with more than two ends, as a shared risk of these perfect links.

        Until the last steps it is a loop, so that it takes failure data and defaults as a link.
        """
        hub = str(self.network.links[links[0]].target)
        loop = Link(name, hub, hub, False, False, None, None)
        if self.network.links.setdefault(name, loop) is not loop:
            raise ModelError(f"the link {shown(name)} is defined twice")
        self.network.links[name] = loop._replace(attributes=attributes, length=length)
        self._composites[name] = tuple(links)

    def set_demands(self, demands: Mapping[str, Iterable[float]]) -> None:
        nodes = self.network.nodes
        for name, parts in demands.items():
            if (demand := finite(sum(parts), f"the demand at {shown(name)}")) > 0:
                nodes[name] = nodes[name]._replace(demand=demand)

    def check_node(self, name: str) -> None:
        if name not in self.network.nodes:
            hint = did_you_mean(name, self.network.nodes)
            raise ModelError(f"the {self._node_word} {shown(name)} is not defined{hint}")

    def leave_out(self, kinds: str, count: int = 1) -> None:
        """Count what is out of service."""
        self._left_out[kinds] += count

    def _finish(self) -> None:
        network, reading = self.network, self.reading
        if not network.nodes:
            raise ModelError(f"there is no {self._node_word} in service")
        for name, links in self._composites.items():
            if not (part := network.links.pop(name)).perfect:
                network.shared_risks[name] = SharedRisk(name, links, (), part.model, None)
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


def finite(cell: Any, what: str) -> float:
    """A number as programs write it: with a point, and without a unit."""
    try:
        number = math.nan if isinstance(cell, str) and "_" in cell else float(cell)
    except (TypeError, ValueError, OverflowError):
        number = math.nan
    if not math.isfinite(number):
        raise ModelError(f"{what} must be a number, not {shown(cell)}")
    return number


def present(**attributes: Any) -> dict[str, Any]:
    """Without those that are missing or blank."""
    return {k: v for k, v in attributes.items() if v is not None and v != "" and v == v}
