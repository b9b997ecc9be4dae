"""Saves a network or a system in the format given by the file extension."""

from __future__ import annotations

import os
from collections.abc import Callable, Hashable
from pathlib import Path

from reltool.formats.cells.attributes import changed_keys, storable, toml_holds
from reltool.formats.drafts.builder import Builder
from reltool.formats.drafts.saved_unit import with_flow_stored, with_unit_stored
from reltool.formats.reading import Options, Reading, located, warn
from reltool.formats.sources.registry import FORMATS, function_named
from reltool.formats.sources.source import Source
from reltool.formats.text.atomic import write_atomically
from reltool.formats.text.files import path_of
from reltool.formats.writing.losses import losses, never_saved
from reltool.model.circuit import Circuit
from reltool.model.network_data import NetworkData
from reltool.model.parts import Link, Node
from reltool.model.problem import Problem
from reltool.model.requirement import Mutual, Reach, label_of
from reltool.runtime.errors import ModelError

# These extensions can be read, but other programs would expect different content in them.
_NEVER_WRITTEN = (".xml", ".opsa", ".mef", ".xlsm")
_WRITERS = {
    ending: known.writer
    for known in FORMATS
    for ending in known.endings.split()
    if known.writer and ending not in _NEVER_WRITTEN
}


def holds_system(path: str | os.PathLike[str]) -> bool:
    """Whether the extension is that of a format for systems (Open-PSA) rather than networks."""
    return path_of(path).suffix.lower() in (".xml", ".opsa")


def save_network(network: NetworkData, path: str | os.PathLike[str]) -> None:
    """Write a network atomically, with a ReltoolWarning about anything the format cannot store.

    Losses are found by reading the new content back and comparing it with the network.
    """
    file = path_of(path)
    with located(str(file)):
        if (write := _WRITERS.get(file.suffix.lower())) is None:
            tree = (
                "; for Open-PSA, choose a requirement and save the system"
                if holds_system(file)
                else ""
            )
            raise ModelError(f"a network can be saved as one of {', '.join(_WRITERS)}{tree}")
        plain = _with_text_nodes(network)
        try:
            content = function_named(write)(with_flow_stored(with_unit_stored(plain)))
            data = content.encode() if isinstance(content, str) else content
        except UnicodeError:
            raise ModelError("some text contains an invalid Unicode character") from None
        lost = [*losses(plain, _read_back(file, data)), *never_saved(plain)]
    write_atomically(file, data)
    if lost:
        _warn_of_losses(lost, file, _advice(plain, file))


def save_system(
    problem: Problem, gates: Callable[[], Circuit], path: str | os.PathLike[str]
) -> None:
    """Write a system as an Open-PSA fault tree, without listing its sets."""
    from reltool.formats.trees.open_psa_writer import open_psa_text

    file = path_of(path)
    if not holds_system(file):
        raise ModelError(
            f"{file}: a system without a network is saved as Open-PSA: use a .xml file"
        )
    circuit = gates()
    with located(str(file)):
        text, lost = open_psa_text(problem, circuit)
    write_atomically(file, text)
    if lost:
        _warn_of_losses(lost, file)


def _warn_of_losses(lost: list[str], file: Path, advice: str = "") -> None:
    warn(f"{file}: this format cannot hold {'; '.join(lost)}{advice}")


def _advice(network: NetworkData, file: Path) -> str:
    if file.suffix.lower() in (".toml", ".json", ".yaml", ".yml"):
        return ""
    parts: list[Link | Node] = [*network.links.values(), *network.nodes.values()]
    described = (part.attributes for part in parts if part.attributes)
    whole = not any(never_saved(network)) and not any(
        changed_keys(own, storable(own, toml_holds)) for own in described
    )
    return f"; a .toml file holds {'everything' if whole else 'all that affects the results'}"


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
        case Reach(sources, targets, need, limits):
            plain.requirement = Reach(spelled(sources), spelled(targets), need, limits)
        case Mutual(tuple() as terminals, limits):
            plain.requirement = Mutual(spelled(terminals), limits)
    return plain


def _read_back(file: Path, data: bytes) -> NetworkData:
    copy = NetworkData()
    builder = Builder(copy, Options(), Reading(str(file), quiet=True))
    try:
        builder.read(Source(file, data))
        builder.finish()
    except ModelError as error:
        raise ModelError(
            f"this format cannot hold the network, as the file would not load again: {error}"
        ) from None
    return copy
