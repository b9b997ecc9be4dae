"""Distributions for uncertain parameters, specified as in reliability data handbooks."""

from __future__ import annotations

import math
from dataclasses import dataclass
from statistics import NormalDist
from typing import Any

from reltool.model.failure import _positive, real_number
from reltool.runtime.errors import ModelError
from reltool.runtime.pickling import plainly_pickled


@plainly_pickled
@dataclass(frozen=True)
class ErrorFactor:
    """A lognormal distribution whose median is the model's own value of the parameter."""

    sigma: float


def lognormal(
    error_factor: float, *, median: float | None = None, mean: float | None = None
) -> Any:
    """A lognormal distribution whose 95th percentile is ``error_factor`` times its median.

    With ``median`` or ``mean``, the result is a scipy distribution. With neither, the median is the
    value that the model gives the parameter. ``error_factor`` must be above 1.

    >>> import reltool as rt
    >>> round(float(rt.lognormal(3, median=0.01).ppf(0.95)), 9)
    0.03
    """
    from scipy import stats

    if (factor := real_number(error_factor, "error_factor")) <= 1:
        raise ModelError(f"error_factor (95th percentile / median) must be above 1, not {factor}")
    sigma = math.log(factor) / NormalDist().inv_cdf(0.95)
    if mean is None:
        if median is None:
            return ErrorFactor(sigma)
        return stats.lognorm(sigma, scale=_positive(median, "median"))
    if median is not None:
        raise ModelError("give either a median or a mean, not both")
    return stats.lognorm(sigma, scale=_positive(mean, "mean") * math.exp(-(sigma**2) / 2))


def beta(a: float, b: float) -> Any:
    """scipy's beta distribution, with the mean ``a / (a + b)``.

    >>> import reltool as rt
    >>> float(rt.beta(1, 99).mean())
    0.01
    """
    from scipy import stats

    return stats.beta(_positive(a, "a"), _positive(b, "b"))


def uniform(low: float, high: float) -> Any:
    """scipy's uniform distribution between ``low`` and ``high``.

    >>> import reltool as rt
    >>> float(rt.uniform(4, 12).mean())
    8.0
    """
    from scipy import stats

    low, high = real_number(low, "low"), real_number(high, "high")
    if low >= high:
        raise ModelError(f"low must be below high, but low is {low} and high is {high}")
    return stats.uniform(low, high - low)
