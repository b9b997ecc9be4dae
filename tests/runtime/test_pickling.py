"""Release 0.1.0 wrote the files in tests/data/pickles, and later releases its subfolders."""

import copy
import pickle
import pickletools
import subprocess
import sys
from fractions import Fraction
from math import exp

import numpy as np
import pytest

import reltool as rt
from reltool.runtime import pickling
from tests.formats.contents import everything_in
from tests.runtime.released import FOLDER, RELEASES
from tests.samples import ROOT

OLD = {path.stem: path for path in sorted((ROOT / "tests/data/pickles").glob("*.pickle"))}
BRIDGE = 0.97848


def old(name):
    data = OLD[name].read_bytes()
    if b"numpy" in data and np.__version__.startswith("1."):
        pytest.skip("it holds objects of numpy 2")
    return pickle.loads(data)


def renewed(name):
    return pickle.loads(pickle.dumps(old(name)))


def model(name):
    return rt.load(ROOT / "models" / name)


def modules_named(data):
    steps = pickletools.genops(data)
    return {text.split()[0] for step, text, _ in steps if step.name == "GLOBAL"}


both = pytest.mark.parametrize("opened", [old, renewed])


@both
def test_networks_open_whole(opened):
    assert everything_in(opened("bridge")) == everything_in(model("bridge.csv"))
    assert everything_in(opened("backbone")) == everything_in(model("backbone.toml"))
    net = opened("every_part")
    assert (net.name, net.links["fixed"].model.failure) == ("every part", Fraction(1, 10))
    assert (net.nodes[1].position, net.shared_risks["duct"].links) == ((1, 2), ("fixed", "s-t"))
    assert net.add_link("t", "s", failure=1.0) == "s-t#3"


@both
def test_systems_answer(opened):
    assert opened("bridge_system").reliability() == pytest.approx(BRIDGE)
    assert opened("bridge_system").pairs()["s", "t"].reliability == pytest.approx(BRIDGE)
    assert opened("combined").reliability() == pytest.approx(BRIDGE / 2)
    assert opened("all_terminal").reliability() == pytest.approx(
        0.9**5 + 0.5 * 0.9**4 + 0.08 * 0.9**3
    )
    assert opened("given").analyze().assumed == {"a": False}
    assert opened("common_cause").unreliability() == pytest.approx(0.01 * 0.001080919)
    assert opened("pumps").unavailability() == pytest.approx((0.01 / 1.01) ** 2)
    assert opened("tree").cuts().count_by_order() == {1: 2, 2: 4}
    assert str(opened("backbone_system").analyze()).count("Madrid duct") > 1
    near, gamma_life = 1 - 0.9 * 0.75, 1.2 * exp(-0.2)
    down = (1 - exp(-0.2)) * (0.05 + 0.95 * near * (1 - gamma_life))
    assert opened("every_part_system").unreliability(time=100) == pytest.approx(down)


@both
def test_results_read_as_they_did(opened):
    assert opened("dual")
    assert "dual" in str(opened("dual"))
    assert str(opened("not_dual")).startswith("not dual: the cut {b} is missing")
    assert opened("estimate").interval[0] < 1 - BRIDGE < opened("estimate").interval[1]
    assert opened("bounds").reliability == pytest.approx((BRIDGE, BRIDGE))
    assert opened("outages").mean_down_time == pytest.approx(5)
    assert opened("importance")["a"].birnbaum == opened("row").birnbaum == pytest.approx(0.1062)
    assert opened("pairs")["t", "s"].reliability == pytest.approx(BRIDGE)
    assert opened("ranking")["s-t"].gain == pytest.approx((1 - BRIDGE) / 2)
    assert opened("uncertainty").percentile(100) == max(opened("uncertainty").samples)
    assert opened("lognormal") == rt.lognormal(3)
    assert len(opened("fault_tree").cuts()) == 4
    assert (type(opened("error")), opened("too_large").args) == (rt.ModelError, ("big",))


@both
@pytest.mark.parametrize("name", OLD)
def test_everything_prints(opened, name):
    thing = opened(name)
    assert str(thing)
    assert " at 0x" not in repr(thing)


@pytest.mark.filterwarnings("ignore::reltool.ReltoolWarning")
@pytest.mark.parametrize(
    ("release", "name"), [(release, name) for release in RELEASES for name in RELEASES[release]]
)
def test_the_pickles_of_later_releases_answer_as_new_objects_do(release, name):
    make, figure = RELEASES[release][name]
    data = (FOLDER / release / f"{name}.pickle").read_bytes()
    if b"numpy" in data and np.__version__.startswith("1."):
        pytest.skip("it holds objects of numpy 2")
    opened = pickle.loads(data)
    assert figure(opened) == pytest.approx(figure(make()), rel=1e-9)
    assert str(opened)
    named = modules_named(pickle.dumps(opened, protocol=3))
    assert {module for module in named if module.startswith("reltool")} == {"reltool"}


def fresh_things():
    net = model("backbone.toml")
    net.add_link("Paris", "Madrid", name="tie", rate=1e-4, mttr=3, standby=True, switch="to")
    system = net.system()
    return [*map(old, OLD), net, system.analyze(), system.cuts(), system.check_duality()]


@pytest.mark.filterwarnings("ignore::reltool.ReltoolWarning")
def test_a_new_pickle_names_no_private_module():
    for thing in fresh_things():
        named = modules_named(pickle.dumps(thing, protocol=3))
        assert {name for name in named if name.startswith("reltool")} == {"reltool"}, type(thing)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["bridge_system", "estimate", "bounds", "pairs", "fault_tree"])
def test_a_process_that_has_imported_nothing_opens_them(name):
    for data in (OLD[name].read_bytes(), pickle.dumps(old(name))):
        code = "import pickle, sys; print(pickle.load(sys.stdin.buffer))"
        done = subprocess.run(
            [sys.executable, "-c", code], input=data, capture_output=True, cwd=ROOT
        )
        assert done.stdout.decode().strip() == str(old(name)), done.stderr


def test_details_of_parts_survive():
    net = rt.Network()
    net.add_link("a", "b", name="tie", standby=True, breaker="both")
    twin = copy.deepcopy(net).links["tie"]
    assert (twin.standby, twin.breaker) == (True, "both")


class Annotated(rt.Network):
    pass


def test_a_subclass_keeps_its_class_and_attributes():
    net = Annotated("mine")
    net.owner = "us"
    twin = copy.deepcopy(net)
    assert (type(twin), twin.name, twin.owner) == (Annotated, "mine", "us")


def test_a_later_version_is_refused(monkeypatch):
    with monkeypatch.context() as later:
        later.setattr(pickling, "VERSION", pickling.VERSION + 1)
        data = pickle.dumps(rt.Network())
    with pytest.raises(rt.ModelError, match="upgrade reltool"):
        pickle.loads(data)
