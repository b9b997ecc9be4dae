"""Prints a family batch by batch, so that memory stays flat however many sets there are."""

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

    An error before the first set leaves nothing printed. A later one leaves JSON unclosed, and
    ends text with a line that the reader of set lists refuses.
    """
    batches = (batch for batch in _watched(batches_of(family)) if len(batch[1]) > 1)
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
    """The JSON keys that mark the cuts of a tree with negations."""
    return {} if family.monotone else {"monotone": False}


def set_text(members: Iterable[str]) -> str:
    """One set as ``reltool duality`` reads it."""
    return " ".join(map(_member_text, sorted(members))) or _EMPTY_SET


def _stream_json(family: Family, batches: Iterable[Batch]) -> None:
    joint = "],\n["
    spell = _speller([json.dumps(name) for name in family.components], ", ", joint)
    count = 0
    write(f'{{"kind": "{family.kind}", "sets": [')
    for batch in batches:
        write(f"{',' if count else ''}\n[{spell(batch).removesuffix(joint)}]")
        count += len(batch[1]) - 1
    rest = {"count": count, "complete": family.complete, **marks_of(family)}
    rest["warnings"] = warnings_so_far()
    write(f"],\n{json.dumps(rest)[1:]}\n")


def _stream_lines(form: Form, family: Family, batches: Iterable[Batch]) -> None:
    spell = _speller([_member_text(name) for name in family.components], " ", "\n")
    if form == "csv":
        write_csv([("order", "members")])
    for batch in batches:
        offsets = batch[1]
        text = spell(batch) or f"{_EMPTY_SET}\n"
        if form == "csv":
            orders = (offsets[1:] - offsets[:-1]).tolist()
            # By hand, as the csv module takes ten times as long over cells this wide.
            cells = map(spreadsheet_text, text[:-1].replace('"', '""').split("\n"))
            text = "".join(map('{},"{}"\n'.format, orders, cells))
        write(text)


def _speller(words: Sequence[str], between: str, after: str) -> Callable[[Batch], str]:
    """What turns a batch into text. The empty set, which is alone in its family, gives none."""
    import numpy as np

    pieces = np.array([word + end for end in (between, after) for word in words], dtype=object)

    def spell(batch: Batch) -> str:
        members, offsets = batch
        if not len(members):
            return ""
        # Components are numbered in the order of their names, so one sort orders every set.
        starts = np.repeat(np.arange(len(offsets) - 1) * len(words), np.diff(offsets))
        numbers = np.sort(starts + members) - starts
        numbers[offsets[1:] - 1] += len(words)
        return "".join(pieces[numbers].tolist())

    return spell


def _member_text(name: str) -> str:
    from reltool.formats.text.set_lists import member_text

    return member_text(name) if name.isascii() or takes_unicode() else json.dumps(name)


def _watched(batches: Iterable[Batch]) -> Iterator[Batch]:
    """Show progress, unless the sets themselves go by on the terminal."""
    shown = sys.stdout is not None and sys.stdout.isatty()
    with progress("sets printed", timed=False) as tick:
        seen = 0
        for batch in batches:
            seen += len(batch[1]) - 1
            if not shown:
                tick(seen, 0)
            yield batch
