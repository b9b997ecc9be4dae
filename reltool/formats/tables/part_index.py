"""Finds links or nodes by the values of their attributes."""

from __future__ import annotations

import math
import operator
import re
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Mapping
from contextlib import suppress
from typing import Any

from reltool.formats.cells.notation import key_of
from reltool.formats.cells.values import label_in, quantity_of
from reltool.formats.reading import shown
from reltool.runtime.errors import ModelError

_SIZES = (
    {"mm": 1, "cm": 10, "m": 1000, "in": 25.4, "inch": 25.4, "inches": 25.4, "ft": 304.8},
    {"v": 1, "kv": 1000},
)
_WITH_UNIT = re.compile(r"(?i)(.+?)(?:\s*[(\[](.*)[)\]]|[\s_](mm|in|inch|inches|kv))")
_BOUND = re.compile(r"(<=|>=|[<>≤≥])(.+)")
_RANGE = re.compile(r"([0-9][0-9.,]*+)\s*(?:-|–|\.\.|to)\s*([0-9].*)")
_COMPARISONS: dict[str, Callable[[float, float], bool]] = {
    "<": operator.lt,
    ">": operator.gt,
    **dict.fromkeys(("<=", "≤"), operator.le),
    **dict.fromkeys((">=", "≥"), operator.ge),
}


def class_and_unit(heading: str) -> tuple[str, str]:
    """Split a heading: "Diameter (mm)" gives the attribute "diameter" and the unit "mm"."""
    if parts := _WITH_UNIT.fullmatch(heading[:200]):
        return key_of(parts[1]), key_of(parts[2] or parts[3] or "")
    return key_of(heading), ""


class PartIndex:
    """Links or nodes indexed by attribute value. ``units`` are those fixed by the file format."""

    def __init__(self, parts: Mapping[Any, Any], units: Mapping[str, str]) -> None:
        self._values: dict[str, dict[str, set[Hashable]]] = defaultdict(lambda: defaultdict(set))
        self._units = {name: key_of(unit) for name, unit in units.items()}
        self._found: dict[tuple[str, str], set[Hashable]] = {}
        classes: dict[str, str] = {}
        for key, part in parts.items():
            for heading, value in part.attributes.items():
                if heading not in classes:
                    classes[heading], unit = class_and_unit(heading)
                    self._units |= {classes[heading]: unit} if unit else {}
                self._values[classes[heading]][label_in(value).casefold()].add(key)

    @property
    def classes(self) -> list[str]:
        return list(self._values)

    def matching(self, cells: Mapping[str, str], mark: str | None) -> set[Hashable]:
        """The links or nodes that match all of these cells, which are keyed by heading."""
        for heading, cell in cells.items():
            if (heading, cell) not in self._found:
                self._found[heading, cell] = set().union(*self._fitting(heading, cell, mark))
        return set.intersection(*sorted((self._found[pair] for pair in cells.items()), key=len))

    def _fitting(self, heading: str, cell: str, mark: str | None) -> Iterable[set[Hashable]]:
        name, unit = class_and_unit(heading)
        values = self._values.get(name, {})
        if cell.casefold() in values and unit in ("", self._units.get(name, unit)):
            yield values[cell.casefold()]
            if len(values) > 1000:  # Probably ids, so skip the slow numeric comparison.
                return
        if (bounds := self._bounds(name, unit, cell, mark)) is None:
            return
        for text, parts in values.items():
            with suppress(ModelError, OverflowError):
                own = float(quantity_of(text, mark if "," in text else ".")[0])
                if all(holds(_snapped(own, bound), bound) for holds, bound in bounds):
                    yield parts

    def _bounds(
        self, name: str, unit: str, cell: str, mark: str | None
    ) -> list[tuple[Callable[[float, float], bool], float]] | None:
        """Parse a number, ``<150`` or ``100-200`` into comparisons in the model's unit."""
        if bound := _BOUND.fullmatch(cell):
            texts = [(_COMPARISONS[bound[1]], bound[2])]
        elif ends := _RANGE.fullmatch(cell):
            texts = [(operator.ge, ends[1]), (operator.le, ends[2])]
        else:
            texts = [(operator.eq, cell)]
        try:
            quantities = [quantity_of(text.strip(), mark) for _, text in texts]
            numbers = [float(number) for number, _ in quantities]
        except (ModelError, OverflowError):
            return None
        given, wanted = key_of(quantities[-1][1]) or unit, self._units.get(name, "")
        sizes = next((own for own in _SIZES if given in own and wanted in own), None)
        if quantities[-1][1] and not any(given in own for own in _SIZES):
            return None  # A name that starts with digits.
        if given and wanted and given != wanted and sizes is None:
            raise ModelError(f"the model's {name} is in {wanted}, not in {shown(given)}")
        factor = sizes[given] / sizes[wanted] if sizes else 1
        return [(holds, number * factor) for (holds, _), number in zip(texts, numbers, strict=True)]


def _snapped(value: float, bound: float) -> float:
    return bound if math.isclose(value, bound, rel_tol=1e-9) else value
