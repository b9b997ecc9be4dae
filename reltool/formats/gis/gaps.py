"""Warnings about lines that appear to meet but are not joined, with their locations."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence

from reltool.formats.gis.junctions import Approach, Junctions
from reltool.model.figures import amount_text, counted
from reltool.model.survey import Point

_MOST_EXAMPLES = 3
_APART = ", and --join ends confirms that they do not meet"


def examples(found: Sequence[str]) -> str:
    shown = "; ".join(found[:_MOST_EXAMPLES])
    return shown + (f"; and {more:,} more" if (more := len(found) - _MOST_EXAMPLES) > 0 else "")


def at(point: Point) -> str:
    return f"at ({point[0]:.10g}, {point[1]:.10g})"


def metres(distance: float) -> str:
    return f"{amount_text(distance, 2)} m"


def enough_for(gap: float) -> str:
    """A round snapping distance that bridges the gap."""
    return f"--snap {float(f'{1.06 * gap:.2g}'):g}"


def unjoined(
    approaches: Sequence[Approach],
    crossings: Sequence[tuple[int, int, Point]],
    junctions: Junctions,
    names: Mapping[int, str],
) -> Iterator[str]:
    """Yield the warnings, using the lines' ``names``. Each near miss is reported once."""

    def finding(what: str, places: Sequence[str], remedy: str) -> str:
        count = counted(len(places), "place")
        return f"{what} in {count}, and are not joined there ({examples(places)}): {remedy}"

    def describe(near: Approach, how: str) -> str:
        place = at(junctions.positions[near.junction])
        return f"{names[near.line]} {how} {names[near.other]}, {place}"

    ends = {frozenset(near[1:3]): near for near in approaches[::-1] if not near.middle}
    every = [
        *sorted(ends.values(), key=lambda x: (x.gap, x.junction)),
        *(x for x in approaches if x.middle),
    ]
    if gaps := [near for near in every if not (near.middle or near.rise)]:
        places = [describe(near, f"ends {metres(near.gap)} from") for near in gaps]
        yield finding("lines nearly meet", places, f"{enough_for(gaps[-1].gap)} would join them")
    if tees := [near for near in every if near.middle and not near.rise]:
        widest = max(near.gap for near in tees)
        remedy = f"--join tees{f' {enough_for(widest)}' * (widest > junctions.snap)} joins them"
        places = [describe(near, "on") for near in tees]
        yield finding("lines end on the middle of another", places, remedy + _APART)
    if places := [f"{names[a]} and {names[b]}, {at(place)}" for a, b, place in crossings]:
        yield finding("lines share a vertex", places, "--join vertices joins them" + _APART)
    if places := [
        describe(x, f"ends {metres(abs(x.rise))} {'above' if x.rise > 0 else 'below'}")
        for x in every
        if x.rise
    ]:
        remedy = "--column ignore=z ignores the heights"
        yield finding("lines end at different heights", places, remedy + _APART)
