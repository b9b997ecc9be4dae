"""The elements of a compiled OpenDSS circuit, through OpenDSSDirect.py."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from typing import Any, Self

from reltool.formats.utilities.utility import finite
from reltool.model.survey import Point
from reltool.runtime.errors import ModelError


class Element:
    """An element of the circuit. Its properties can be read only while it is the active one."""

    def __init__(self, dss: Any, name: str) -> None:
        dss.Circuit.SetActiveElement(name)
        self._dss, self.name, self.kind = dss, name, name.partition(".")[0]
        self.enabled = bool(dss.CktElement.Enabled())
        self._terminals = [text.lower().split(".") for text in dss.CktElement.BusNames()]
        self.buses: list[str] = [terminal[0] for terminal in self._terminals]
        self._phase_count = dss.CktElement.NumPhases()

    def text(self, key: str) -> str:
        return str(self._dss.Properties.Value(key)).lower()

    def number(self, key: str) -> float:
        return finite(self.text(key), key)

    def flag(self, key: str) -> bool:
        return self.text(key).startswith(("y", "t"))

    def phases(self, at_last_bus: bool) -> set[str]:
        """Return the node numbers that its phases connect to, at its first or last bus."""
        stated = self._terminals[-at_last_bus][1:][: self._phase_count]
        return {*stated, *map(str, range(len(stated) + 1, self._phase_count + 1))}

    def has_open_phase(self, terminal: int) -> bool:
        return any(self._open_phases(terminal))

    def is_open(self, terminal: int) -> bool:
        return all(self._open_phases(terminal))

    def _open_phases(self, terminal: int) -> Iterator[bool]:
        return (self._dss.CktElement.IsOpen(terminal, n + 1) for n in range(self._phase_count))


class Engine:
    """Access to the circuit. As a context manager, it restores the active element and bus."""

    def __init__(self, given: Any) -> None:
        if not hasattr(given, "Circuit"):  # It is the interface ``dss.Circuit`` itself.
            from opendssdirect.OpenDSSDirect import OpenDSSDirect

            given = OpenDSSDirect._get_instance(given._api_util)
        if not given.Basic.NumCircuits():
            raise ModelError("nothing is compiled yet: run dss.Text.Command('compile master.dss')")
        self._dss, self.name = given, str(given.Circuit.Name())
        self._names: list[str] = [name.lower() for name in given.Circuit.AllElementNames()]
        self._buses = set(given.Circuit.AllBusNames())
        self._shapes: dict[str, tuple[float, bool]] = {}

    def __enter__(self) -> Self:
        self._active: list[tuple[Any, str]] = []
        circuit = self._dss.Circuit
        for choose, part in (
            (circuit.SetActiveBus, self._dss.Bus),
            (circuit.SetActiveElement, self._dss.CktElement),
        ):
            with suppress(Exception):  # Nothing is active.
                self._active.append((choose, part.Name()))
        return self

    def __exit__(self, *_: object) -> None:
        for choose, name in self._active:
            choose(name)

    def elements(self, *kinds: str) -> Iterator[Element]:
        """Yield the elements of these classes, including disabled ones."""
        return (self.element(name) for name in self._names if name.partition(".")[0] in kinds)

    def element(self, name: str) -> Element:
        return Element(self._dss, name)

    def position_of(self, bus: str) -> Point | None:
        if bus not in self._buses:
            return None
        self._dss.Circuit.SetActiveBus(bus)
        return (self._dss.Bus.X(), self._dss.Bus.Y()) if self._dss.Bus.Coorddefined() else None

    def mean_power(self, load: Element) -> float:
        """Return a load's mean kW over its yearly or daily shape. This deactivates ``load``."""
        power, status = load.number("kw"), load.text("status")
        if status == "fixed":
            return power
        if shape := load.text("yearly") or load.text("daily"):
            if shape not in self._shapes:
                self._dss.LoadShape.Name(shape)
                mean = finite(self._dss.Properties.Value("mean"), "the mean of its shape")
                self._shapes[shape] = mean, self._dss.LoadShape.UseActual()
            mean, is_actual = self._shapes[shape]
            if is_actual:
                return mean
            power *= mean
        return power if status == "exempt" else power * float(self._dss.Solution.LoadMult())
