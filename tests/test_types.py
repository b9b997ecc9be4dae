"""A user's script passes ``mypy --strict``, and every type that it uses has a public name."""

import subprocess
import sys

import pytest

import reltool as rt
from tests.samples import ROOT

SCRIPT = """
from collections.abc import Iterator
from fractions import Fraction
from typing import assert_type

import numpy as np
from numpy.typing import NDArray

import reltool as rt

net = rt.load("models/feeder.toml")
assert_type(net.links["a"], rt.Link)
assert_type(net.nodes["a"], rt.Node)
assert_type(net.shared_risks["a"], rt.SharedRisk)
assert_type(net.supply(switching_time=1), rt.Supply)
assert_type(net.supply().saidi, float)
system = net.connect("s", "t") & rt.series("a", failure=0.1)
assert_type(system, rt.System)
Floats = NDArray[np.float64]
assert_type(system.reliability(), float)
assert_type(system.unreliability("diagram", time=5, tolerance=0), float)
assert_type(system.availability(time=np.float64(5), failure=Fraction(1, 3)), float)
assert_type(system.unavailability(failure={"a": 0.1, "b": {"rate": 1e-3, "mttr": 4}}), float)
by_name: dict[str, float] = {"a": 0.1}
assert_type(system.reliability(failure=by_name), float)
assert_type(system.reliability(time=[1, 2.5]), Floats)
assert_type(system.reliability(time=range(4)), Floats)
assert_type(system.reliability(time=np.linspace(0, 1, 5)), Floats)
assert_type(system.reliability(failure=np.zeros((3, 2))), Floats)
assert_type(system.reliability(failure=[[0.1, 0.2]]), Floats)
assert_type(system.reliability(failure={"a": [0, 0.5], "b": 0.1}), Floats)
assert_type(system.reliability(failure={"a": {"rate": np.ones(3), "mttr": 3}}), Floats)
assert_type(system.cuts(max_order=2), rt.Family)
assert_type(system.paths().tuples(), Iterator[tuple[str, ...]])
assert_type(system.check_duality().witness, rt.Witness | None)
assert_type(system.analyze().cuts, rt.SetCounts | None)
assert_type(system.importance()["a"], rt.Row)
assert_type(system.estimate(), rt.Estimate)
assert_type(system.bounds().unreliability, tuple[float, float])
assert_type(system.outages(), rt.Outages)
assert_type(system.uncertainty(rt.lognormal(3)), rt.Uncertainty)
assert_type(system.fault_tree().top, rt.Gate)
assert_type(system.shortest_route(), rt.Route | None)
assert_type(system.reduction(), rt.Reduction)
assert_type(system.explain(), str)
assert_type(system.formula(latex=True), str)
system.reliability(time="soon")  # type: ignore[arg-type]
rt.no_such_name  # type: ignore[attr-defined]
"""


@pytest.mark.slow
def test_a_script_passes_strict_mypy(tmp_path):
    pytest.importorskip("mypy")
    (script := tmp_path / "study.py").write_text(SCRIPT)
    command = [sys.executable, "-m", "mypy", "--strict", str(script)]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout


def test_what_calls_return_has_a_public_type_and_a_repr():
    net = rt.load(ROOT / "models" / "backbone.toml")
    system, tree = net.system(), rt.load(ROOT / "models" / "six_nodes.toml").system().fault_tree()
    summary, verdict = system.analyze(), rt.check_duality([["a"]], [])
    things = [
        *(net, net.nodes["Paris"], net.links["MAD-BCN"], net.shared_risks["Madrid duct"]),
        *(system, system.cuts(), tree, tree.top, tree.paths_trees[0], verdict, verdict.witness),
        *(summary, summary.cuts, summary.importance, summary.importance["Paris"], summary.outages),
        *(system.estimate(), system.bounds(), system.uncertainty(rt.lognormal(2), samples=10)),
        *(
            system.shortest_route(by="links"),
            system.reduction(),
            system.pairs("Paris"),
            rt.lognormal(2),
        ),
        rt.load(ROOT / "models" / "feeder.toml").supply(switching_time=1),
    ]
    public = tuple(kind for name in rt.__all__ if isinstance(kind := getattr(rt, name), type))
    assert [type(thing) for thing in things if not isinstance(thing, public)] == []
    assert [type(thing) for thing in things if " at 0x" in repr(thing)] == []
