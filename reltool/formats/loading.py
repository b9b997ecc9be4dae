"""Opens a model file of any format."""

from __future__ import annotations

import os
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from reltool.formats.columns import checked_choices
from reltool.formats.files import decode, path_of, read_bytes
from reltool.formats.parts import RiskColumn
from reltool.formats.reading import Options, Reading, located
from reltool.formats.sheets import Sheet
from reltool.formats.units import unit_of
from reltool.model.errors import ModelError, did_you_mean
from reltool.network import Network
from reltool.system import System

if TYPE_CHECKING:
    from xml.etree.ElementTree import Element

FilePath: TypeAlias = str | os.PathLike[str]

_ENDINGS = {
    "toml": ".toml",
    "json": ".json",
    "yaml": ".yaml .yml",
    "gml": ".gml",
    "xml": ".graphml .xml .opsa .mef",
    "galileo": ".dft .galileo",
    "dot": ".dot .gv",
    "xlsx": ".xlsx .xlsm",
    "table": ".csv .tsv",
}
_OPENINGS = {
    "xml": r"<[?!a-zA-Z]",
    "json": r'\{\s*"',
    "galileo": r"toplevel\s",
    "gml": r"(?:Creator\s.*\s+)?(?:Version\s.*\s+)?graph\s*\[",
    "toml": r"format\s*=|\[(?:links|nodes|defaults)\]",
    "yaml": r"format\s*:|links\s*:",
}


def load(
    source: Any,
    *,
    link_failure: object = None,
    node_failure: object = None,
    columns: Mapping[str, str | int | Sequence[str]] | None = None,
    directed: bool | None = None,
    nodes: Any = None,
    sheet: str | None = None,
    encoding: str | None = None,
    rate_unit: str | None = None,
    time_unit: str | None = None,
) -> Network:
    """Read a network from a file or a pandas DataFrame, in time linear in its size.

    The file is reltool's own TOML, JSON or YAML; a table of links or an adjacency matrix (CSV,
    TSV, xlsx, an edge list); or GraphML, GML or node-link JSON. Names are read as text.

    ``link_failure`` and ``node_failure`` fill in where the file has no failure model. The other
    keywords are for tables and graph files. ``columns`` gives columns their roles, as in
    ``{"failure": "p", "ignore": ["notes"]}``; ``directed`` sets every link; ``nodes`` is a table
    of node data; ``rate_unit`` (``"per-year"``, ``"fit"``, ``"per-km-year"``) and ``time_unit``
    (``"days"``, ``"years"``) apply to columns whose header states no unit.

    Whatever could be read in two ways is a ModelError that names the row and the way out.

    >>> import reltool as rt
    >>> rt.load("models/bridge.csv")
    <Network: 4 nodes, 5 links>
    """
    if directed not in (None, True, False):
        raise ModelError(f"directed must be True, False or None, not {directed!r}")
    if rate_unit is not None:
        unit_of(rate_unit, "rate")
    if time_unit is not None:
        unit_of(time_unit, "time")
    choices = checked_choices({} if columns is None else columns)
    options = Options(choices, directed, sheet, encoding, rate_unit, time_unit)
    network, risks, reading = Network(), RiskColumn(), Reading(_title(source))
    with located(reading.source):
        if _is_frame(source):
            _read_frame(source, network, risks, options, reading)
        else:
            _read_file(path_of(source), network, risks, options, reading)
        if not network.nodes and reading.columns:
            raise ModelError("the table has no links")
    if nodes is not None:
        with located(_title(nodes)):
            _read_node_table(nodes, network, risks, options, reading)
    with located(reading.source):
        risks.add_to(network)
        _check_all_used(options, reading)
    network._reading = reading
    network._fill_gaps(link_failure, node_failure)
    return network


def load_fault_tree(source: FilePath | Sequence[FilePath], *, top: str | None = None) -> System:
    """Read a static, coherent fault tree from Open-PSA XML, in one file or several, or Galileo.

    The basic events become the components, and the system fails when the top event occurs.
    ``top`` picks the gate where there are several. What is not monotone or not static, or would
    change the answer if it were ignored, is a ModelError that names it.

    >>> import reltool as rt
    >>> rt.load_fault_tree("models/pumps.xml").cuts().count_by_order()
    {1: 2, 2: 4}
    """
    return _load_tree(source, top, None)


def load_model(
    source: FilePath | Sequence[FilePath], *, top: str | None = None, **keywords: Any
) -> Network | System:
    """Read a network or a fault tree, whichever the file holds. Several files are one tree."""
    paths = _paths(source)
    if len(paths) == 1 and not _holds_tree(paths[0]):
        if top is not None:
            raise ModelError(f"{paths[0]}: --top-event is for fault trees, and this is a network")
        return load(paths[0], **keywords)
    encoding = keywords.pop("encoding", None)
    for keyword, value in keywords.items():
        if value is not None and value != {}:
            raise ModelError(f"{paths[0]}: {_flag(keyword)} does not apply to a fault tree")
    return _load_tree(paths, top, encoding)


def _paths(source: object) -> list[Path]:
    paths = list(map(path_of, source if isinstance(source, list | tuple) else [source]))
    if not paths:
        raise ModelError("give at least one file")
    return paths


def _is_frame(source: object) -> bool:
    return hasattr(source, "itertuples")


def _title(source: object) -> str:
    return "the DataFrame" if _is_frame(source) else str(path_of(source))


def _flag(keyword: str) -> str:
    return "--" + keyword.replace("_", "-").replace("columns", "column")


def _opening(data: bytes) -> str:
    """The start of a file, good enough to tell its format in any encoding."""
    return data[:65536].replace(b"\0", b"").decode("ascii", "ignore")


def _kind(path: Path, data: bytes) -> str:
    """The format, by the file's ending or else by how it starts."""
    if data.startswith(b"PK\x03\x04"):
        return "xlsx"
    for kind, endings in _ENDINGS.items():
        if path.suffix.lower() in endings.split():
            return kind
    start = re.sub(r"(?m)^\s*+(#|//).*", "", _opening(data)).lstrip()
    return next((kind for kind, form in _OPENINGS.items() if re.match(form, start)), "table")


def _is_tree(kind: str, data: bytes) -> bool:
    return kind == "galileo" or (kind == "xml" and "<opsa-mef" in _opening(data))


def _holds_tree(path: Path) -> bool:
    try:
        if not path.is_file():  # A pipe can be read only once.
            return False
        with path.open("rb") as file:
            start = file.read(65536)
    except (OSError, ValueError):
        return False
    return _is_tree(_kind(path, start), start)


def _read_file(
    path: Path, network: Network, risks: RiskColumn, options: Options, reading: Reading
) -> None:
    from reltool.formats import table

    data = read_bytes(path)
    kind = _kind(path, data)
    if not data.strip():
        raise ModelError("the file is empty")
    if _is_tree(kind, data):
        raise ModelError("this is a fault tree, and not a network: use load_fault_tree")
    if kind == "dot":
        raise ModelError("DOT is written for drawing, and not read: use GraphML or a table")
    if kind == "xlsx":
        from reltool.formats.workbook import read_workbook

        read_workbook(data, network, risks, options, reading)
    elif kind == "xml":
        from reltool.formats.markup import parse_xml

        _read_xml(parse_xml(data, options.encoding, reading), network, risks, options, reading)
    elif kind == "table":
        sheet = _text_sheet(data, ("from", "to"), options, reading)
        table.read_links(sheet, network, risks, options, reading)
    else:
        _read_text(decode(data, options.encoding, reading), kind, network, risks, options, reading)


def _read_xml(
    root: Element, network: Network, risks: RiskColumn, options: Options, reading: Reading
) -> None:
    from reltool.formats import document, graph_file, graphml, syntax

    if root.tag != "graphml":
        raise ModelError(f"the XML starts with <{root.tag}>, and not <graphml> or <opsa-mef>")
    graph, extras = graphml.read_graphml(root, reading)
    graph_file.read_graph_file(graph, network, risks, options, reading)
    if extras:
        with located(f"the graph's attribute {graphml.EXTRAS!r}"):
            document.read_risks_and_system(syntax.parse_json(extras), network)


def _read_text(
    text: str, kind: str, network: Network, risks: RiskColumn, options: Options, reading: Reading
) -> None:
    from reltool.formats import document, gml, graph_file, node_link, syntax

    reading.format = kind.upper()
    if kind == "gml":
        graph_file.read_graph_file(gml.read_gml(text, reading), network, risks, options, reading)
        return
    parsers = {"toml": syntax.parse_toml, "json": syntax.parse_json, "yaml": syntax.parse_yaml}
    content = parsers[kind](text)
    if kind == "json" and node_link.is_node_link(content):
        graph = node_link.read_node_link(content, reading)
        graph_file.read_graph_file(graph, network, risks, options, reading)
    else:
        document.read_document(content, network)


def _text_sheet(data: bytes, roles: Sequence[str], options: Options, reading: Reading) -> Sheet:
    from reltool.formats.delimited import read_delimited

    return read_delimited(decode(data, options.encoding, reading), roles, options, reading)


def _read_frame(
    frame: Any, network: Network, risks: RiskColumn, options: Options, reading: Reading
) -> None:
    from reltool.formats import frames, table

    reading.format = "DataFrame"
    table.read_links(frames.frame_sheet(frame), network, risks, options, reading)


def _read_node_table(
    source: Any, network: Network, risks: RiskColumn, options: Options, reading: Reading
) -> None:
    from reltool.formats import frames, table

    if _is_frame(source):
        sheet = frames.frame_sheet(source)
    elif _kind(path := path_of(source), data := read_bytes(path)) == "xlsx":
        from reltool.formats.workbook import node_sheet

        sheet = node_sheet(data)
    else:
        sheet = _text_sheet(data, ("node",), options, reading)
    table.read_nodes(sheet, network, risks, options, reading)


def _check_all_used(options: Options, reading: Reading) -> None:
    """An option that did nothing means that the file was not read as the user thinks."""
    for role, choice in options.columns.items():
        for header in [choice] if isinstance(choice, str | int) else choice:
            if f"{role}={header}" not in reading.options_used:
                hint = did_you_mean(header, [*reading.ignored, *reading.columns.values()])
                raise ModelError(f"there is no column {header!r} to read as {role}{hint}")
    for keyword in ("directed", "sheet", "rate_unit", "time_unit"):
        if getattr(options, keyword) is not None and keyword not in reading.options_used:
            if keyword.endswith("unit") and reading.columns:
                reading.warn(f"{_flag(keyword)} was not used: no column needs it")
            else:
                raise ModelError(f"{_flag(keyword)} does not apply to this {reading.format} file")


def _load_tree(source: object, top: str | None, encoding: str | None) -> System:
    from reltool.formats.markup import parse_xml
    from reltool.formats.open_psa import OpenPsaModel

    paths = _paths(source)
    reading = Reading(", ".join(map(str, paths)), "Open-PSA")
    model = OpenPsaModel(reading)
    tree = None
    for path in paths:
        with located(str(path)):
            data = read_bytes(path)
            kind = _kind(path, data)
            if kind == "galileo" and len(paths) == 1:
                from reltool.formats.galileo import read_galileo

                tree = read_galileo(decode(data, encoding, reading), reading)
            elif kind == "xml":
                model.add(parse_xml(data, encoding, reading))
            else:
                raise ModelError("this is not a fault tree in Open-PSA XML or one Galileo file")
    with located(reading.source):
        system = System((tree or model.tree()).problem(top, reading))
    system._reading = reading
    return system
