"""The records that a network is made of.

A link or a node is a tuple of the fields that all of them have. The optional fields, called
*details*, are listed in ``fields.py`` and can only be read by name. Their defaults are class
attributes. A record with details belongs to a subclass with a ``__dict__``, so that plain records
use no memory for them.
"""

from __future__ import annotations

from collections.abc import Collection, Hashable, Iterable, Mapping, Sequence
from itertools import compress, repeat
from operator import is_not
from typing import Any, NamedTuple, Self

from reltool.model.capacities import Capacity, has_levels
from reltool.model.cause_groups import Factors
from reltool.model.devices import Device
from reltool.model.failure import FailureModel, Probability
from reltool.model.fields import FIELDS, Ends, Standby, fields_of
from reltool.model.requirement import label_of
from reltool.runtime.errors import ModelError
from reltool.runtime.pickling import plainly_pickled

LINK_DETAILS, NODE_DETAILS = fields_of("link"), fields_of("node")


class _LinkFields(NamedTuple):
    name: str
    source: Hashable
    target: Hashable
    directed: bool
    perfect: bool
    model: FailureModel | None
    weight: float | None


@plainly_pickled
class Link(_LinkFields):
    """A link. It is a component unless it is ``perfect``; ``model`` is None until one is given.

    ``breaker`` and ``switch`` give the ends that have such a device, and ``devices`` lists those
    with a name, a switching time or failure data. A ``standby`` link is normally open, at both ends
    if True and otherwise at the named end, and takes ``switching_time`` hours to close.
    ``capacity`` is the most that the link carries while up, or a mapping of levels to
    probabilities, which replaces ``model``. ``length`` (km), ``vertices`` (the bends between the
    ends) and ``attributes`` are ignored when links are compared.
    """

    __slots__ = ()
    breaker: Ends | None
    switch: Ends | None
    standby: Standby
    switching_time: float | None
    devices: tuple[Device, ...]
    capacity: Capacity | None
    length: float | None
    vertices: tuple[tuple[float, float], ...]
    attributes: Mapping[str, Any]

    def _replace(self, /, **changes: Any) -> Self:
        return _replaced(self, changes, Link, _DetailedLink, LINK_DETAILS)  # type: ignore[no-any-return]


class _NodeFields(NamedTuple):
    model: FailureModel | None = None
    perfect: bool = False
    position: tuple[float, float] | None = None
    id: str | None = None
    label: str | None = None


@plainly_pickled
class Node(_NodeFields):
    """A node. It is a component only if it has a ``model``; defaults skip a ``perfect`` node.

    ``position`` is (x, y), or (longitude, latitude). ``id`` and ``label`` come from a graph file,
    where they differ from the name; either can select the node as a terminal. ``source``,
    ``customers`` and ``demand`` are supply data, and ``capacity`` is the most that the node
    supplies as a source. ``attributes`` are ignored when nodes are compared.
    """

    __slots__ = ()
    source: bool
    customers: float | None
    demand: float | None
    capacity: Capacity | None
    attributes: Mapping[str, Any]

    def _replace(self, /, **changes: Any) -> Self:
        return _replaced(self, changes, Node, _DetailedNode, NODE_DETAILS)  # type: ignore[no-any-return]


for _kind, _details in ((Link, LINK_DETAILS), (Node, NODE_DETAILS)):
    for _field in _details.values():
        setattr(_kind, _field.name, _field.default)

PLAIN_NODE = Node()


@plainly_pickled
class SharedRisk(NamedTuple):
    """An event that fails several links and nodes at once.

    With a ``beta`` it is a common cause, which accounts for that share of its members' failures.
    ``factors``, if given, divide the share among events that each fail some of the members.
    """

    name: str
    links: tuple[str, ...]
    nodes: tuple[Hashable, ...]
    model: FailureModel | None
    beta: Probability | None
    factors: Factors | None = None

    def events(self) -> list[SharedRisk]:
        """Return the events that the group expands into: just itself, unless it has factors."""
        if self.factors is None:
            return [self]
        nodes = {label_of(node): node for node in self.nodes}
        nodes = {f"node:{text}" if text in self.links else text: nodes[text] for text in nodes}
        return [
            SharedRisk(
                name,
                tuple(member for member in struck if member not in nodes),
                tuple(nodes[member] for member in struck if member in nodes),
                None,
                share,
            )
            for name, struck, share in self.factors.causes(self.name, sorted([*self.links, *nodes]))
        ]

    def cause_keywords(self) -> dict[str, Any]:
        """Return the keywords for ``add_common_cause``."""
        if self.factors is None:
            return {"beta": self.beta}
        return {self.factors.kind: list(self.factors.values)}


def links_of(fields: Sequence[Iterable[Any]], details: Mapping[str, Sequence[Any]]) -> list[Link]:
    """Build many links at once, from one column for each tuple field and for each given detail."""
    stated = {
        key: list(map(is_not, own, repeat(None)) if field.default is None else map(bool, own))
        for key, field in LINK_DETAILS.items()
        if (own := details.get(key)) is not None
    }
    kinds: Iterable[Any] = repeat(Link)
    if stated:
        kinds = map((Link, _DetailedLink).__getitem__, map(any, zip(*stated.values(), strict=True)))
    links: list[Link] = list(map(tuple.__new__, kinds, zip(*fields, strict=False)))
    for key, has in stated.items():
        for link, value in compress(zip(links, details[key], strict=True), has):
            link.__dict__[key] = value
    return links


def lacks_model(part: Link | Node) -> bool:
    """Whether a default failure model applies: no model, no levels, and not perfect."""
    return part.model is None and not part.perfect and not has_levels(part.capacity)


def check_levels_alone(part: Link | Node) -> None:
    """Raise ModelError if a link or node with levels is also perfect or has a failure model."""
    if has_levels(part.capacity) and (part.model is not None or part.perfect):
        other = "be perfect" if part.perfect else "have a failure model"
        raise ModelError(
            f"the levels of its capacity already define how it fails, so it cannot also {other}: "
            "give the probability of an outage as that of level 0"
        )


def details_of(part: Link | Node) -> dict[str, Any]:
    """The details that differ from their defaults."""
    return dict(vars(part)) if isinstance(part, _Detailed) else {}


def compared_details(part: Link | Node) -> dict[str, Any]:
    """The details that count in comparisons: all except the descriptions."""
    return {k: v for k, v in details_of(part).items() if FIELDS[k].purpose != "description"}


def stated_keys(part: Link | Node) -> dict[str, Any]:
    """Return everything but the name and the ends, under the keys of a model file."""
    keys = {"perfect": True} if part.perfect else {} if part.model is None else part.model.fields()
    for key in ("weight",) if isinstance(part, Link) else ("position", "id", "label"):
        if (value := getattr(part, key)) is not None:
            keys[key] = value
    keys |= details_of(part)
    if isinstance(part, Link) and part.devices:
        return keys | {"devices": [device.keywords() for device in part.devices]}
    return keys


class _Detailed(tuple[Any, ...]):
    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("can't set attribute")

    def __eq__(self: Any, other: object) -> bool:
        if isinstance(other, Link | Node) and compared_details(self) != compared_details(other):
            return False
        return tuple.__eq__(self, other)

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __hash__(self) -> int:
        return tuple.__hash__(self)

    def __repr__(self: Any) -> str:
        fields = ", ".join(f"{k}={v!r}" for k, v in (self._asdict() | vars(self)).items())
        return f"{'Link' if isinstance(self, Link) else 'Node'}({fields})"


class _DetailedLink(_Detailed, Link):
    pass


class _DetailedNode(_Detailed, Node):
    pass


def _replaced(
    part: Link | Node, changes: dict[str, Any], plain: Any, detailed: Any, keys: Collection[str]
) -> Any:
    values = tuple(map(changes.pop, part._fields, part))
    if not changes and type(part) is plain:
        return tuple.__new__(plain, values)
    details = details_of(part)
    for key, value in changes.items():
        if key not in keys:
            raise ValueError(f"Got unexpected field names: {[key]!r}")
        # A number is a detail even where it is 0. Any other false value is the default.
        if value or (value is not None and getattr(plain, key) is None):
            details[key] = value
        else:
            details.pop(key, None)
    changed = tuple.__new__(detailed if details else plain, values)
    for key in keys:
        if key in details:
            object.__setattr__(changed, key, details[key])
    return changed
