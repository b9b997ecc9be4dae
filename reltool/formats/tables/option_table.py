"""Reads a table of planning options (new links, ties, renewals and devices) and their costs."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import suppress
from itertools import repeat
from typing import Any, Literal, NamedTuple

from reltool.formats.cells.devices import device_in
from reltool.formats.cells.grid import Grid
from reltool.formats.cells.models import Failure
from reltool.formats.cells.notation import key_of, word_set, words_of
from reltool.formats.cells.values import decimal_mark, is_blank, label_in, number_of
from reltool.formats.cells.words import ENDS, PARTS
from reltool.formats.drafts.record_details import detail_columns
from reltool.formats.drafts.records import Records
from reltool.formats.reading import Options, Reading, located, shown
from reltool.formats.roles.headings import rank_of
from reltool.formats.roles.implausible import warn_if_implausible
from reltool.formats.roles.names import LINK_ROLES, MODEL_ROLES, is_known
from reltool.formats.roles.spare import only_describes
from reltool.formats.tables.sheets import MOST_TITLE_ROWS, Sheet, grid_under, options_for
from reltool.formats.tables.totals import without_totals
from reltool.model.failure import failure_model
from reltool.model.network_data import NetworkData
from reltool.runtime.errors import ModelError, listed

Kind = Literal["link", "renewal", "device"]

_COSTS = word_set("cost costs price capex investment kosten coût coste costo custo")
_UNUSED = ("name", "from", "to", "shared_risk", "beta", "parallel", "in_service", "out_of_service")
_ROLES = (*(role for role in LINK_ROLES if role not in _UNUSED), "stuck")
_FIGURES = (*MODEL_ROLES, "repair_rate", "switching_time", "stuck")
_HEADINGS = {
    "part": word_set("part component renews renew renewal asset element event"),
    "link": frozenset(PARTS["link"]),
    "node": frozenset([*PARTS["node"], "at"]),
    "name": word_set("name id optionname option project"),
}
_OF_A_KIND = word_set("kind type action optiontype device devicetype measure")
_KINDS: dict[str, Kind] = {
    **dict.fromkeys(word_set("link newlink line newline cable pipe newpipe"), "link"),
    **dict.fromkeys(word_set("tie newtie add new"), "link"),
    **dict.fromkeys(word_set("renewal renew replace replacement reline upgrade"), "renewal"),
    **dict.fromkeys(word_set("device newdevice"), "device"),
}
_ONLY_OF_NEW_LINKS = ("standby", "breaker", "switch", "weight")


class OptionRow(NamedTuple):
    """One option: call the ``Option`` method named ``kind`` with ``place`` and ``keywords``."""

    row: str
    kind: Kind
    place: tuple[str, ...]
    keywords: dict[str, Any]


def read_options(
    sheet: Sheet, network: NetworkData | None, options: Options, reading: Reading
) -> Iterator[OptionRow]:
    """A row with two ends is a new link, one with a link and a node a device, the rest renewals."""
    grid = grid_under(sheet, _header_in(sheet), reading)
    own, kinds = _own_columns(grid)
    grid = without_totals(grid, reading, lambda row: sum(map(bool, row)) > 2, by_sum=False)
    if not grid.rows:
        raise ModelError("the table has no options")
    texts = [{role: label_in(row[at]) for role, at in own.items()} for row in grid.rows]
    places = []
    for number, (row, cells) in enumerate(zip(grid.rows, texts, strict=True)):
        with located(grid.place(number)):
            places.append(_placed(cells, [label_in(row[at]) for at in kinds], network))
    lengths = [_known_length(kind, place, network) for kind, place, _ in places]
    rest = _with_lengths(grid.only(set(range(len(grid.header))) - {*own.values(), *kinds}), lengths)
    records = Records(rest, _ROLES, options_for(sheet, options), reading)
    ends = [[cells.get(end, "") for cells in texts] for end in ("from", "to")]
    stated = detail_columns(records, (), ends)
    stated |= {"directed": records.directions(repeat(False)), "weight": records.numbers("weight")}
    stated["perfect"] = records.flags("perfect")
    if records.misfits or "unfit_capacity" in stated:
        raise ModelError(next(iter(records.misfits), "a capacity must be a number or levels"))
    for number in records.columns.unquestioned(rest):
        if not only_describes(rest.header[number]):
            reading.warn(f"the column {rest.header[number]!r} is not read")
    mark = decimal_mark(grid.sample(own["cost"])) or records.mark
    rows = records.keywords(_FIGURES)
    warn_if_implausible(rest, records.columns, _failures(rows), options, reading)
    for number, figures in enumerate(rows):
        kind, place, implied = places[number]
        given = {key: column[number] for key, column in stated.items()}
        keywords = implied | {k: x for k, x in given.items() if x is not None and x is not False}
        with located(grid.place(number)):
            keywords = _valid_keywords(kind, keywords | figures)
            keywords["cost"] = number_of(grid.rows[number][own["cost"]], mark)
        keywords["name"] = texts[number].get("name") or keywords.get("name")
        yield OptionRow(grid.place(number), kind, place, keywords)


def _failures(rows: list[dict[str, Any]]) -> list[Failure]:
    """The failure models of the rows that give a complete one."""
    failures = []
    for row in rows:
        with suppress(ModelError):
            failures.append(Failure(failure_model({k: row[k] for k in MODEL_ROLES if k in row})))
    return failures


def _is_cost(heading: str) -> bool:
    """Whether a heading names a total cost, and not a cost per kilometre or per year."""
    words = words_of(heading)
    return not _COSTS.isdisjoint(map(key_of, words)) and "per" not in words and "/" not in heading


def _header_in(sheet: Sheet) -> int:
    for index, row in enumerate(sheet.rows[:MOST_TITLE_ROWS]):
        names = list(filter(None, map(label_in, row[:1000])))
        if len(names) > 1 and any(map(_is_cost, names)):
            return index
    raise ModelError("a table of options needs a column 'cost', with each option's total cost")


def _own_columns(grid: Grid) -> tuple[dict[str, int], list[int]]:
    """Return the name, cost and location columns by role, and the columns of option kinds."""
    own: dict[str, int] = {}
    kinds = []
    for number, heading in enumerate(grid.header):
        roles = [role for role, headings in _HEADINGS.items() if key_of(heading) in headings]
        roles += [end for end in ("from", "to") if is_known(heading, end)]
        roles += ["cost"] * _is_cost(heading)
        if _holds_kinds(heading, grid.sample(number)):
            kinds.append(number)
        elif roles and own.setdefault(roles[0], number) != number and roles[0] != "name":
            rivals = listed([grid.header[own[roles[0]]], heading])
            raise ModelError(f"the columns {rivals} both have the role {roles[0]}: rename one")
    return own, kinds


def _holds_kinds(heading: str, cells: list[str]) -> bool:
    """Whether a column holds option kinds. One called "option" may hold names like "Switch 2"."""
    if key_of(heading) != "option":
        return key_of(heading) in _OF_A_KIND
    return all(key_of(cell) in _KINDS or (cell.isalpha() and device_in(cell)) for cell in cells)


def _placed(
    cells: Mapping[str, str], words: list[str], network: NetworkData | None
) -> tuple[Kind, tuple[str, ...], dict[str, Any]]:
    """A row's kind, its location, and the keywords implied by words such as "tie" or "fuse"."""
    words = [word for word in words if not is_blank(word)]
    devices = [word for word in words if key_of(word) not in _KINDS]
    if unknown := [word for word in devices if not device_in(word, True)]:
        raise ModelError(
            f"unknown kind of option {shown(unknown[0])}: write link, tie, renewal, or a device "
            "such as switch, breaker or fuse"
        )
    said = {_KINDS.get(key_of(word), "device") for word in words}
    start, end, node = (cells.get(role, "") for role in ("from", "to", "node"))
    part = cells.get("part") or cells.get("link")
    # A row that was copied from a table of links names the link, and has its ends too.
    is_new = not part or (network is not None and part not in network.links)
    if start and end and is_new and not node and said <= {"link"}:
        implied = {"standby": True} if "tie" in map(key_of, words) else {}
        return "link", (start, end), {"name": part or None, **implied}
    if part and node and said <= {"device"}:
        if network and part in network.links and node not in map(str, network.nodes):
            sides = dict(zip(("from", "to"), map(str, network.links[part][1:3]), strict=True))
            node = sides.get(ENDS.get(key_of(node), ""), node)
        return "device", (part, node), {"kind": devices[0]} if devices else {}
    renewed = part or node or ("" if start or end else cells.get("name"))
    if renewed and not (part and node) and said <= {"renewal"}:
        return "renewal", (renewed,), {}
    raise ModelError(
        "a new link needs the cells 'from' and 'to', a device needs 'link' and 'node', and a "
        "renewal needs only 'part'"
    )


def _known_length(kind: Kind, place: tuple[str, ...], network: NetworkData | None) -> float | None:
    link = network.links.get(place[0]) if network and kind == "renewal" else None
    return link.length if link else None


def _with_lengths(grid: Grid, lengths: list[float | None]) -> Grid:
    """Fill in the lengths of renewed links, which a rate per length needs."""
    width = len(grid.header)
    at = next((i for i, x in enumerate(grid.header) if rank_of(x, "length") is not None), width)
    rows = [[*row, None][: max(width, at + 1)] for row in grid.rows]
    for row, length in zip(rows, lengths, strict=True):
        if length is not None and is_blank(row[at]):
            row[at] = f"{length!r} km"
    header = [*grid.header, "length"][: len(rows[0])]
    return Grid(header, rows, grid.place, grid.mark, grid.units, grid.remarks)


def _valid_keywords(kind: Kind, keywords: dict[str, Any]) -> dict[str, Any]:
    if kind == "link":
        if not keywords.get("stuck"):
            keywords.pop("stuck", None)
        return keywords
    if odd := [key for key in _ONLY_OF_NEW_LINKS if key in keywords]:
        raise ModelError(f"only a new link takes {odd[0]!r}, but this is a {kind}")
    return {k: x for k, x in keywords.items() if k not in ("length", "attributes", "directed")}
