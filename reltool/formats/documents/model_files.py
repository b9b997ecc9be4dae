"""Reads model files in TOML and YAML. JSON is read by ``node_link.py``, as it may be a graph."""

from __future__ import annotations

from typing import Any

from reltool.formats.documents import document
from reltool.formats.drafts.builder import Builder
from reltool.formats.sources.source import Source
from reltool.formats.text import syntax


def read_toml(source: Source, into: Builder) -> None:
    document.read_document(syntax.parse_toml(into.text(source)), into)


def read_yaml(source: Source, into: Builder) -> None:
    document.read_document(syntax.parse_yaml(into.text(source)), into)
    parts: list[dict[Any, Any]] = [into.network.links, into.network.nodes]
    for records in parts:
        for name, part in records.items():
            if part.attributes:
                records[name] = part._replace(attributes=syntax.yaml_typed(part.attributes))
