"""Assigns roles to a table's columns, using both their headings and their values."""

from __future__ import annotations

import re
from collections.abc import Collection

from reltool.formats.cells.devices import device_in
from reltool.formats.cells.grid import Grid
from reltool.formats.cells.models import MEASURES
from reltool.formats.cells.notation import key_of, words_of
from reltool.formats.cells.values import is_blank, known_direction, known_flag, label_in
from reltool.formats.cells.words import NORMALLY_OPEN
from reltool.formats.reading import Options, Reading
from reltool.formats.roles.choices import Columns, argument, chosen_columns
from reltool.formats.roles.column_units import find_units
from reltool.formats.roles.ends import find_ends
from reltool.formats.roles.headings import (
    LIKELY_RANK,
    has_unrelated_unit,
    heading_of,
    rank_of,
    unit_in,
)
from reltool.formats.roles.json_columns import HEADINGS, json_columns
from reltool.formats.roles.names import (
    FIELD_ROLES,
    LEADING_ROLES,
    MODEL_ROLES,
    RANKED,
    RATE_ROLES,
    REPAIR_ROLES,
    USUAL,
)
from reltool.formats.roles.status import is_switch_state, read_status
from reltool.formats.roles.unread import is_compass, warn_of_unread_columns
from reltool.runtime.errors import ModelError, listed

_DEVICES = [name for name, field in FIELD_ROLES.items() if field.cell == "end"]
# These roles are assigned last, from the columns left over, so they never displace another.
_READ_LAST = [name for name, field in FIELD_ROLES.items() if field.purpose == "flow"]
_DEVICE_ENDS = {"from": "from", "start": "from", "sending": "from", "to": "to", "receiving": "to"}
# Ambiguous headings, which may instead mean a power, a tariff, a wavelength or a design life.
_SHORT = {"failure": ("q",), "rate": ("rate", "lambda", "λ", "frequency"), "life": ("life",)}
_COMPANY = {"shape": "scale", "scale": "shape", "beta": "shared_risk", "x": "y", "y": "x"}


def find_columns(grid: Grid, roles: Collection[str], options: Options, reading: Reading) -> Columns:
    """Assign roles to the columns, without guessing at ambiguous headings."""
    columns = chosen_columns(grid, roles, options, reading)
    columns.dismissed.update(json_columns(grid, tuple(HEADINGS)).values())
    _check_chosen(grid, columns)
    if "from" in roles:
        find_ends(grid, columns, reading)
    named = [number for number in columns.free(grid) if grid.header[number]]
    ranks = {
        role: sorted((rank, i) for i in named if (rank := _rank(grid, i, role)) is not None)
        for role in roles
        if role not in ("from", "to", *_READ_LAST)
    }
    modelled = [columns.numbers[role] for role in LEADING_ROLES if columns.has(role)]
    modelled += [
        number
        for role in LEADING_ROLES
        for _, number in ranks.get(role, ())
        if not _is_short(grid, number, role)
    ]
    times = ranks.pop("switching_time", [])
    for role, ranked in ranks.items():
        usual = [(r, i) for r, i in ranked if r < LIKELY_RANK and _fits(grid, i, role, modelled)]
        _assign(grid, role, usual, columns, options)
    for role, other in _COMPANY.items():
        if columns.has(role) and not columns.has(other) and role not in columns.chosen:
            del columns.numbers[role]  # "shape" without "scale" may be a drawing style.
    if "breaker" in roles:
        _find_device_words(grid, columns)
    _pair_p_with_q(grid, columns, reading)
    _take_likely(grid, ranks, columns)
    if "directed" in roles and not columns.has("directed", "two_way"):
        _find_direction(grid, columns)
    if times and ("standby" not in roles or _has_ties(grid, columns)):
        usable = [(rank, i) for rank, i in times if _is_in_time(grid.header[i])]
        _assign(grid, "switching_time", usable, columns, options)
    find_units(grid, columns, options, reading)
    read_status(grid, roles, columns, reading)
    warn_of_unread_columns(grid, roles, columns, options, reading)
    return columns


def device_end(heading: str) -> tuple[str, str | None]:
    """Split a heading such as "Breaker at from end" into the device and the end."""
    words = [word for word in words_of(heading) if word not in ("at", "has", "side", "position")]
    ends = [_DEVICE_ENDS[word] for word in words if word in _DEVICE_ENDS]
    rest = [word for word in words if word not in _DEVICE_ENDS and word not in ("end", "location")]
    return "".join(rest), ends[0] if ends else "to" if "at end" in heading.casefold() else None


def _has_ties(grid: Grid, columns: Columns) -> bool:
    """Whether there are standby links. Without them, "switching time" may be a telecom term."""
    cells = (cell for number in columns.free(grid) for cell in grid.values(number))
    return columns.has("standby") or any(key_of(cell) in NORMALLY_OPEN for cell in cells)


def _is_in_time(heading: str) -> bool:
    role = "switching_time"
    return not heading_of(heading, role).unit or bool(unit_in(heading, role))


def _find_device_words(grid: Grid, columns: Columns) -> None:
    """Use a column of device kinds for both roles, if it is chosen or its heading names an end."""
    chosen = [columns.numbers[role] for role in _DEVICES if role in columns.chosen]
    sided = [n for n in columns.free(grid) if device_end(grid.header[n])[1]]
    for number in chosen + sided:
        kinds = set(map(device_in, grid.sample(number)))
        if any(kinds) and (number in chosen or None not in kinds):
            columns.worded.add(number)
            for role in filter(None, kinds):
                columns.numbers.setdefault(role, number)
                columns.others.setdefault(role, []).append(number)


def _rank(grid: Grid, number: int, role: str) -> int | None:
    heading = grid.header[number]
    if role in _DEVICES:
        rank = USUAL[role].get(device_end(heading)[0])
        return None if rank is None or is_switch_state(grid.sample(number)) else rank
    if role == "standby" and re.fullmatch(r"N[./]O\.?", heading):
        return 0
    rank = rank_of(heading, role)
    if rank is None and role in MEASURES and number < len(grid.units) and grid.units[number]:
        return rank_of(f"{heading} ({grid.units[number]})", role)
    if role == "failure" and number < len(grid.units) and unit_in(grid.units[number], "rate"):
        return rank if unit_in(grid.units[number], role) else None
    return rank


def _check_chosen(grid: Grid, columns: Columns) -> None:
    if "mttr" in columns.chosen:
        name = grid.header[columns.numbers["mttr"]]
        if rank_of(name, "repair_rate") is not None:
            raise ModelError(
                f"the column {name!r} is a rate, the inverse of a repair time: use "
                f"{argument('repair_rate', name)}"
            )


def _is_short(grid: Grid, number: int, role: str) -> bool:
    heading = heading_of(grid.header[number], role if role in MEASURES else "rate")
    return "".join(heading.name) in _SHORT.get(role, ())


def _fits(grid: Grid, number: int, role: str, models: list[int]) -> bool:
    """Whether a column's values suit the role. ``models`` are the unambiguous failure columns."""
    heading = grid.header[number]
    if role == "directed":
        values = grid.sample(number)
        return key_of(heading) != "direction" or values == ["N"] or not is_compass(values)
    if role not in _SHORT or not _is_short(grid, number, role):
        return True
    if has_unrelated_unit(f"{heading} {''.join(grid.units[number : number + 1])}"):
        return False
    modelled = not all(_apart(grid, [number, other]) for other in models if other != number)
    if role == "life":
        return not grid.numbers(number)
    if unit_in(heading, role) or not (numbers := grid.numbers(number)):
        return not modelled or bool(unit_in(heading, role)) or not grid.sample(number)
    if role == "rate":
        return not (modelled and min(numbers) >= 1)
    outside = sum(not 0 <= value <= 1 for value in numbers)
    return not outside or not (modelled or 2 * outside >= len(numbers) or _p_beside(grid, number))


def _p_beside(grid: Grid, q: int) -> int | None:
    """The index plus 1 of a column P that pairs with the column Q, or None."""
    letter = "P" if "Q" in grid.header[q] else "p"
    for number, heading in enumerate(grid.header):
        if key_of(heading) == "p" or (
            heading.startswith(letter) and words_of(heading)[0] == "p" and len(heading) < 12
        ):
            return number + 1
    return None


def _assign(
    grid: Grid, role: str, ranked: list[tuple[int, int]], columns: Columns, options: Options
) -> None:
    taken = columns.used
    ranked = [(rank, number) for rank, number in ranked if number not in taken]
    if role in columns.numbers:
        if options.lenient and role in MODEL_ROLES:
            _add_others(grid, role, [number for _, number in ranked], columns)
        return
    if role == "name" and len(ranked) > 1:
        ranked = [pair for pair in ranked if _all_differ(grid, pair[1])] or ranked
    if not (rivals := [i for rank, i in ranked if role not in RANKED or rank == ranked[0][0]]):
        return
    columns.numbers[role] = rivals[0]
    if role in _DEVICES:
        columns.others[role] = rivals[1:]
    if len(rivals) == 1 or (role in FIELD_ROLES and FIELD_ROLES[role].purpose != "answer"):
        return
    if _apart(grid, rivals) and _add_others(grid, role, rivals[1:], columns):
        return
    if not options.lenient:
        raise ModelError(
            f"more than one column could have the role {role} "
            f"({listed(grid.header[i] for i in rivals)}): pick one by name or number with --column "
            f"{role}=NAME"
        )
    del columns.numbers[role]
    columns.others.pop(role, None)


def _apart(grid: Grid, numbers: list[int]) -> bool:
    """Whether no row has a value in two of these columns."""
    blanks = zip(*(map(is_blank, grid.column(number)) for number in numbers), strict=True)
    return all(row.count(False) < 2 for row in blanks)


def _add_others(grid: Grid, role: str, numbers: list[int], columns: Columns) -> bool:
    """Add further columns with the same unit to a role. Returns whether all were added."""

    def unit(number: int) -> object:
        own = heading_of(grid.header[number], role).unit if role in MEASURES else ""
        return own, grid.units[number : number + 1]

    columns.others[role] = [n for n in numbers if unit(n) == unit(columns.numbers[role])]
    return len(columns.others[role]) == len(numbers)


def _all_differ(grid: Grid, number: int) -> bool:
    names = [name for name in map(label_in, grid.column(number)) if name]
    return len(set(names)) == len(names)


def _pair_p_with_q(grid: Grid, columns: Columns, reading: Reading) -> None:
    """Decide whether columns p and q are reliability and unreliability, or electrical powers."""
    q = columns.numbers.get("failure")
    if q is None or "failure" in columns.chosen or not _is_short(grid, q, "failure"):
        return
    p = (_p_beside(grid, q) or 0) - 1
    if p >= 0 and p in columns.free(grid):
        power = has_unrelated_unit(f"{grid.header[p]} {''.join(grid.units[p : p + 1])}")
        others = columns.has(*(role for role in LEADING_ROLES if role != "failure"))
        per_unit = heading_of(grid.header[p], "failure").unit.replace(".", "").casefold() == "pu"
        if power or per_unit or others or any(not 0 <= value <= 1 for value in grid.numbers(p)):
            del columns.numbers["failure"]
        elif key_of(grid.header[p]) == "p":
            columns.numbers.setdefault("reliability", p)  # Each row checks their sum.
    elif grid.header[q] == "Q" and max(grid.numbers(q), default=0) > 0.1:
        flows = {"diameter", "pressure", "velocity", "head", "voltage", "x", "u", "s", "dn"}
        flows |= {"power", "mw", "kw", "kv", "mva", "load", "flow"}
        company = any(not set(words_of(name)).isdisjoint(flows) for name in grid.header)
        if company or min(grid.numbers(q)) > 0.2:
            reading.warn(
                "the column 'Q' is read as the failure probability: confirm this with --column "
                "failure=Q, or use --column ignore=Q if it is a flow or a power"
            )


def _take_likely(grid: Grid, ranks: dict[str, list[tuple[int, int]]], columns: Columns) -> None:
    def candidates(*roles: str) -> list[tuple[str, int]]:
        taken = columns.used
        found: dict[int, str] = {}
        for role in roles:
            for rank, number in ranks.get(role, ()):
                if rank >= LIKELY_RANK and number not in taken and _is_likely(grid, number, role):
                    found.setdefault(number, role)
        return [(role, number) for number, role in found.items()]

    def take(*roles: str, first: bool = False) -> None:
        found = [] if columns.has(*roles) else candidates(*roles)
        if len(found) == 1 or (found and first):
            columns.numbers[found[0][0]] = found[0][1]

    if not columns.has(*LEADING_ROLES):
        take(*(RATE_ROLES if columns.has("mttr") else LEADING_ROLES))
    if columns.has(*RATE_ROLES):
        take(*REPAIR_ROLES)
    take("length", first=True)
    if not columns.has("two_way"):
        take("directed")


def _is_likely(grid: Grid, number: int, role: str) -> bool:
    if role == "directed":
        flagged = key_of(grid.header[number]) != "richtung"
        return all(
            known_direction(value) is not None or (flagged and known_flag(value) is not None)
            for value in grid.values(number)
        )
    if not (numbers := grid.numbers(number)) or min(numbers) < 0:
        return False
    unit = unit_in(grid.header[number], role)
    if MEASURES[role] == "probability":
        return max(numbers) <= (unit.per if unit else 1)
    if key_of(grid.header[number]) in ("mu", "μ"):  # Alone, it may be any coefficient.
        return any(key_of(name).startswith(("lambda", "λ", "failurerate")) for name in grid.header)
    # In water networks, "repairs per km per year" is a failure rate.
    return not (role == "repair_rate" and unit and unit.length)


def _find_direction(grid: Grid, columns: Columns) -> None:
    """Find a column that holds only directions, whatever its heading, such as Gephi's Type."""
    for number in columns.free(grid):
        typed = key_of(grid.header[number]).endswith(("type", "kind", "mode", "flow", "typ"))
        values = grid.sample(number)
        vague = {key_of(value) for value in values} <= {"both", "forward", "bi", "uni", "beide", ""}
        if values and (typed or not vague or not any(map(key_of, values))):
            sample_fits = all(known_direction(value) is not None for value in values)
            if sample_fits and None not in map(known_direction, grid.values(number)):
                columns.numbers["directed"] = number
                return
