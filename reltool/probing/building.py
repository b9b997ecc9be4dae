"""Builds the problem for ``System.from_function``."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from reltool.exact import core
from reltool.model.circuit import CircuitBuilder
from reltool.model.combining import with_layout
from reltool.model.network_data import HoldsNetwork, NetworkData, data_of
from reltool.model.problem import Problem, assemble
from reltool.model.requirement import Mutual, label_of, names_in
from reltool.model.user_function import UserFunction
from reltool.model.wiring import layout_of, wire_network
from reltool.probing.caller import Caller
from reltool.probing.replies import Function
from reltool.runtime.errors import ModelError, listed, whole_number
from reltool.runtime.task import check_executor

if TYPE_CHECKING:
    from concurrent.futures import Executor

# Takes the names that can fail, the names that are perfect, and the names as the user gave them.
_MakeCaller = Callable[[Sequence[str], Sequence[str], Iterable[object]], Caller]


def problem_of_function(
    function: Function,
    components: Any,
    monotone: bool,
    max_calls: int,
    cache: str | os.PathLike[str] | None,
    executor: Executor | None,
) -> Problem:
    if not callable(function):
        raise ModelError(f"the first argument must be a function, not {function!r}")
    if not isinstance(monotone, bool):
        raise ModelError(f"monotone must be True or False, not {monotone!r}")
    max_calls = whole_number(max_calls, "max_calls")
    check_executor(executor)
    core.require("from_function()")

    def make_caller(
        failing: Sequence[str], perfect: Sequence[str], given: Iterable[object]
    ) -> Caller:
        if not failing:
            raise ModelError("there is no component that can fail")
        caller = Caller(function, failing, perfect, monotone, max_calls)
        caller.executor = executor
        caller.had_other_names = not all(isinstance(name, str) for name in given)
        if cache is not None:
            caller.open_cache(cache)
        return caller

    if isinstance(components, HoldsNetwork):
        return _of_network(data_of(components), make_caller)
    if isinstance(components, str | bytes) or not isinstance(components, Iterable):
        raise ModelError(f"components must be a list of names or a Network, not {components!r}")
    given = names_in(components)
    caller = make_caller(names := _distinct(map(label_of, given)), (), given)
    gate = UserFunction(caller, tuple(range(len(names))))
    return assemble(dict.fromkeys(names), lambda builder, _: builder.add(gate))


def _of_network(network: NetworkData, make_caller: _MakeCaller) -> Problem:
    """The function's inputs are the links and nodes. Shared risks can take them down."""
    if not network.nodes:
        raise ModelError("the network is empty")
    problem = wire_network(network, Mutual(None))
    layout = layout_of(problem)
    struck = frozenset[object]().union(*layout.risks.values())
    parts = dict(enumerate(layout.parts[: layout.circuit.component_count]))
    can_fail = {w: layout.components[w] is not None or part in struck for w, part in parts.items()}
    uses = Counter((part.name, can_fail[wire]) for wire, part in parts.items())

    def name_of(wire: int) -> str:
        kind, name = parts[wire]
        # If a perfect link or node shares its name with one that can fail, it gets a prefix.
        is_taken = uses[name, True] + (0 if can_fail[wire] else uses[name, False]) > 1
        return layout.components[wire] or (f"{kind}:{name}" if is_taken else name)

    wires = sorted(parts, key=lambda wire: (not can_fail[wire], name_of(wire)))
    names, count = list(map(name_of, wires)), sum(can_fail.values())
    _distinct(names)
    builder = CircuitBuilder(len(parts))
    given = [node for node, record in network.nodes.items() if record.model is not None]
    top = builder.add(UserFunction(make_caller(names[:count], names[count:], given), tuple(wires)))
    return with_layout(problem, replace(layout, circuit=builder.finish(top)))


def _distinct(names: Iterable[str]) -> list[str]:
    uses = Counter(names)
    if repeated := [name for name, count in uses.items() if count > 1]:
        raise ModelError(f"several components are called {listed(repeated)}: rename one")
    return sorted(uses)
