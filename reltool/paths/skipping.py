"""Makes an enumerator skip the paths that are certain to be too large."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import chain

from reltool.model.graph import least_costs
from reltool.paths.arcs import Path, Paths, next_path, turned_round
from reltool.paths.search_graph import SearchGraph
from reltool.runtime.budget import Budget


def skipping_large(
    paths: Paths, asked: SearchGraph, sizes: Sequence[int], most: int, budget: Budget
) -> Iterator[Path]:
    """Yield every path whose ``sizes`` sum to at most ``most``, and a few larger ones.

    If larger paths exist, at least one is yielded, so the caller can detect that the list is
    incomplete.
    """
    least_from = least_costs(turned_round(asked.arcs), [asked.target], sizes)
    least_after = {label: least_from[head] for label, head in chain.from_iterable(asked.arcs)}

    def hopeless_after(path: Path) -> int | None:
        budget.spend(20 + 3 * len(path))
        used = 0
        for length, label in enumerate(path, 1):
            used += sizes[label]
            if used + least_after[label] > most:
                return length
        return None

    hopeless = None
    while (path := next_path(paths, hopeless)) is not None:
        hopeless = hopeless_after(path)
        yield path
