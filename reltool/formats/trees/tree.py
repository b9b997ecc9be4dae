"""A fault tree as a file states it, and the problem that it makes."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from reltool.formats.reading import Reading
from reltool.model.circuit import ALWAYS, NEVER, CircuitBuilder
from reltool.model.errors import ModelError, did_you_mean, listed
from reltool.model.failure import FailureModel
from reltool.model.problem import Problem, assemble


class Gate(NamedTuple):
    """Occurs when ``need`` of its inputs do. One with a ``refusal`` is an error if it is used."""

    need: int
    inputs: list[str]
    refusal: str | None = None


@dataclass
class Tree:
    """Gates, basic events and house events, all under different keys.

    ``model_of`` gives a basic event's failure model, and is asked only for those in use.
    ``names`` has the components' names where they differ from the keys.
    """

    model_of: Callable[[str], FailureModel | None]
    gates: dict[str, Gate] = field(default_factory=dict)
    events: set[str] = field(default_factory=set)
    houses: dict[str, bool] = field(default_factory=dict)
    names: dict[str, str] = field(default_factory=dict)
    top: str | None = None
    title: str | None = None
    keeps_unused_events: bool = False

    def problem(self, top: str | None, reading: Reading) -> Problem:
        stated = top or self.top
        top = self._only_top() if stated is None else stated
        if top not in self.gates and top not in self.events:
            raise ModelError(f"no gate is called {top!r}{did_you_mean(top, self.gates)}")
        done: set[str] = set()
        order = list(children_first(top, self._inputs, "gates", done))
        if stated is None:
            # What the only top does not reach has no top of its own, and so holds a loop.
            for key in [key for key in self.gates if key not in done]:
                list(children_first(key, self._inputs, "gates", done))
        used = self.events if self.keeps_unused_events else self.events.intersection(order)
        if unused := sorted(self.events - used):
            reading.notes.append(f"basic events that do not feed the top: {listed(unused)}")
        reading.notes.append(f"the top event is {top!r}")
        models = {self.names.get(key, key): self.model_of(key) for key in sorted(used)}

        def wire_up(builder: CircuitBuilder, components: Mapping[str, int]) -> int:
            # A wire is true while its event has not occurred.
            wires = {key: components[self.names.get(key, key)] for key in used}
            wires |= {key: NEVER if occurs else ALWAYS for key, occurs in self.houses.items()}
            for key in order:
                if (gate := self.gates.get(key)) is not None:
                    need = len(gate.inputs) - gate.need + 1
                    wires[key] = builder.at_least(need, [wires[name] for name in gate.inputs], key)
            return wires[top]

        return assemble(models, wire_up, self.title)

    def _inputs(self, key: str) -> list[str]:
        if (gate := self.gates.get(key)) is None:
            return []
        if gate.refusal:
            raise ModelError(gate.refusal)
        return gate.inputs

    def _only_top(self) -> str:
        fed = {name for gate in self.gates.values() for name in gate.inputs}
        tops = [key for key in self.gates if key not in fed]
        if len(tops) > 1:
            raise ModelError(
                f"there are {len(tops):,} top events ({listed(tops)}): "
                "pick one with top= (--top-event)"
            )
        if not self.gates:
            raise ModelError("there is no gate; give all the files of a model together")
        return next(iter(tops or self.gates))


def children_first(
    root: str, children: Callable[[str], Iterable[str]], what: str, done: set[str]
) -> Iterator[str]:
    """Each key that is not yet ``done``, after all below it. A loop is an error."""
    path = {} if root in done else {root: iter(children(root))}
    while path:
        key = next(reversed(path))
        for child in path[key]:
            if child in done:
                continue
            if child in path:
                loop = list(path)
                raise ModelError(f"these {what} form a loop: {listed(loop[loop.index(child) :])}")
            path[child] = iter(children(child))
            break
        else:
            path.popitem()
            done.add(key)
            yield key
