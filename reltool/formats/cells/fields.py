"""Parses one cell according to its field's entry in ``FIELDS``."""

from __future__ import annotations

from typing import Any

from reltool.formats.cells.capacities import capacity_in
from reltool.formats.cells.devices import kind_in
from reltool.formats.cells.keywords import check_keys
from reltool.formats.cells.models import MEASURES, model_keywords
from reltool.formats.cells.units import Unit, converted, measured
from reltool.formats.cells.values import flag_of, is_blank, number_of
from reltool.formats.reading import shown
from reltool.model.devices import DEVICE_KEYS
from reltool.model.fields import Field
from reltool.runtime.errors import ModelError


def value_in(field: Field, cell: Any, usual: Unit | None = None, mark: str | None = ".") -> Any:
    """Parse a cell without validating it; None if blank. ``usual`` is the default unit."""
    if field.cell == "points" and isinstance(cell, list) and all(type(p) is list for p in cell):
        return [list(map(number_of, point)) for point in cell]
    if field.cell == "devices" and isinstance(cell, list):
        return [_device_in(own) if isinstance(own, dict) else own for own in cell]
    if field.is_nested:
        return cell
    if is_blank(cell):
        return None
    if field.sided and cell in ("from", "to", "both"):
        return cell
    if field.cell == "capacity":
        return capacity_in(cell, mark)
    if field.cell == "flag":
        return cell if isinstance(cell, bool) else flag_of(cell)
    if measure := MEASURES.get(field.name):
        number, unit = measured(cell, measure, usual, mark)
        if unit is not None and unit.length is not None:
            raise ModelError(f"only a failure rate can be per unit length, not {shown(cell)}")
        return converted(number, unit, measure)
    return cell if field.cell == "end" else number_of(cell, mark)


def _device_in(cells: dict[str, Any]) -> dict[str, Any]:
    """Parse one device entry of a file into plain keywords."""
    check_keys(cells, DEVICE_KEYS)
    if blank := [key for key, cell in cells.items() if key != "name" and is_blank(cell)]:
        raise ModelError(f"{blank[0]} has no value: give one, or leave the key out")
    figures = {key: cell for key, cell in cells.items() if key not in ("kind", "end", "name")}
    numbers = model_keywords(figures, {}, ".", {})
    numbers.pop("perfect", None)
    words = {key: cell for key, cell in cells.items() if key not in figures}
    return words | numbers | {"kind": kind_in(cells.get("kind"))}
