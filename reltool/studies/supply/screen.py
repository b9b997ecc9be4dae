"""Formats a supply study as text."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from typing import TYPE_CHECKING, Any

from reltool.model.demand_units import in_an_hour, times_hours
from reltool.model.figures import amount_text, counted, share_text
from reltool.model.requirement import label_of
from reltool.model.text import printable
from reltool.studies.outages import HOURS_A_YEAR
from reltool.studies.result_table import Table, cells_of

if TYPE_CHECKING:
    from reltool.studies.supply.result import Supply

ROWS = 10
_DIGITS = 5


def index_rows(study: Supply) -> list[tuple[str, str, str]]:
    """Return ``(name, value, unit and meaning)`` for each index that has a value."""
    rows = [
        ("SAIFI", study.saifi, "interruptions per customer per year"),
        ("SAIDI", study.saidi, "hours of interruption per customer per year"),
        ("CAIDI", study.caidi, "hours per interruption"),
        ("ASAI", study.asai, "fraction of the time with supply"),
        ("EENS", *_eens(study)),
    ]
    return [
        (name, _asai(study) if name == "ASAI" else _amount(value), meaning)
        for name, value, meaning in rows
        if value is not None
    ]


def _eens(study: Supply) -> tuple[float | None, str]:
    """Convert EENS to MWh or m³ where possible, with the unconverted value in parentheses."""
    if not study.demand:
        return None, ""
    size, unit = in_an_hour(study.demand_unit)
    own = "" if size == 1 else f" ({_amount(study.eens)} {times_hours(study.demand_unit)})"
    return study.eens * size, printable(f"{unit} not supplied per year{own}")


def screen(study: Supply, most: int = ROWS) -> Iterator[str]:
    """Yield the lines: the indices, the worst load points and the largest contributors to SAIDI."""
    sources = study.sources
    origin = label_of(sources[0]) if len(sources) == 1 else counted(len(sources), "source")
    customers = f"{_count(study.customers)} customer{'' if study.customers == 1 else 's'}"
    points = counted(len(study.nodes), "load point")
    yield printable(f"Supply of {customers} at {points}, from {origin}")
    yield ""
    yield from _aligned([list(row) for row in index_rows(study)], left=3)
    demand, rated = bool(study.demand), study.saifi is not None
    unit = printable(f" ({study.demand_unit})") if study.demand_unit else ""
    yield from _listing(
        "Worst load points",
        study.nodes,
        most,
        {
            "per_year": ("interruptions/year", _amount) if rated else None,
            "hours_per_year": ("hours/year", _amount),
            "unreliability": None if rated else ("unreliability", _amount),
            "customers": ("customers", _count),
            "demand": (f"demand{unit}", _amount) if demand else None,
        },
    )
    yield from _listing(
        "Top contributors",
        study.components,
        most,
        {
            "saidi_share": ("share of SAIDI", share_text),
            "eens_share": ("of EENS", share_text) if demand else None,
            "customers_lost": ("customers cut off", _count),
            "demand_lost": (f"demand cut off{unit}", _amount) if demand else None,
        },
    )
    if study.notes:
        yield ""
        yield from map(printable, study.notes)


def _listing(
    title: str,
    table: Table,
    most: int,
    columns: Mapping[str, tuple[str, Callable[[Any], str]] | None],
) -> Iterator[str]:
    names, rows = cells_of(table, most)
    if not rows:
        return
    shown = [(names.index(name), *how) for name, how in columns.items() if how]
    lines = [[printable(row[0]), *(text(row[at]) for at, _, text in shown)] for row in rows]
    yield ""
    yield from _aligned([[title, *(heading for _, heading, _ in shown)], *lines], left=1)
    if len(table) > most:
        yield f"... and {len(table) - most:,} more"


def _aligned(lines: list[list[str]], left: int) -> Iterator[str]:
    """Align the first ``left`` columns to the left and the others to the right."""
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    for cells in lines:
        padded = (
            cell.ljust(width) if at < left else cell.rjust(width)
            for at, (cell, width) in enumerate(zip(cells, widths, strict=True))
        )
        yield "  ".join(padded).rstrip()


def _amount(amount: float) -> str:
    return amount_text(amount, _DIGITS)


def _count(count: float) -> str:
    return f"{count:,.12g}"


def _asai(study: Supply) -> str:
    """Show enough decimals for 1 - ASAI to be visible, so that ASAI is never rounded to 1."""
    missing = study.saidi / HOURS_A_YEAR
    if 0 < missing < 1e-10:
        return f"1 - {missing:.3g}"
    return f"{study.asai:.{2 - int(f'{missing:e}'.partition('e')[2]) + 1}f}" if missing else "1"
