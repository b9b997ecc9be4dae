"""The report's table of minimal cut sets, which holds enough of them to be searched."""

from __future__ import annotations

import json
from bisect import bisect_right
from collections.abc import Callable, Mapping, Sequence
from itertools import accumulate
from typing import NamedTuple

from reltool.drawing.scene import legible
from reltool.model.figures import share_text
from reltool.report.tables import FIRST_ROWS
from reltool.report.wording import figure_text

_MOST_MEMBERS = 500_000


class CutTable(NamedTuple):
    """The ``first`` rows as members, probability and share, and the ``rest`` packed for a script.

    Rows in ``rest`` are separated by semicolons. Each has the probability, the share, and indices
    into ``members``, a JSON list of each member's name, label and keys in the drawings.
    """

    held: int
    first: list[tuple[Sequence[str], float, float | None]]
    members: str
    rest: str


def cut_table(
    cuts: Sequence[tuple[Sequence[str], float]],
    risk: float | None,
    labels: Mapping[str, str],
    keys: Callable[[Sequence[str], str], str],
) -> CutTable:
    """``cuts`` come most likely first. Without the system's ``risk``, their shares are unknown."""
    fitting = bisect_right(list(accumulate(len(cut) for cut, _ in cuts)), _MOST_MEMBERS)
    rows = [
        (cut, probability, min(probability / risk, 1) if risk else None)
        for cut, probability in cuts[: max(fitting, FIRST_ROWS)]
    ]
    numbers: dict[str, int] = {}
    lines = []
    for cut, probability, share in rows[FIRST_ROWS:]:
        indices = (str(numbers.setdefault(name, len(numbers))) for name in cut)
        share_shown = "unknown" if share is None else share_text(share)
        lines.append(" ".join([figure_text(probability), share_shown, *indices]))
    members = [(legible(x), legible(labels.get(x, "")), keys([x], "cut")) for x in numbers]
    return CutTable(len(rows), rows[:FIRST_ROWS], json.dumps(members), ";".join(lines))
