"""A network from a table of links, and node data from a second table."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import replace
from functools import partial
from itertools import repeat

from reltool.formats.cells.grid import Grid
from reltool.formats.cells.values import Spellings, is_blank, label_in, texts_of
from reltool.formats.drafts.builder import Builder
from reltool.formats.drafts.directions import Ways
from reltool.formats.drafts.draft import Draft
from reltool.formats.drafts.record_drafts import link_draft, node_draft
from reltool.formats.drafts.records import Records
from reltool.formats.drafts.risks import risk_names
from reltool.formats.reading import Options, Reading
from reltool.formats.roles.choices import column_called
from reltool.formats.roles.columns import find_columns
from reltool.formats.roles.names import LINK_ROLES, NODE_ROLES, is_known, is_likely
from reltool.formats.tables.matrix import matrix_grid
from reltool.formats.tables.sheets import (
    Sheet,
    find_header,
    grid_under,
    lacking,
    link_grid,
    options_for,
)
from reltool.formats.tables.totals import without_totals
from reltool.model.network_data import NetworkData
from reltool.runtime.errors import ModelError, did_you_mean, listed


def read_links(sheet: Sheet, into: Builder) -> None:
    options, reading = into.options, into.reading
    if not sheet.filled:
        raise ModelError("the table is empty")
    options = _source_as_an_end(sheet, options, reading)
    if matrix := matrix_grid(sheet, options, reading):
        grid, nodes = matrix
        into.add_nodes(Draft({"name": nodes}))
        options = replace(options, columns={}, directed=None)
    else:
        grid, ends = link_grid(sheet, options, reading)
        options = replace(options, columns={**ends, **options.columns})
        grid = without_totals(grid, reading, partial(_is_a_part, grid, options))
    records = Ways(grid, LINK_ROLES, options, reading)
    for role in ("from", "to"):
        if role not in records.columns.numbers:
            raise lacking(sheet, f"found no column for {role!r}", role)
    sources, targets = (texts_of(records.cells(role)) for role in ("from", "to"))
    if sources is None or targets is None:
        sources, targets = list(records.texts("from")), list(records.texts("to"))
        spelled = Spellings(map(str, into.network.nodes)).of
        for row, (source, target) in enumerate(zip(sources, targets, strict=True)):
            sources[row], targets[row] = spelled(source), spelled(target)
    names = records.texts("name")
    draft = link_draft(records, names, (sources, targets), repeat(False), into)
    into.add_links(records.turn(draft))
    into.declared = into.declared or ()
    if not matrix:
        records.report()


def _is_a_part(grid: Grid, options: Options, cells: list[str]) -> bool:
    """Whether a row has both ends or may define a shared risk, and so is not a row of totals."""
    if not any(map(is_blank, cells)):
        return True
    columns = find_columns(grid, LINK_ROLES, options, Reading("", quiet=True))
    risks = grid.values(columns.numbers["shared_risk"]) if columns.has("shared_risk") else []
    named = {risk for cell in risks for risk in (cell, *risk_names(cell, ()))}
    ends = [cells[columns.numbers[role]] for role in ("from", "to") if columns.has(role)]
    return all(ends) or not named.isdisjoint(cells)


def _source_as_an_end(sheet: Sheet, options: Options, reading: Reading) -> Options:
    """Treat a chosen "source" column as "from" if it is a column of the link table."""
    if "source" not in options.columns or "from" in options.columns:
        return options
    renamed = replace(options, columns={**options.columns, "from": options.columns["source"]})
    numbered = str(options.columns["source"]).isdecimal()
    if find_header(sheet.rows, ("from",), renamed) is None and not numbered:
        return options
    reading.options_used.add(f"source={options.columns['source']}")
    return renamed


def read_nodes(sheet: Sheet, into: Builder) -> None:
    """Add or update the network's nodes from a node table."""
    network, options, reading = into.network, into.options, into.reading
    options = options_for(sheet, options, numbered=True)
    start = find_header(sheet.rows, ("node",), options)
    if start is None:
        raise lacking(sheet, "found no column of node names", "node")
    grid = grid_under(sheet, start, reading)
    known = nodes_by_text(network)
    if "node" not in options.columns:
        column = _column_of_names(grid, known)
        options = replace(options, columns={**options.columns, "node": grid.header[column]})
    if (at := column_called(options.columns["node"], grid.header)) is not None:
        grid = without_totals(grid, reading, lambda cells: cells[at] in known)
    records, unit = Records(grid, NODE_ROLES, options, reading), network.demand_unit
    names = map(Spellings(known).of, records.texts("node"))
    nodes = [known.get(name, name) for name in names]
    _check_names(records, nodes, network)
    had = {node for node, record in network.nodes.items() if record.demand}
    into.add_nodes(node_draft(records, nodes))
    records.report("node ")
    if unit and unit != network.demand_unit and (rest := had.difference(nodes)):
        mixed = (
            f"{network.demand_unit}, but the demand of {listed(sorted(rest, key=str), 3)} is in "
            f"{unit}"
        )
        reading.warn(f"this table's demand is in {mixed}: give all demand in one unit")
    if into.declared is not None:
        into.declared = {*into.declared, *nodes}


def nodes_by_text(network: NetworkData) -> dict[str, Hashable]:
    """The nodes keyed by name and by id. Names take precedence."""
    by_id = {record.id: node for node, record in network.nodes.items() if record.id}
    return by_id | {str(node): node for node in network.nodes}


def _column_of_names(grid: Grid, known: dict[str, Hashable]) -> int:
    """The column, such as ``id`` or ``name``, that matches the most known nodes."""
    candidates = [i for i, name in enumerate(grid.header) if is_known(name, "node")]
    candidates += [i for i, name in enumerate(grid.header) if is_likely(name, "node")]
    return max(candidates, key=lambda i: sum(label_in(row[i]) in known for row in grid.rows))


def _check_names(records: Records, nodes: Sequence[Hashable], network: NetworkData) -> None:
    """Check the node names, because a typo would leave the intended node without failure data."""
    seen: set[Hashable] = set()
    for row, node in enumerate(nodes):
        if node == "" or node in seen:
            raise records.fault(row, f"{node!r} has two rows" if node else "the node has no name")
        seen.add(node)
    strangers = [row for row, node in enumerate(nodes) if node not in network.nodes]
    without_a_row = [node for node in network.nodes if node not in seen]
    for row in strangers[:20]:
        hint = did_you_mean(nodes[row], without_a_row)
        if hint or (without_a_row and len(strangers) == len(nodes)):
            raise records.fault(row, f"no link ends at {nodes[row]!r}{hint}")
    if strangers:
        records.reading.warn(f"no link ends at {listed(nodes[row] for row in strangers)}")
