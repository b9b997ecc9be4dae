"""Reads a table of breakers and switches. Each row names a link and the node at one of its ends."""

from __future__ import annotations

import re
from collections.abc import Collection

from reltool.formats.cells.devices import device_in, kind_in
from reltool.formats.cells.grid import Grid
from reltool.formats.cells.notation import key_of
from reltool.formats.cells.values import Spellings, is_blank, label_in, text_of
from reltool.formats.cells.words import ENDS, PARTS
from reltool.formats.reading import Options, Reading, located
from reltool.formats.roles.choices import Columns, argument, chosen_columns
from reltool.formats.roles.spare import only_describes, unread
from reltool.formats.roles.status import read_status
from reltool.formats.tables.device_figures import read_figures
from reltool.formats.tables.device_states import States
from reltool.formats.tables.link_table import nodes_by_text
from reltool.formats.tables.sheets import (
    MOST_TITLE_ROWS,
    Sheet,
    grid_under,
    lacking,
    options_for,
    widest_row,
)
from reltool.formats.tables.totals import without_totals
from reltool.model.details import opened_at
from reltool.model.devices import Device, device_of
from reltool.model.link_devices import end_at, fitted
from reltool.model.network_data import NetworkData
from reltool.runtime.errors import ModelError, did_you_mean

_ROLES = ("link", "node", "kind", "state", "in_service", "out_of_service")
_KIND_HEADINGS = ("kind", "type", "devicetype")
_OF_A_STATE = re.compile(r"(?i)\b(?:open|closed|shut|offen|geschlossen)\b")


def read_devices(sheet: Sheet, network: NetworkData, options: Options, reading: Reading) -> None:
    """Add the in-service devices. One that blocks its link makes the link standby at that end."""
    nodes, options = nodes_by_text(network), options_for(sheet, options)
    grid = grid_under(sheet, _header_in(sheet, options), reading)
    columns = chosen_columns(grid, _ROLES, options, reading)
    for role, names in (("link", network.links), ("node", {*nodes, *ENDS})):
        if not (columns.has(role) or _find_part(grid, role, names, columns)):
            raise lacking(sheet, "a device table needs the columns 'link' and 'node'", role)
    grid = without_totals(grid, reading, lambda row: row[columns.numbers["link"]] in network.links)
    if not grid.rows:
        raise ModelError("the table has no devices")
    _find_kind(grid, columns)
    states = States(grid, columns, reading)
    read_status(grid, _ROLES, columns, reading)
    figures = read_figures(grid, columns, {*network.links, *nodes}, options, reading)
    spelled, left_out = Spellings([*network.links, *nodes]).of, 0
    placed: dict[tuple[str, str, str], Device] = {}
    opening: dict[str, list[float | None]] = {}
    for number, row in enumerate(grid.rows):
        with located(grid.place(number)):
            cells = {r: text_of(row[n]) for r, n in columns.numbers.items() if r in _ROLES}
            name, text = spelled(cells["link"]), spelled(cells["node"])
            if any(label_in(row[column]) in off for column, off in columns.switched_off.items()):
                left_out += 1
                states.warn_if_stuck(cells)
                continue
            if not (name and text):
                raise ModelError("a device needs its link and the node at its end of that link")
            if name not in network.links:
                raise ModelError(f"no link is called {name!r}{_hint(name, network)}")
            link, kind = network.links[name], kind_in(cells.get("kind", ""))
            if kind == "switch" and figures[number].pop("stuck", None):
                reading.warn(
                    "only a breaker or a fuse can be stuck: 'stuck' is ignored for switches"
                )
            ends, side = link[1:3], None if text in nodes else ENDS.get(key_of(text))
            sides = {"from": ends[:1], "to": ends[1:], "both": ends}
            for node in sides[side] if side else [nodes.get(text, text)]:
                end = end_at(node, name, ends)
                device = device_of({"kind": kind, "end": end, **figures[number]})
                first = placed.setdefault((name, kind, end), device)
                if first._replace(name=None) != device._replace(name=None):
                    raise ModelError(
                        f"an earlier row gives different data for the {kind} at that end"
                    )
                link = fitted(link, device)
                if states.blocks(cells, bool(link.standby)):
                    link = link._replace(standby=opened_at(link.standby, node, name, ends))
                    opening.setdefault(name, []).append(device.switching_time)
            network.links[name] = link
    for name, hours in opening.items():
        # A tie carries supply once its open devices have all been closed.
        if None not in hours and (tie := network.links[name]).switching_time is None:
            network.links[name] = tie._replace(switching_time=max(own or 0.0 for own in hours))
    if left_out:
        reading.leave_out(
            f"out-of-service devices left out of {reading.table} (their links stay in service): "
            f"{left_out:,}"
        )
    _report(grid, columns, reading)


def _header_in(sheet: Sheet, options: Options) -> int:
    wanted = [{*PARTS[role], key_of(str(options.columns.get(role, role)))} for role in PARTS]
    for index, row in enumerate(sheet.rows[:MOST_TITLE_ROWS]):
        if all(not own.isdisjoint(key_of(label_in(cell)) for cell in row) for own in wanted):
            return index
    return widest_row(sheet)


def _find_part(grid: Grid, role: str, names: Collection[str], columns: Columns) -> bool:
    """Find the link or node column by heading, or as the only one with such (non-numeric) names."""
    keys = {key_of(grid.header[number]): number for number in columns.free(grid)[::-1]}
    found = [keys[heading] for heading in PARTS[role] if heading in keys][:1] or [
        number
        for number in columns.free(grid)
        if grid.header[number] not in names and not grid.numbers(number)
        if 2 * sum(cell in names for cell in grid.sample(number)) > len(grid.sample(number))
    ]
    if len(found) == 1:
        columns.numbers[role] = found[0]
    return len(found) == 1


def _find_kind(grid: Grid, columns: Columns) -> None:
    """Give the role 'kind' to the column with the largest share of device words."""
    ranked = []
    for number in {*columns.free(grid), *[columns.numbers[r] for r in columns.true_at]}:
        kinds, heading = [device_in(c, True) for c in grid.sample(number)], grid.header[number]
        share, usual = sum(map(bool, kinds)) / max(len(kinds), 1), key_of(heading) in _KIND_HEADINGS
        mostly = share >= 0.5 and "breaker" in kinds and not only_describes(heading)
        filled = sum(not is_blank(cell) for cell in grid.column(number))
        entirely = share == 1 and (filled == len(grid.rows) or not only_describes(heading))
        if usual or mostly or entirely:
            ranked.append((usual and share > 0, share, -len(kinds), -number))
    if ranked:
        columns.numbers.setdefault("kind", -max(ranked)[-1])


def _hint(name: str, network: NetworkData) -> str:
    for link in network.links.values():
        for heading in (own for own, cell in link.attributes.items() if label_in(cell) == name):
            return f"; if {heading!r} names the links, use {argument('name', heading)}"
    return did_you_mean(name, network.links)


def _report(grid: Grid, columns: Columns, reading: Reading) -> None:
    for role, column in columns.numbers.items():
        reading.columns[f"device {role}"] = grid.header[column]
    used = columns.used
    reading.ignored += [name for n, name in enumerate(grid.header) if name and n not in used]
    for number in columns.unquestioned(grid):
        heading, cells = grid.header[number], grid.sample(number)
        # Each row may have a name of its own, such as SW-12.
        names = len(cells) == len(grid.rows) and all(re.match(r"[^\W\d].*\d", c) for c in cells)
        lost = not columns.has("kind") and "breaker" in map(device_in, cells)
        remarks = [cell for cell in grid.values(number) if _OF_A_STATE.search(cell)]
        if remarks and not columns.has("state"):
            state = argument("state", f"{heading}:{remarks[0]}")
            reading.warn(
                unread(heading, f"if such a remark means that the link is blocked, use {state}")
            )
        elif lost or not (names or only_describes(heading)):
            advice = (
                "a device table takes only link, node, kind, state, name, failure data, and "
                "numeric switching_time and stuck columns"
            )
            if not (grid.numbers(number) or columns.has("kind")):
                advice = f"if it holds the device kinds, use {argument('kind', heading)}"
            reading.warn(unread(heading, advice))
