"""Finds capacities among the columns without a role, or among link and node attributes.

The heading may mean something else, so the cells are always kept as attributes too.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

from reltool.formats.cells.capacities import capacity_in
from reltool.formats.cells.demand_units import demand_unit
from reltool.formats.cells.notation import key_of, spaced, words_of
from reltool.formats.cells.values import is_blank, label_in
from reltool.formats.roles.column_units import UNIT_LABELS
from reltool.formats.roles.headings import has_unrelated_unit, rank_of
from reltool.model.capacities import Capacity, checked_capacity
from reltool.runtime.errors import ModelError, listed

_FACTOR = re.compile(r"(?i)\b10|\b1e|thousand|million")


class Capacities(NamedTuple):
    """A capacity per row and the units seen. ``misfit`` is the first invalid row and its error."""

    values: list[Capacity | None]
    units: set[str]
    misfit: tuple[int, str] | None = None


def says_capacity(heading: str) -> bool:
    return re.search("[ck]apa[cz]i[td]", key_of(heading)) is not None


def capacity_headings(headings: Iterable[str]) -> list[str]:
    """The headings that best name a capacity. A rating in kV or a "cap" in nF/km is excluded."""
    ranks = {}
    for heading in headings:
        if (rank := rank_of(heading, "capacity")) is not None and "%" not in heading:
            unit = _unit_of(heading)
            flows = not unit or (demand_unit(unit) and not re.search(r"/ ?(?:k?m|mi)\b", unit))
            if flows or says_capacity(heading):
                ranks[heading] = (not says_capacity(heading), rank)
    return [heading for heading, rank in ranks.items() if rank == min(ranks.values())]


def unit_headings(headings: Iterable[str]) -> list[str]:
    """The headings of columns that may give the unit of each row's capacity."""
    rests = {h: [w for w in words_of(h) if w not in UNIT_LABELS] for h in headings}
    labelled = {h: " ".join(rest) for h, rest in rests.items() if rest != words_of(h)}
    return [h for h, rest in labelled.items() if not rest or capacity_headings([rest])]


def read_capacities(
    columns: Sequence[tuple[str, Sequence[Any]]],
    unit_columns: Mapping[str, Sequence[Any]],
    mark: str | None,
) -> Capacities:
    """Parse (heading, cells) columns, stopping at the first invalid cell."""
    values: list[Capacity | None] = [None] * len(columns[0][1])
    units: dict[str, str] = {}
    for heading, cells in columns:
        usual, known = _unit_of(heading), dict[object, tuple[Capacity, set[str]]]()
        for row, cell in enumerate(cells):
            if is_blank(cell):
                continue
            try:
                if (key := cell if type(cell) is str else row) not in known:
                    own: set[str] = set()
                    known[key] = checked_capacity(capacity_in(cell, mark, own)), own
                value, own = known[key]
                if values[row] not in (None, value):
                    raise ModelError(f"it differs from the capacity in {columns[0][0]!r}")
                beside = _unit_beside(unit_columns, row) if unit_columns else ""
                for unit in own:
                    units.setdefault(unit_key(unit := unit or beside or usual), unit)
                if len(units) > 1:
                    mixed = listed(unit or "no unit" for unit in units.values())
                    raise ModelError(f"expected one unit for all capacities, not {mixed}")
                values[row] = value
            except ModelError as error:
                return Capacities(values, set(), (row, f"{heading!r}: {error}"))
    return Capacities(values, set(units.values()) - {""})


@lru_cache(256)
def unit_key(unit: str) -> str:
    """A key shared by equivalent units. Flow studies ignore reactive power, so MVA equals MW."""
    key = (unit if _FACTOR.search(unit) else demand_unit(unit) or unit).casefold().replace(" ", "")
    return re.sub("b(?:its?)?/s$", "bps", re.sub("va$", "w", key))


def _unit_of(heading: str) -> str:
    """The unit in a heading. Any bracketed text counts, as in 'Capacity (thousands)'."""
    bracketed = re.search(r"[(\[](.+)[)\]]", heading)
    unit = demand_unit(heading) or demand_unit(spaced(heading))
    if bracketed and (not unit or _FACTOR.search(bracketed[1])):
        return bracketed[1]
    if unit:
        return unit
    return spaced(heading).split()[-1] if has_unrelated_unit(heading) else ""


def _unit_beside(columns: Mapping[str, Sequence[Any]], row: int) -> str:
    """A row's unit from a unit column. A plain 'unit' may be a business unit or a generator."""
    texts = ((heading, label_in(cells[row])) for heading, cells in columns.items())
    for heading, text in texts:
        named = len(words_of(heading)) > 1 or re.fullmatch("(?i)[kmgt](?:b|bits?)?", text)
        if not is_blank(text) and (named or (len(text) > 1 and demand_unit(text))):
            return text
    return ""
