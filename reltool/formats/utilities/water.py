"""How a water network is run, by EPANET's rules: its demand over time, and which links are open."""

from __future__ import annotations

from typing import TypeAlias

from reltool.formats.drafts.builder import Builder
from reltool.formats.utilities.utility import Utility
from reltool.runtime.errors import listed

Setting: TypeAlias = str | float  # OPEN, CLOSED or ACTIVE; or a pump's speed, or a valve's setting.

ONE_WAY_TYPES = ("CV", "PRV", "PSV")
US_FLOW_UNITS = ("CFS", "GPM", "MGD", "IMGD", "AFD")


class Waterworks(Utility):
    """A reader adds the parts, fills in these fields, and calls ``build``."""

    def __init__(self, into: Builder) -> None:
        super().__init__(into)
        self.flow_unit, self.multiplier, self.default_pattern = "GPM", 1.0, "1"
        self.patterns: dict[str, list[float]] = {}
        self.demands: dict[str, list[tuple[float, str | None]]] = {}  # Base demand and pattern.
        self.emitters: dict[str, float] = {}
        self.initial: dict[str, Setting] = {}
        self.speed_patterns: dict[str, str] = {}
        self.actions: list[tuple[str, Setting, bool]] = []  # Link, setting, and whether by a clock.

    def build(self) -> None:
        self._set_mean_demands()
        self._set_states()
        self.reading.units["demand"] = self.flow_unit
        self.reading.units["diameter"] = "in" if self.flow_unit in US_FLOW_UNITS else "mm"
        super().build()
        self._into.last_steps.append(self._warn_of_emitters)

    def _set_mean_demands(self) -> None:
        """A pattern repeats, so its mean is over its own length, whatever the simulation's."""
        means = {name: sum(own) / len(own) if own else 1 for name, own in self.patterns.items()}
        named = {pattern for own in self.demands.values() for base, pattern in own if base}
        if missing := sorted(name for name in named if name and name not in means):
            self.reading.warn(f"the pattern {listed(missing, 3)} is not defined, and is taken as 1")
        for name, own in self.demands.items():
            flow = sum(base * means.get(key or self.default_pattern, 1) for base, key in own)
            self.set_demands({name: [rounded(flow * self.multiplier)]})
        if inflows := [name for name in self.demands if self.nodes[name]["demand"] < 0]:
            self.reading.warn(
                f"water enters at {listed(inflows, 3)}, whose demand is negative: only reservoirs "
                "and tanks are taken as sources"
            )

    def _set_states(self) -> None:
        """A link that is never open is standby. So is a pipe that opens only when needed."""
        settings: dict[str, set[Setting]] = {own: {self.initial.get(own, 1)} for own in self.links}
        for name, pattern in self.speed_patterns.items():  # It overrules the pump's initial status.
            settings[name] = {*self.patterns.get(pattern, ())} or settings[name]
        for name, setting, timed in self.actions:
            if name in self.links and (timed or self.links[name]["attributes"]["kind"] != "pipe"):
                settings[name].add(setting)
        for name, link in self.links.items():
            valve, states = link["attributes"]["kind"] == "valve", settings[name] - {"CLOSED"}
            if not valve or link["attributes"]["type"] in ("FCV", "PCV"):
                states.discard(0)
            link["standby"] = not states
            if valve and states == {"OPEN"} and self._options.directed is None:
                link["directed"] = False  # Held open, it regulates nothing and lets water back.

    def _warn_of_emitters(self) -> None:
        """A table of nodes may have given their demand by now."""
        nodes, emitters = self.network.nodes, [name for name, c in self.emitters.items() if c > 0]
        if left := [own for own in emitters if nodes[own].demand == self.nodes[own].get("demand")]:
            self.reading.warn(
                f"the emitter at {listed(left, 3)} is ignored, as its flow depends on the "
                "pressure: unless it is a leak, give the junction's whole demand with --nodes"
            )


def rounded(value: float) -> float:
    """Without the noise that products and conversions leave in the last digits."""
    return float(f"{value:.12g}")
