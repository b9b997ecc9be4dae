"""Warns about implausible failure data, which suggest a wrong unit or role."""

from __future__ import annotations

from collections.abc import Sequence

from reltool.formats.cells.grid import Grid
from reltool.formats.cells.models import Failure
from reltool.formats.reading import Options, Reading
from reltool.formats.roles.choices import Columns, argument
from reltool.formats.roles.column_units import has_own_units
from reltool.model.failure import Exponential, Fixed, Repairable

_SAMPLE = 5000


def warn_if_implausible(
    grid: Grid, columns: Columns, failures: Sequence[Failure], options: Options, reading: Reading
) -> None:
    models = [failure.model for failure in failures[:: len(failures) // _SAMPLE + 1]]

    def bare(role: str) -> str | None:
        """The heading of this role's column, if no unit is stated for it anywhere."""
        number = columns.numbers.get(role)
        if number is None or role in columns.units or role in columns.unit_columns:
            return None
        documented = options.lenient and role in columns.chosen
        return None if documented or has_own_units(grid, number) else grid.header[number]

    rates = [m.rate for m in models if isinstance(m, Exponential | Repairable)]
    down = [m.rate * m.mttr for m in models if isinstance(m, Repairable)]
    fastest, longest = max(rates, default=0), max(down, default=0)
    if (name := bare("rate")) and (fastest > 0.01 or longest > 0.2):
        reading.warn(
            f"the column {name!r} has no unit and is read per hour, which gives up to "
            f"{fastest * 8760:,.0f} failures a year: use --rate-unit per-year, or --rate-unit "
            "per-hour to confirm"
        )
    elif (name := bare("mttf") or bare("mtbf")) and fastest >= 1 / 50 and longest > 0.15:
        reading.warn(
            f"the column {name!r} has no unit and is read in hours, with values as low as "
            f"{1 / fastest:g}: add the unit, such as years or hours, to its heading"
        )
    unit = columns.units.get("rate")
    if (name := bare("repair_rate")) and unit and unit.per != 1:
        reading.warn(
            f"the column {name!r} has no unit and is read per hour, but the failure rate is in "
            f"{unit.name!r}: add the unit to its heading"
        )
    failing = [m.failure for m in models if isinstance(m, Fixed)]
    stated = [role for role in ("failure", "reliability") if columns.has(role)]
    if len(stated) == 1 and stated[0] not in columns.chosen:
        role, doubtful = stated[0], [q for q in failing if 0.8 <= q < 1]
        if len(doubtful) > max(len(failing) / 2, 1):
            name, other = grid.header[columns.numbers[role]], {"failure": "reliability"}
            reading.warn(
                f"according to the column {name!r}, most components are far more likely to fail "
                f"than to work: confirm this with {argument(role, name)}, or else use "
                f"{argument(other.get(role, 'failure'), name)}"
            )
