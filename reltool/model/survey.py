"""The coordinate system and geometry of a network that was read from a map."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TypeAlias

from reltool.runtime.pickling import plainly_pickled

Point: TypeAlias = tuple[float, float]
Line: TypeAlias = Sequence[Point]


@plainly_pickled
@dataclass(frozen=True)
class Survey:
    """Geographic information. A network that has a survey is drawn to scale.

    ``crs`` is the coordinate reference system, such as ``"EPSG:4326"`` or WKT, if known. With
    ``degrees``, x and y are longitude and latitude. ``shapes`` holds the original geometry of each
    link that is not a single line from node to node through its vertices.
    """

    crs: str | None = None
    degrees: bool = False
    shapes: Mapping[str, Sequence[Line]] = field(default_factory=dict)

    @classmethod
    def guessed(cls, points: Collection[Point]) -> Survey:
        """Guess whether coordinates are degrees. Round numbers suggest a schematic instead."""
        on_earth = all(abs(x) <= 180 and abs(y) <= 90 for x, y in points)
        return cls(None, on_earth and any(x % 0.5 or y % 0.5 for x, y in points))
