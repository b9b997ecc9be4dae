"""The gate of a system that only a function can judge, such as the user's own simulator."""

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
    """A result that prints a caveat. That is no field, as programs may take the fields as a row."""

    _caveat = ""
    _pickled_too = ("_caveat",)


@plainly_pickled
@dataclass(frozen=True)
class UserFunction:
    """True when the function says so. Input ``i`` is the part that it knows as ``names[i]``.

    Every system that is made from this one shares the ``caller``, and so all that was learned.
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
    """Each once, in the order of the gates."""
    if UserFunction not in circuit.kinds:
        return []
    gates = (gate for gate in circuit.signed_gates if isinstance(gate, UserFunction))
    return list(dict.fromkeys(gate.caller for gate in gates))


def caveat_of(circuit: Circuit) -> str:
    """The end of a printed result, where that rests on what only the user can vouch for."""
    assumes = any(caller.monotone for caller in callers_of(circuit))
    return ", assuming that the function is monotone" if assumes else ""


def with_caveat(result: _Result, circuit: Circuit) -> _Result:
    if caveat := caveat_of(circuit):
        vars(result := replace(result))["_caveat"] = caveat  # type: ignore[type-var]
    return result
