"""EPANET's operating rules for a water network: mean demands, and which links are open."""

from __future__ import annotations

from typing import TypeAlias

from reltool.formats.drafts.builder import Builder
from reltool.formats.utilities.utility import Utility
from reltool.runtime.errors import listed

Setting: TypeAlias = str | float  # OPEN, CLOSED or ACTIVE; or a pump's speed, or a valve's setting.

ONE_WAY_TYPES = ("CV", "PRV", "PSV")
US_FLOW_UNITS = ("CFS", "GPM", "MGD", "IMGD", "AFD")


class Waterworks(Utility):
    """A reader adds the nodes and links, fills in these fields, and calls ``build``."""

    def __init__(self, into: Builder) -> None:
        super().__init__(into)
        self.flow_unit, self.multiplier, self.default_pattern = "GPM", 1.0, "1"
        self.patterns: dict[str, list[float]] = {}
        self.demands: dict[str, list[tuple[float, str | None]]] = {}  # Base demand and pattern.
        self.emitters: dict[str, float] = {}
        self.initial: dict[str, Setting] = {}
        self.speed_patterns: dict[str, str] = {}
        self.actions: list[tuple[str, Setting, bool]] = []  # (link, setting, timed)

    def build(self) -> None:
        self._set_mean_demands()
        self._set_states()
        self.reading.units["demand"] = self.flow_unit
        self.reading.units["diameter"] = "in" if self.flow_unit in US_FLOW_UNITS else "mm"
        super().build()
        self._into.last_steps.append(self._warn_of_emitters)

    def _set_mean_demands(self) -> None:
        """Average each pattern over its own length, since it repeats whatever the duration."""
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
        """Mark as standby the links that never open, and pipes that open only on a condition."""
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
                link["directed"] = (
                    False  # A valve fixed open does not regulate, and allows backflow.
                )

    def _warn_of_emitters(self) -> None:
        """Warn about emitters, unless a node table has replaced the junction's demand."""
        nodes, emitters = self.network.nodes, [name for name, c in self.emitters.items() if c > 0]
        if left := [own for own in emitters if nodes[own].demand == self.nodes[own].get("demand")]:
            self.reading.warn(
                f"the emitter at {listed(left, 3)} is ignored, as its flow depends on the "
                "pressure: unless it is a leak, give the junction's whole demand with --nodes"
            )


def rounded(value: float) -> float:
    """Round away the floating-point noise of products and unit conversions."""
    return float(f"{value:.12g}")
