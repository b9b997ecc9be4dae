"""Saves a network or a system in the format that the file's ending names."""

from __future__ import annotations

import os
from collections.abc import Callable, Hashable, Iterator, Mapping
from pathlib import Path
from typing import Any

from reltool.formats.atomic import write_atomically
from reltool.formats.files import path_of
from reltool.formats.network_reader import NetworkReader
from reltool.formats.reading import Options, Reading, located, warn
from reltool.formats.registry import FORMATS, function_named
from reltool.formats.source import Source
from reltool.model.circuit import Circuit
from reltool.model.details import uses_supply
from reltool.model.network_data import NetworkData
from reltool.model.parts import LINK_SUPPLY_KEYS, NODE_SUPPLY_KEYS, details_of
from reltool.model.problem import Problem
from reltool.model.requirement import Mutual, Reach, label_of
from reltool.runtime.errors import ModelError, listed

# These endings are read as the format that owns them, but promise something else.
_NEVER_WRITTEN = (".xml", ".opsa", ".mef", ".xlsm")
_WRITERS = {
    ending: known.writer
    for known in FORMATS
    for ending in known.endings.split()
    if known.writer and ending not in _NEVER_WRITTEN
}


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
            content = function_named(write)(plain)
            data = content.encode() if isinstance(content, str) else content
        except UnicodeError:
            raise ModelError("some text holds half a character, which no file can") from None
        lost = list(_losses(plain, _read_back(plain, file, data)))
    write_atomically(file, data)
    _warn_of(lost, file, _advice(plain, file))


def save_system(
    problem: Problem, gates: Callable[[], Circuit], path: str | os.PathLike[str]
) -> None:
    """Write a system as an Open-PSA fault tree, without listing its sets."""
    from reltool.formats.trees.open_psa_writer import open_psa_text

    file = path_of(path)
    if not holds_system(file):
        raise ModelError(f"{file}: a system without a network is saved as Open-PSA, in a .xml file")
    circuit = gates()
    with located(str(file)):
        text, lost = open_psa_text(problem, circuit)
    write_atomically(file, text)
    _warn_of(lost, file)


def _advice(network: NetworkData, file: Path) -> str:
    if file.suffix.lower() in (".toml", ".json", ".yaml", ".yml"):
        return ""
    whole = uses_supply(network) or not any(link.vertices for link in network.links.values())
    return f"; a .toml file holds {'everything' if whole else 'all that bears on an answer'}"


def _warn_of(lost: list[str], file: Path, advice: str = "") -> None:
    if lost:
        warn(f"{file}: this format cannot hold {'; '.join(lost)}{advice}")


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
    plain.nodes = {names[node]: record for node, record in network.nodes.items()}
    for name, link in network.links.items():
        plain.links[name] = link._replace(source=names[link.source], target=names[link.target])
    for name, risk in network.shared_risks.items():
        plain.shared_risks[name] = risk._replace(nodes=spelled(risk.nodes))
    match network.requirement:
        case Reach(sources, targets, need):
            plain.requirement = Reach(spelled(sources), spelled(targets), need)
        case Mutual(tuple() as terminals):
            plain.requirement = Mutual(spelled(terminals))
    return plain


def _read_back(network: NetworkData, file: Path, data: bytes) -> NetworkData:
    copy, source = NetworkData(), Source(file, data)
    if source.format.name == "DOT":
        copy.name = network.name
        for node in network.nodes:
            copy.add_node(node)
        for name, link in network.links.items():
            copy.add_link(link.source, link.target, name=name, directed=link.directed)
        return copy
    reader = NetworkReader(copy, Options(), Reading(str(file), quiet=True))
    try:
        reader.read(source)
        reader.finish()
    except ModelError as error:
        raise ModelError(
            f"this format cannot hold the network, as it would not open: {error}"
        ) from None
    return copy


def _losses(network: NetworkData, copy: NetworkData) -> Iterator[str]:
    model = ("model", "perfect")
    link_keys, node_keys = (
        {key: (key,) for key in keys} for keys in (LINK_SUPPLY_KEYS, NODE_SUPPLY_KEYS)
    )
    yield from _differences(
        "link",
        network.links,
        copy.links,
        {
            "ends": ("source", "target", "directed"),
            "failure": model,
            "weight": ("weight",),
            **link_keys,
        },
    )
    yield from _differences(
        "node",
        network.nodes,
        copy.nodes,
        {"failure": model, "position": ("position",), "id or label": ("id", "label"), **node_keys},
    )
    yield from _lost_descriptions(network, copy)
    risks, kept = (
        {
            name: (set(r.links), set(r.nodes), r.model, r.beta, r.factors)
            for name, r in own.shared_risks.items()
        }
        for own in (network, copy)
    )
    if changed := [name for name in risks if risks[name] != kept.get(name)]:
        yield f"all of the shared risk {listed(changed, 3)}"
    if network.requirement != copy.requirement:
        yield "the requirement"
    if (network.name or None) != copy.name:
        yield "the model's name"


def _lost_descriptions(network: NetworkData, copy: NetworkData) -> Iterator[str]:
    """A table's or a graph's other attributes have never been carried along: that is no news."""
    from_table = network.reading is not None and bool(network.reading.columns)
    keys = ["vertices"] if from_table else ["length", "vertices"]
    if not from_table and uses_supply(network):
        keys.append("attributes")
    kinds: list[tuple[str, Mapping[Any, Any], Mapping[Any, Any]]] = [
        ("link", network.links, copy.links),
        ("node", network.nodes, copy.nodes),
    ]
    for kind, parts, kept in kinds:
        described = {name: own for name, part in parts.items() if (own := details_of(part))}
        for key in keys:
            if names := [
                name
                for name, own in described.items()
                if key in own and name in kept and own[key] != getattr(kept[name], key)
            ]:
                yield f"the {key} of {kind} {listed(names, 3)}"
    if network.supply_misfits and uses_supply(network):
        yield f"what supply would refuse ({network.supply_misfits[0]})"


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
