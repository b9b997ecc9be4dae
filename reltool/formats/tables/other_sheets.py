"""Warns about unread sheets of a workbook that could change the result."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
from itertools import zip_longest

from reltool.formats.cells.devices import device_in
from reltool.formats.cells.notation import key_of
from reltool.formats.cells.values import label_in
from reltool.formats.reading import Options, Reading
from reltool.formats.roles.ends import names_both_ends
from reltool.formats.roles.headings import rank_of
from reltool.formats.roles.names import MODEL_ROLES
from reltool.formats.roles.status import may_switch_off
from reltool.formats.roles.unread import mentions_failure, mentions_risk
from reltool.formats.tables.sheets import Sheet
from reltool.model.network_data import NetworkData
from reltool.model.parts import lacks_model
from reltool.runtime.errors import listed

_SAMPLE = 500
_OF_LINKS = re.compile("line|link|branch|edge|cable|pipe|transformer|trafo|tie|pump|leitung|kabel")
_OF_TRAFFIC = re.compile("demand|traffic|flow|distance|result|route")


def warn_of_sheets(
    sheets: Sequence[Sheet], network: NetworkData, options: Options, reading: Reading
) -> None:
    if sheets:
        reading.notes.append(f"sheets that are not read: {listed(sheet.name for sheet in sheets)}")
    by_advice: dict[str, list[str | None]] = {}
    for sheet in sheets:
        if advice := _advice(sheet, network, options):
            by_advice.setdefault(advice, []).append(sheet.name)
        else:
            _note_spare(sheet, network, reading)
    for advice, names in by_advice.items():
        subject = f"sheet {names[0]!r} is" if len(names) == 1 else f"sheets {listed(names)} are"
        reading.warn(f"the {subject} not read: {advice}")


def _note_spare(sheet: Sheet, network: NetworkData, reading: Reading) -> None:
    """Record a warning about a sheet of loads or devices, for a supply study that lacks them."""
    cells = {label_in(cell) for i in sheet.filled[:_SAMPLE] for cell in sheet.rows[i][:200]}
    roles = {r for r in ("customers", "demand") for cell in cells if rank_of(cell, r) is not None}
    roles = set() if cells.isdisjoint(network.nodes) else roles
    if not cells.isdisjoint(network.links):
        roles = set(filter(None, map(device_in, [*cells, sheet.name or ""]))) or roles
    option = "--nodes" if roles <= {"customers", "demand"} else "--devices"
    message = f"the sheet {sheet.name!r} is not read: save it as a file and pass it to {option}"
    reading.spare += tuple((role, "", (), f"{reading.source}: {message}") for role in sorted(roles))


def _advice(sheet: Sheet, network: NetworkData, options: Options) -> str | None:
    rows = [[label_in(cell) for cell in sheet.rows[i][:200]] for i in sheet.filled[:_SAMPLE]]
    if len(rows) < 2:
        return None
    # The header is the first of the widest rows near the top.
    start = max(range(min(len(rows) - 1, 20)), key=lambda i: sum(map(bool, rows[i])))
    columns = [(own[0], own[1:]) for own in zip_longest(*rows[start:], fillvalue="")]
    title = key_of(sheet.name or "")
    failing = any(_holds_failure_data(name, cells) for name, cells in columns)
    of_nodes, of_links = (
        [cells for name, cells in columns if _names(cells, names) and not mentions_failure(name)]
        for names in (network.nodes, network.links)
    )
    paired = names_both_ends(rows[start]) and (failing or not _OF_TRAFFIC.search(title))
    ends = [cells for _, cells in columns if any(cell in network.nodes for cell in cells)]
    worded = [cells for cells in ends if not all(cell[:1].isdecimal() for cell in cells if cell)]
    if paired or (len(worded) > 1 and failing) or (len(ends) > 1 and _OF_LINKS.search(title)):
        if options.sheet is not None and not _adds_links(ends, network):
            return None  # Another case or another network, which the user did not pick.
        return "it seems to hold links; to read links from several sheets, use --sheet A,B"
    risky = mentions_risk(sheet.name or "") or any(
        mentions_risk(name) or key_of(name) in ("beta", "betafactor") for name, _ in columns
    )
    switching = any(may_switch_off(name, list(filter(None, set(own)))) for name, own in columns)
    mentioned = any(
        word in network.links for row in rows for cell in row for word in re.split("[;,] ?", cell)
    )
    if risky and (mentioned or of_nodes or (failing and network.shared_risks)):
        return "put shared risks on the link sheet, in a shared_risk column and a row each"
    if of_links and (failing or switching):
        return "move its link data to the sheet that lists the links"
    if of_nodes and (failing or switching):
        return "put node data in a sheet called 'nodes'"
    lacking = any(map(lacks_model, network.links.values()))
    return "it holds failure data, and some links have none" if failing and lacking else None


def _holds_failure_data(heading: str, cells: Sequence[str]) -> bool:
    named = mentions_failure(heading) or any(rank_of(heading, r) is not None for r in MODEL_ROLES)
    short = key_of(heading) in ("rate", "q", "life", "shape", "scale")
    numbers = [cell for cell in cells if re.match("[.,]?[0-9]", cell)]
    return named and any(not short or re.match("0[.,]|.*[eE]-", cell) for cell in numbers)


def _names(cells: Sequence[str], names: Collection[object]) -> bool:
    filled = [cell for cell in cells if cell]
    return bool(filled) and 2 * sum(cell in names for cell in filled) >= len(filled)


def _adds_links(ends: Sequence[Sequence[str]], network: NetworkData) -> bool:
    """Whether most rows of a sheet join nodes that the network does not already link."""
    joined = {frozenset(link[1:3]) for link in network.links.values()}
    rows = list(zip(*ends[:6], strict=True))
    known = sum(any(frozenset((a, b)) in joined for a in row for b in row) for row in rows)
    return 2 * known < len(rows)
