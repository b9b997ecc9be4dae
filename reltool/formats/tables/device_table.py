"""A table of breakers and switches: each row names a link, and the node at whose end it stands."""

from __future__ import annotations

from collections.abc import Sequence

from reltool.formats.cells.notation import key_of
from reltool.formats.cells.values import Spellings, label_in, text_of
from reltool.formats.cells.words import DEVICES, PARTS
from reltool.formats.reading import Reading, located, shown
from reltool.formats.tables.link_table import nodes_by_text
from reltool.formats.tables.sheets import MOST_TITLE_ROWS, Sheet, grid_under
from reltool.model.details import with_device
from reltool.model.network_data import NetworkData
from reltool.runtime.errors import ModelError, did_you_mean

_HEADINGS = {**PARTS, "kind": ["kind", "type", "devicetype"]}
_STATES = ("status", "state", "open", "closed", "normallyopen", "normallyclosed", "standby")


def read_devices(sheet: Sheet, network: NetworkData, reading: Reading) -> None:
    start, columns = _header(sheet)
    grid = grid_under(sheet, start, reading)
    if not grid.rows:
        raise ModelError("the table has no devices")
    nodes = nodes_by_text(network)
    spelled = Spellings([*network.links, *nodes]).of
    for number, row in enumerate(grid.rows):
        with located(grid.place(number)):
            name, node = (spelled(text_of(row[columns[role]])) for role in PARTS)
            if not (name and node):
                raise ModelError("a device needs its link, and the node at whose end it stands")
            if name not in network.links:
                raise ModelError(f"no link is called {name!r}{did_you_mean(name, network.links)}")
            kind = _kind(row[columns["kind"]]) if "kind" in columns else "switch"
            link = network.links[name]
            ends = with_device(getattr(link, kind), nodes.get(node, node), name, link[1:3])
            network.links[name] = link._replace(**{kind: ends})
    for role, column in columns.items():
        reading.columns[f"device {role}"] = grid.header[column]
    unused = [name for at, name in enumerate(grid.header) if name and at not in columns.values()]
    reading.ignored += unused
    for heading in unused:
        if key_of(heading) in _STATES:
            reading.warn(
                f"the devices' column {heading!r} is not read: "
                "where a device is normally open, mark its link as standby"
            )


def _header(sheet: Sheet) -> tuple[int, dict[str, int]]:
    for index, row in enumerate(sheet.rows[:MOST_TITLE_ROWS]):
        if (columns := _columns([key_of(label_in(cell)) for cell in row])).keys() >= PARTS.keys():
            return index, columns
    raise ModelError("a table of devices needs the columns 'link' and 'node', and may have 'kind'")


def _columns(keys: Sequence[str]) -> dict[str, int]:
    return {
        role: keys.index(heading)
        for role, headings in _HEADINGS.items()
        for heading in reversed(headings)
        if heading in keys
    }


def _kind(cell: object) -> str:
    if (kind := DEVICES.get(key_of(text_of(cell)) or "switch")) is None:
        raise ModelError(
            f"unknown kind of device {shown(cell)}: "
            "write breaker, fuse, switch, valve or disconnector"
        )
    return kind
