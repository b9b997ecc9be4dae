"""Reliability from the paths, in three ways that share nothing but the paths."""

from __future__ import annotations

from fractions import Fraction

from reltool.model.chances import Chances, Outcome
from reltool.model.circuit import Circuit
from reltool.paths.budget import budgeted
from reltool.symbolic.disjoint import disjoint_outcome
from reltool.symbolic.pyeda_diagram import pyeda_outcome


def outcome(
    circuit: Circuit, chances: Chances, method: str, max_memory: int | None = None
) -> Outcome:
    """Both chances, each as a sum of positive terms: Fractions for Fractions, otherwise floats."""
    advice = "try method 'diagram', or estimate() or bounds(), which need the native core"
    with budgeted(f"the reliability by method {method!r}", advice, max_memory) as budget:
        if method == "sympy":
            from reltool.symbolic.formula import sympy_outcome

            up, down = sympy_outcome(circuit, chances, budget)
        elif method == "pyeda":
            up, down = pyeda_outcome(circuit, chances, budget)
        else:
            up, down = disjoint_outcome(circuit, chances, budget)
    if chances.exact:
        return Outcome(Fraction(up), Fraction(down))
    return Outcome(min(float(up), 1.0), min(float(down), 1.0))
