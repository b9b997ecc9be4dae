"""Checks the details of links and nodes: their part in supply, and what describes them."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Mapping
from typing import TYPE_CHECKING, Any

from reltool.model.failure import real_number
from reltool.model.parts import Ends, Link
from reltool.model.requirement import label_of
from reltool.runtime.errors import ModelError, listed

if TYPE_CHECKING:
    from reltool.model.network_data import NetworkData


def states_supply(network: NetworkData) -> bool:
    """Whether the model marks a source."""
    return any(node.source for node in network.nodes.values())


def unheeded(network: NetworkData) -> str | None:
    """What a question other than ``supply`` passes over, as a finding."""
    links = network.links.values()
    ties = [link.name for link in links if link.standby]
    said = [f"takes the standby link {listed(ties, 3)} as an ordinary one"] if ties else []
    if any(link.breaker or link.switch for link in links):
        said.append("lets each part fail alone, without its segment")
    if not said:
        return None
    return f"this question {' and '.join(said)}: only supply() heeds devices and standby links"


def checked_details(given: Mapping[str, Any]) -> dict[str, Any]:
    """The details that have a value, each in the form that a record holds."""
    return {key: _CHECKS[key](value, key) for key, value in given.items() if value is not None}


def checked_position(position: Any, what: str = "position") -> tuple[float, float]:
    try:
        x, y = position
    except (TypeError, ValueError):
        raise ModelError(f"{what} must be two numbers, not {position!r}") from None
    return real_number(x, what), real_number(y, what)


def with_device(link: Link, kind: str, node: Hashable) -> Link:
    """The link with one more ``"breaker"`` or ``"switch"``, at its end at this node."""
    if node not in (link.source, link.target):
        ends = f"{label_of(link.source)!r} and {label_of(link.target)!r}"
        raise ModelError(
            f"link {link.name!r} does not touch node {label_of(node)!r}: it joins {ends}"
        )
    end = "both" if link.source == link.target else "from" if node == link.source else "to"
    return link._replace(**{kind: end if getattr(link, kind) in (None, end) else "both"})


def _ends(value: object, what: str) -> Ends | None:
    if value is False:
        return None
    options: tuple[Ends, ...] = ("from", "to", "both")
    for ends in options:
        if isinstance(value, str) and value == ends:
            return ends
    raise ModelError(f"{what} must name its end: 'from', 'to' or 'both', not {value!r}")


def _flag(value: object, what: str) -> bool:
    if value not in (True, False):
        raise ModelError(f"{what} must be True or False, not {value!r}")
    return bool(value)


def _amount(value: object, what: str) -> float:
    if (number := real_number(value, what)) < 0:
        raise ModelError(f"{what} must not be negative, and is {number:g}")
    return number


def _count(value: object, what: str) -> float:
    number = _amount(value, what)
    return int(number) if number.is_integer() and number < 2**53 else number


def _vertices(value: object, what: str) -> tuple[tuple[float, float], ...]:
    if isinstance(value, str) or not isinstance(value, Iterable):
        raise ModelError(f"{what} must be a list of positions, not {value!r}")
    return tuple(checked_position(point, f"each of the {what}") for point in value)


def _attributes(value: object, what: str) -> dict[str, Any]:
    if not isinstance(value, Mapping) or not all(isinstance(key, str) for key in value):
        raise ModelError(f"{what} must map names to values, not {value!r}")
    return dict(value)


_CHECKS: dict[str, Callable[[object, str], Any]] = {
    "breaker": _ends,
    "switch": _ends,
    "standby": _flag,
    "length": _amount,
    "vertices": _vertices,
    "attributes": _attributes,
    "source": _flag,
    "customers": _count,
    "demand": _amount,
}
