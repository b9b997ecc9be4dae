"""AND and OR by pyeda's operators, with a limit on their work."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import cache
from operator import and_, or_
from typing import Any

from reltool.runtime.budget import Budget

# An upper estimate of node visits. This many take pyeda a few seconds.
_MOST_VISITS = 10_000_000


class BeyondPyeda(Exception):
    """pyeda's operators would take too long."""


class PyedaOperators:
    """A ``Logic`` whose values are pyeda's binary decision diagrams."""

    def __init__(self, variables: Mapping[int, Any], zero: Any, one: Any, budget: Budget) -> None:
        self.budget = budget
        self._variables, self._zero, self._one = variables, zero, one
        self._visits = 0

    def event(self, component: int) -> Any:
        return self._variables[component]

    def all_of(self, values: Sequence[Any]) -> Any:
        return self._joined(values, and_, self._one)

    def any_of(self, values: Sequence[Any]) -> Any:
        return self._joined(values, or_, self._zero)

    def _joined(self, values: Sequence[Any], join: Callable[[Any, Any], Any], neutral: Any) -> Any:
        layer = list(values) or [neutral]
        while len(layer) > 1:
            odd_one = layer[-1:] if len(layer) % 2 else []
            couples = list(zip(layer[::2], layer[1::2], strict=False))
            for first, second in couples:
                self._allow(first, second)
            layer = [join(first, second) for first, second in couples] + odd_one
        return layer[0]

    def _allow(self, first: Any, second: Any) -> None:
        """Charge for one operation. pyeda does not memoize, so it follows every pair of paths."""

        @cache
        def ways(f: Any, g: Any) -> int:
            if f.lo is None or g.lo is None:
                return 1
            root = min(f.root, g.root)
            f_lo, f_hi = (f.lo, f.hi) if f.root == root else (f, f)
            g_lo, g_hi = (g.lo, g.hi) if g.root == root else (g, g)
            return 1 + ways(f_lo, g_lo) + ways(f_hi, g_hi)

        f, g = list(first.dfs_postorder()), list(second.dfs_postorder())
        self._visits += ways(f[-1], g[-1]) * (len(f) + len(g))
        if self._visits > _MOST_VISITS:
            raise BeyondPyeda
