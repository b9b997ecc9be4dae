"""Without the native core, the pure-Python methods still give results."""

import subprocess
import sys

import pytest

from tests.samples import ROOT

STUDY = """
import sys, warnings
sys.modules["reltool._core"] = None
warnings.simplefilter("always")
import reltool as rt

system = rt.load("models/bridge.csv").connect("s", "t")
assert abs(system.reliability() - 0.97848) < 1e-15
assert system.cuts().count_by_order() == system.paths().count_by_order() == {2: 2, 3: 2}
assert system.check_duality()
assert abs(system.importance()["a"].birnbaum - 0.1062) < 1e-15
assert system.polynomial() == [0, 0, 2, 2, -5, 2]
assert not system.analyze().left_out
flow = rt.at_least(3, {"a": 2, "b": {0: 0.1, 1: 0.2, 3: 0.7}}, failure=0.1)
assert abs(flow.reliability() - 0.88) < 1e-15
assert sorted(flow.cuts().tuples()) == [("a", "b<=1"), ("b<=0",)]
assert abs(flow.importance()["b"].birnbaum - 1) < 1e-15
assert flow.analyze().paths.count == 2
options = [rt.Option.link("s", "t", cost=2, failure=0.5), rt.Option.renewal("a", cost=1, failure=0)]
assert system.plan(options, 2).chosen == ("s-t",)
try:
    system.reliability(method="diagram")
except rt.ReltoolError as error:
    print(error)
"""


@pytest.mark.slow
def test_auto_uses_python_and_says_so_once():
    done = subprocess.run([sys.executable, "-c", STUDY], cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert done.stderr.count("the native core is missing") == 1
    assert "'diagram' needs the native core" in done.stdout
