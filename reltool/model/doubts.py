"""Detects failure data that are valid but implausible, for ``check`` and for every study."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping

from reltool.model.failure import FailureModel, Fixed, Repairable
from reltool.runtime.errors import listed

_MOST_FAILURE = 0.5
_MOST_REPAIR_PER_UP_TIME = 0.2


def doubtful(parts: Iterable[tuple[str, FailureModel | None]]) -> dict[str, FailureModel]:
    """Select the models that are probably input mistakes."""
    return {
        name: model
        for name, model in parts
        if (type(model) is Fixed and model.failure > _MOST_FAILURE)
        or (type(model) is Repairable and model.rate * model.mttr > _MOST_REPAIR_PER_UP_TIME)
    }


def doubts_about(models: Mapping[str, FailureModel]) -> Iterator[str]:
    """Yield one warning for each kind of mistake among the implausible models."""
    if likely := sorted(name for name, model in models.items() if isinstance(model, Fixed)):
        yield (
            f"more likely to fail than to work (is it a reliability?): {listed(likely)}. "
            "Give the probability of failing as failure, or that of working as reliability"
        )
    if down := sorted(name for name, model in models.items() if isinstance(model, Repairable)):
        yield (
            f"under repair for much of the time (is the rate per year?): {listed(down)}. "
            "Rates are per hour and times in hours, unless they have a unit, as in 0.1/year"
        )
