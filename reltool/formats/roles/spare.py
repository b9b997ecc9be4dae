"""Finds unread columns that may hold supply data, so that a supply study can warn about them."""

from __future__ import annotations

import re
from collections.abc import Iterator

from reltool.formats.cells.demand_units import demand_unit
from reltool.formats.cells.devices import device_in
from reltool.formats.cells.grid import Grid
from reltool.formats.cells.notation import key_of, words_of
from reltool.formats.cells.values import known_flag
from reltool.formats.reading import Reading
from reltool.formats.roles.choices import Columns, argument
from reltool.formats.roles.headings import has_unrelated_unit, rank_of

TIE = re.compile(r"(?i)\b(?:tie|n[./]o|nop|norm\w*\W+open|open point|standby|trennstelle)\b")
_DESCRIPTIVE = re.compile(
    r"\b(?:notes?|com+ent\w*|remarks?|descr\w*|name|bemerk\w*|kommentar|hinweis|observac\w*"
    r"|\w*[^aeioul]id|(?:facility|feature|u|gu)?id|ref\w*|code|tag|label|serial|index|unnamed"
    r"|(?:asset|device|valve|switch|row|item|serial|sl|s) (?:no|nr|number)|source|basis|geometry"
    r"|volt\w*|v?n? ?kv|\w*spannung|tension|[xyz]|lat\w*|lon\w*|easting|northing|coord\w*|elev\w*"
    r"|height|altitude|hohe|depth|pressure|diam\w*|dn|nennweite|material|make|manufacturer"
    r"|hersteller|model|owner|date|(?<!per )year (?:\w+|of \w+)|baujahr|install\w*|built|area|zone"
    r"|region|district|feeder|substation|location|address|street|city|town|ort|zip|postcode"
    r"|phases?|[km]?var|power factor|pf|cos|rated|rating|turns)\b|^(?:no|nr|year|size.*|)$"
)
_HEADINGS = {
    "customers": re.compile(
        r"cust(?!od)|consumer|client|kunde|abonn|subscriber|household|dwelling|premises|anschlu"
        r"|properties|population|einwohner|connections|accounts"
    ),
    "demand": re.compile(r"\b(?:loads?|demand\w*|consum[op]\w*|verbrauch|bedarf|carga)\b"),
    "breaker": re.compile(r"\b(?:protect\w*|\w*schutz|breakers?|fuse[sd]?|reclosers?|cb|ocpd?)\b"),
    "switch": re.compile(
        r"\b(?:switch(?:es|ed|able)?|valves?|isolat\w*|disconnect\w*|sectionali\w*)\b"
    ),
}
_RATING, _VOLTAGE = re.compile(r"\b(?:rated|rating|size)\b"), re.compile(r"volt|\bk?v\b")
_OF_DEVICES = "if it holds devices, each at its link's 'from' end, use {1}"
_ADVICE = {
    "customers": "if it counts customers{0}, use {1}",
    "demand": "if it is the mean demand{0}, use {1}",
    "standby": "if it marks links that are normally open, use {1}",
    "switching_time": "give the switching time of a switch in a device table (--devices), and that "
    "of a standby link with {1}",
    "devices": "give a breaker's or fuse's stuck probability in a device table (--devices)",
}


def only_describes(heading: str) -> bool:
    """Whether a heading is merely descriptive: a name, remark, location, rating or the like."""
    return bool(_DESCRIPTIVE.search(" ".join(words_of(heading))))


def unread(heading: str, advice: str = "") -> str:
    advice = advice or f"if it matters, give it a role with {argument('ROLE', heading)}"
    return (
        f"the column {heading!r} is not read: {advice}; to silence this warning, use "
        f"{argument('ignore', heading)}"
    )


def note_spare(grid: Grid, of_links: bool, columns: Columns, reading: Reading) -> None:
    """Record warnings for a later supply study. For an additional table, also warn at once."""
    for number in columns.unquestioned(grid):
        heading, cells = grid.header[number], grid.sample(number)
        found = list(_of_links(grid, number)) if of_links else []
        roles = () if found else _amounts(grid, number, columns, of_links)
        found += [(role, (), argument(role, heading)) for role in roles if not columns.has(role)]
        node = " at each link's 'to' node" * of_links
        advice = (_ADVICE.get(role, _OF_DEVICES).format(node, option) for role, _, option in found)
        message = unread(heading, "; ".join(dict.fromkeys(advice)))
        named = f"{reading.table or reading.source}: {message}"
        reading.spare += tuple((role, heading, own, named) for role, own, _ in found)
        figures = grid.numbers(number) or None not in map(known_flag, cells)
        peak = "peak" in key_of(heading) and columns.has("demand")
        harmless = peak or only_describes(heading) or rank_of(heading, "node") is not None
        if reading.table and (found or (figures and not harmless)):
            reading.warn(message)


def _amounts(grid: Grid, number: int, columns: Columns, of_links: bool) -> list[str]:
    """Which of the roles customers and demand an unread numeric column could have."""
    heading, numbers = grid.header[number], grid.numbers(number)
    words = " ".join(words_of(heading))
    unrelated = "%" in heading or re.search(r"\b(?:id|type|class|factor|.?var)\b", words)
    if unrelated or not any(numbers):
        return []
    roles = [role for role in ("customers", "demand") if _HEADINGS[role].search(words)]
    if roles or of_links or not columns.has("node", "source", "customers", "demand"):
        return roles
    if demand_unit(heading) or (_RATING.search(words) and not _VOLTAGE.search(words)):
        return ["demand"]
    counts = all(value.is_integer() for value in numbers) and not has_unrelated_unit(heading)
    return [] if only_describes(heading) else ["customers"] * counts + ["demand"]


def _of_links(grid: Grid, number: int) -> Iterator[tuple[str, tuple[str, ...], str]]:
    """Yield (possible role, the cells that suggest it, the option to use) for a link column."""
    heading, cells = grid.header[number], grid.sample(number)
    words, kinds = " ".join(words_of(heading)), {cell: device_in(cell) for cell in cells}
    named = [role for role in ("breaker", "switch") if _HEADINGS[role].search(words)]
    marked = tuple(cell for cell in cells if known_flag(cell) is not False)
    if rank_of(heading, "stuck") is not None:
        yield "devices", (), ""
        return
    if rank_of(heading, "switching_time") is not None:
        yield "switching_time", (), argument("switching_time", heading)
    elif ties := [c for c in cells if TIE.search(c) and len(c.split()) < 4 and "," not in c]:
        yield "standby", tuple(ties), argument("standby", f"{heading}:{','.join(ties[:9])}")
    elif (TIE.search(words) or words == "open") and marked and all(map(known_flag, marked)):
        yield "standby", marked, argument("standby", heading)
    if any(kinds.values()) and (all(kinds.values()) or not only_describes(heading)):
        for role in filter(None, dict.fromkeys(kinds.values())):
            yield role, tuple(c for c in cells if kinds[c] == role), argument("breaker", heading)
    elif named and marked and not re.search("time|durat|cathod|corros|cost|zone|stat", words):
        yield named[0], marked, argument(named[0], heading)
