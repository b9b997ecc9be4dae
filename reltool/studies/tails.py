"""Recovers the far tail of a life distribution, which some scipy distributions round to zero."""

from __future__ import annotations

from typing import Any

import numpy as np

from reltool.model.failure import FailureModel, Lifetime
from reltool.studies.batch import Floats

_FAR = 1e-4
_ROUNDING = 1e-15
# A double-exponential rule for an integral from 0 to infinity.
_STEP = 1 / 16
_GRID = np.arange(-4, 2.2, _STEP)
_POINTS = np.exp(np.pi / 2 * np.sinh(_GRID))
_WEIGHTS = _POINTS * np.pi / 2 * np.cosh(_GRID) * _STEP


@np.errstate(all="ignore")
def with_whole_tail(model: FailureModel) -> FailureModel:
    """Return the model, with its tail integrated from the density if its ``sf`` is imprecise."""
    life: Any = getattr(model, "distribution", None)
    if not (hasattr(life, "sf") and hasattr(life, "logpdf")):
        return model
    survivals = life.sf(np.exp(np.arange(-40, 200, 0.5)))
    return model if ((survivals > 0) & (survivals < 1e-20)).any() else Lifetime(_FromDensity(life))


class _FromDensity:
    def __init__(self, life: Any) -> None:
        self.cdf, self._life = life.cdf, life

    @np.errstate(all="ignore")
    def sf(self, hours: Floats) -> Floats:
        """Use the integral of the density where it agrees with ``sf`` to within rounding."""
        stated = np.array(self._life.sf(hours), dtype=np.float64)
        far = stated < _FAR
        logs = np.log(np.asarray(hours)[far])[:, None] + _POINTS
        heights = np.exp(self._life.logpdf(np.exp(logs)) + logs)
        area = np.nan_to_num(heights, posinf=0) @ _WEIGHTS
        stated[far] = np.where(abs(area - stated[far]) <= _ROUNDING, area, stated[far])
        return stated
