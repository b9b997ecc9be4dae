import csv
import random
import warnings

import pytest

import reltool as rt
from tests.samples import reference

pytestmark = pytest.mark.filterwarnings("error::reltool.ReltoolWarning")

HEAD = """
new line.head bus1=s bus2=a length=2 units=km faultrate=0.5 pctperm=50 repair=4
new relay.head line.head 1 phasetrip=1e9 groundtrip=1e9
new load.a bus1=a kw=10 numcust=3
"""


@pytest.fixture
def dss():
    return pytest.importorskip("opendssdirect").NewContext()


def compiled(dss, script):
    dss.Text.Commands(f"new circuit.town bus1=s basekv=12.47\n{script}")
    return dss


def relcalc(dss, first_line):
    dss.Text.Commands(f"new energymeter.m line.{first_line} 1\ncalcvoltagebases\nrelcalc")
    dss.Meters.First()
    return dss.Meters.SAIFI(), dss.Meters.SAIDI()


def random_feeder(rng):
    """One repair time for all, since RelCalc takes a section's mean."""
    lines = ["new line.b1 bus1=s bus2=b1 faultrate=0.02", "new relay.r line.b1 1"]
    for number in range(2, 30):
        bus, above = f"b{number}", f"b{rng.randrange(1, number)}"
        first, second = rng.sample([bus, above], 2)
        data = (
            f"faultrate={rng.choice([0.001, 0.01, 0.03])} pctperm={rng.choice([20, 100])} repair=3"
        )
        if (kind := rng.choice(["line", "line", "line", "transformer", "reactor"])) == "line":
            size = rng.choice(["length=0.4 units=mi", "length=1.5", "switch=yes"])
            lines.append(f"new line.{bus} bus1={first} bus2={second} {size} {data}")
        elif kind == "reactor":
            lines.append(f"new reactor.{bus} bus1={first} bus2={second} x=1 {data}")
        else:
            lines.append(f"new transformer.{bus} buses=[{first} {second}] {data}")
        if rng.random() < 0.3:
            device, enabled = rng.choice(["fuse", "recloser", "relay"]), rng.random() < 0.9
            lines.append(f"new {device}.{bus} {kind}.{bus} {rng.choice([1, 2])} enabled={enabled}")
        for load in range(rng.choice([0, 1, 2])):
            lines.append(f"new load.{bus}_{load} bus1={bus} kw=1 numcust={rng.randint(1, 50)}")
    return "\n".join([*lines, "new capacitor.shunt bus1=b2", "set controlmode=off"])


@pytest.mark.parametrize("seed", range(20))
def test_radial_feeders_have_the_indices_of_relcalc(dss, seed):
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*the terminal away from the source|one segment holds")
        study = rt.load(compiled(dss, random_feeder(random.Random(seed)))).supply(switching_time=3)
    # RelCalc ignores that a component cannot fail while it is under repair.
    assert (study.saifi, study.saidi) == pytest.approx(relcalc(dss, "b1"), rel=2e-4)


def test_the_ieee_123_node_feeder(dss):
    script = []
    for row in csv.DictReader(reference("feeders/ieee123_links.csv").read_text().splitlines()):
        if rate := row["failures per year"]:
            ends = f"bus1={row['from']} bus2={row['to']}"
            script.append(f"new {row['name']} {ends} length={float(rate) / 0.02}")
        else:
            script.append(f"new {row['name']} buses=[{row['from']} {row['to']}]")
    for row in csv.DictReader(reference("feeders/ieee123_nodes.csv").read_text().splitlines()):
        if int(row["customers"]):
            script.append(f"new load.{row['node']} bus1={row['node']} numcust={row['customers']}")
    script += ["edit vsource.source bus1=149", "new relay.r line.l115 1"]
    with pytest.warns(rt.ReltoolWarning, match="default fault data"):
        study = rt.load(compiled(dss, "\n".join(script))).supply(switching_time=1)
    assert (study.saifi, study.saidi) == pytest.approx((0.77964, 2.33892), rel=3e-4)


def test_parts_keep_their_meaning(dss):
    script = """
    new line.open bus1=a.1.2.3 bus2=B faultrate=1
    open line.open 2
    new line.disabled bus1=a bus2=b switch=yes enabled=no
    new line.gone bus1=a bus2=c enabled=no
    new line.controlled bus1=a bus2=b faultrate=1
    new swtcontrol.tie switchedobj=line.controlled switchedterm=1 normal=open
    new transformer.tap phases=1 windings=3 buses=[a.1 x.1.0 x.0.2]
    new load.off bus1=x enabled=no
    """
    net = rt.load(compiled(dss, HEAD + script))
    assert {name: (x.breaker, x.switch, x.standby) for name, x in net.links.items()} == {
        "line.head": ("from", None, False),
        "line.open": (None, None, "to"),
        "line.disabled": (None, "both", True),
        "line.controlled": (None, "from", "from"),
        "transformer.tap": (None, None, False),
    }
    head = net.links["line.head"]
    assert (head.model.rate * 8760, head.model.mttr, head.length) == pytest.approx((0.5, 4, 2))
    assert net.links["transformer.tap"].perfect
    nodes = {name: (x.source, x.customers, x.demand) for name, x in net.nodes.items()}
    assert nodes == {"s": (True, None, None), "a": (False, 3, 10)} | dict.fromkeys(
        "bx", (False, None, None)
    )


@pytest.mark.parametrize(
    ("script", "cuts"),
    [
        ("new line.p bus1=a.1 bus2=b.1 phases=1\nnew line.q bus1=b.2 bus2=a.2 phases=1", "p q"),
        ("new line.p bus1=a bus2=b\nnew line.q bus1=a bus2=b", "pq"),
        ("new transformer.t windings=3 buses=[a b c] pctperm=100", "t"),
    ],
)
def test_only_links_of_the_same_phases_back_each_other_up(dss, script, cuts):
    with pytest.warns(rt.ReltoolWarning, match="lets each component fail without"):
        system = rt.load(compiled(dss, f"{HEAD}{script}\nnew load.b bus1=b")).system()
    found = {"".join(sorted(name.partition(".")[2] for name in cut)) for cut in system.cuts()}
    assert found == {"head", *cuts.split()}


@pytest.mark.parametrize(("mode", "status"), [("yearly", "variable"), ("daily", "exempt")])
def test_demand_is_the_mean_of_a_simulation(dss, mode, status):
    script = f"""
    new loadshape.share npts=4 interval=1 mult=[0.2 0.4 1 0.8]
    new loadshape.power npts=4 interval=1 mult=[5 10 15 30] useactual=yes
    new load.shaped bus1=s kw=100 {mode}=share
    new load.daily bus1=s kw=10 daily=share
    new load.actual bus1=s {mode}=power
    new load.fixed bus1=s kw=7 {mode}=share status=fixed
    new load.other bus1=s kw=20 {mode}=share status={status}
    set loadmult=0.5
    """
    demand = rt.load(compiled(dss, HEAD + script)).nodes["s"].demand
    dss.Text.Commands(f"disable load.a\nset mode={mode} number=1 stepsize=1h")
    drawn = 0
    for _ in range(4):
        dss.Solution.Solve()
        drawn -= dss.Circuit.TotalPower()[0] / 4
    assert demand == pytest.approx(drawn, rel=1e-3)


@pytest.mark.parametrize(
    ("script", "said"),
    [
        ("new line.x bus1=a bus2=b length=300 units=ft", "'line.x' has the default of 0.1"),
        ("new transformer.t buses=[a b] faultrate=0.1", "'transformer.t' has a faultrate but"),
        ("open line.head 2 1", "'line.head' has only some phases open"),
        ("open line.head 1", "'relay.head' is normally closed"),
        ("edit relay.head switchedterm=2", "'relay.head' switches the terminal away"),
        ("disable relay.head", "no fuse, recloser or relay"),
        ("edit load.a relweight=2", "relweight of 'load.a'"),
        ("new energymeter.m line.head 1 int_rate=0.2", "int_rate of 'energymeter.m'"),
        ("new isource.i bus1=a", "'isource.i' is left out.*not read"),
        ("new generator.g bus1=a", "generators at bus 'a' are not taken"),
    ],
)
def test_what_could_change_the_answer_gets_a_warning(dss, script, said):
    with pytest.warns(rt.ReltoolWarning, match=said):
        rt.load(compiled(dss, HEAD + script))


def test_every_handle_on_the_circuit_serves_and_is_left_as_it_was(dss):
    module = pytest.importorskip("opendssdirect")
    with pytest.raises(rt.ModelError, match="nothing is compiled yet"):
        rt.load(dss)
    module.Text.Command("clear")
    compiled(module, HEAD).Circuit.SetActiveElement("line.head")
    for handle in (module, module.dss, module.Circuit, compiled(dss, HEAD).Circuit):
        assert list(rt.load(handle).links) == ["line.head"]
    assert module.CktElement.Name() == "Line.head"


def test_the_lines_in_the_refusal_of_a_script_load_it(dss, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "master.dss").write_text(f"clear\nnew circuit.town bus1=s\n{HEAD}")
    with pytest.raises(rt.ModelError, match="OpenDSS files are not read") as refusal:
        rt.load("master.dss")
    lines = [line.strip() for line in str(refusal.value).splitlines() if line.startswith(" ")]
    exec("\n".join(lines), names := {"reltool": rt})
    assert list(names["net"].links) == ["line.head"]
