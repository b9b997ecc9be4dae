"""Fault trees written here by hand, so that reltool's own export plays no part."""

import shutil
import subprocess
from xml.etree import ElementTree

import pytest

import reltool as rt
from tests.samples import reference

pytestmark = pytest.mark.skipif(not shutil.which("scram"), reason="SCRAM is not installed")

FIELDS = {
    "MIF": "birnbaum",
    "CIF": "criticality",
    "DIF": "fussell_vesely",
    "RAW": "raw",
    "RRW": "rrw",
}


def events(names):
    return "".join(f'<basic-event name="{name}"/>' for name in names)


def write_tree(folder, cuts, failure, more=""):
    gates = "".join(
        f'<define-gate name="g{number}"><and>{events(cut)}</and></define-gate>'
        for number, cut in enumerate(cuts)
    )
    top = "".join(f'<gate name="g{number}"/>' for number in range(len(cuts)))
    data = "".join(
        f'<define-basic-event name="{name}"><float value="{q}"/></define-basic-event>'
        for name, q in failure.items()
    )
    path = folder / "tree.xml"
    path.write_text(
        f'<opsa-mef><define-fault-tree name="t"><define-gate name="top"><or>{top}</or>'
        f"</define-gate>{gates}</define-fault-tree>{more}<model-data>{data}</model-data></opsa-mef>"
    )
    return path


def scram(path):
    options = ["--bdd", "--probability", "true", "--importance", "true", "--ccf", "true"]
    done = subprocess.run(["scram", *options, path], capture_output=True, check=True, timeout=60)
    return ElementTree.fromstring(done.stdout)


def assert_same_importance(table, report):
    rows = report.findall("results/importance/basic-event")
    assert len(rows) == sum(row.birnbaum > 0 for row in table.values())
    for row in rows:
        for theirs, ours in FIELDS.items():
            found = getattr(table[row.get("name")], ours)
            assert found == pytest.approx(float(row.get(theirs)), rel=1e-5, abs=0)


def test_importance_of_the_bridge(tmp_path):
    failure = {"a": 0.1, "b": 0.02, "c": 0.3, "d": 0.004, "e": 0.05}
    net = rt.Network()
    for name, start, end in ["asx", "bsy", "cxy", "dxt", "eyt"]:
        net.add_link(start, end, name=name, failure=failure[name])
    report = scram(write_tree(tmp_path, ["ab", "de", "ace", "bcd"], failure))
    assert_same_importance(net.connect("s", "t").importance(), report)


def test_importance_of_an_industrial_tree():
    path = reference("aralia", "chinese.xml")
    assert_same_importance(rt.load_fault_tree(path).importance(), scram(path))


def test_beta_factor(tmp_path):
    cuts = ["ab", "bc", "acd"]
    group = (
        f'<define-CCF-group name="pumps" model="beta-factor"><members>{events("abc")}</members>'
        '<distribution><float value="0.1"/></distribution>'
        '<factor level="3"><float value="0.2"/></factor></define-CCF-group>'
    )
    expected = scram(write_tree(tmp_path, cuts, {"d": 0.3}, group)).find("results/sum-of-products")
    system = rt.System.from_cuts(map(set, cuts), failure=dict.fromkeys("abc", 0.1) | {"d": 0.3})
    system = system.with_common_cause("pumps", list("abc"), beta=0.2)
    assert system.unreliability() == pytest.approx(float(expected.get("probability")), rel=1e-5)
    assert system.cuts().count() == int(expected.get("products"))
