"""Standard output: text, one strict JSON object, or CSV."""

from __future__ import annotations

import csv
import io
import json
import math
import sys
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

import click

from reltool.cli.messages import note, warnings_so_far
from reltool.model.requirement import label_of
from reltool.model.text import printable, spreadsheet_text

if TYPE_CHECKING:
    from reltool.studies.result_table import Table

Form: TypeAlias = Literal["text", "json", "csv"]

_CHECK_FAILED = 1


class OutputClosed(Exception):
    """The reader of standard output, such as ``head``, has closed it. This is not an error."""


@contextmanager
def writing() -> Iterator[None]:
    """Wrap writes to standard output, to distinguish its broken pipe from, say, a worker's."""
    try:
        yield
    except BrokenPipeError:
        raise OutputClosed from None


def write(text: str) -> None:
    with writing():
        print(end=text)


def flush() -> None:
    with writing():
        print(end="", flush=True)


def write_lines(lines: Iterable[str]) -> None:
    for line in lines:
        write(f"{printable(line)}\n")


def write_json(fields: Mapping[str, Any]) -> None:
    """Print the result as one JSON object, adding the command's warnings."""
    warnings = list(dict.fromkeys([*warnings_so_far(), *fields.get("warnings", ())]))
    write(f"{json.dumps(_strict({**fields, 'warnings': warnings}), allow_nan=False)}\n")


def write_csv(rows: Iterable[Iterable[Any]]) -> None:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(map(_cell, row) for row in rows)
    write(text.getvalue())


def write_answer(form: Form, fields: Mapping[str, Any], lines: Iterable[str]) -> None:
    if form == "json":
        write_json(fields)
    else:
        write_lines(lines)


def write_verdict(
    form: Form, fields: Mapping[str, Any], lines: Iterable[str], passed: bool
) -> None:
    """Print a check's result. A failed check exits with 1 even if standard output is closed."""
    with suppress(OutputClosed):
        write_answer(form, fields, lines)
    if not passed:
        raise click.exceptions.Exit(_CHECK_FAILED)


def say_written(form: Form, path: str) -> None:
    write_answer(form, {"written": path}, [f"wrote {path}"])


def write_table(
    form: Form, table: Table, fields: Mapping[str, Any], top: int | None = None
) -> None:
    """Print a table, or its first ``top`` rows. JSON output prints ``fields`` instead."""
    from reltool.studies.result_table import cells_of, error_bounds_of, text_of, title_of

    bounds = error_bounds_of(table)
    if form == "json":
        write_json({**fields, "error_bounds": bounds} if bounds else fields)
    elif form == "csv":
        columns, rows = cells_of(table, top)
        write_csv([columns, *rows])
        if bounds:
            note(title_of(table))
    else:
        write(f"{text_of(table, top)}\n")


def records(table: Table, top: int | None = None) -> list[dict[str, Any]]:
    """A table's rows for JSON. An availability is repeated under the key ``reliability``."""
    from reltool.studies.result_table import cells_of

    columns, cells = cells_of(table, top)
    rows = [dict(zip(columns, row, strict=True)) for row in cells]
    if "availability" in columns:
        for row in rows:
            row.update(probabilities("availability", row["availability"], row["unavailability"]))
    return rows


def probabilities(measure: str, up: Any, down: Any) -> dict[str, Any]:
    """The JSON keys ``reliability`` and ``unreliability``, and the same under ``measure``."""
    return {"reliability": up, "unreliability": down, measure: up, f"un{measure}": down}


def takes_unicode() -> bool:
    return (getattr(sys.stdout, "encoding", None) or "utf-8").lower().replace("-", "") == "utf8"


def _strict(value: Any) -> Any:
    """JSON has no infinity, which becomes the text "inf", and no NaN, which becomes null."""
    if isinstance(value, float) and not math.isfinite(value):
        return None if math.isnan(value) else str(float(value))
    if isinstance(value, Mapping):
        return {str(key): _strict(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_strict(item) for item in value]
    return value


def _cell(value: Any) -> Any:
    if value is None or isinstance(value, int | float):
        return value
    return spreadsheet_text(printable(label_of(value)))
