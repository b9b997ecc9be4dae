"""Handles one-way links that run from 'to' to 'from', such as OpenStreetMap's ``oneway=-1``."""

from __future__ import annotations

from functools import cached_property
from typing import Any

from reltool.formats.cells.values import label_in
from reltool.formats.drafts.draft import Draft
from reltool.formats.drafts.records import Records
from reltool.formats.roles.choices import argument
from reltool.model.fields import FIELDS

# 1 is one-way, -1 is one-way backwards, and 0 is two-way.
_WAYS = dict.fromkeys(("-1", "-1.0", "reverse", "backward"), -1)
_WAYS |= {"alternating": 0, "reversible": 0}
_GEOFABRIK = {"f": 1, "t": -1, "b": 0}  # Codes in Geofabrik's OpenStreetMap Shapefiles.
_SIDED = [name for name, field in FIELDS.items() if field.sided or field.cell == "end"]


def ways_in(values: list[str]) -> dict[str, int]:
    """Map the values of a direction column that are not a plain yes or no to 1, -1 or 0."""
    known = _GEOFABRIK if {"b"} <= set(map(str.lower, values)) <= set(_GEOFABRIK) else _WAYS
    return {value: known[value.lower()] for value in values if value.lower() in known}


class Ways(Records):
    """Link records in which the ``backward`` rows are one-way in reverse; ``turn`` flips them."""

    @cached_property
    def _ways(self) -> dict[str, int]:
        number = self.columns.numbers.get("directed")
        if number is None or "directed" in self.columns.true_at:
            return {}
        heading, values = self.grid.header[number], self.grid.values(number)
        if "reversible" in map(str.lower, values) and self.options.directed is None:
            self.reading.warn(
                f"links whose {heading!r} is 'reversible' are read as two-way, although they run "
                "one way at a time: enter the direction that applies in the period you are studying"
            )
        if set(values) == {"0", "-1"}:
            self.reading.warn(
                f"-1 in the column {heading!r} is read as one-way in reverse: if it means yes, as "
                f"in some databases, use {argument('directed', f'{heading}:-1')}"
            )
        return ways_in(values)

    @cached_property
    def backward(self) -> set[int]:
        applies = self._ways and self.options.directed is not False
        cells = super().cells("directed") if applies else ()
        return {row for row, cell in enumerate(cells) if self._ways.get(label_in(cell)) == -1}

    def cells(self, role: str) -> list[object]:
        cells = super().cells(role)
        if role != "directed" or not self._ways:
            return cells
        return [x if (way := self._ways.get(label_in(x))) is None else bool(way) for x in cells]

    def turn(self, draft: Draft) -> Draft:
        if not self.backward:
            return draft
        own = {key: list(cells) for key, cells in draft.columns.items()}
        for at, row in enumerate(own["row"]):
            if row in self.backward and own["directed"][at]:
                own["source"][at], own["target"][at] = own["target"][at], own["source"][at]
                for key in own.keys() & _SIDED:
                    own[key][at] = _turned(own[key][at])
                if "devices" in own:
                    devices = own["devices"][at] or ()
                    own["devices"][at] = tuple(x._replace(end=_turned(x.end)) for x in devices)
                if "vertices" in own:
                    own["vertices"][at] = (own["vertices"][at] or ())[::-1]
        return draft._replace(columns={**own})


def _turned(end: Any) -> Any:
    return {"from": "to", "to": "from"}.get(end, end)
