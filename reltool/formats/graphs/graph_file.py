"""The common form of all graph formats: nodes and edges with attributes."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from reltool.formats.cells.grid import Grid
from reltool.formats.cells.notation import key_of
from reltool.formats.cells.values import direction_of, text_of
from reltool.formats.documents.document import read_risks_and_system
from reltool.formats.drafts.builder import Builder
from reltool.formats.drafts.directions import Ways
from reltool.formats.drafts.record_drafts import link_draft, node_draft
from reltool.formats.drafts.records import Records
from reltool.formats.reading import Reading, located
from reltool.formats.roles.names import LINK_ROLES, NODE_ROLES
from reltool.runtime.errors import ModelError, did_you_mean, listed

EDGE_ROLES = [role for role in LINK_ROLES if role not in ("from", "to", "beta")]
VERTEX_ROLES = [role for role in NODE_ROLES if role not in ("node", "id", "label")]
_MOST_CELLS = 50_000_000


class Edge(NamedTuple):
    source: str
    target: str
    directed: bool
    attributes: dict[str, object]


@dataclass
class GraphFile:
    """Nodes are ids with attributes. ``extras`` are sections of reltool's own format."""

    title: str | None = None
    nodes: list[tuple[str, dict[str, object]]] = field(default_factory=list)
    edges: list[Edge] = field(default_factory=list)
    extras: object = None

    def drop_frames(self, groups: set[str], reading: Reading) -> None:
        """Remove the groups without edges, which are only frames in a drawing."""
        ends = {end for edge in self.edges for end in (edge.source, edge.target)}
        if frames := groups - ends:
            self.nodes = [node for node in self.nodes if node[0] not in frames]
            reading.notes.append(
                "groups are treated as frames: only the nodes inside them are read"
            )
        if groups & ends:
            reading.warn(
                "a group with edges of its own is read as a separate node, not connected to the "
                "nodes inside it"
            )


def read_graph_file(graph: GraphFile, into: Builder) -> None:
    network, options, reading = into.network, into.options, into.reading
    network.name = graph.title
    names = _add_nodes(graph, into)
    edges = _without_twins(graph.edges)

    def place(row: int) -> str:
        return f"edge {row + 1} ({edges[row].source!r} to {edges[row].target!r})"

    for row, edge in enumerate(edges):
        for end in (edge.source, edge.target):
            if end not in names:
                raise ModelError(
                    f"{place(row)}: no node has the id {end!r}{did_you_mean(end, names)}"
                )
    attributes = [edge.attributes for edge in edges]
    hidden = () if "name" in options.columns else ("id", "label")
    records = Ways(attribute_grid(attributes, place, hidden), EDGE_ROLES, options, reading)
    own_names = records.texts("name") if records.columns.has("name") else _link_names(attributes)
    ends = [names[edge.source] for edge in edges], [names[edge.target] for edge in edges]
    draft = link_draft(records, own_names, ends, [edge.directed for edge in edges], into)
    into.add_links(records.turn(draft))
    records.report()
    with located("the graph's attributes"):
        read_risks_and_system(graph.extras, network)


def node_names(labels: Mapping[str, str]) -> dict[str, str]:
    """Map ids to names: the label if unique, else "label (id)", or the id if there is no label."""
    uses = Counter(labels.values())
    names = {own_id: label for own_id, label in labels.items() if label and uses[label] == 1}
    taken = set(names.values())
    for own_id, label in labels.items():
        if own_id not in names:
            name = f"{label} ({own_id})" if label else own_id
            while name in taken:
                name = f"id:{own_id}" if name == own_id else f"{name}'"
            names[own_id] = name
            taken.add(name)
    return {own_id: names[own_id] for own_id in labels}


def _add_nodes(graph: GraphFile, into: Builder) -> dict[str, str]:
    labels: dict[str, str] = {}
    for own_id, attributes in graph.nodes:
        if not own_id or own_id in labels:
            raise ModelError(f"two nodes have the id {own_id!r}" if own_id else "a node has no id")
        labels[own_id] = _attribute(attributes, "label") or _attribute(attributes, "name")
    names = node_names(labels)
    ids = list(labels)
    grid = attribute_grid(
        [attributes for _, attributes in graph.nodes],
        lambda row: f"node {ids[row]!r}",
        ("id", "label", "name"),
    )
    records = Records(grid, VERTEX_ROLES, into.options, into.reading)
    draft = node_draft(records, list(names.values()))
    draft.columns["id"] = [None if names[own] == own else own for own in ids]
    draft.columns["label"] = [None if labels[i] in ("", names[i]) else labels[i] for i in ids]
    into.add_nodes(draft)
    records.report("node ")
    if shadowed := [name for own_id, name in names.items() if name != own_id and name in names]:
        into.reading.warn(
            f"some labels are also ids of other nodes ({listed(shadowed, 3)}). Such a name picks "
            f"the node with that label; write 'id:{shadowed[0]}' for the one with that id"
        )
    return names


def _attribute(attributes: Mapping[str, object], name: str) -> str:
    return text_of(attributes.get(name, attributes.get(name.title())))


def attribute_grid(
    records: Sequence[Mapping[str, object]], place: Callable[[int], str], hidden: Sequence[str]
) -> Grid:
    """Build a table with a row for each node or edge, and a column for each visible attribute."""
    keys = dict.fromkeys(key for record in records for key in record)
    header = [key for key in keys if key_of(key) not in hidden]
    if len(header) * len(records) > _MOST_CELLS:
        raise ModelError(f"{len(header):,} different attributes are too many: remove some")
    return Grid(header, [[record.get(key) for key in header] for record in records], place)


def _link_names(edges: Sequence[Mapping[str, object]]) -> list[str]:
    """Name links by label, or else by id, if those are unique. networkx's ids are not."""
    labels = [_attribute(attributes, "label") for attributes in edges]
    ids = [_attribute(attributes, "id") for attributes in edges]
    if not all(ids) or len(set(ids)) < len(ids):
        ids = [""] * len(ids)
    names = [label or own_id for label, own_id in zip(labels, ids, strict=True)]
    given = list(filter(None, names))
    return names if len(set(given)) == len(given) else ids


def _without_twins(edges: Sequence[Edge]) -> list[Edge]:
    """Merge the pairs of opposite arcs, with one name and directed=false, into two-way links."""
    kept: list[Edge] = []
    waiting: dict[tuple[str, str, str], dict[str, object]] = {}
    for edge in edges:
        name, stated = _attribute(edge.attributes, "name"), edge.attributes.get("directed")
        if edge.directed and name and direction_of(stated) is False:
            own = {key: cell for key, cell in edge.attributes.items() if key not in ("id", "key")}
            if waiting.pop((name, edge.target, edge.source), None) == own:
                continue
            waiting[name, edge.source, edge.target] = own
        kept.append(edge)
    return kept
