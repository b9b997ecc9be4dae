"""Runs both stages of a supply study."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from reltool.model.details import states_supply
from reltool.model.failure import real_number
from reltool.model.figures import counted
from reltool.model.network_data import NetworkData
from reltool.model.parts import Link, Node
from reltool.model.requirement import Reach
from reltool.runtime.errors import ModelError, listed
from reltool.runtime.log import stage
from reltool.runtime.memory import collector_paused
from reltool.studies.outages import HOURS_A_YEAR
from reltool.studies.supply.dominators import UNREACHED
from reltool.studies.supply.doubts import doubts_of, names_of, own_times, standby_only
from reltool.studies.supply.losses import Losses, losses_at
from reltool.studies.supply.repair import Repair, repair_stage
from reltool.studies.supply.setting import Floats, Numbers, Setting, setting_of
from reltool.studies.supply.stage import Stage, out_of_service, segments_of, stage_of
from reltool.studies.supply.switching import Switching, switching_stage
from reltool.studies.supply.ties import Restoration


@dataclass(frozen=True)
class Terms:
    """The arguments of ``Network.supply``."""

    sources: object
    switching_time: float | None
    tolerance: float
    failed: object
    working: object
    max_memory: int | str | None

    def __post_init__(self) -> None:
        if (hours := self.switching_time) is not None and real_number(hours, "switching_time") < 0:
            raise ModelError(f"switching_time must not be negative, and is {hours}")
        if not 0 <= real_number(self.tolerance, "tolerance") < 1:
            raise ModelError(f"tolerance must be at least 0 and below 1, not {self.tolerance}")

    @property
    def usual_time(self) -> float:
        """The switching time of devices that have none of their own, or 0 if none was given."""
        return float(self.switching_time or 0)


@dataclass(frozen=True)
class Solved:
    """The results of both stages. Arrays have one entry for each load point."""

    terms: Terms
    setting: Setting
    segments: Stage
    losses: Losses
    repair: Repair
    switching: Switching | None

    @cached_property
    def added_up(self) -> Floats:
        """The sum of both stages' unavailability. Overlaps count twice, so it can exceed 1."""
        return self.repair.down + (self.switching.down if self.switching else 0.0)

    @cached_property
    def down(self) -> Floats:
        return np.minimum(self.added_up, 1.0)

    @property
    def switching_down(self) -> Floats:
        short = self.switching.down if self.switching else 0.0
        return np.minimum(short, 1 - self.repair.down)

    @cached_property
    def per_year(self) -> Floats | None:
        if self.repair.frequency is None or self.switching is None:
            return None
        return (self.repair.frequency + self.switching.frequency) * HOURS_A_YEAR

    @property
    def switches(self) -> bool:
        """Whether switching restores supply to any load point."""
        return self.switching is not None and bool(self.switching.frequency.any())

    @property
    def saifi(self) -> float | None:
        return None if self.per_year is None else self.per_customer(self.per_year)

    @property
    def saidi(self) -> float:
        return self.per_customer(self.down) * HOURS_A_YEAR

    @property
    def eens(self) -> float:
        return math.fsum(self.down * self.setting.demand) * HOURS_A_YEAR

    def per_customer(self, values: Floats) -> float:
        return math.fsum(values * self.setting.customers) / math.fsum(self.setting.customers)

    def findings(self) -> Iterator[str]:
        """Warnings: facts that make the results differ from what a reader might expect."""
        setting = self.setting
        places = self.losses.places.tolist()
        if dark := [node for node in setting.reported if places[node] == UNREACHED]:
            yield (
                f"the components given as failed leave {names_of(setting, dark)} without supply, "
                "which counts as an interruption lasting the whole year"
            )
        if endless := np.compress(self.added_up > 1, setting.reported).tolist():
            yield (
                f"the interruptions of {names_of(setting, endless)} overlap and add up to more "
                "than a year: the hours are capped at 8,760, but the components' shares refer to "
                "the uncapped sum"
            )
        if self.switching and self.switching.ties.choices is None:
            yield (
                "there are too many choices of standby links to compare them all, so a choice "
                "that was not tried might give a lower SAIDI"
            )
        yield from doubts_of(setting, np.array(self.segments.areas))
        if self.terms.switching_time is not None and not (
            self.switching or setting.problem.repairable
        ):
            yield "the switching time is not used: with fixed probabilities there is no switching"
        if self.switching and self.switching.standby_only:
            yield standby_only(setting, self.switching.standby_only)

    def assumptions(self) -> Iterator[str]:
        """Notes on the assumptions behind the results."""
        if self.switches:
            yield (
                f"{_switching_text(self.setting, self.terms.switching_time)} Interruptions that "
                "end with switching are summed over single faults, each at its failure rate."
            )
        if self.switching and (sticking := int((self.setting.stuck > 0).sum())):
            yield f"{counted(sticking, 'breaker')} can be stuck, one at a time."
        if self.switching and not self.setting.breakers.any() and own_times(self.setting)[0]:
            yield "The model has no breakers, so switches isolate a fault with no delay."
        if self.switching is None:
            yield "With fixed probabilities, there is no switching and no count of interruptions."
        elif self.switching.ties.closed:
            yield from _restoration_text(self.setting, self.switching.ties)
        if not any(node.customers for node in self.setting.origin.network.nodes.values()):
            each = counted(len(self.setting.reported), "load point")
            yield f"The model has no customer counts, so each of its {each} counts as one customer."
        network = self.setting.origin.network
        parts: list[Link | Node] = [*network.links.values(), *network.nodes.values()]
        if any(part.capacity is not None for part in parts):
            yield "Capacities are ignored: a node has supply while any route reaches it."
        if not self.repair.exact:
            yield (
                f"Load point indices have a relative error below {self.terms.tolerance:g}, "
                "or an absolute error below 1e-08 interruptions or hours per year."
            )


@collector_paused()
def solve(network: NetworkData, terms: Terms, repair: Repair | None = None) -> Solved:
    """Solve both stages. Pass ``repair`` to reuse a repair stage that is already solved."""
    with stage("the segments"):
        setting = setting_of(network, terms.sources, terms.failed, terms.working)
        areas = segments_of(setting)
        out = out_of_service(setting, areas)
        segments = stage_of(setting, areas, np.ones_like(setting.standby), out)
    with stage("the single failures"):
        losses = losses_at(segments)
    if UNREACHED in losses.places[list(setting.reported)]:
        _check_reached(setting)
    switching = None
    if setting.has_frequencies:
        with stage("the switching stage"):
            hours = None if terms.switching_time is None else float(terms.switching_time)
            switching = switching_stage(setting, areas, out, losses, hours)
    if repair is None:
        with stage("the repair stage"):
            repair = repair_stage(segments, setting, float(terms.tolerance), terms.max_memory)
    return Solved(terms, setting, segments, losses, repair, switching)


def foreseen(network: NetworkData) -> Iterator[str]:
    """Yield the warnings of a study with nothing given as failed, without solving it.

    Raises the ModelError that the study would raise for this model.
    """
    sourced = states_supply(network) or isinstance(network.requirement, Reach)
    # If the model has no source, assume the first node, which is the source in most tables.
    setting = setting_of(network, None if sourced else list(network.nodes)[:1], (), ())
    areas = segments_of(setting)
    yield from doubts_of(setting, areas)
    if sourced:
        _check_reached(setting)
    if sourced and setting.has_frequencies and (nodes := standby_only_nodes(setting, areas)):
        yield standby_only(setting, nodes)


def standby_only_nodes(setting: Setting, segments: Numbers) -> list[int]:
    """The load points that have no supply while every standby link is open.

    This is for use without a switching stage. That stage finds these nodes as a by-product, and
    differs only if components are given as failed, since it then closes some ties.
    """
    if not setting.standby.any():
        return []
    closed = stage_of(setting, segments, ~setting.standby, out_of_service(setting, segments))
    places = losses_at(closed).places
    return [node for node in setting.reported if places[node] == UNREACHED]


def _check_reached(setting: Setting) -> None:
    gate = setting.problem.question
    assert gate is not None
    reached = gate.reached(setting.sources, ())
    if stranded := [node for node in setting.reported if node not in reached]:
        cause = ", or one that points the wrong way" if setting.one_way.any() else ""
        raise ModelError(
            f"no source reaches {names_of(setting, stranded)}, even with nothing failed: "
            f"look for a missing source or link{cause}"
        )


def _switching_text(setting: Setting, usual: float | None) -> str:
    of_devices, of_ties = own_times(setting)
    hours = sorted({*of_ties, *(of_devices if setting.breakers.any() else ())})
    if not hours:
        return f"Switching takes {float(usual or 0):g} h."
    span = f"{hours[0]:g} h" if len(hours) == 1 else f"{hours[0]:g} to {hours[-1]:g} h"
    otherwise = "" if usual is None else f", and {float(usual):g} h elsewhere"
    return f"Switching takes {span} where the model gives a time{otherwise}."


def _restoration_text(setting: Setting, ties: Restoration) -> Iterator[str]:
    closed, others = (
        listed(sorted(setting.origin.links[link].name for link in links))
        for links in (ties.closed, ties.others)
    )
    in_use = f"link {closed} is" if len(ties.closed) == 1 else f"links {closed} are"
    yield f"The standby {in_use} closed to restore supply around the components given as failed."
    if ties.choices != 1:
        among = (
            "the choices tried" if ties.choices is None else f"{ties.choices:,} possible choices"
        )
        yield (
            f"Of {among}, this one has the lowest SAIDI (or, at equal SAIDI, the lowest SAIFI). "
            f"It leaves {others} open."
        )
