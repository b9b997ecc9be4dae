"""Breakers and switches that have a name, a switching time or failure data."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any, Literal, NamedTuple, TypeAlias

from reltool.model.failure import (
    FAILURE_KEYS,
    FailureModel,
    checked_amount,
    failure_model,
    probability_of,
)
from reltool.model.requirement import label_of
from reltool.runtime.errors import ModelError, did_you_mean
from reltool.runtime.pickling import plainly_pickled

Ends: TypeAlias = Literal["from", "to", "both"]

DEVICE_KINDS = ("breaker", "switch")
DEVICE_KEYS = ("kind", "end", "name", "switching_time", "stuck", *FAILURE_KEYS)


@plainly_pickled
class Device(NamedTuple):
    """A ``"breaker"`` or a ``"switch"`` at one ``end`` of a link (``"both"`` on a self-loop).

    ``switching_time`` is in hours; None means the study's default. ``stuck`` is the probability
    that a breaker fails to open on demand. A device with a failure ``model`` can itself fail.
    """

    kind: str
    end: Ends
    name: str | None = None
    switching_time: float | None = None
    stuck: float = 0.0
    model: FailureModel | None = None

    @property
    def is_plain(self) -> bool:
        return self == Device(self.kind, self.end)

    def keywords(self) -> dict[str, Any]:
        """Return the keys to save in a file, which :func:`device_of` reads back."""
        own = self._asdict() | {"stuck": self.stuck or None, "model": None}
        stated = {key: value for key, value in own.items() if value is not None}
        return stated | (self.model.fields() if self.model else {})


def device_of(keywords: Mapping[str, Any]) -> Device:
    """Validate ``DEVICE_KEYS`` and build a device. Times and rates must be plain numbers."""
    for key in keywords:
        if key not in DEVICE_KEYS:
            raise ModelError(f"unknown key {key!r}{did_you_mean(key, DEVICE_KEYS)}")
    kind, end, name, hours, stuck = map(keywords.get, DEVICE_KEYS[:5])
    if kind not in DEVICE_KINDS:
        raise ModelError(f"a device is a 'breaker' or a 'switch', not {kind!r}")
    if end not in ("from", "to", "both"):
        raise ModelError(f"a device needs its end to be 'from' or 'to', not {end!r}")
    if name is not None and not (name := label_of(name)):
        raise ModelError("a device's name must not be empty")
    hours = None if hours is None else checked_amount(hours, "switching_time")
    stuck = 0.0 if stuck is None else float(probability_of(stuck, "stuck"))
    if stuck and kind != "breaker":
        raise ModelError("only a breaker or a fuse can be stuck, and this is a switch")
    model = failure_model({key: keywords[key] for key in FAILURE_KEYS if key in keywords})
    return Device(kind, end, name, hours, stuck, model)


def checked_devices(value: object, what: str) -> tuple[Device, ...]:
    if isinstance(value, str | Mapping) or not isinstance(value, Iterable):
        raise ModelError(f"{what} must be a list, not {value!r}")
    devices = []
    for device in value:
        if not isinstance(device, Device | Mapping):
            raise ModelError(f"each of the {what} needs keys such as kind and end, not {device!r}")
        devices.append(device if isinstance(device, Device) else device_of(device))
    return tuple(devices)


def sides_of(ends: Ends | None) -> tuple[Ends, ...]:
    return () if ends is None else ("from", "to") if ends == "both" else (ends,)
