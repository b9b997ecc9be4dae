"""The model file in each of its three spellings."""

from __future__ import annotations

import json
from typing import Any

from reltool.formats.cells.attributes import json_holds, toml_holds, yaml_holds
from reltool.formats.documents import document
from reltool.formats.drafts.network_reader import NetworkReader
from reltool.formats.graphs.graph_file import read_graph_file
from reltool.formats.graphs.node_link import is_node_link, read_node_link
from reltool.formats.sources.source import Source
from reltool.formats.text import syntax
from reltool.formats.writing import writers
from reltool.model.network_data import NetworkData


def read_toml(source: Source, into: NetworkReader) -> None:
    _read(syntax.parse_toml(into.text(source)), into)


def read_yaml(source: Source, into: NetworkReader) -> None:
    _read(syntax.parse_yaml(into.text(source)), into)
    parts: list[dict[Any, Any]] = [into.network.links, into.network.nodes]
    for records in parts:
        for name, part in records.items():
            if part.attributes:
                records[name] = part._replace(attributes=syntax.yaml_typed(part.attributes))


def read_json(source: Source, into: NetworkReader) -> None:
    """Node-link JSON is told from a model file only by its keys, which may come late."""
    content = syntax.parse_json(into.text(source))
    if is_node_link(content):
        graph = read_node_link(content, into.reading)
        read_graph_file(graph, into.network, into.risks, into.options, into.reading)
        into.declared = None if "nodes" in content else ()
    else:
        _read(content, into)


def _read(content: Any, into: NetworkReader) -> None:
    document.read_document(content, into.network)
    nodes = content.get("nodes") or ()
    into.declared = {str(node["name"] if isinstance(node, dict) else node) for node in nodes}


def toml_text(network: NetworkData) -> str:
    import tomli_w

    return tomli_w.dumps(writers.document_of(network, toml_holds))


def json_text(network: NetworkData) -> str:
    content = writers.document_of(network, json_holds)
    return json.dumps(content, indent=2, ensure_ascii=False) + "\n"


def yaml_text(network: NetworkData) -> str:
    return syntax.yaml_text(writers.document_of(network, yaml_holds))
