"""Writes a network as a model file, tables, GraphML or DOT. Node names must be strings."""

from __future__ import annotations

import json
from collections.abc import Hashable, Iterable, Mapping, Sequence
from itertools import zip_longest
from typing import Any
from xml.etree.ElementTree import Element, SubElement

from reltool.formats.cells.attributes import Holds, json_holds, storable, toml_holds, yaml_holds
from reltool.formats.cells.capacities import capacity_cell
from reltool.formats.cells.models import cells_of, number_cell
from reltool.formats.graphs.graph_file import node_names
from reltool.formats.graphs.graphml import EXTRAS
from reltool.formats.graphs.networkx_graphs import requirement_keywords
from reltool.formats.roles.json_columns import HEADINGS, NESTED_KEYS, json_cells
from reltool.formats.roles.names import FIELD_ROLES, MODEL_ROLES
from reltool.formats.tables.delimited import delimited_text
from reltool.formats.text import syntax
from reltool.formats.text.markup import xml_document
from reltool.model.fields import FIELDS
from reltool.model.network_data import NetworkData
from reltool.model.parts import Link, Node, SharedRisk, stated_keys
from reltool.model.text import dot_quoted, xml_text

Fields = dict[str, Any]

_COLUMNS = (
    *("node", "name", "from", "to", "directed", *MODEL_ROLES),
    *("length_km", *(field.column for field in FIELD_ROLES.values())),
    *("weight", "x", "y", "id", "label", "shared_risk", "beta", *HEADINGS.values()),
)
_LONGEST_CELL = 32_767  # Spreadsheets cut off what is longer.


def toml_text(network: NetworkData) -> str:
    import tomli_w

    return tomli_w.dumps(document_of(network, toml_holds))


def json_text(network: NetworkData) -> str:
    return json.dumps(document_of(network, json_holds), indent=2, ensure_ascii=False) + "\n"


def yaml_text(network: NetworkData) -> str:
    return syntax.yaml_text(document_of(network, yaml_holds))


def csv_text(network: NetworkData, separator: str = ",") -> str:
    text = delimited_text(link_table(network, in_workbook=False), separator)
    return text if text.isascii() else f"\ufeff{text}"  # Excel needs the mark to see UTF-8.


def tsv_text(network: NetworkData) -> str:
    return csv_text(network, "\t")


def xlsx_bytes(network: NetworkData) -> bytes:
    from reltool.formats.workbooks.xlsx_writer import workbook_bytes

    links, nodes = link_table(network, in_workbook=True), node_table(network)
    tables = {"links": links, "nodes": nodes, "system": system_table(network)}
    return workbook_bytes({name: rows for name, rows in tables.items() if rows})


def document_of(network: NetworkData, holds: Holds) -> Fields:
    """The content of a TOML, JSON or YAML file, in the oldest format that holds all of it."""
    ends = {end for link in network.links.values() for end in (link.source, link.target)}
    nodes = {
        node: _keys(record, holds)
        for node, record in network.nodes.items()
        if record != Node() or record.attributes or len(ends) < len(network.nodes)
    }
    links = {
        name: _present({"from": link.source, "to": link.target}, directed=link.directed or None)
        | _keys(link, holds)
        for name, link in network.links.items()
    }
    stated = (item for part in (*nodes.values(), *links.values()) for item in part.items())
    needed = {FIELDS[key].format_for(value) for key, value in stated if key in FIELDS}
    has_factors = any(risk.factors for risk in network.shared_risks.values())
    number = max([2 if has_factors else 1, *needed])
    if network.requirement is not None and network.requirement.limits is not None:
        number = max(number, 3)
    top = _present({"format": number}, name=network.name or None, nodes=nodes or None, links=links)
    return top | _risks_and_system(network)


def link_table(network: NetworkData, in_workbook: bool) -> list[list[object]]:
    """One row per link, then one per shared risk.

    A table outside a workbook omits vertices (it has no node positions) and MGL or alpha factors.
    """
    risks = [risk for risk in network.shared_risks.values() if risk.links or in_workbook]
    named = _risk_cells((risk.name, risk.links) for risk in risks)
    rows = [
        {"name": name, "from": link.source, "to": link.target, "directed": link.directed}
        | _row(link if in_workbook else link._replace(vertices=()), named.get(name))
        for name, link in network.links.items()
    ]
    for risk in risks:
        fields = _risk_fields(risk if in_workbook else risk._replace(factors=None))
        rows.append({"name": risk.name, "shared_risk": None, **(json_cells(fields) or fields)})
    return _table(rows, ("name", "from", "to"))


def node_table(network: NetworkData) -> list[list[object]]:
    named = _risk_cells((risk.name, risk.nodes) for risk in network.shared_risks.values())
    rows = [{"node": node} | _row(part, named.get(node)) for node, part in network.nodes.items()]
    return _table(rows, ("node",))


def system_table(network: NetworkData) -> list[list[object]]:
    columns = _present({}, name=network.name or None) | _system(network)
    cells = [value if isinstance(value, list) else [value] for value in columns.values()]
    return [list(columns), *map(list, zip_longest(*cells))] if columns else []


def graphml_text(network: NetworkData) -> str:
    ids = _graphml_ids(network)
    about = _present({}, name=network.name or None)
    if extras := _risks_and_system(network):
        about[EXTRAS] = json.dumps(extras)
    links = network.links.values()
    directed = bool(links) and all(link.directed for link in links)
    graph = Element("graph", edgedefault="directed" if directed else "undirected")
    parts = [(graph, about)]
    for node, record in network.nodes.items():
        label = None if ids[node] == node else record.label or node
        fields = _present(_flat(record._replace(id=None, label=None)), label=label)
        parts.append((Element("node", id=xml_text(ids[node])), fields))
    for link in links:
        edge = Element("edge", source=xml_text(ids[link.source]), target=xml_text(ids[link.target]))
        if link.directed != directed:
            edge.set("directed", "true")
        parts.append((edge, {"name": link.name} | _flat(link)))
    root = Element("graphml", xmlns="http://graphml.graphdrawing.org/xmlns")
    _add_data(root, parts)
    graph.extend(element for element, _ in parts[1:])
    root.append(graph)
    return xml_document(root)


def dot_text(network: NetworkData) -> str:
    one_way = any(link.directed for link in network.links.values())
    kind, joint = ("digraph", "->") if one_way else ("graph", "--")
    numbers = {node: number for number, node in enumerate(network.nodes)}
    lines = [f"{kind} {dot_quoted(network.name or 'network')} {{"]
    lines += [f"  n{numbers[node]} [label={dot_quoted(str(node))}];" for node in network.nodes]
    for name, link in network.links.items():
        style = ", dir=none" if one_way and not link.directed else ""
        ends = f"n{numbers[link.source]} {joint} n{numbers[link.target]}"
        lines.append(f"  {ends} [label={dot_quoted(name)}{style}];")
    return "\n".join([*lines, "}\n"])


def _present(fields: Mapping[str, Any], /, **more: Any) -> Fields:
    return {key: value for key, value in {**fields, **more}.items() if value is not None}


def _keys(part: Link | Node, holds: Holds) -> Fields:
    """The keys of a link or node, limited to the values that the format can store."""
    keys = cells_of(stated_keys(part))
    if part.capacity is not None:
        keys["capacity"] = capacity_cell(part.capacity)
    if "devices" in keys:
        keys["devices"] = list(map(cells_of, keys["devices"]))
    for key in keys.keys() & {"position", *NESTED_KEYS}:
        value = keys[key]
        keys[key] = storable(value, holds) if isinstance(value, Mapping) else _lists(value)
        if not keys[key]:
            del keys[key]
    return keys


def _lists(value: object) -> object:
    return list(map(_lists, value)) if isinstance(value, tuple) else value


def _flat(part: Link | Node) -> Fields:
    """The keys of a link or node, with one scalar value per heading."""
    keys = _keys(part, json_holds)
    cells: Fields = {}
    for key, value in keys.items():
        if key == "position":
            cells["x"], cells["y"] = value
        elif key not in NESTED_KEYS:
            cell = json.dumps(value) if isinstance(value, dict) else value
            cells[FIELDS[key].column if key in FIELDS else key] = cell
    return cells | json_cells(keys)


def _row(part: Link | Node, risks: str | None) -> Fields:
    cells = _present(_flat(part), shared_risk=risks)
    return cells | {"failure": "perfect"} if part.perfect else cells


def _risk_fields(risk: SharedRisk) -> Fields:
    if risk.factors is not None:
        return {risk.factors.kind: list(map(number_cell, risk.factors.values))}
    return cells_of(risk.model.fields() if risk.model else _present({}, beta=risk.beta))


def _system(network: NetworkData) -> Fields:
    return {} if network.requirement is None else requirement_keywords(network.requirement)


def _risks_and_system(network: NetworkData) -> Fields:
    sections: Fields = {}
    for name, risk in network.shared_risks.items():
        members = _present({}, links=list(risk.links) or None, nodes=list(risk.nodes) or None)
        section = "shared_risks" if risk.beta is None else "common_causes"
        sections.setdefault(section, {})[name] = members | _risk_fields(risk)
    return _present(sections, system=_system(network) or None)


def _risk_cells(risks: Iterable[tuple[str, Iterable[Hashable]]]) -> dict[Hashable, str]:
    names: dict[Hashable, list[str]] = {}
    for name, members in risks:
        for member in members:
            names.setdefault(member, []).append(name)
    return {member: "; ".join(own) for member, own in names.items()}


def _table(rows: Sequence[Fields], always: Sequence[str]) -> list[list[object]]:
    for row in rows:
        for heading in map(HEADINGS.__getitem__, NESTED_KEYS):
            if len(row.get(heading, "")) > _LONGEST_CELL:
                del row[heading]  # Truncated JSON would not load.
    used = {key for row in rows for key in row}.union(always)
    header: list[Any] = [key for key in dict.fromkeys(_COLUMNS) if key in used]
    return [header, *([row.get(key) for key in header] for row in rows)]


def _graphml_ids(network: NetworkData) -> dict[Hashable, str]:
    """The nodes' original ids, if their names can be recovered from the ids and labels."""
    ids = {node: record.id or str(node) for node, record in network.nodes.items()}
    labels = {
        ids[node]: "" if ids[node] == node else record.label or str(node)
        for node, record in network.nodes.items()
    }
    if list(node_names(labels).values()) == list(network.nodes):
        return ids
    return {node: str(node) for node in network.nodes}


def _add_data(root: Element, parts: Sequence[tuple[Element, Fields]]) -> None:
    """Declare a GraphML key for each attribute, and add the values to each element."""
    types: dict[tuple[str, str], str] = {}
    for element, fields in parts:
        for name, value in fields.items():
            kind = {bool: "boolean", int: "double", float: "double"}.get(type(value), "string")
            if types.setdefault((element.tag, name), kind) != kind:
                types[element.tag, name] = "string"
            text = "true" if value is True else xml_text(str(value))
            SubElement(element, "data", key=f"{element.tag}_{name}").text = text
    for (tag, name), kind in types.items():
        attributes = {"id": f"{tag}_{name}", "for": tag, "attr.name": name, "attr.type": kind}
        SubElement(root, "key", attributes)
