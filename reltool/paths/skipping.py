"""Tells an enumerator to skip the paths that must turn out too large."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import chain

from reltool.model.graph import least_costs
from reltool.paths.arcs import Path, Paths, steered, turned_round
from reltool.paths.search_graph import SearchGraph
from reltool.runtime.budget import Budget


def skipping_large(
    paths: Paths, asked: SearchGraph, sizes: Sequence[int], most: int, budget: Budget
) -> Iterator[Path]:
    """All the paths whose labels' ``sizes`` add up to at most ``most``, and few of the others.

    Where there are others, at least one comes, so the caller can tell that some were left out.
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
    while (path := steered(paths, hopeless)) is not None:
        hopeless = hopeless_after(path)
        yield path
