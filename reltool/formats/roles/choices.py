"""The assignment of roles to columns, and the user's explicit choices."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field

from reltool.formats.cells.grid import Grid
from reltool.formats.cells.notation import key_of
from reltool.formats.cells.units import Unit
from reltool.formats.reading import Options, Reading, shown
from reltool.formats.roles.names import FIELD_ROLES, USUAL, is_known
from reltool.runtime.errors import ModelError, did_you_mean, listed

# These roles accept HEADING:VALUE, and are then true in the rows that have that value.
_YES_OR_NO = (
    *("in_service", "out_of_service", "directed", "two_way", "perfect", "state"),
    *(name for name, own in FIELD_ROLES.items() if own.cell == "flag"),
)


@dataclass
class Columns:
    """Column numbers and units by role. ``chosen`` are the roles that the user assigned.

    Also by role, ``others`` lists further columns, ``unit_columns`` the column of per-row units,
    and ``true_at`` the values that mean yes. ``switched_off`` maps a column to its out-of-service
    values. ``questioned`` columns need no further warning, and ``worded`` ones hold device kinds.
    """

    numbers: dict[str, int] = field(default_factory=dict)
    units: dict[str, Unit] = field(default_factory=dict)
    chosen: set[str] = field(default_factory=set)
    dismissed: set[int] = field(default_factory=set)
    others: dict[str, list[int]] = field(default_factory=dict)
    unit_columns: dict[str, int] = field(default_factory=dict)
    true_at: dict[str, set[str]] = field(default_factory=dict)
    switched_off: dict[int, set[str]] = field(default_factory=dict)
    questioned: set[int] = field(default_factory=set)
    worded: set[int] = field(default_factory=set)

    @property
    def used(self) -> set[int]:
        more = (number for numbers in self.others.values() for number in numbers)
        return {*self.numbers.values(), *more, *self.unit_columns.values(), *self.switched_off}

    def free(self, grid: Grid) -> list[int]:
        taken = self.used | self.dismissed
        return [number for number in range(len(grid.header)) if number not in taken]

    def unquestioned(self, grid: Grid) -> list[int]:
        """The non-empty columns that have no role and have not been warned about."""
        named = (number for number in self.free(grid) if grid.header[number])
        return [number for number in named if number not in self.questioned and grid.sample(number)]

    def has(self, *roles: str) -> bool:
        return not self.numbers.keys().isdisjoint(roles)


def checked_choices(columns: object) -> dict[str, str | int | Sequence[str]]:
    """Validate the ``columns=`` keyword, and replace synonyms with the standard role names."""
    if not isinstance(columns, Mapping):
        raise ModelError(f"columns must be a dict such as {{'failure': 'p'}}, not {shown(columns)}")
    choices: dict[str, str | int | Sequence[str]] = {}
    roles = [*USUAL, "link", "kind", "state", "ignore"]
    for given, header in columns.items():
        matching = [r for r in USUAL if is_known(str(given), r) or key_of(str(given)) == key_of(r)]
        if given not in roles and not matching:
            hint = did_you_mean(given, roles) or f"; the roles are {', '.join(roles)}"
            raise ModelError(f"unknown column role {shown(given)}{hint}")
        several = given in ("ignore", "node") and isinstance(header, list | tuple)
        if not (several or isinstance(header, str | int)):
            raise ModelError(f"the column for {given} must be a name or a number")
        choices[given if given in roles else matching[0]] = header
    if "link" in choices:  # In a link table, the "link" column holds the names.
        choices.setdefault("name", choices["link"])
    if "source" in choices and "to" in choices and "from" not in choices:
        choices["from"] = choices.pop("source")
    return choices


def column_called(wanted: object, header: Sequence[str]) -> int | None:
    """The column with this name or, failing that, this number from 1."""
    name = str(wanted).strip()
    for spelled in (str, str.casefold, key_of):
        found = [i for i, own in enumerate(header) if own and spelled(own) == spelled(name) != ""]
        if len(found) > 1:
            raise ModelError(f"{len(found)} columns are called {name!r}: pick one by its number")
        if found:
            return found[0]
    numbered = re.fullmatch("[1-9][0-9]{0,4}", name) and int(name) <= len(header)
    return int(name) - 1 if numbered else None


def chosen_columns(
    grid: Grid, roles: Collection[str], options: Options, reading: Reading
) -> Columns:
    columns = Columns()
    for role, choice in options.columns.items():
        # A link's row may count the customers at its far end.
        beyond = role in ("customers", "demand") and "standby" in roles
        if role not in roles and role != "ignore" and (not beyond or str(choice).isdecimal()):
            continue
        for wanted in [choice] if isinstance(choice, str | int) else choice:
            number = column_called(wanted, grid.header)
            if number is None and role in _YES_OR_NO and ":" in str(wanted):
                heading, _, values = str(wanted).rpartition(":")
                if (number := column_called(heading, grid.header)) is not None:
                    try:
                        columns.true_at[role] = _cells_called(values, grid, number)
                    except ModelError:
                        if not options.several_tables:
                            raise
                        continue
            if number is None:
                continue
            reading.options_used.add(f"{role}={wanted}")
            shared = role in ("weight", "length") or role in columns.true_at
            shared = shared or number in map(columns.numbers.get, columns.true_at)
            if role == "ignore":
                columns.dismissed.add(number)
            elif number in columns.numbers.values() and not shared:
                raise ModelError(f"the column {grid.header[number]!r} is given two roles")
            else:
                columns.numbers[role] = number
                columns.chosen.add(role)
    return columns


def argument(role: str, header: str) -> str:
    """The command-line option that assigns a role to a column, quoted for a shell."""
    pair = f"{role}={header}"
    return f"--column {pair}" if re.fullmatch(r"[\w:]+", header) else f'--column "{pair}"'


def _cells_called(wanted: str, grid: Grid, number: int) -> set[str]:
    cells: set[str] = set()
    for value in wanted.split(","):
        own = {cell for cell in grid.values(number) if cell.casefold() == value.strip().casefold()}
        if not own:
            raise ModelError(
                f"the column {grid.header[number]!r} has no {value.strip()!r}, "
                f"only {listed(grid.values(number))}"
            )
        cells |= own
    return cells
