"""SAIDI, SAIFI or EENS as the objective of a plan."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property

from reltool.formats.reading import located
from reltool.model.failure import FailureModel, Repairable
from reltool.model.probabilities import state_at
from reltool.runtime.errors import ModelError, listed
from reltool.studies.measure import never_changes, wears_out
from reltool.studies.planning import new_devices, renewals
from reltool.studies.planning.catalogue import Catalogue, Choice
from reltool.studies.planning.changes import NewDevice, Renewal, built
from reltool.studies.planning.feeder_tree import FeederTree
from reltool.studies.planning.ideal import idealized
from reltool.studies.planning.objective import Caps, Floor, Memory, Objective, Price
from reltool.studies.planning.single_faults import SingleFaults
from reltool.studies.supply.setting import Setting
from reltool.studies.supply.solving import Terms, solve

# Above this unavailability, dropping an option may take a node to the cap of a whole year.
_MOST_DOWN = 0.5


class _Study(SingleFaults):
    @cached_property
    def tree(self) -> FeederTree:
        return FeederTree(self.setting)


class SupplyIndex(Objective):
    """New links and devices can do harm, so their gains are bounded on an ideal network.

    If only devices are open and the network is radial with its ties open, tighter bounds apply.
    """

    def __init__(self, catalogue: Catalogue, setting: Setting, terms: Terms, by: str) -> None:
        super().__init__(catalogue)
        self._network, self._terms, self._by = setting.origin.network, terms, by
        self.seconds = 0.006 + 1.5e-5 * (len(setting.origin.nodes) + len(setting.origin.links))
        changes = dict(enumerate(entry.change for entry in catalogue))
        self._devices = {x: own for x, own in changes.items() if isinstance(own, NewDevice)}
        self._renewals = {x: own for x, own in changes.items() if isinstance(own, Renewal)}
        self._studies, self._ideals = Memory[Choice, _Study](8), Memory[Hashable, _Study](4)
        for entry in catalogue:
            if entry.change.model is not None:
                with located(f"option {entry.name!r}"):
                    _check(entry.change.model, setting)

    def find_price(self, choice: Choice) -> Price:
        study = self._study(choice)
        return Price(study.value, study.error)

    def caps(self, choice: Choice, open: Sequence[int], budget: float) -> Caps:
        if not (devices := self._only_devices(study := self._study(choice), open)):
            return self._ideal_caps(choice, open, budget)
        if study.tree.chords.any():
            return Caps(0.0, dict.fromkeys(open, 0.0), frozenset(open))
        return new_devices.device_caps(study, study.tree, devices)

    def floor(self, choice: Choice, open: Sequence[int], budget: float) -> Floor:
        if not (devices := self._only_devices(study := self._study(choice), open)):
            return Floor()
        if study.tree.parallels is None:
            return Floor(self._ideal_caps(choice, open, budget).start)
        return new_devices.placement_floor(study, study.tree, devices, self.catalogue, budget)

    def estimates(self, choice: Choice) -> Mapping[int, float]:
        study = self._study(choice)
        found = renewals.gains_alone(study, self._renewals_among(self._renewals.keys() - choice))
        if devices := {x: own for x, own in self._devices.items() if x not in choice}:
            found |= new_devices.estimated_gains(study, study.tree, devices)
        return found | self._losses(choice)

    def known_losses(self, choice: Choice) -> Mapping[int, float]:
        study = self._study(choice)
        is_linear = self._by != "saifi" and not study.chooses_ties and study.worst_down < _MOST_DOWN
        return self._losses(choice) if is_linear else {}

    def _losses(self, choice: Choice) -> dict[int, float]:
        if not (chosen := self._renewals_among(choice)):
            return {}
        return renewals.losses(self._study(choice), self._study(frozenset()), chosen)

    def _ideal_caps(self, choice: Choice, open: Sequence[int], budget: float) -> Caps:
        study, all_up = self._study(choice), None
        if new := frozenset(open).difference(self._renewals):
            models = filter(None, (self.catalogue[option].change.model for option in open))
            all_up = float(study.states[1].prod() * math.prod(state_at(x, None)[1] for x in models))
            # Here a new link may change which nodes have switching interruptions at all.
            if study.setting.failed or study.has_standby_only:
                all_up = 0.0
            study = self._ideals.recall((choice, new), lambda: self._ideal(choice, new))
        caps = renewals.renewal_caps(
            study, self._renewals_among(open), self.catalogue, budget, all_up
        )
        return Caps(caps.start, {**dict.fromkeys(new, 0.0), **caps.gains}, new)

    def _renewals_among(self, options: Iterable[int]) -> dict[int, Renewal]:
        return {option: self._renewals[option] for option in options if option in self._renewals}

    def _only_devices(self, study: _Study, open: Sequence[int]) -> dict[int, NewDevice]:
        """Return the open options if all are devices to which the single-fault bounds apply."""
        devices = {option: self._devices[option] for option in open if option in self._devices}
        are_all = len(devices) == len(open)
        return devices if are_all and new_devices.follows_single_faults(study, devices) else {}

    def _study(self, choice: Choice) -> _Study:
        def find() -> _Study:
            network = built(self._network, self.catalogue.changes(choice))
            names = listed(self.catalogue[option].name for option in sorted(choice))
            with located(f"with the option {names}" if choice else "without any option"):
                return _Study(solve(network, self._terms), self._by)

        return self._studies.recall(choice, find)

    def _ideal(self, choice: Choice, new: Choice) -> _Study:
        usual = self._terms.usual_time
        changes = [x for x in self.catalogue.changes(new) if not isinstance(x, Renewal)]
        network = idealized(self._study(choice).setting.origin.network, changes, usual)
        return _Study(solve(network, replace(self._terms, switching_time=usual)), self._by)


def _check(model: FailureModel, setting: Setting) -> None:
    if wears_out(model):
        raise ModelError(
            "a supply study is a steady-state analysis, so it needs a repair time (mttr)"
        )
    has_data = setting.problem.repairable or setting.without_rate
    differs = isinstance(model, Repairable) != setting.has_frequencies
    if has_data and differs and not never_changes(model):
        raise ModelError(
            "rates and fixed probabilities cannot be compared: "
            "give it the same kind of failure data as the model has"
        )
