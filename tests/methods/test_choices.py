"""Pins what the defaults do, so that a change to the choice of method shows.

The table in choices.json guards against drift. It is the tests against the oracle that show a
method to be right.
"""

import json

import pytest

from reltool.model.probabilities import probabilities_of
from reltool.system import solver_of
from tests.methods.varied import SYSTEMS
from tests.samples import ROOT

PINNED = json.loads((ROOT / "tests" / "data" / "choices.json").read_text())


@pytest.mark.parametrize("name", SYSTEMS)
def test_the_default_takes_the_pinned_method_to_the_pinned_result(name):
    system, pinned = SYSTEMS[name](), PINNED[name]
    solver = solver_of(system)
    found = solver.answer(probabilities_of(solver.problem))
    assert (found.method, found.exact) == (pinned["method"], pinned["exact"])
    error = 1e-12 if found.exact else 2e-9
    assert float(found.down) == pytest.approx(pinned["unreliability"], rel=error, abs=0)
    small = system.cuts(max_order=2).count_by_order()
    assert [small.get(order, 0) for order in (1, 2)] == pinned["small cuts"]
