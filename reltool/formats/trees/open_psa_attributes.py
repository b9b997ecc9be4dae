"""Stores data that Open-PSA cannot express, in attributes that other tools ignore.

Another tool may edit an event's probability expression (its *law*) and keep the attributes, so they
are used only if they still match the expression.
"""

from __future__ import annotations

import json
import math
from collections.abc import Iterable
from contextlib import suppress
from fractions import Fraction
from xml.etree.ElementTree import Element

from reltool.formats.cells.models import cells_of, failure_in, number_cell
from reltool.formats.reading import located, shown
from reltool.formats.text.syntax import parse_json
from reltool.formats.trees.open_psa_laws import law_of, model_of
from reltool.formats.trees.open_psa_names import attribute_of
from reltool.model.failure import FAILURE_KEYS, FailureModel, Share, fixed
from reltool.model.probabilities import state_at
from reltool.model.time_law import TimeLaw
from reltool.runtime.errors import ModelError

_PREFIX = "reltool-"
# On a shared risk or a common cause: the components that it fails.
STRIKES = "reltool-strikes"
# On an event that common causes have split: the parameter that holds the whole failure, the
# event's fraction of it, and the causes.
WHOLE, _FRACTION, _CAUSES = "reltool-whole", "reltool-fraction", "reltool-causes"
_TEST_HOURS = (1, 100, 1e4, 1e6)


def model_attributes(model: FailureModel) -> dict[str, str]:
    """Return the model's keys as attributes, unless its law alone reproduces it exactly."""
    if _as_read(model) in (None, model) and not isinstance(getattr(model, "failure", 0), Fraction):
        return {}
    return {_PREFIX + key: str(cell) for key, cell in cells_of(model.fields()).items()}


def exact_model(definition: Element, read: FailureModel | None) -> FailureModel | None:
    """Return the model from :func:`model_attributes` if its law is ``read``, else ``read``."""
    if read is None or definition.find("attributes") is None:
        return read
    cells = {key: cell for key in FAILURE_KEYS if (cell := attribute_of(definition, _PREFIX + key))}
    if read == fixed(0.0) and cells.keys() == {"rate"}:
        cells["mttr"] = "0"  # Files from release 0.2.0 hold the rate alone.
    stated = failure_in(cells, {}).model
    return stated if stated is not None and _as_read(stated) == read else read


def share_attributes(share: Share, whole: str) -> dict[str, str]:
    fraction = str(number_cell(share.fraction))
    return {WHOLE: whole, _FRACTION: fraction, _CAUSES: names_text(share.causes)}


def share_in(
    event: Element, name: str, model: FailureModel | None, whole: FailureModel | None
) -> Share | None:
    """Return the share from :func:`share_attributes`, if it still matches the event's model."""
    fraction = failure_in({"beta": attribute_of(event, _FRACTION)}, {}).beta
    if whole is None or fraction is None:
        return None
    share = Share(name, whole, Fraction(fraction), tuple(names_under(event, _CAUSES)))
    if not isinstance(model, TimeLaw):
        with suppress(ModelError):
            return share if share.model == model else None
        return None
    for hours in _TEST_HOURS:
        with suppress(ModelError):  # A formula need not have a value at every time.
            if not math.isclose(model.down_at(hours), fraction * state_at(whole, hours)[0]):
                return None
    return share


def names_text(names: Iterable[str]) -> str:
    return json.dumps(list(names))


def names_under(event: Element, attribute: str) -> list[str]:
    with located(attribute):
        names = parse_json(attribute_of(event, attribute) or "[]")
        if not isinstance(names, list) or not all(isinstance(name, str) for name in names):
            raise ModelError(f"expected a list of names, not {shown(names)}")
    return names


def _as_read(model: FailureModel) -> FailureModel | None:
    return None if (law := law_of(model)) is None else model_of(law)
