"""Reader options, and helpers for error messages."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field

from reltool.model.provenance import Reading, warn
from reltool.runtime.errors import ModelError

__all__ = ["Options", "Reading", "located", "shown", "warn"]


@dataclass(frozen=True)
class Options:
    """The keywords of ``load`` that control how a file is read.

    ``lenient`` turns errors about ambiguous columns into warnings, for objects whose columns the
    user cannot choose. With ``several_tables``, a HEADING:VALUE choice need not match every table.
    """

    columns: Mapping[str, str | int | Sequence[str]] = field(default_factory=dict)
    directed: bool | None = None
    sheet: str | None = None
    encoding: str | None = None
    rate_unit: str | None = None
    time_unit: str | None = None
    snap: float | None = None
    join: str | None = None
    crs: str | None = None
    layer: tuple[str, ...] = ()
    generators: str | None = None
    lenient: bool = False
    several_tables: bool = False


@contextmanager
def located(place: str) -> Iterator[None]:
    """Prefix the message of any ModelError with a location, such as a file name."""
    try:
        yield
    except ModelError as error:
        raise ModelError(f"{place}: {error}") from None


def shown(value: object, most: int = 60) -> str:
    """A value from a file, quoted and short enough for a message."""
    try:
        text = repr(value)
    except (ValueError, RecursionError):
        return "an enormous value"
    return text if len(text) <= most else f"{text[:most]}..."
