"""From line features to links between named nodes."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import accumulate, count, pairwise

from reltool.formats.gis.features import Feature
from reltool.formats.gis.junctions import Junctions
from reltool.model.survey import Line, Point


@dataclass
class DrawnLink:
    """A link under construction. ``lines`` are the indices of its parts, or ``~n`` if reversed.

    ``start`` and ``end`` are the names of its end nodes, if known, and ``tips`` are the junctions
    at its ends. It has ``pieces`` if something joins it between its ends.
    """

    group: int
    feature: Feature
    name: str
    start: str
    end: str
    lines: list[int]
    tips: tuple[int, int] | None = None
    pieces: Sequence[DrawnLink] = ()

    def __str__(self) -> str:
        return repr(self.name) if self.name else f"feature {self.feature.number}"

    def course(self, lines: Sequence[Line]) -> list[Point]:
        points: list[Point] = []
        for number in self.lines:
            line = lines[number] if number >= 0 else lines[~number][::-1]
            points += line[1:] if points and points[-1] == line[0] else line
        return points


def joined(route: DrawnLink, junctions: Junctions, busy: Collection[int]) -> list[DrawnLink]:
    """Return a multi-part feature as one link if possible, and otherwise as one for each part.

    It is one link if its ends are named, or if its parts form a chain with no ``busy`` junction
    (one with a point or a fork) between them.
    """
    ends = {number: tuple(junctions.ends[number].tolist()) for number in route.lines}
    chain = route.lines if len(ends) == 1 else _chain(ends)
    tips = partial(_tips, junctions)
    plain = chain and not any(tips([number])[1] in busy for number in chain[:-1])
    if plain or (route.start and route.end):
        return [replace(route, lines=chain or route.lines, tips=tips(chain or route.lines))]
    name = route.name or f"L{route.feature.number}"
    return [
        replace(route, name=f"{name}/{rank}", start="", end="", lines=[line], tips=tips([line]))
        for rank, line in enumerate(route.lines, 1)
    ]


def cut(
    route: DrawnLink, firsts: Sequence[int], junctions: Junctions, busy: Collection[int]
) -> None:
    """Renumber a link's lines after a split, and divide it into pieces at ``busy`` junctions.

    ``firsts[n]`` is the new index of the first piece of the old line n.
    """
    old, route.lines = route.lines, []
    for n in old:
        route.lines += (
            range(firsts[n], firsts[n + 1]) if n >= 0 else range(-firsts[~n + 1], -firsts[~n])
        )
    route.tips = _tips(junctions, route.lines)
    run = [0, *accumulate(junctions.lengths[max(n, ~n)] for n in route.lines)]
    stops = [0]
    for rank, (before, after) in enumerate(pairwise(route.lines), 1):
        start, end = _tips(junctions, [after, before])
        if (
            start == end in busy
            and min(run[rank] - run[stops[-1]], run[-1] - run[rank]) > junctions.snap
        ):
            stops.append(rank)
    if len(stops) > 1:
        spans = [route.lines[start:stop] for start, stop in pairwise([*stops, len(route.lines)])]
        route.pieces = [
            replace(route, start="", end="", lines=x, tips=_tips(junctions, x)) for x in spans
        ]
        route.pieces[0].start, route.pieces[-1].end = route.start, route.end


def _tips(junctions: Junctions, lines: Sequence[int]) -> tuple[int, int]:
    first, last, ends = lines[0], lines[-1], junctions.ends
    return ends.item(max(first, ~first), int(first < 0)), ends.item(
        max(last, ~last), int(last >= 0)
    )


def _chain(ends: Mapping[int, tuple[int, ...]]) -> list[int]:
    """Order the lines into one chain, in the first line's direction. Return [] if impossible."""
    at: dict[int, list[int]] = {}
    for number, (start, end) in ends.items():
        at.setdefault(start, []).append(number)
        at.setdefault(end, []).append(~number)
    if any(len(leaving) > 2 for leaving in at.values()):
        return []
    here = next((junction for junction, leaving in at.items() if len(leaving) == 1), next(iter(at)))
    chain: list[int] = []
    while at[here]:
        chain.append(step := at[here].pop(0))
        here = ends[max(step, ~step)][step >= 0]
        at[here].remove(~step)
    if len(chain) < len(ends):
        return []
    return chain if next(iter(ends)) in chain else [~step for step in reversed(chain)]


def orient(
    routes: Sequence[DrawnLink], spots: Sequence[Point], placed: Mapping[str, Point]
) -> None:
    """Reverse the lines that were drawn from their ``to`` node, judging by the other lines."""
    votes: dict[str, Counter[int]] = {}
    for route in routes:
        for name in filter(None, (route.start, route.end) if route.tips else ()):
            votes.setdefault(name, Counter()).update(route.tips or ())
    known = dict(placed)
    for name, tally in votes.items():
        (best, most), *rest = tally.most_common(2)
        if not rest or most > rest[0][1]:
            known.setdefault(name, spots[best])

    def misfit(route: DrawnLink, tips: Sequence[int]) -> float:
        pairs = zip((route.start, route.end), tips, strict=True)
        return sum(math.dist(known[name], spots[tip]) for name, tip in pairs if name in known)

    for route in routes:
        if route.tips and misfit(route, route.tips[::-1]) < misfit(route, route.tips):
            route.tips, route.lines = route.tips[::-1], [~line for line in reversed(route.lines)]


def stated_junctions(routes: Sequence[DrawnLink]) -> Counter[tuple[str, int]]:
    """How often each name is given to each junction."""
    named = (zip((r.start, r.end), r.tips, strict=True) for r in routes if r.tips)
    return Counter(pair for ends in named for pair in ends if pair[0])


def name_the_rest(
    routes: Sequence[DrawnLink], names: dict[int, str], taken: Collection[str]
) -> None:
    """Give each unnamed end its junction's name, and name new junctions J1, J2 and so on."""
    fresh = (name for number in count(1) if (name := f"J{number}") not in taken)
    for route in routes:
        for side, tip in zip(("start", "end"), route.tips or (), strict=False):
            if not getattr(route, side):
                setattr(route, side, names.get(tip) or names.setdefault(tip, next(fresh)))
