"""Realistic fault tree files, with unused elements and with names that must be kept."""

import json
from xml.etree import ElementTree

import pytest

import reltool as rt
from tests.formats.trees.mef import EVENTS, A, B, define, floats, mef, needs_scram, scram, spelled
from tests.samples import REFERENCE, ROOT

OWN = ROOT / "tests" / "data" / "trees"
TABLE = REFERENCE / "trees" / "expected.json"
REACTOR = (
    [e for e in json.loads(TABLE.read_text()) if "pwr/" in e["file"]] if TABLE.exists() else []
)

pytestmark = pytest.mark.filterwarnings("ignore::reltool.ReltoolWarning")


def labels(path):
    defined = (e for e in ElementTree.parse(path).iter() if e.tag.startswith("define-"))
    return {(e.tag, e.get("name")): e.findtext("label") for e in defined if "tree" not in e.tag}


@pytest.mark.parametrize(
    "entry", json.loads((OWN / "expected.json").read_text()), ids=lambda entry: entry["file"]
)
def test_own_trees_before_and_after_saving(tmp_path, entry):
    systems = [rt.load_fault_tree(OWN / entry["file"])]
    if entry["file"] not in ("erlang.dft", "lognormal.dft"):  # Open-PSA has no such laws.
        systems[0].save(tmp_path / "saved.xml")
        systems.append(rt.load_fault_tree(tmp_path / "saved.xml"))
    for system in systems:
        failure = system.unreliability(time=entry["time"], max_memory="100M")
        assert failure == pytest.approx(entry["unreliability"], rel=1e-9)
        assert system.components == systems[0].components
        assert "cuts" not in entry or system.cuts().count() == entry["cuts"]


@pytest.mark.slow
@pytest.mark.parametrize("entry", REACTOR, ids=lambda entry: entry["args"][1])
def test_reactor_trees(entry):
    system = rt.load_fault_tree(TABLE.parent / entry["file"], top=entry["args"][1])
    expected = pytest.approx(entry["unreliability"], rel=entry["tolerance"])
    assert system.unreliability(max_memory="20M") == expected
    assert "cuts" not in entry or system.cuts(max_memory="100M").count() == entry["cuts"]


def test_an_event_tree_is_ignored_with_a_note():
    with pytest.warns(
        rt.ReltoolWarning, match="ignored elements.*1 initiating event, 1 event tree"
    ):
        rt.load_fault_tree(OWN / "unused_event_tree.xml")


def test_what_the_top_does_not_use_is_never_refused(tree):
    broken = define("gate", "g", '<atleast min="0"><gate name="missing"/></atleast>')
    broken += define("basic-event", "x", floats(7))
    unused = define("substitution", "s", f"<source>{B}</source>")
    assert tree(mef(A, EVENTS + broken, unused), top="top").unreliability() == 0.1


@pytest.mark.parametrize(
    ("law", "cause"),
    [('<extern-function name="f"/>', "<extern-function>"), ('<parameter name="x"/>', "'fit'")],
)
def test_cuts_need_no_law(tree, law, cause):
    events = "".join(define("basic-event", name, law) for name in "ab")
    events += define("parameter", "x", floats(1), 'unit="fit"')
    with pytest.warns(rt.ReltoolWarning, match="ignored the probability expressions of 'a', 'b'"):
        system = tree(mef(f"<and>{A}{B}</and>", events))
    assert spelled(system.cuts()) == ["ab"]
    with pytest.raises(rt.ModelError, match=cause):
        system.unreliability()
    assert system.unreliability(failure=0.5) == 0.25


def test_saving_keeps_names_and_labels(tmp_path):
    rt.load_fault_tree(OWN / "labels.xml").save(path := tmp_path / "saved.xml")
    assert labels(path) == labels(OWN / "labels.xml")
    assert "Feed water system" in path.read_text()


def test_saving_keeps_gates_that_the_circuit_has_no_need_of(tree, tmp_path):
    gates = define("gate", "same", f"<or>{A}{B}</or>") + define("gate", "twin", f"<or>{A}{B}</or>")
    gates += define("gate", "through", '<gate name="twin"/>')
    system = tree(mef('<and><gate name="same"/><gate name="through"/></and>', EVENTS + gates))
    system.given(working="b").save(path := tmp_path / "saved.xml")
    kept = {name for tag, name in labels(path) if tag == "define-gate"}
    assert kept == {"top", "same", "twin", "through"}
    assert rt.load_fault_tree(path).unreliability() == 0.1


@needs_scram
@pytest.mark.parametrize("name", ["ccf_mgl", "nand_nor", "not_house_event", "xor", "labels"])
def test_scram_reads_what_is_saved(tmp_path, name):
    system = rt.load_fault_tree(OWN / f"{name}.xml")
    system.save(path := tmp_path / "saved.xml")
    failure, cuts = scram(path)
    assert failure == pytest.approx(system.unreliability(), rel=1e-5)
    assert len(cuts) == system.cuts().count()


def test_saving_keeps_the_rate_of_what_is_repaired_at_once(tmp_path):
    models = {"a": {"rate": 1e-3, "mttr": 0}, "b": {"rate": 1e-3, "mttr": 10}}
    rt.series("a", "b", failure=models).save(path := tmp_path / "tree.xml")
    assert rt.load_fault_tree(path).outages().per_year == pytest.approx(8760 * 0.002 / 1.01)
