"""Prints path sets or cut sets in batches, so that memory use does not grow with their number."""

from __future__ import annotations

import json
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import chain
from typing import TYPE_CHECKING, Any

from reltool.cli.messages import warnings_so_far
from reltool.cli.output import Form, OutputClosed, takes_unicode, write, write_csv
from reltool.family import batches_of
from reltool.model.sets import Batch
from reltool.model.text import spreadsheet_text
from reltool.runtime.progress import progress

if TYPE_CHECKING:
    from reltool.family import Family

_EMPTY_SET = "{}"
_BROKEN_OFF = "\n# incomplete: the listing was broken off\n"


def stream_sets(form: Form, family: Family) -> None:
    """Print every set.

    After an error, partial output must not pass for a complete list: JSON is left unclosed, and
    text ends with a line that ``read_sets`` rejects. An error before the first set prints nothing.
    """
    batches = (batch for batch in _with_progress(batches_of(family)) if len(batch[1]) > 1)
    first = next(batches, None)
    remaining = chain([] if first is None else [first], batches)
    if form == "json":
        _stream_json(family, remaining)
        return
    try:
        _stream_lines(form, family, remaining)
    except OutputClosed:
        raise
    except BaseException:
        with suppress(OutputClosed, OSError):
            write(_BROKEN_OFF)
        raise


def marks_of(family: Family) -> dict[str, Any]:
    """The extra JSON key for the cut sets of a non-coherent fault tree."""
    return {} if family.monotone else {"monotone": False}


def set_text(members: Iterable[str]) -> str:
    """One set as ``reltool duality`` reads it."""
    return " ".join(map(_member_text, sorted(members))) or _EMPTY_SET


def _stream_json(family: Family, batches: Iterable[Batch]) -> None:
    joint = "],\n["
    format_batch = _batch_formatter([json.dumps(name) for name in family.components], ", ", joint)
    count = 0
    write(f'{{"kind": "{family.kind}", "sets": [')
    for batch in batches:
        write(f"{',' if count else ''}\n[{format_batch(batch).removesuffix(joint)}]")
        count += len(batch[1]) - 1
    rest = {"count": count, "complete": family.complete, **marks_of(family)}
    rest["warnings"] = warnings_so_far()
    write(f"],\n{json.dumps(rest)[1:]}\n")


def _stream_lines(form: Form, family: Family, batches: Iterable[Batch]) -> None:
    format_batch = _batch_formatter([_member_text(name) for name in family.components], " ", "\n")
    if form == "csv":
        write_csv([("order", "members")])
    for batch in batches:
        offsets = batch[1]
        text = format_batch(batch) or f"{_EMPTY_SET}\n"
        if form == "csv":
            orders = (offsets[1:] - offsets[:-1]).tolist()
            # The csv module takes ten times as long for cells this wide.
            cells = map(spreadsheet_text, text[:-1].replace('"', '""').split("\n"))
            text = "".join(map('{},"{}"\n'.format, orders, cells))
        write(text)


def _batch_formatter(words: Sequence[str], between: str, after: str) -> Callable[[Batch], str]:
    """Return a function that formats a batch. A batch of only the empty set gives no text."""
    import numpy as np

    pieces = np.array([word + end for end in (between, after) for word in words], dtype=object)

    def format_batch(batch: Batch) -> str:
        members, offsets = batch
        if not len(members):
            return ""
        # Components are numbered in the order of their names, so one sort orders every set.
        starts = np.repeat(np.arange(len(offsets) - 1) * len(words), np.diff(offsets))
        numbers = np.sort(starts + members) - starts
        numbers[offsets[1:] - 1] += len(words)
        return "".join(pieces[numbers].tolist())

    return format_batch


def _member_text(name: str) -> str:
    from reltool.formats.text.set_lists import member_text

    return member_text(name) if name.isascii() or takes_unicode() else json.dumps(name)


def _with_progress(batches: Iterable[Batch]) -> Iterator[Batch]:
    """Show progress, unless the sets themselves are being printed to the terminal."""
    shown = sys.stdout is not None and sys.stdout.isatty()
    with progress("sets printed", timed=False) as tick:
        seen = 0
        for batch in batches:
            seen += len(batch[1]) - 1
            if not shown:
                tick(seen, 0)
            yield batch
