"""Saves a network or a system in the format that the file's ending names."""

from __future__ import annotations

import json
import os
from collections.abc import Callable, Hashable, Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from reltool.formats import writers
from reltool.formats.atomic import write_atomically
from reltool.formats.files import path_of
from reltool.formats.kinds import kind_of
from reltool.formats.network_reader import NetworkReader
from reltool.formats.reading import Options, Reading, located, warn
from reltool.formats.tables.delimited import delimited_text
from reltool.model.errors import ModelError, listed
from reltool.model.network import NetworkData
from reltool.model.requirement import Mutual, Reach, label_of

if TYPE_CHECKING:
    from reltool.system import System


def holds_system(path: str | os.PathLike[str]) -> bool:
    """Whether the ending names a format for systems, and not for networks."""
    return path_of(path).suffix.lower() in (".xml", ".opsa")


def save_network(network: NetworkData, path: str | os.PathLike[str]) -> None:
    """Write a network atomically, with a ReltoolWarning of whatever the format cannot hold.

    What is lost is found by reading the new content back, so the warning cannot miss anything.
    """
    file = path_of(path)
    with located(str(file)):
        if (write := _WRITERS.get(file.suffix.lower())) is None:
            tree = "; Open-PSA holds a system, so pick a requirement" if holds_system(file) else ""
            raise ModelError(f"a network is saved as one of {', '.join(_WRITERS)}{tree}")
        plain = _with_text_nodes(network)
        try:
            content = write(plain)
            data = content.encode() if isinstance(content, str) else content
        except UnicodeError:
            raise ModelError("a name holds half a character, which no file can") from None
        lost = list(_losses(plain, _read_back(plain, file, data)))
    write_atomically(file, data)
    _warn_of(lost, file, "; a .toml file holds everything")


def save_system(system: System, path: str | os.PathLike[str]) -> None:
    """Write a system as an Open-PSA fault tree, without listing its sets."""
    from reltool.formats.trees.open_psa_writer import open_psa_text

    file = path_of(path)
    if not holds_system(file):
        raise ModelError(f"{file}: a system without a network is saved as Open-PSA, in a .xml file")
    text, lost = open_psa_text(system._solver)
    write_atomically(file, text)
    _warn_of(lost, file)


def _warn_of(lost: list[str], file: Path, advice: str = "") -> None:
    if lost:
        warn(f"{file}: this format cannot hold {'; '.join(lost)}{advice}")


def _toml(network: NetworkData) -> str:
    import tomli_w

    return tomli_w.dumps(writers.document_of(network))


def _json(network: NetworkData) -> str:
    return json.dumps(writers.document_of(network), indent=2, ensure_ascii=False) + "\n"


def _yaml(network: NetworkData) -> str:
    import yaml

    document = writers.document_of(network)
    return yaml.safe_dump(document, sort_keys=False, default_flow_style=None, width=2**20)


def _delimited(separator: str) -> Callable[[NetworkData], str]:
    def write(network: NetworkData) -> str:
        text = delimited_text(writers.link_table(network, with_nodes=False), separator)
        return text if text.isascii() else f"\ufeff{text}"  # Excel needs the mark to see UTF-8.

    return write


def _xlsx(network: NetworkData) -> bytes:
    from reltool.formats.tables.workbook import workbook_bytes

    tables = {
        "links": writers.link_table(network, with_nodes=True),
        "nodes": writers.node_table(network),
        "system": writers.system_table(network),
    }
    return workbook_bytes({name: rows for name, rows in tables.items() if rows})


_WRITERS: dict[str, Callable[[NetworkData], str | bytes]] = {
    ".toml": _toml,
    ".json": _json,
    ".yaml": _yaml,
    ".yml": _yaml,
    ".csv": _delimited(","),
    ".tsv": _delimited("\t"),
    ".xlsx": _xlsx,
    ".graphml": writers.graphml_text,
    ".dot": writers.dot_text,
    ".gv": writers.dot_text,
}


def _with_text_nodes(network: NetworkData) -> NetworkData:
    if all(type(node) is str for node in network.nodes):
        return network
    names = {node: label_of(node) for node in network.nodes}
    first: dict[str, Hashable] = {}
    for node, name in names.items():
        if first.setdefault(name, node) is not node:
            raise ModelError(f"the nodes {first[name]!r} and {node!r} would both be {name!r}")

    def spelled(nodes: tuple[Hashable, ...]) -> tuple[Hashable, ...]:
        return tuple(names[node] for node in nodes)

    plain = network.copy()
    plain._nodes = {names[node]: record for node, record in network.nodes.items()}
    for name, link in network.links.items():
        plain._links[name] = link._replace(source=names[link.source], target=names[link.target])
    for name, risk in network.shared_risks.items():
        plain._risks[name] = risk._replace(nodes=spelled(risk.nodes))
    match network._requirement:
        case Reach(sources, targets, need):
            plain._requirement = Reach(spelled(sources), spelled(targets), need)
        case Mutual(tuple() as terminals):
            plain._requirement = Mutual(spelled(terminals))
    return plain


def _read_back(network: NetworkData, file: Path, data: bytes) -> NetworkData:
    copy, kind = NetworkData(), kind_of(file, data)
    if kind == "dot":
        copy.name = network.name
        for node in network.nodes:
            copy.add_node(node)
        for name, link in network.links.items():
            copy.add_link(link.source, link.target, name=name, directed=link.directed)
        return copy
    reader = NetworkReader(copy, Options(), Reading(str(file), quiet=True))
    try:
        reader.read(kind, data)
        reader.finish()
    except ModelError as error:
        raise ModelError(
            f"this format cannot hold the network, as it would not open: {error}"
        ) from None
    return copy


def _losses(network: NetworkData, copy: NetworkData) -> Iterator[str]:
    model = ("model", "perfect")
    yield from _differences(
        "link",
        network.links,
        copy.links,
        {"ends": ("source", "target", "directed"), "failure": model, "weight": ("weight",)},
    )
    yield from _differences(
        "node",
        network.nodes,
        copy.nodes,
        {"failure": model, "position": ("position",), "id or label": ("id", "label")},
    )
    risks, kept = (
        {
            name: (set(r.links), set(r.nodes), r.model, r.beta)
            for name, r in own.shared_risks.items()
        }
        for own in (network, copy)
    )
    if changed := [name for name in risks if risks[name] != kept.get(name)]:
        yield f"all of the shared risk {listed(changed, 3)}"
    if network._requirement != copy._requirement:
        yield "the requirement"
    if (network.name or None) != copy.name:
        yield "the model's name"


def _differences(
    kind: str, parts: Mapping[Any, Any], kept: Mapping[Any, Any], aspects: Mapping[str, Any]
) -> Iterator[str]:
    changed = [name for name, part in parts.items() if part != kept.get(name)]
    if missing := [name for name in changed if name not in kept]:
        yield f"the {kind} {listed(missing, 3)}"
    for aspect, fields in aspects.items():
        names = [
            name
            for name in changed
            if name in kept
            and any(getattr(parts[name], f) != getattr(kept[name], f) for f in fields)
        ]
        if names:
            yield f"the {aspect} of {kind} {listed(names, 3)}"
