"""An investment option and its cost."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import Any, Literal

from reltool.formats.reading import located
from reltool.model.failure import checked_amount
from reltool.model.network_data import checked_name
from reltool.model.requirement import label_of
from reltool.runtime.errors import ModelError
from reltool.runtime.pickling import plainly_pickled


@plainly_pickled
@dataclass(frozen=True, repr=False, eq=False)
class Option:
    """An investment that :meth:`System.plan` or :meth:`Supply.plan` may choose.

    Create one with :meth:`link`, :meth:`renewal` or :meth:`device`. ``cost`` is required, in the
    unit of the budget. The other arguments are checked against the model when a plan is made. An
    option without a ``name`` is named after its link or component.

    >>> import reltool as rt
    >>> rt.Option.renewal("P7", cost=2, name="reline", rate="0.01/year")
    <Option 'reline': renewal of P7, cost 2>
    """

    name: str | None
    cost: float
    _kind: Literal["link", "renewal", "device"]
    _place: tuple[Hashable, ...]
    _keywords: Mapping[str, Any]

    @classmethod
    def link(
        cls,
        source: Hashable,
        target: Hashable,
        *,
        cost: float | None = None,
        name: str | None = None,
        **keywords: Any,
    ) -> Option:
        """A new link or tie between existing nodes. Takes the keywords of ``add_link``."""
        return _checked(cls(name, cost, "link", (source, target), keywords))  # type: ignore[arg-type]

    @classmethod
    def renewal(
        cls, part: Hashable, *, cost: float | None = None, name: str | None = None, **failure: Any
    ) -> Option:
        """New failure data for a link, a node, a device or any other component.

        Giving only ``rate`` keeps the repair time, and giving only ``mttr`` keeps the rate. A link
        or a source may also get a new ``capacity``. Two renewals of the same component exclude each
        other.
        """
        return _checked(cls(name, cost, "renewal", (part,), failure))  # type: ignore[arg-type]

    @classmethod
    def device(
        cls,
        link: str,
        node: Hashable,
        *,
        cost: float | None = None,
        name: str | None = None,
        **keywords: Any,
    ) -> Option:
        """A switch or a breaker at one end of an existing link, with ``add_device``'s keywords.

        Two devices at the same end of a link exclude each other.
        """
        return _checked(cls(name, cost, "device", (link, node), keywords))  # type: ignore[arg-type]

    def __repr__(self) -> str:
        name = "" if self.name is None else f" {self.name!r}"
        return f"<Option{name}: {description_of(self)}, cost {self.cost:.12g}>"


def description_of(option: Option) -> str:
    first, last = (label_of(option._place[at]) for at in (0, -1))
    if option._kind == "renewal":
        return f"renewal of {first}"
    if option._kind == "device":
        return f"{option._keywords.get('kind', 'switch')} on {first} at {last}"
    return f"{'tie' if option._keywords.get('standby') else 'link'} from {first} to {last}"


def title_of(option: Option) -> str:
    """The phrase that identifies the option in messages."""
    return f"the {description_of(option)}" if option.name is None else f"option {option.name!r}"


def _checked(option: Option) -> Option:
    with located(title_of(option)):
        if option.cost is None:
            raise ModelError("it has no cost: give one, in the unit of the budget")
        name = None if option.name is None else checked_name(option.name, "option")
        cost = checked_amount(option.cost, "cost")
    return Option(name, cost, option._kind, option._place, option._keywords)
