"""The reliability polynomial as a sympy expression, and the method "sympy"."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import partial
from math import prod
from typing import Any

import sympy

from reltool.model.circuit import Circuit
from reltool.model.probabilities import Outcome, Probabilities
from reltool.model.problem import Problem
from reltool.runtime.budget import Budget, budgeted
from reltool.symbolic.algebra.factoring import Step, factor

_MOST_EXPANDED_SYMBOLS = 12
# sympy traverses an expression recursively, as a tree, so its size and depth are limited.
_MOST_SYMBOLS_WRITTEN = 200_000
_MOST_NESTING = 40
_DIGITS = 30


def formula(
    problem: Problem,
    common: bool = False,
    coefficients: list[int] | None = None,
    max_memory: int | None = None,
) -> Any:
    """The reliability as a polynomial in the components' reliabilities, or in one ``common`` p.

    Each symbol is named after its component. The polynomial is expanded if it has at most 12
    symbols; otherwise it stays factored, which is far shorter. Pass the ``coefficients`` of the
    powers of p if they are known. Raises ``TooLargeError`` if the formula is too large to write
    out.
    """
    p = sympy.Symbol("p")
    if common and coefficients is not None:
        return sympy.Add(*(count * p**power for power, count in enumerate(coefficients) if count))
    advice = "compute the reliability as a number"
    advice += "" if common else ", or ask for the formula with one p for all components"
    with budgeted("the formula", advice, max_memory) as budget:
        steps = factor(problem.circuit, budget)
        used = sorted({component for step in steps for component in step.components})
        if common:
            ring, probability = sympy.ring([p], sympy.ZZ)
            in_parallel = sum(len(step.components) for step in steps if step.rule == "parallel")
            budget.spend(len(used) * (len(steps) + in_parallel))
            return ring(_polynomial(steps, dict.fromkeys(used, probability), prod)).as_expr()
        symbols = [sympy.Symbol(problem.names[component]) for component in used]
        if 0 < len(used) <= _MOST_EXPANDED_SYMBOLS:
            ring, *probabilities = sympy.ring(symbols, sympy.ZZ)
            return _polynomial(steps, dict(zip(used, probabilities, strict=True)), prod).as_expr()
        _check_printable(steps, budget)
        return _polynomial(steps, dict(zip(used, symbols, strict=True)), lambda xs: sympy.Mul(*xs))


def _polynomial(steps: list[Step], probability: dict[int, Any], times: Callable[[Any], Any]) -> Any:
    values: list[Any] = []
    for rule, components, parts in steps:
        inputs = [probability[number] for number in components] + [values[part] for part in parts]
        if rule == "series":
            values.append(times(inputs))
        elif rule == "parallel":
            values.append(1 - times([1 - value for value in inputs]))
        else:
            pivot, if_working, if_failed = inputs
            values.append(pivot * if_working + (1 - pivot) * if_failed)
    return values[-1]


def _check_printable(steps: list[Step], budget: Budget) -> None:
    sizes: list[int] = []
    depths: list[int] = []
    for rule, components, parts in steps:
        sizes.append(len(components) + (rule == "pivot") + sum(sizes[part] for part in parts))
        depths.append(1 + max((depths[part] for part in parts), default=0))
    if sizes[-1] > _MOST_SYMBOLS_WRITTEN:
        raise budget.refusal(f"written out, it has more than {_MOST_SYMBOLS_WRITTEN:,} symbols")
    if depths[-1] > _MOST_NESTING:
        raise budget.refusal(f"its brackets are nested more than {_MOST_NESTING} deep")


def sympy_outcome(circuit: Circuit, probabilities: Probabilities, budget: Budget) -> Outcome:
    """The reliability and unreliability of a monotone circuit, evaluated by sympy.

    Each factoring step gives a small equation, and these are solved in order. The unreliability has
    its own equations, so nothing is subtracted. Fractions are evaluated as rationals, and floats
    with 30 digits. The cost is that of ``factor``.
    """
    system = _Equations(budget)
    sides: list[Outcome] = []
    for rule, components, parts in factor(circuit, budget):
        inputs = [system.sides_of(component) for component in components]
        inputs += [sides[part] for part in parts]
        if rule == "series":
            sides.append(system.series(inputs))
        elif rule == "parallel":
            down, up = system.series([Outcome(part.down, part.up) for part in inputs])
            sides.append(Outcome(up, down))
        else:
            sides.append(system.pivot(*inputs))
    up, down = system.solve(sides[-1], probabilities)
    if probabilities.exact:
        return Outcome(Fraction(int(up.p), int(up.q)), Fraction(int(down.p), int(down.q)))
    return Outcome(float(up), float(down))


class _Equations:
    """Equations ``symbol = expression``, each using only components and earlier symbols."""

    def __init__(self, budget: Budget) -> None:
        self._budget = budget
        self._components: dict[int, Outcome] = {}
        self._equations: list[tuple[Any, Any]] = []

    def sides_of(self, component: int) -> Outcome:
        if component not in self._components:
            self._components[component] = Outcome(*(sympy.Symbol(f"{x}{component}") for x in "pq"))
        return self._components[component]

    def pivot(self, pivot: Outcome, if_working: Outcome, if_failed: Outcome) -> Outcome:
        return Outcome(
            self._define([pivot.up, if_working.up], [pivot.down, if_failed.up]),
            self._define([pivot.up, if_working.down], [pivot.down, if_failed.down]),
        )

    def series(self, parts: Sequence[Outcome]) -> Outcome:
        if not parts:
            return Outcome(sympy.S.One, sympy.S.Zero)
        self._budget.spend(2000 * len(parts))
        down = parts[0].down
        for part in parts[1:]:
            down = self._define([part.down], [part.up, down])
        return Outcome(self._define([part.up for part in parts]), down)

    def solve(self, wanted: Outcome, probabilities: Probabilities) -> list[Any]:
        number = sympy.Rational if probabilities.exact else partial(sympy.Float, dps=_DIGITS)
        values = {}
        for component, (up, down) in self._components.items():
            values[up] = number(probabilities.up[component])
            values[down] = number(probabilities.down[component])
        for symbol, expression in self._equations:
            values[symbol] = expression.xreplace(values)
            self._budget.spend(100)
        return [side.xreplace(values) for side in wanted]

    def _define(self, *products: list[Any]) -> Any:
        symbol = sympy.Symbol(f"r{len(self._equations)}")
        terms = [sympy.Mul(*factors, evaluate=False) for factors in products]
        self._equations.append((symbol, sympy.Add(*terms, evaluate=False)))
        return symbol
