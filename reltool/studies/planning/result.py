"""The result of planning."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import cached_property
from pkgutil import resolve_name
from typing import TYPE_CHECKING, Any

from reltool.model.figures import counted, share_text
from reltool.model.network_data import NetworkData
from reltool.model.text import printable
from reltool.runtime.out_of_memory import refusing_methods
from reltool.runtime.pickling import plainly_pickled
from reltool.studies.result_table import Table, text_of

if TYPE_CHECKING:
    from reltool.network import Network


@plainly_pickled
@refusing_methods
class Plan:
    """The best choice of options found within a ``budget``. Print it for an overview.

    ``chosen`` holds the names of the options, and ``cost`` their total cost. ``by`` names the
    quantity that was minimized; its value is ``before`` without the options and ``after`` with
    them. No affordable choice gives less than ``bound``. ``optimal`` is true only if it is proved
    that no choice is better; otherwise ``notes`` explains why the search ended.

    >>> import reltool as rt
    >>> options = [rt.Option.renewal(name, cost=1, failure=0.01) for name in "ab"]
    >>> plan = rt.series("a", "b", failure={"a": 0.1, "b": 0.2}).plan(options, budget=1)
    >>> plan.chosen, round(plan.after, 9), plan.optimal
    (('b',), 0.109, True)
    """

    def __init__(
        self,
        *,
        chosen: tuple[str, ...],
        cost: float,
        budget: float,
        by: str,
        before: float,
        after: float,
        bound: float,
        optimal: bool,
        notes: tuple[str, ...],
        label: str,
        network: NetworkData | None,
        tabulate: Callable[[], Table],
    ) -> None:
        self.chosen, self.cost, self.budget, self.by = chosen, cost, budget, by
        self.before, self.after, self.bound, self.optimal = before, after, bound, optimal
        self.notes, self._label, self._data = notes, label, network
        self._tabulate: Callable[[], Table] | Table = tabulate

    @cached_property
    def network(self) -> Network | None:
        """The model with the chosen options built in, or None for a system without a network."""
        if self._data is None:
            return None
        network: Network = resolve_name("reltool:Network")()
        network._data = self._data.copy()
        return network

    @property
    def options(self) -> Table:
        """A table of the chosen options with their ``cost`` and ``loss``, largest loss first.

        ``loss`` is how much the minimized quantity rises if only that option is dropped. The table
        is computed on first use, which may take one study for each option.
        """
        if not isinstance(self._tabulate, Table):
            self._tabulate = self._tabulate()
        return self._tabulate

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_tabulate": self.options}

    def __str__(self) -> str:
        return "\n".join(self._lines())

    def __repr__(self) -> str:
        proof = "optimal" if self.optimal else f"bound {self.bound:.6g}"
        figures = f"{self._label} from {self.before:.6g} to {self.after:.6g}"
        return f"<Plan of {counted(len(self.chosen), 'option')}: {figures}, {proof}>"

    def _lines(self) -> Iterator[str]:
        spent = f"costs {self.cost:,.12g} of a budget of {self.budget:,.12g}"
        yield f"A plan of {counted(len(self.chosen), 'option')}, which {spent}"
        yield ""
        yield printable(self._label[0].upper() + self._label[1:])
        fall = (
            f"  {share_text(1 - self.after / self.before)} lower"
            if self.after < self.before
            else ""
        )
        yield f"before  {self.before:.6g}"
        yield f"after   {self.after:.6g}{fall}"
        if not self.optimal:
            yield f"bound   {self.bound:.6g}  no affordable plan can go below this"
        if self.chosen:
            yield ""
            yield text_of(self.options)
        yield ""
        yield from map(printable, self.notes)
