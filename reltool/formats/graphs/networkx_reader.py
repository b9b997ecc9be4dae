"""Reads a networkx graph, treating its attributes like the columns of a table."""

from __future__ import annotations

import numbers
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import timedelta
from decimal import Decimal
from itertools import repeat
from typing import Any, NamedTuple

from reltool.formats.capacities import UNIT, kept_for_flow
from reltool.formats.cells.units import KM, kilometres, length_unit_of
from reltool.formats.drafts.builder import Builder
from reltool.formats.drafts.directions import Ways
from reltool.formats.drafts.draft import Draft
from reltool.formats.drafts.record_drafts import edge_draft, node_draft
from reltool.formats.drafts.records import Records
from reltool.formats.graphs.graph_file import EDGE_ROLES, VERTEX_ROLES, attribute_grid
from reltool.formats.reading import Options, Reading
from reltool.formats.roles.headings import rank_of, unit_in
from reltool.formats.sources.source import Source
from reltool.formats.spellings import plain_model
from reltool.model.failure import FAILURE_KEYS
from reltool.model.fields import checked_details, checked_flag
from reltool.model.network_data import NetworkData, checked_name
from reltool.model.requirement import label_of, names_in
from reltool.runtime.errors import ModelError

# Attributes named after add_link's keywords take precedence over their synonyms.
_OWN_KEYS = ("perfect", "weight", *FAILURE_KEYS)
_READ_APART = ("name", "directed", "from", "vertices", "attributes", "position", "id", "label")
# A shared risk needs a failure model, which only the graph's own attributes can give.
_NO_ROLES = ("name", "shared_risk", "x", "y")


class _Edge(NamedTuple):
    source: Hashable
    target: Hashable
    name: Any
    directed: Any
    attributes: Mapping[Any, Any]


def read(source: Source, into: Builder) -> None:
    if into.options.directed and not source.given.is_directed():
        raise ModelError("an undirected graph does not keep its edges' directions: use a DiGraph")
    nodes, links = _add_graph(source.given, into)
    nodes.report("node ")
    links.report()


def read_graph(graph: Any, network: NetworkData) -> None:
    """Read a graph into ``network``, with default options."""
    if not hasattr(graph, "is_multigraph"):
        raise ModelError(f"expected a networkx graph, not a {type(graph).__name__}")
    reading = Reading("the graph", "networkx")
    nodes, links = _add_graph(graph, Builder(network, Options(), reading))
    if network.supply_misfits:  # A flow study needs to know the attributes' roles.
        nodes.report("node ")
        links.report()
    if reading.warnings or reading.left_out or reading.columns or kept_for_flow(reading, UNIT):
        network.reading = reading


def _add_graph(graph: Any, into: Builder) -> tuple[Records, Records]:
    """Add a graph's nodes and edges, and what ``write_graph`` left in ``graph.graph``."""
    network = into.network
    network.name = str(graph.name) if graph.name else None
    nodes, links = _add_nodes(graph, into), _add_links(graph, into)
    for name, fields in graph.graph.get("shared_risks", {}).items():
        network.add_shared_risk(name, **plain_model(fields, f"shared risk {name!r}"))
    for name, fields in graph.graph.get("common_causes", {}).items():
        network.add_common_cause(name, **fields)
    if "requirement" in graph.graph:
        network.require(**graph.graph["requirement"])
    return nodes, links


def _add_nodes(graph: Any, into: Builder) -> Records:
    nodes, parts = list(graph), [attributes for _, attributes in graph.nodes(data=True)]
    records = _records(parts, lambda row: f"node {nodes[row]!r}", VERTEX_ROLES, into)
    draft = _described(node_draft(records, nodes), parts)
    for key in ("id", "label"):
        draft.columns[key] = [None if x.get(key) is None else label_of(x[key]) for x in parts]
    for node, part in zip(nodes, parts, strict=True):
        into.network.add_node(node, position=part.get("position"))
    into.add_nodes(draft)
    return records


def _add_links(graph: Any, into: Builder) -> Records:
    # An edge without a name must not take the name that a later one states.
    edges = sorted(_edges(graph), key=lambda edge: edge.name is None)
    parts = [edge.attributes for edge in edges]
    records = _records(parts, lambda row: f"edge {edges[row][:2]!r}", EDGE_ROLES, into)
    ends = [label_of(edge.source) for edge in edges], [label_of(edge.target) for edge in edges]
    # Only a directed graph, or the attribute "from", shows which end is which.
    sided = [graph.is_directed() or "from" in part for part in parts]
    draft = _described(edge_draft(records, ends, repeat(graph.is_directed()), sided), parts)
    stated = draft.columns.get("length") or repeat(None)
    lengths = zip(stated, _bare_lengths(records, edges), strict=False)
    draft.columns["length"] = [bare if own is None else own for own, bare in lengths]
    draft = draft.only(kept := [row for row in range(len(edges)) if row not in records.left_out])
    rows = []
    for row, one_way in zip(kept, draft.columns["directed"], strict=True):
        try:
            rows.append(_link(graph, edges[row], one_way, sided[row], into))
        except ModelError as error:
            raise records.fault(row, error) from None
    draft.columns.update(Draft.of_rows(rows).columns)
    into.add_links(records.turn(draft))
    return records


def _link(graph: Any, edge: _Edge, one_way: bool, sided: bool, into: Builder) -> dict[str, Any]:
    """Return the fields that are not read as cells: name, ends, direction and vertices."""
    if into.options.directed is not None:
        directed = into.options.directed
    elif (directed := edge.directed) is None:
        # Two opposite arcs already are a two-way link.
        directed = graph.is_directed() and (one_way or graph.has_edge(edge.target, edge.source))
        if one_way and not directed:
            into.reading.warn("some edges are marked one-way, which only a DiGraph can hold")
    directed = checked_flag(directed, "directed")
    name = None if edge.name is None else checked_name(edge.name, "link")
    row = {"name": name, "source": edge.source, "target": edge.target, "directed": directed}
    return row | checked_details({"vertices": edge.attributes.get("vertices") if sided else None})


def _bare_lengths(records: Records, edges: Sequence[_Edge]) -> Iterator[float | None]:
    """Yield each edge's length in km, from an attribute ``length`` without a unit.

    It is in km, as in ``add_link``, unless the edge's rate names another unit of length. An
    attribute with a unit, such as ``length_m``, takes precedence. OSMnx edges (marked by ``osmid``)
    are in metres, so their ``length`` stays a plain attribute.
    """
    units = {
        heading: unit
        for heading in records.grid.header
        if rank_of(heading, "length") is not None and (unit := unit_in(heading, "length"))
    }
    for edge, rate in zip(edges, records.cells("rate"), strict=True):
        own = edge.attributes
        if "length" not in own:
            yield None
        elif stated := [key for key in units if key in own]:
            yield kilometres(own[stated[0]], units[stated[0]])
        else:
            yield None if "osmid" in own else kilometres(own["length"], length_unit_of(rate) or KM)


def _described(draft: Draft, parts: Sequence[Mapping[Any, Any]]) -> Draft:
    """Merge in the mapping that ``write_graph`` stores under ``attributes``."""
    described = list(draft.columns.get("attributes") or [None] * len(parts))
    for row, own in enumerate(part.get("attributes") for part in parts):
        if isinstance(own, Mapping) and all(isinstance(key, str) for key in own):
            described[row] = {**(described[row] or {}), **own}
    draft.columns["attributes"] = described
    return draft


def _records(
    parts: Sequence[Mapping[Any, Any]], place: Callable[[int], str], roles: list[str], into: Builder
) -> Ways:
    options = into.options
    grid = attribute_grid([_cells(part) if part else part for part in parts], place, ())
    roles = [role for role in roles if role not in _NO_ROLES]
    chosen = {heading for choice in options.columns.values() for heading in names_in(choice)}
    own = {
        key: key for key in _OWN_KEYS if key in grid.header and key in roles and key not in chosen
    }
    options = replace(options, columns={**own, **options.columns}, lenient=True)
    return Ways(grid, roles, options, into.reading)


def _cells(part: Mapping[Any, Any]) -> dict[str, object]:
    cells = {
        key: value
        for key, value in part.items()
        if (key in _OWN_KEYS or (isinstance(key, str) and _is_plain(value)))
        and key not in _READ_APART
    }
    if isinstance(part.get("capacity"), Mapping | list | tuple):
        cells["capacity"] = part["capacity"]
    if cells.get("shape") is None or cells.get("scale") is None:
        cells.pop("shape", None)  # Either one alone is probably a drawing attribute.
        cells.pop("scale", None)
    return cells


def _is_plain(value: object) -> bool:
    plain = isinstance(value, str | numbers.Real | Decimal | timedelta)
    return (plain or type(value).__name__ in ("bool", "bool_")) and value == value


def _edges(graph: Any) -> Iterator[_Edge]:
    """Yield each link once, merging the two arcs of a two-way link in a directed graph."""
    keyed = graph.is_multigraph()
    edges = list(graph.edges(keys=True, data=True) if keyed else graph.edges(data=True))
    keys = [edge[2] for edge in edges if keyed and isinstance(edge[2], str)]
    keys_are_names = keyed and len(set(keys)) == len(keys)
    waiting: dict[tuple[Hashable, Hashable, object], list[dict[Any, Any]]] = {}
    for source, target, *key, attributes in edges:
        name, directed = attributes.get("name"), attributes.get("directed")
        if directed is True and not graph.is_directed():
            raise ModelError(
                f"the edge {(source, target)!r} is marked directed, "
                "but an undirected graph does not keep its direction: use a DiGraph"
            )
        if graph.is_directed() and directed is not None and not directed:
            attributes = dict(attributes)
            if twins := waiting.get((target, source, label_of(name))):
                twin = twins.pop(0)
                if [*map(twin.get, _OWN_KEYS)] != [*map(attributes.get, _OWN_KEYS)]:
                    raise ModelError(f"the two arcs of the link {(source, target)!r} differ")
                there, back = twin.get("capacity"), attributes.get("capacity")
                if there != back and there == there:  # Only a flow study rejects this.
                    twin["capacity"] = f"{there} forward and {back} backward"
                continue
            if source != target:
                waiting.setdefault((source, target, label_of(name)), []).append(attributes)
        if name is None and keys_are_names and isinstance(key[0], str):
            name = key[0]
        two_way = not (graph.is_directed() if directed is None else directed)
        if two_way and "from" in attributes and attributes["from"] == target:
            source, target = target, source
        yield _Edge(source, target, name, directed, attributes)
