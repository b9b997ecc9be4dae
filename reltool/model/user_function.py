"""The gate whose value comes from a user's function, such as a simulator."""

from __future__ import annotations

from collections.abc import Callable, Container
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Self, TypeVar

from reltool.model.circuit import Circuit
from reltool.runtime.pickling import plainly_pickled

if TYPE_CHECKING:
    from reltool.probing.caller import Caller

_Result = TypeVar("_Result", bound="HasCaveat")


class HasCaveat:
    """A result that prints a caveat. It is not a field, since programs may export the fields."""

    _caveat = ""
    _pickled_too = ("_caveat",)


@plainly_pickled
@dataclass(frozen=True)
class UserFunction:
    """True when the user's function returns true. Input ``i`` is the caller's ``names[i]``.

    All systems derived from this one share the ``caller``, and therefore its cached results.
    """

    caller: Caller
    inputs: tuple[int, ...]

    @property
    def monotone(self) -> bool:
        return self.caller.monotone

    def works(self, down: Container[int]) -> bool:
        return self.caller.works([i for i, wire in enumerate(self.inputs) if wire in down])

    def rewired(self, new: Callable[[int], int]) -> Self:
        return replace(self, inputs=tuple(map(new, self.inputs)))


def callers_of(circuit: Circuit) -> list[Caller]:
    """Return the distinct callers, in the order of the gates."""
    if UserFunction not in circuit.kinds:
        return []
    gates = (gate for gate in circuit.signed_gates if isinstance(gate, UserFunction))
    return list(dict.fromkeys(gate.caller for gate in gates))


def caveat_of(circuit: Circuit) -> str:
    """Return the suffix for a printed result that assumes the user's function is monotone."""
    assumes = any(caller.monotone for caller in callers_of(circuit))
    return ", assuming that the function is monotone" if assumes else ""


def with_caveat(result: _Result, circuit: Circuit) -> _Result:
    if caveat := caveat_of(circuit):
        vars(result := replace(result))["_caveat"] = caveat  # type: ignore[type-var]
    return result
