"""The structure function as a sympy or pyeda expression. A variable is true if it works."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

from reltool.model.circuit import Circuit
from reltool.model.problem import Problem
from reltool.runtime.budget import Budget, budgeted
from reltool.runtime.errors import import_extra
from reltool.symbolic.algebra.from_expression import from_expression
from reltool.symbolic.algebra.pyeda_diagram import PYEDA_LOCK
from reltool.symbolic.sets.logic import evaluate
from reltool.symbolic.sets.minimal import path_list
from reltool.symbolic.sets.path_sets import all_path_sets

__all__ = ["from_expression", "to_pyeda", "to_sympy"]

# Both libraries traverse an expression recursively, as a tree, so its size and depth are limited.
_MOST_LEAVES = 1_000_000
_MOST_DEPTH = 60


def to_sympy(problem: Problem) -> Any:
    """The structure function, with a symbol named after each component."""
    import sympy

    def variable(component: int) -> Any:
        return sympy.Symbol(problem.names[component])

    return _written(problem.circuit, _Language(variable, sympy.And, sympy.Or, 400))


def to_pyeda(problem: Problem) -> Any:
    """The structure function. It is built without parsing, so any component name is allowed."""
    expr = import_extra("pyeda.boolalg.expr", "pyeda")

    def variable(component: int) -> Any:
        with PYEDA_LOCK:
            return expr.exprvar(problem.names[component])

    # pyeda's simplifier sorts variables by creation time, so its output depends on earlier calls.
    both, either = partial(expr.And, simplify=False), partial(expr.Or, simplify=False)
    return _written(problem.circuit, _Language(variable, both, either, 10))


class _Language(NamedTuple):
    variable: Callable[[int], Any]
    both: Callable[..., Any]
    either: Callable[..., Any]
    steps_per_leaf: int


class _Term(NamedTuple):
    """An AND, an OR or a variable, with its size as a tree."""

    operator: Callable[..., Any] | None
    parts: Sequence[_Term]
    component: int
    leaves: int
    depth: int


class _Outline:
    """A ``Logic`` that outlines an expression, to learn its size before it is built."""

    def __init__(self, language: _Language, budget: Budget) -> None:
        self._language, self.budget = language, budget

    def event(self, component: int) -> _Term:
        return _Term(None, (), component, 1, 0)

    def all_of(self, values: Sequence[_Term]) -> _Term:
        return self._joined(self._language.both, values)

    def any_of(self, values: Sequence[_Term]) -> _Term:
        return self._joined(self._language.either, values)

    def _joined(self, operator: Callable[..., Any], values: Sequence[_Term]) -> _Term:
        self.budget.spend(10 + 5 * len(values))
        parts = [value for value in values if value.leaves or value.operator is not operator]
        if constants := [part for part in parts if not part.leaves]:
            return constants[0]
        if len(parts) == 1:
            return parts[0]
        depth = 1 + max((part.depth for part in parts), default=0)
        return _Term(operator, parts, -1, sum(part.leaves for part in parts), depth)


def _written(circuit: Circuit, language: _Language) -> Any:
    """The expression in the circuit's shape or, if that is too large, as an OR of path sets."""
    with budgeted("the Boolean expression", "save the system as Open-PSA XML instead") as budget:
        outline = _Outline(language, budget)
        top = evaluate(circuit, outline, all_path_sets)
        if top.leaves > _MOST_LEAVES or top.depth > _MOST_DEPTH:
            paths = path_list(circuit, budget)
            top = outline.any_of([outline.all_of(list(map(outline.event, path))) for path in paths])
        budget.spend(top.leaves * language.steps_per_leaf)
    built: dict[int, Any] = {}

    def build(term: _Term) -> Any:
        if term.operator is None:
            return language.variable(term.component)
        if id(term) not in built:
            built[id(term)] = term.operator(*map(build, term.parts))
        return built[id(term)]

    return build(top)
