import logging

import pytest

import reltool as rt
from reltool.methods import table
from reltool.methods.method import Method
from reltool.model.probabilities import Outcome
from tests.samples import grid


def entries(system):
    lines = system.explain().splitlines()
    return {line[:13].strip(): line[13:] for line in reversed(lines)}


def test_it_reports_the_reductions_the_width_and_the_choice():
    net = grid(4)
    net.add_link((3, 3), "spur", failure=0.1)
    shown = entries(net.connect((0, 0), (3, 3)))
    assert shown["System"] == "25 components; 17 nodes and 25 links"
    assert shown["Reduced to"].startswith("24 components")
    assert "elimination width" in shown["Width"]
    assert shown["Reliability"].startswith("diagram, because ")


@pytest.mark.parametrize(("size", "method"), [(4, "diagram"), (18, "decomposition")])
def test_the_method_that_is_explained_is_the_one_that_runs(size, method, caplog):
    system = grid(size, failure=1e-4).connect((0, 0), (size - 1, size - 1))
    assert entries(system)["Reliability"].startswith(method)
    with caplog.at_level(logging.INFO, "reltool"):
        system.reliability()
    assert f"the reliability: by {method}" in caplog.text
    assert "s  the reliability" in system.explain()


def test_a_system_without_a_network_or_probabilities_is_explained():
    assert "no network" in entries(rt.k_of_n(2, "a", "b", "c"))["Reliability"]


@pytest.mark.parametrize(
    ("cost", "expected", "shown"), [(0, 0.25, "under 0.001 s"), (1e9, 0.9639, "far too slow")]
)
def test_auto_weighs_a_new_entry_by_its_cost(monkeypatch, cost, expected, shown):
    guess = Method(
        "guess", "nothing", True, cost=lambda *_: cost, reliability=lambda *_: Outcome(0.25, 0.75)
    )
    monkeypatch.setattr(table, "TABLE", (*table.TABLE, guess))
    system = grid(2).connect((0, 0), (1, 1))
    assert system.reliability() == pytest.approx(expected)
    assert f"guess: {shown}" in system.explain()
