"""Reliability block diagrams: series, parallel, k-out-of-n and weighted voting."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Sequence
from numbers import Real
from typing import Any, TypeAlias

from reltool.formats.spellings import plain_failure
from reltool.model.capacities import Capacity
from reltool.model.circuit import Circuit
from reltool.model.combining import combine, filled_in
from reltool.model.flow_wiring import voting_problem
from reltool.model.problem import Problem, models_for
from reltool.model.provenance import warn
from reltool.model.requirement import label_of, names_in
from reltool.runtime.errors import ModelError, whole_number
from reltool.runtime.out_of_memory import refusing
from reltool.system import System, problem_of

_Part: TypeAlias = "System | Hashable | Iterable[System | Hashable]"
_ONE_COMPONENT = Circuit(1, (), 0)


def series(*parts: _Part, failure: object = None) -> System:
    """Return the system that works when all of its parts work.

    Each part is a System or a component name, and lists are unpacked. A number is a name, never a
    count. A name that appears twice is one component. ``failure`` is as in
    :meth:`System.from_paths`. It applies to the named components, and to any component of a
    subsystem that has no failure model.

    >>> import reltool as rt
    >>> rt.series("valve", rt.parallel("a", "b", failure=0.5), failure=0.25).reliability()
    0.5625
    >>> rt.series("valve", rt.parallel("a", "b"), failure=0.5).reliability()
    0.375
    """
    return _block(None, parts, failure)


def parallel(*parts: _Part, failure: object = None) -> System:
    """Return the system that works when at least one part works. See :func:`series`."""
    return _block(1, parts, failure)


def k_of_n(k: int, *parts: _Part, failure: object = None) -> System:
    """Return the system that works when at least ``k`` parts work. See :func:`series`.

    >>> import reltool as rt
    >>> rt.k_of_n(2, ["a", "b", "c"]).cuts().count_by_order()
    {2: 3}
    """
    return _block(whole_number(k, "k", least=1), parts, failure)


@refusing
def at_least(demand: float, capacities: Mapping[Any, Capacity], failure: object = None) -> System:
    """Return the system that works while the available capacity is at least ``demand``.

    This models generation adequacy, or weighted voting. ``capacities`` maps each component to its
    capacity while working, or to capacity levels as in :meth:`Network.add_link`. ``failure`` is as
    in :meth:`System.from_paths`.

    >>> import reltool as rt
    >>> plant = rt.at_least(100, {"coal": 100, "gas": 60, "hydro": 50}, failure=0.1)
    >>> round(plant.unreliability(), 9), round(plant.shortfall().expected, 9)
    (0.019, 0.91)
    """
    names = list(map(label_of, capacities)) if isinstance(capacities, Mapping) else []
    return System(voting_problem(demand, capacities, plain_failure(failure, names)))


@refusing
def _block(need: int | None, parts: Sequence[_Part], failure: object) -> System:
    items = [item for part in parts for item in names_in(part)]
    if not items:
        raise ModelError("give at least one component or system")
    doubt = _misread_number(parts, items)
    if need is not None and need > len(items):
        cause = f"k is {need}, but the number of parts is {len(items)}"
        raise ModelError(f"{cause}: {doubt}" if doubt else cause)
    if doubt:
        warn(doubt)
    names = [label_of(item) for item in items if not isinstance(item, System)]
    nested = [name for item in items if isinstance(item, System) for name in item.components]
    own = inner = failure = plain_failure(failure, names + nested)
    if isinstance(failure, Mapping):
        named = set(names)
        own = {key: value for key, value in failure.items() if label_of(key) in named}
        inner = {key: value for key, value in failure.items() if label_of(key) not in named}
    models = models_for(names, own)
    problems = [
        problem_of(item)
        if isinstance(item, System)
        else Problem(_ONE_COMPONENT, (label_of(item),), (models[label_of(item)],))
        for item in items
    ]
    problem = combine(need or len(items), problems)
    if failure is None:
        return System(problem)
    if not names and not isinstance(failure, Mapping) and all(problem.models):
        raise ModelError(
            "failure= has no effect, because every component already has a failure model: "
            "to override the models, pass failure= to reliability()"
        )
    return System(filled_in(problem, inner))


def _misread_number(parts: Sequence[object], items: Sequence[object]) -> str | None:
    """Return a warning if a numeric name looks like a probability or a count of equal parts."""
    numbers = [item for item in items if isinstance(item, Real)]
    if shares := [number for number in numbers if 0 < float(number) < 1]:
        return (
            f"{shares[0]} is read as the name of a part, and not as a probability: name the "
            "parts, and give their failure probabilities with failure="
        )
    # In a list, or among other numbered parts, a number is clearly a name.
    if len(numbers) != 1 or not any(part is numbers[0] for part in parts):
        return None
    count, others = float(numbers[0]), [item for item in items if item is not numbers[0]]
    if count < 2 or not (len(others) <= 1 or (len(others) == count and items[0] is numbers[0])):
        return None
    for other in others:
        names = other.components if isinstance(other, System) else [label_of(other)]
        if any(map(str.isdecimal, names)):
            return None
    return (
        f"{numbers[0]} is read as the name of one part, and not as a number of parts: give each "
        f"part its own name, as in 'a', 'b', 'c' or range({count:.0f}). If it is a name, write "
        f"'{numbers[0]}'"
    )
