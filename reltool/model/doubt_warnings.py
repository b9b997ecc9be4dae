"""Warns about implausible failure data, once for each call that uses the data."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from contextvars import ContextVar

from reltool.model.doubts import doubtful, doubts_about
from reltool.model.failure import RATE_KEYS, FailureModel, Repairable, failure_model, laid_over
from reltool.model.problem import Problem
from reltool.model.provenance import warn
from reltool.runtime.errors import ModelError

_ALREADY_WARNED = ContextVar("already_warned", default=False)


def warn_of_doubts(problem: Problem, failure: object = None, unused: Iterable[str] = ()) -> None:
    """Warn about implausible models, after applying ``failure=`` and skipping ``unused`` ones."""
    if _ALREADY_WARNED.get():
        return
    models = _doubtful_under(problem, failure)
    for name in unused:
        models.pop(name, None)
    for doubt in doubts_about(models):
        warn(doubt)


@contextmanager
def warning_once(problem: Problem) -> Iterator[None]:
    """Warn once, and suppress the same warnings from the calls made inside the block."""
    warn_of_doubts(problem)
    token = _ALREADY_WARNED.set(True)
    try:
        yield
    finally:
        _ALREADY_WARNED.reset(token)


def _doubtful_under(problem: Problem, failure: object) -> dict[str, FailureModel]:
    """Return the implausible models that remain after applying ``failure=``.

    Probabilities and arrays in ``failure=`` are deliberate what-if values, and are not checked.
    Rates are checked, because they may be in the wrong unit.
    """
    if failure is None:
        return dict(problem.doubtful)
    if isinstance(failure, Repairable):
        return doubtful((name, failure) for name in problem.parts)
    if not hasattr(failure, "items"):
        return {}
    models = dict(problem.doubtful)
    for key, value in failure.items():
        if isinstance(value, Mapping) and value.keys() <= {"mttr"}:
            continue  # The model keeps its own rate.
        number = problem.index(key)
        models.pop(name := problem.names[number], None)
        if isinstance(value, Mapping) and not value.keys().isdisjoint(RATE_KEYS):
            with suppress(ModelError):
                models |= doubtful(
                    [(name, failure_model(laid_over(problem.models[number], value)))]
                )
    return models
