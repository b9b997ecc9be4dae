"""Loads networks and fault trees from files and from other libraries' objects."""

from __future__ import annotations

import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

from reltool.formats.reading import Options, Reading, located
from reltool.formats.sources.registry import GALILEO, GRAPHML, OPEN_PSA
from reltool.formats.sources.source import Source
from reltool.formats.text.files import decode, path_of
from reltool.model.failure import real_number
from reltool.model.network_data import NetworkData, data_of
from reltool.model.requirement import several
from reltool.model.survey import Survey
from reltool.network import Network
from reltool.runtime.errors import ModelError, did_you_mean
from reltool.runtime.log import stage
from reltool.runtime.memory import collector_paused
from reltool.runtime.out_of_memory import refusing
from reltool.system import System

if TYPE_CHECKING:
    from reltool.studies.planning.option import Option

FilePath: TypeAlias = str | os.PathLike[str]


@collector_paused()
@refusing
def load(
    source: Any,
    *,
    link_failure: object = None,
    node_failure: object = None,
    failure_data: Any = None,
    columns: Mapping[str, str | int | Sequence[str]] | None = None,
    directed: bool | None = None,
    nodes: Any = None,
    devices: Any = None,
    sheet: str | None = None,
    encoding: str | None = None,
    rate_unit: str | None = None,
    time_unit: str | None = None,
    snap: float | None = None,
    crs: str | int | None = None,
    layer: str | Sequence[str] | None = None,
    join: str | None = None,
    generators: Literal["none", "dispatchable", "all", "units"] | None = None,
) -> Network:
    """Read a network from a file or from another library's object.

    The file may be a reltool model (TOML, JSON, YAML), a link table or adjacency matrix (CSV, TSV,
    xlsx, edge list), a graph or GIS file, or an EPANET, MATPOWER, pandapower or PyPSA network. The
    object may be a DataFrame, a GeoDataFrame, a wntr, PYPOWER, pandapower or PyPSA network, or the
    ``dss`` module of OpenDSSDirect.py with a compiled circuit. Names are read as text, except that
    a networkx graph keeps its own nodes (see :meth:`Network.from_networkx`). Ambiguous input raises
    a ModelError that says where it is and how to resolve it.

    - ``failure_data``: a table of failure data, by name or by a class such as kind or diameter.
    - ``link_failure``, ``node_failure``: default failure models, such as ``0.01`` or
      ``"rate=0.05/km/yr,mttr=5"``. In a list of two, the second applies to links without a length.
    - ``nodes``: a table of node data, or GIS points.
    - ``devices``: a table of switches and breakers, with the columns ``link`` and ``node``, and
      optionally ``kind``, ``state``, ``name``, ``switching time``, ``stuck`` and failure data.
    - ``columns``: maps roles to headings in any of the tables, as in
      ``{"failure": "p", "ignore": ["notes"]}``.
    - ``directed``: makes every link of a table or graph file one-way or two-way.
    - ``sheet``, ``encoding``: the workbook's sheet of links, and the encoding of a text file.
    - ``rate_unit`` (``"per-year"``, ``"fit"``, ``"per-km-year"``), ``time_unit`` (``"days"``,
      ``"years"``): the units of columns whose heading states none.
    - ``layer``, ``snap``: the GIS layers to read, and the distance in metres within which line ends
      become one node.
    - ``join``: ``"ends"`` joins GIS lines only at their ends, without a warning. ``"tees"`` also
      joins them at T-junctions, and ``"vertices"`` at every shared vertex too.
    - ``crs``: the coordinate system of any model, such as ``"EPSG:25832"``.
    - ``generators``: for pandapower and OpenDSS, which generators can supply an island and so count
      as sources: ``"none"``, ``"dispatchable"`` or ``"all"``. For MATPOWER, pandapower and PyPSA,
      ``"units"`` makes each generator a separate source node, such as ``gen_3``, which has a
      capacity and can take failure data.

    >>> import reltool as rt
    >>> rt.load("models/bridge.csv")
    <Network: 4 nodes, 5 links>
    """
    from reltool.formats.cells.units import unit_of
    from reltool.formats.drafts.builder import Builder
    from reltool.formats.drafts.defaults import fill_defaults
    from reltool.formats.roles.choices import checked_choices

    if directed not in (None, True, False):
        raise ModelError(f"directed must be True, False or None, not {directed!r}")
    if generators not in (None, "none", "dispatchable", "all", "units"):
        raise ModelError(
            f"generators must be 'none', 'dispatchable' or 'all' (or 'units'), not {generators!r}"
        )
    if rate_unit is not None:
        unit_of(rate_unit, "rate")
    if time_unit is not None:
        unit_of(time_unit, "time")
    choices = checked_choices({} if columns is None else columns)
    if snap is not None and (snap := real_number(snap, "snap")) < 0:
        raise ModelError(f"snap is a distance in metres, and cannot be negative: {snap:g}")
    options = replace(
        Options(choices, directed, sheet, encoding, rate_unit, time_unit),
        several_tables=any(table is not None for table in (nodes, devices, failure_data)),
        snap=snap,
        join=join,
        generators=generators,
        crs=None if crs is None else str(crs),
        layer=() if layer is None else tuple(map(str, several(layer))),
    )
    given = Source(source)
    loaded, reading = Network(), Reading(given.title)
    network = data_of(loaded)
    network.reading = reading
    builder = Builder(network, options, reading)
    builder.nodes = None if nodes is None else Source(nodes)
    with located(reading.source), stage("reading the model"):
        builder.read(given)
        if not network.nodes and reading.columns:
            raise ModelError("the table has no links")
    if builder.nodes is not None:
        from reltool.formats.tables.link_table import read_nodes

        with _reading_table(builder.nodes, reading):
            read_nodes(builder.table(builder.nodes, ("node",), "nodes"), builder)
    if options.crs is not None and "crs" not in reading.options_used:
        from reltool.formats.gis.crs import Crs

        stated = Crs(options.crs)
        network.survey = Survey(stated.name, stated.degrees)
    if devices is not None:
        from reltool.formats.tables.device_table import read_devices

        with _reading_table(table := Source(devices), reading):
            read_devices(builder.table(table, ("node",), "devices"), network, options, reading)
    if failure_data is not None:
        from reltool.formats.tables.failure_table import read_failure_data

        with _reading_table(table := Source(failure_data), reading):
            rows = builder.table(table, ("rate",), "links")
            read_failure_data(rows, network, options, reading, link_failure is not None)
    reading.defaults += fill_defaults(network, link_failure, node_failure)
    with located(reading.source):
        builder.finish()
        _check_all_used(options, reading)
    return loaded


@refusing
def load_fault_tree(source: FilePath | Sequence[FilePath], *, top: str | None = None) -> System:
    """Read a static fault tree from one or more Open-PSA XML files, or from a Galileo file.

    The basic events become the components, and the system fails when the top event occurs. ``top``
    selects the top gate if there are several. Gates and events that it does not use are ignored. A
    dynamic gate, or any other unsupported feature that would affect the result, raises ModelError.

    >>> import reltool as rt
    >>> rt.load_fault_tree("models/pumps.xml").cuts().count_by_order()
    {1: 2, 2: 4}
    """
    return _load_tree(source, top, None)


def load_model(
    source: FilePath | Sequence[FilePath], *, top: str | None = None, **keywords: Any
) -> Network | System:
    """Read a network or a fault tree, whichever the file holds. Several files form one tree."""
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


def load_options(
    path: FilePath, network: NetworkData | None, link_failure: object = None, **keywords: Any
) -> list[Option]:
    """Read a table of planning options. ``keywords`` are table options of :func:`load`."""
    from reltool.formats.drafts.builder import Builder
    from reltool.formats.drafts.defaults import default_keywords
    from reltool.formats.roles.choices import checked_choices
    from reltool.formats.tables.option_table import read_options
    from reltool.studies.planning.option import Option

    options = Options(checked_choices(keywords.pop("columns", None) or {}), **keywords)
    table, found = Source(path), []
    builder = Builder(NetworkData(), options, reading := Reading(table.title))
    with located(table.title):
        sheet = builder.table(table, ("node",), "options")
        for row, kind, place, own in read_options(sheet, network, options, reading):
            with located(row):
                default = default_keywords(own, link_failure) if kind == "link" else {}
                found.append(getattr(Option, kind)(*place, **own, **default))
    return found


@contextmanager
def _reading_table(table: Source, reading: Reading) -> Iterator[None]:
    """Make errors and warnings name this additional table instead of the model file."""
    reading.table = table.title
    with located(table.title):
        yield
    reading.table = ""


def _paths(source: object) -> list[Path]:
    paths = list(map(path_of, source if isinstance(source, list | tuple) else [source]))
    if not paths:
        raise ModelError("give at least one file")
    return paths


def _flag(keyword: str) -> str:
    return "--" + keyword.replace("_", "-").replace("columns", "column")


def _holds_tree(path: Path) -> bool:
    try:
        # A pipe can be read only once.
        return os.path.isfile(path) and Source(path).format in (OPEN_PSA, GALILEO)
    except ModelError:
        return False


def _check_all_used(options: Options, reading: Reading) -> None:
    """Report unused options, which suggest that the file was not read as the user expects."""
    for role, choice in options.columns.items():
        for header in [choice] if isinstance(choice, str | int) else choice:
            alike = ("name", "link") if role in ("name", "link") else (role,)
            if reading.options_used.isdisjoint(f"{own}={header}" for own in alike):
                hint = did_you_mean(header, [*reading.ignored, *reading.columns.values()])
                raise ModelError(f"there is no column {header!r} to read as {role}{hint}")
    keywords = "directed sheet rate_unit time_unit snap layer join generators"
    for keyword in keywords.split():
        if getattr(options, keyword) not in (None, ()) and keyword not in reading.options_used:
            if keyword.endswith("unit") and reading.columns:
                reading.warn(f"{_flag(keyword)} was not used: no column needs it")
            else:
                raise ModelError(f"{_flag(keyword)} does not apply to this {reading.format} file")


@collector_paused()
@stage("reading the model")
def _load_tree(source: object, top: str | None, encoding: str | None) -> System:
    from reltool.formats.text.markup import parse_xml
    from reltool.formats.trees.open_psa import OpenPsaModel

    paths = _paths(source)
    reading = Reading(", ".join(map(str, paths)), "Open-PSA")
    model = OpenPsaModel(reading)
    tree = None
    for path in paths:
        with located(str(path)):
            file = Source(path)
            if file.format is GALILEO and len(paths) == 1:
                from reltool.formats.trees.galileo import read_galileo

                tree = read_galileo(decode(file.data, encoding, reading), reading)
            elif file.format in (OPEN_PSA, GRAPHML):
                model.add(parse_xml(file.data, encoding, reading))
            else:
                raise ModelError("this is not a fault tree in Open-PSA XML or one Galileo file")
    with located(reading.source):
        problem = (tree or model.tree()).problem(top, reading)
    model.finish()
    return System(replace(problem, reading=reading))
