"""The effect of renewals on a supply index.

The repair stage is linear in each component's probability, and the switching stage is a sum over
components.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from reltool.model.failure import FailureModel, Repairable, fixed
from reltool.model.probabilities import state_at
from reltool.studies.planning.catalogue import Catalogue
from reltool.studies.planning.changes import Renewal
from reltool.studies.planning.knapsack import slope_growth
from reltool.studies.planning.objective import Caps
from reltool.studies.planning.single_faults import SingleFaults
from reltool.studies.supply.setting import Floats, Numbers

# A slope is extrapolated to at most _FURTHEST times the probability at which it was computed, and
# to at most _MOST_DOWN, so that no node's interruptions reach the cap of a whole year.
_FURTHEST, _MOST_DOWN = 1000.0, 0.25


class _Swaps(NamedTuple):
    """Alternative failure data for some components. Each row is applied on its own."""

    options: list[int]
    numbers: Numbers
    down: Floats
    rates: Floats
    repair_times: Floats


def gains_alone(study: SingleFaults, renewals: Mapping[int, Renewal]) -> dict[int, float]:
    """The gain of each renewal of a component that can fail. SAIFI ignores overlapping faults."""
    return _gains(study, _swaps(study, renewals, {x: own.model for x, own in renewals.items()}))


def losses(
    study: SingleFaults, before: SingleFaults, renewals: Mapping[int, Renewal]
) -> dict[int, float]:
    """For some of the renewals built into ``study``, how much the index rises without each."""
    models = {}
    for option, (target, *_) in renewals.items():
        old = (
            before.setting.models[before.numbers[target]] if target in before.numbers else fixed(0)
        )
        now = study.states[0, study.numbers[target]] if target in study.numbers else 0.0
        if state_at(old, None)[0] < min(_FURTHEST * now, _MOST_DOWN):
            models[option] = old
    return {x: -gain for x, gain in _gains(study, _swaps(study, renewals, models)).items()}


def renewal_caps(
    study: SingleFaults,
    renewals: Mapping[int, Renewal],
    catalogue: Catalogue,
    budget: float,
    all_up: float | None,
) -> Caps:
    """Cap the gains of renewals in the study's network.

    If ``all_up`` is given, the study is of an ideal network (see ``ideal``), and the caps hold for
    each real network that it represents. An interruption that switching ends in the ideal network
    may last until the repair in a real one. It then counts at least while no other component is
    down, and ``all_up`` is a lower bound on the probability of that.
    """
    lifts = {}
    for option, (target, model, _) in renewals.items():
        number = study.numbers.get(target)
        old = 1.0 if number is None else study.states[1, number]
        new = model and state_at(model, None)[1]
        # The renewal changes which components are permanently down.
        if not (old and new) or number in study.setting.failed:
            return Caps(0.0, dict.fromkeys(renewals, math.inf))
        lifts[option] = float(new / old)
    swaps = _at_best(study, _swaps(study, renewals, {x: own.model for x, own in renewals.items()}))
    everyone = np.arange(len(study.rates))
    counted = float(not study.chooses_ties) if all_up is None else all_up
    short = study.switching(everyone, study.rates, study.repair_times, counted).sum()
    repair, switching = _savings(study, swaps, counted)
    supplied = max(1 - study.worst_down, 0.0)
    if study.by == "saifi":
        # A fault that alone cuts off a node starts an interruption whenever the node has supply.
        lowered = math.prod(min(lift, 1.0) for lift in lifts.values())
        share = supplied * lowered if all_up is None else all_up
        start, repair = share * (study.rates @ study.until_repair) + short, share * repair
    else:
        whole = study.switching(everyone, study.rates, study.repair_times).sum()
        start = study.value - whole + short
        # Other renewals can increase a renewal's gain. For the nodes that the component cuts off on
        # its own, however, the gain cannot exceed the reduction in its own unavailability.
        growth, own = slope_growth(catalogue, lifts, budget), swaps.numbers
        alone = (study.states[0, own] - swaps.down) * study.until_repair[own]
        if not study.solved.repair.exact:
            repair += (
                2 * study.solved.terms.tolerance * study.value * (swaps.down < study.states[0, own])
            )
        repair = np.minimum(
            growth * repair, alone + growth * np.maximum(repair - supplied * alone, 0.0)
        )
    caps = dict(zip(swaps.options, (repair + switching).tolist(), strict=True))
    return Caps(float(start) - study.error, dict.fromkeys(renewals, 0.0) | caps)


def _swaps(
    study: SingleFaults, renewals: Mapping[int, Renewal], models: Mapping[int, FailureModel | None]
) -> _Swaps:
    options, numbers, rows = [], [], []
    for option, model in models.items():
        if model is not None and (number := study.numbers.get(renewals[option].target)) is not None:
            options.append(option)
            numbers.append(number)
            repair = (model.rate, model.mttr) if isinstance(model, Repairable) else (0, 0)
            rows.append((state_at(model, None)[0], *repair))
    columns = np.array(rows, dtype=float).reshape(-1, 3).T
    return _Swaps(options, np.array(numbers, dtype=np.intp), *columns)


def _at_best(study: SingleFaults, swaps: _Swaps) -> _Swaps:
    """Combine the best of the old and new failure data, so that no renewal is worse in any way."""
    own = swaps.numbers
    rates = np.minimum(study.rates[own], swaps.rates)
    loads = np.minimum(study.rates[own] * study.repair_times[own], swaps.rates * swaps.repair_times)
    down = np.minimum(study.states[0, own], swaps.down)
    return swaps._replace(
        down=down, rates=rates, repair_times=loads / np.where(rates > 0, rates, 1)
    )


def _gains(study: SingleFaults, swaps: _Swaps) -> dict[int, float]:
    return dict(zip(swaps.options, np.add(*_savings(study, swaps)).tolist(), strict=True))


def _savings(study: SingleFaults, swaps: _Swaps, counted: float = 1.0) -> tuple[Floats, Floats]:
    """Return each swap's gain in the repair stage and in the switching stage."""
    own = swaps.numbers
    down, rates = study.states[0, own], study.rates[own]
    switching = study.switching(own, rates, study.repair_times[own], counted)
    switching -= study.switching(own, swaps.rates, swaps.repair_times, counted)
    if study.by == "saifi":
        return (rates - swaps.rates) * study.until_repair[own], switching
    slopes = np.maximum(study.repair_saved[own], 0.0) / np.where(down > 0, down, 1.0)
    return (down - swaps.down) * slopes, switching
