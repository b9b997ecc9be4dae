"""Finds the unit of each column: in its heading, a row of units, a column of units or an option.

A unit in a cell, or in its number format, overrides all of these.
"""

from __future__ import annotations

import math
import re
from collections.abc import Iterator

from reltool.formats.cells import unit_words as words
from reltool.formats.cells.grid import Grid
from reltool.formats.cells.models import MEASURES
from reltool.formats.cells.notation import cleaned, folded, key_of, word_set, words_of
from reltool.formats.cells.units import Unit, known_unit, unit_of
from reltool.formats.cells.values import is_blank
from reltool.formats.reading import Options, Reading, shown
from reltool.formats.roles.choices import Columns, argument
from reltool.formats.roles.headings import heading_of, rank_of, unit_in
from reltool.runtime.errors import ModelError

UNIT_LABELS = word_set(
    "unit units uom einheit einheiten zeiteinheit unité unités unidad unidades unidade unità "
    "eenheid enhet jednostka единица ед 单位"
)
_MEASURE_WORDS = {
    "time": word_set("time zeit temps tiempo duration"),
    "rate": word_set("rate"),
    "length": word_set("length distance"),
}
_ABOUT_THE_DATA = re.compile(
    r"(?i)(?:all )?(?:mt[tb][fr]|repair times?|times|(?:failure )?rates?)\b"
)
_ROLE_WORDS = {"mttr": word_set("repair r"), "rate": word_set("failure failures frequency")}


def find_units(grid: Grid, columns: Columns, options: Options, reading: Reading) -> None:
    roles = [role for role in MEASURES if role in columns.numbers]
    for role in roles:
        if unit := _stated(grid, columns.numbers[role], role):
            columns.units[role] = unit
    for number in columns.free(grid):
        _take_unit_column(grid, number, roles, columns, reading)
    for role in roles:
        measure, own = MEASURES[role], columns.units.get(role)
        if given := {"rate": options.rate_unit, "time": options.time_unit}.get(measure):
            unit = unit_of(given, measure)
            if columns.units.setdefault(role, unit).equals(unit):
                reading.options_used.add(f"{measure}_unit")
        elif own is None and role not in columns.unit_columns:
            _check_unknown_unit(grid, role, columns, reading)


def has_own_units(grid: Grid, number: int) -> bool:
    """Whether every non-blank cell in the first 200 rows states its own unit."""
    cells = [row[number] for row in grid.rows[:200] if number < len(row)]
    bare = re.compile(r"[-+0-9.,' ]*(?:[eE][-+]?[0-9]+)?|perfect")
    texts = [cleaned(str(cell)) for cell in cells if not is_blank(cell)]
    return bool(texts) and not any(map(bare.fullmatch, texts))


def _beside(grid: Grid, number: int) -> str:
    """A column's entry in the row of units."""
    text = grid.units[number] if number < len(grid.units) else ""
    return "" if is_blank(text.strip("()[] ")) or key_of(text) in ("1", "01") else text


def _stated(grid: Grid, number: int, role: str) -> Unit | None:
    heading, beside = grid.header[number], _beside(grid, number)
    own = unit_in(heading, role)
    if not beside:
        return own
    other = known_unit(beside, MEASURES[role]) or unit_in(beside, role)
    if own and other and not own.equals(other):
        raise ModelError(
            f"the column {heading!r} has a second unit, {beside!r}, in the row of units: delete one"
        )
    if heading_of(heading, role).unit and other and not own:
        return unit_in(f"{heading} ({beside})", role)
    # The heading and the row of units may each give a piece of the unit, such as a factor.
    return other or (unit_in(f"{heading} ({beside})", role) if own else None)


def _take_unit_column(
    grid: Grid, number: int, roles: list[str], columns: Columns, reading: Reading
) -> None:
    heading = grid.header[number]
    parts = words_of(heading.replace("UoM", "uom"))
    rest = [part for part in parts if part not in UNIT_LABELS and part not in ("of", "measure")]
    labelled = len(rest) < len(parts)
    left = [role for role in roles if columns.numbers[role] == number - 1]
    if not (labelled or left) or not (values := grid.sample(number)):
        return
    named = [role for role in roles if labelled and _names(rest, role, grid, columns)]
    if labelled and rest and not named and not "".join(rest).isdecimal():
        return  # A business unit, or the unit of something else.
    fitting = [
        role
        for role in roles
        if (any if labelled else all)(known_unit(value, MEASURES[role]) for value in values)
    ]
    bare = [role for role in fitting if role not in columns.units | columns.unit_columns]
    if named:
        owners = [role for role in named if role not in columns.units] or named
    elif not labelled:
        plain = not heading or all(len(value) > 2 for value in values)
        plain = plain and not re.search("period|interval|inspect|bill|maint|freq", key_of(heading))
        owners = [role for role in left if role in bare and plain]
        if heading and owners:
            _warn_unapplied(heading, values, grid.header[number - 1], reading)
            return
    elif number - 1 in columns.free(grid) and grid.numbers(number - 1):
        return
    else:
        owners = [role for role in left if role in fitting] or bare[-1:] or fitting[-1:]
        followed = {role for role in bare if _is_labelled(grid, columns.numbers[role] + 1)}
        unsure = [role for role in bare if owners and role not in {*owners, *followed}]
        if not owners and all(value.islower() for value in values):
            unsure = [role for role in left if role not in columns.units]
        for role in unsure:
            if not owners or MEASURES[role] == MEASURES[owners[0]]:
                _warn_unapplied(heading, values, grid.header[columns.numbers[role]], reading)
    for role in owners:
        units = [known_unit(value, MEASURES[role]) for value in grid.values(number)]
        if (own := columns.units.get(role)) is None:
            columns.unit_columns[role] = number
        elif not all(unit and unit.equals(own) for unit in units):
            _warn_unapplied(heading, values, grid.header[columns.numbers[role]], reading)


def _is_labelled(grid: Grid, number: int) -> bool:
    return not UNIT_LABELS.isdisjoint(words_of("".join(grid.header[number : number + 1])))


def _names(parts: list[str], role: str, grid: Grid, columns: Columns) -> bool:
    """Whether the other words of a heading such as "Repair unit" refer to this role."""
    name = "".join(parts)
    own = "".join(heading_of(grid.header[columns.numbers[role]], role).name)
    general = name in _MEASURE_WORDS.get(MEASURES[role], ()) or name in _ROLE_WORDS.get(role, ())
    return bool(name) and (general or name == own or rank_of(" ".join(parts), role) is not None)


def _warn_unapplied(heading: str, values: list[str], measured: str, reading: Reading) -> None:
    reading.warn(
        f"the column {heading!r} holds units such as {shown(values[0])}, but they are not applied "
        f"to {measured!r}: rename it {f'{measured} unit'!r}, or use {argument('ignore', heading)}"
    )


def _check_unknown_unit(grid: Grid, role: str, columns: Columns, reading: Reading) -> None:
    """Warn or raise if a column seems to have a unit that was not recognised."""
    number, measure = columns.numbers[role], MEASURES[role]
    name, beside = grid.header[number], _beside(grid, number)
    heading = heading_of(name, role)
    if measure == "probability" and role in columns.chosen and not beside:
        factor = r"[%‰^]|[0-9]e-?[0-9]|(?:per|/) ?(?:[0-9]|thou|mill)"
        refused = bool(re.search(factor, heading.unit))
    else:
        refused = bool(beside or (heading.unit and heading.marked))
    if measure == "length":
        if refused or heading.unit:  # It is an error only where a rate needs the length.
            columns.units[role] = Unit(beside or heading.unit, times=math.nan)
        return
    fix = (
        f"state the unit with --{measure}-unit" if measure != "probability" else "rename the column"
    )
    if refused:
        also = f" ({beside!r})" if beside else ""
        raise ModelError(f"the unit of the column {name!r}{also} is unknown: {fix}")
    if has_own_units(grid, number):
        return
    usual = {"rate": "per hour", "time": "in hours"}.get(measure, "as a fraction of 1")
    if heading.unit and measure != "probability":
        reading.warn(
            f"the column {name!r} is read {usual}, because its unit is not recognised: {fix}"
        )
    elif remark := next(
        (own for own in _remarks(grid, columns) if _mentions_unit(own, measure)), None
    ):
        reading.warn(
            f"the column {name!r} is read {usual}, but the note {shown(remark)} suggests another "
            f"unit: {fix}"
        )


def _remarks(grid: Grid, columns: Columns) -> Iterator[str]:
    """Titles, comments, and notes about failure data in unused columns."""
    yield from grid.remarks
    for number in columns.free(grid):
        yield from filter(_ABOUT_THE_DATA.match, grid.sample(number))


def _mentions_unit(remark: str, measure: str) -> bool:
    """Whether a title or comment mentions a unit other than the default."""
    text = folded(cleaned(remark[:500]))
    if measure == "probability":
        return re.search(r"(?:\bin |\(|\[|^)(?:%|per ?cent|prozent|ppm)", text) is not None
    if measure == "rate":
        after = re.findall(r"(?:/|\b(?:per|pro|par|por|je) ) ?(?:100 ?)?(\w+)", text)
        sized = any(words.HOURS.get(word, 1) != 1 or word in words.MULTIPLES for word in after)
        annual = re.search(r"\bin fit\b|\(fit\)|(annual|yearly)\w*( \w+)? (rate|freq)", text)
        stated = annual or re.search(r"\bper [0-9]|rates? are (annual|yearly)", text)
        return bool(stated) or (sized and not re.search(r"\bn/a\b", text))
    before = r"(?:\b(?:in|en|em|are|is) |[(\[]|[:=] ?)(?=([^\W\d_]{2,})\b(?! ?[0-9]))"
    found = re.findall(before, text) + re.findall(r"^([^\W\d_]{2,}[sen])$", text)
    return any(words.HOURS.get(word, 1) != 1 and word not in ("an", "year") for word in found)
