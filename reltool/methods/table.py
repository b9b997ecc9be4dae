"""The table of methods. "auto" chooses among those with a cost; the others must be named."""

from __future__ import annotations

from typing import TYPE_CHECKING

from reltool.methods.answer import Guarantee
from reltool.methods.approximations import BOUNDS, SIMULATION
from reltool.methods.decomposition import DECOMPOSITION
from reltool.methods.method import Job, Method, Question, Wanted
from reltool.methods.native import DIAGRAM, SEARCH
from reltool.methods.papers import FAULT_TREE, Enumerated, enumerator, evaluator
from reltool.methods.probing import PROBING
from reltool.methods.sweep import SWEEP
from reltool.model.sets import Sets
from reltool.runtime.errors import ModelError, did_you_mean, listed

if TYPE_CHECKING:
    from reltool.paths.arcs import Enumerator


def _by_trial(job: Job, wanted: Wanted) -> Sets:
    from reltool.methods.automatic_lists import automatic_sets

    return automatic_sets(job, wanted)


# The number of sets cannot be predicted, so a short trial chooses between the diagram and the
# search. The trial runs only when the sets are used.
_BY_TRIAL = Method(
    "auto",
    "either",
    native=True,
    takes_executor=True,
    lowers_for_sets=True,
    cost=lambda *_: 0.0,
    paths=_by_trial,
    cuts=_by_trial,
)

TABLE = (
    enumerator("tree", "reltool.paths.tree:tree_paths"),
    enumerator("blocking", "reltool.paths.blocking:blocking_paths", stands_in=True),
    enumerator("levels", "reltool.paths.levels:level_paths"),
    enumerator("propagation", "reltool.paths.propagation:propagated_paths"),
    FAULT_TREE,
    evaluator("sympy", "reltool.symbolic.algebra.formula:sympy_outcome"),
    evaluator("pyeda", "reltool.symbolic.algebra.pyeda_diagram:pyeda_outcome"),
    evaluator(
        "disjoint-products", "reltool.symbolic.algebra.disjoint:disjoint_outcome", stands_in=True
    ),
    SEARCH,
    DIAGRAM,
    DECOMPOSITION,
    SWEEP,
    PROBING,
    _BY_TRIAL,
    BOUNDS,
    SIMULATION,
)


def answering(question: Question) -> list[Method]:
    return [method for method in TABLE if getattr(method, question) is not None]


def names_for(question: Question) -> tuple[str, ...]:
    """The names that ``method=`` accepts. Bounds and simulation have their own functions."""
    methods = (m for m in answering(question) if min(m.guarantees) <= Guarantee.TOLERANCE)
    return tuple(dict.fromkeys(("auto", *(method.name for method in methods))))


def named(name: object, question: Question) -> Method:
    known = names_for(question)
    if not isinstance(name, str) or name not in known:
        hint = did_you_mean(name, known) or f": choose from {listed(known)}"
        raise ModelError(f"unknown method {name!r} for {question}{hint}")
    return next(method for method in answering(question) if method.name == name)


def enumerators() -> dict[str, Enumerator]:
    return {m.name: m.paths.enumerator for m in TABLE if isinstance(m.paths, Enumerated)}
