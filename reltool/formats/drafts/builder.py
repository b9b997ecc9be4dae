"""Builds a network from the drafts that a format's reader produces."""

from __future__ import annotations

import os
from collections.abc import Callable, Collection, Hashable, Mapping, Sequence
from functools import partial
from itertools import chain, repeat
from operator import itemgetter
from typing import TYPE_CHECKING, Any

from reltool.formats.drafts.draft import Draft
from reltool.formats.drafts.findings import warn_of_doubled_links, warn_of_stray_names
from reltool.formats.drafts.risks import RiskColumn
from reltool.formats.drafts.saved_unit import take_stored_for_flow, take_stored_unit
from reltool.formats.reading import Options, Reading, located
from reltool.formats.sources.registry import CSV, Format, function_named
from reltool.formats.sources.source import Source
from reltool.formats.text.files import decode
from reltool.model.capacities import has_levels
from reltool.model.link_devices import with_devices_fitted
from reltool.model.network_data import NetworkData
from reltool.model.parts import NODE_DETAILS, PLAIN_NODE, Link, Node, check_levels_alone, links_of
from reltool.runtime.errors import ModelError, import_extra

if TYPE_CHECKING:
    from reltool.formats.tables.sheets import Sheet

# Small enough to fit the CPU cache, and for most batches to have no parallel links.
_BATCH = 250
_OF_A_NODE = frozenset([*Node._fields, *NODE_DETAILS])


class Builder:
    """Fills a network from a source and any additional tables.

    ``finish`` runs the callbacks in ``last_steps`` after all tables are read. In formats where
    links create their end nodes, ``declared`` holds the nodes that are also listed explicitly.
    """

    def __init__(self, network: NetworkData, options: Options, reading: Reading) -> None:
        self.network, self.options, self.reading = network, options, reading
        self.risks = RiskColumn()
        self.last_steps: list[Callable[[], None]] = []
        self.nodes: Source | None = None  # A table of nodes that is still to be read.
        self.declared: Collection[Hashable] | None = None

    def read(self, source: Source) -> None:
        known = _usable(source)
        if not (source.is_object or os.path.isdir(source.path) or source.opening.strip()):
            raise ModelError("the file is empty")
        self.reading.format = known.name
        function_named(known.reader)(source, self)
        take_stored_unit(self.network, self.reading)
        take_stored_for_flow(self.network, self.reading)

    def text(self, source: Source) -> str:
        return decode(source.data, self.options.encoding, self.reading)

    def table(self, source: Source, roles: Sequence[str], title: str) -> Sheet:
        """Read a table whose header has these roles. In a workbook, prefer the sheet ``title``."""
        known = source.format if source.format.table or source.is_object else CSV
        if not known.table:
            raise ModelError("expected a table: a file or a DataFrame")
        sheet: Sheet = function_named(known.table)(source, self, roles, title)
        return sheet

    def add_nodes(self, draft: Draft) -> None:
        """Add new nodes, and update existing ones with the values in the draft."""
        nodes = self.network.nodes
        for row in draft.rows():
            nodes[row["name"]] = laid_over(nodes.get(row["name"], PLAIN_NODE), row)
        self._note(draft, "node", draft.columns["name"])

    def add_links(self, draft: Draft) -> list[str]:
        """Add the links and any new end nodes in linear time, and return the links' names.

        Unnamed links are named as by ``add_link``. A duplicate name raises ModelError.
        """
        network = self.network
        names: list[str] = []
        # All links at a node share one object for it.
        nodes = _keeping_hashes(dict(zip(network.nodes, network.nodes, strict=True)))
        _keeping_hashes(network.links)
        for start in range(0, len(draft.columns["name"]), _BATCH):
            batch = {key: cells[start : start + _BATCH] for key, cells in draft.columns.items()}
            ends: list[Any] = [None] * (2 * len(batch["name"]))
            ends[::2], ends[1::2] = batch["source"], batch["target"]
            ends = list(map(nodes.setdefault, ends, ends))
            batch["source"], batch["target"] = ends[::2], ends[1::2]
            if plain := self._plain_names(batch, ends):
                network.links.update(zip(plain, _links(plain, batch), strict=True))
                names += plain
                continue
            for row, link in enumerate(_links(batch["name"], batch), start):
                if not link.name:
                    link = link._replace(name=network.default_name(*link[1:4]))
                if network.links.setdefault(link.name, link) is not link:
                    twice = f"two links are called {link.name!r}: give each its own name"
                    raise ModelError(f"{draft.place(row)}: {twice}")
                names.append(link.name)
        own_nodes, network.nodes = network.nodes, dict.fromkeys(nodes, PLAIN_NODE)
        network.nodes.update(own_nodes)
        for row, devices in enumerate(draft.columns.get("devices", ())):
            if devices:
                with located(draft.place(row)):
                    network.links[names[row]] = with_devices_fitted(network.links[names[row]])
        self._note(draft, "link", names)
        for role in {"customers", "demand"} & draft.columns.keys():
            # Parallel links may come from one row, which must be counted once.
            rows = zip(*(draft.columns[key] for key in ("row", "target", role)), strict=True)
            self.last_steps.append(partial(self._add_at_ends, role, list(dict.fromkeys(rows))))
        return names

    def _add_at_ends(self, role: str, rows: Sequence[tuple[int, Hashable, float | None]]) -> None:
        """Add each row's customers or demand to its 'to' node, unless any node has its own."""
        nodes = self.network.nodes
        for _, end, amount in () if any(getattr(x, role) for x in nodes.values()) else rows:
            if amount:
                total = (getattr(nodes[end], role) or 0) + amount
                nodes[end] = nodes[end]._replace(**{role: total})

    def _plain_names(self, batch: Mapping[str, Any], ends: list[Hashable]) -> Sequence[str] | None:
        """Name a whole batch at once; None if a name is taken or needs a parallel-link suffix."""
        names, backward = batch["name"], []
        if not all(names):
            if any(names) or set(map(type, ends)) != {str}:
                return None
            starts, stops = batch["source"], batch["target"]
            if not any(batch["directed"]):
                names = list(map("-".join, zip(starts, stops, strict=True)))
                backward = list(map("-".join, zip(stops, starts, strict=True)))
            elif all(batch["directed"]):
                names = list(map("->".join, zip(starts, stops, strict=True)))
            else:
                return None
        taken, own = self.network.links.keys(), set(names)
        free = len(own) == len(names) and own.isdisjoint(backward)
        return names if free and taken.isdisjoint(chain(names, backward)) else None

    def _note(self, draft: Draft, kind: str, names: Sequence[Hashable]) -> None:
        if draft.misfits:
            reading = self.reading
            table = f"{reading.table or reading.source}: " if self.options.several_tables else ""
            self.network.supply_misfits += tuple(table + misfit for misfit in draft.misfits)
        parts: Mapping[Any, Link | Node] = getattr(self.network, f"{kind}s")
        for name in names if kind == "node" or "capacity" in draft.columns else ():
            if has_levels(parts[name].capacity):
                with located(f"{kind} {name!r}"):
                    check_levels_alone(parts[name])
        for row, cell in enumerate(draft.columns.get("shared_risk", ())):
            if cell not in (None, ""):
                with located(draft.place(row)):
                    self.risks.note(cell, kind, names[row])

    def finish(self) -> None:
        self.risks.add_to(self.network)
        for step in self.last_steps:
            step()
        warn_of_doubled_links(self.network, self.reading)
        if self.declared is not None:
            warn_of_stray_names(self.network, self.declared, self.reading)


def laid_over(node: Node, row: Mapping[str, Any]) -> Node:
    """Return the node updated from a draft row. Attributes are merged with the existing ones."""
    changes = {key: value for key, value in row.items() if key in _OF_A_NODE}
    model, perfect, _ = row.get("failure", (None, False, None))
    if model is not None or perfect:
        changes.update(model=model, perfect=perfect)
    if row.get("unfit_capacity"):  # Do not let a flow study fall back on the old capacity.
        if has_levels(node.capacity):
            raise ModelError(
                f"node {row['name']!r} has capacity levels, and the new capacities are not valid"
            )
        changes["capacity"] = None
    if node.attributes and "attributes" in changes:
        changes["attributes"] = {**node.attributes, **changes["attributes"]}
    return node._replace(**changes) if changes else node


def _keeping_hashes(table: dict[Any, Any]) -> dict[Any, Any]:
    """Make CPython store hashes beside the keys, as it does once a dict has held a non-string key.

    A large dict then fills about a fifth faster, because it need not fetch a key to get its hash.
    """
    table[None] = None
    del table[None]
    return table


def _links(names: Sequence[str], columns: Mapping[str, Sequence[Any]]) -> list[Link]:
    perfect, models = (map(itemgetter(field), columns["failure"]) for field in (1, 0))
    fields = [columns[key] for key in ("source", "target", "directed")]
    return links_of([names, *fields, perfect, models, columns.get("weight", repeat(None))], columns)


def _usable(source: Source) -> Format:
    known = source.format
    if known.refusal:
        raise ModelError(known.refusal)
    if known.needs and not source.is_object:
        import_extra(*known.needs.split(":"))
    return known
