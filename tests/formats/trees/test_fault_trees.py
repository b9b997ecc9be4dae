import math
import subprocess

import pytest
from hypothesis import given, settings

import reltool as rt
from reltool.exact import core
from reltool.loading import load_model
from tests.formats.trees.mef import (
    EVENTS,
    TIME,
    A,
    B,
    C,
    define,
    floats,
    mef,
    needs_scram,
    scram,
    spelled,
)
from tests.samples import EXPECTED, ROOT, expected_system, reference
from tests.strategies import cases

pytestmark = pytest.mark.filterwarnings("error::reltool.ReltoolWarning")


@pytest.mark.parametrize(
    ("top", "cuts", "failure"),
    [
        (f"<or>{A}<and>{B}{C}</and></or>", ["a", "bc"], 1 - 0.9 * 0.94),
        (f'<atleast min="2">{A}{B}{C}</atleast>', ["ab", "ac", "bc"], 0.11 - 2 * 0.006),
        ('<event name="T.a"/>', ["a"], 0.1),
        (
            f'<or><and>{A}<house-event name="on"/></and><and>{B}<event name="off"/></and></or>',
            ["a"],
            0.1,
        ),
        (f'<or>{A}<constant value="true"/></or>', [""], 1),
    ],
)
def test_gates(tree, top, cuts, failure):
    houses = define("house-event", "on", '<constant value="true"/>') + define("house-event", "off")
    system = tree(mef(top, EVENTS + houses))
    assert (spelled(system.cuts()), system.unreliability()) == (cuts, pytest.approx(failure))


LAWS = [
    (f'<exponential><parameter name="twice"/>{TIME}</exponential>', -math.expm1(-0.2)),
    (f"<exponential>{floats(0.001, 50)}</exponential>", -math.expm1(-0.05)),
    (f"<exponential>{floats(0.001)}<mul>{floats(3)}{TIME}</mul></exponential>", -math.expm1(-0.3)),
    (f"<GLM>{floats(0, 0.01, 0.03)}{TIME}</GLM>", 0.25 - 0.25 * math.exp(-4)),
    (f"<GLM>{floats(0.5, 0.01, 0.03, 10)}</GLM>", 0.25 + 0.25 * math.exp(-0.4)),
    (f"<Weibull>{floats(200, 2, 0)}{TIME}</Weibull>", -math.expm1(-0.25)),
    (f"<Weibull>{floats(200, 2, 60)}{TIME}</Weibull>", -math.expm1(-0.04)),
    (f"<div><sub>{floats(8, 2, 1)}</sub>{floats(10, 2)}</div>", 0.25),
]


@pytest.mark.parametrize(("law", "failure"), LAWS)
def test_laws_at_100_hours(tree, law, failure):
    parameters = define("parameter", "twice", '<mul><int value="2"/><parameter name="one"/></mul>')
    parameters += define("parameter", "one", floats(0.001), 'unit="hours-1"')
    system = tree(mef(A, define("basic-event", "a", law) + parameters))
    assert system.unavailability(time=100) == pytest.approx(failure, rel=1e-12)


def test_a_distribution_is_replaced_by_its_mean_with_a_warning(tree):
    law = f"<uniform-deviate>{floats(0.1, 0.4)}</uniform-deviate>"
    with pytest.warns(rt.ReltoolWarning, match="replaced by its mean"):
        assert tree(mef(A, define("basic-event", "a", law))).unreliability() == 0.25


def test_a_histogram_is_read_as_scram_reads_it_and_says_so(tree):
    bins = f"<histogram>{floats(0)}<bin>{floats(0.2, 3)}</bin><bin>{floats(1, 1)}</bin></histogram>"
    law = f"<mul>{bins}<beta-deviate>{floats(1, 1)}</beta-deviate></mul>"
    with pytest.warns(rt.ReltoolWarning) as caught:
        system = tree(mef(A, define("basic-event", "a", law)))
    assert system.unreliability() == pytest.approx((3 * 0.1 + 1 * 0.6) / 4 * 0.5)
    means, reading = (str(one.message) for one in caught)
    assert "<beta-deviate> and <histogram>" in means
    assert "weight, as SCRAM does" in reading
    assert "specification reads it as the bin's value" in reading


def test_private_names_and_several_files(write):
    inner = define("gate", "g", f"<and>{A}{B}</and>") + define("basic-event", "a", floats(0.5))
    first = mef(
        f'<or><gate name="part.g"/>{A}</or>', define("component", "part", inner, 'role="private"')
    )
    files = [
        write("1.xml", first),
        write("2.xml", f"<opsa-mef><model-data>{EVENTS}</model-data></opsa-mef>"),
    ]
    system = load_model(files)
    assert set(system.cuts()) == {frozenset(["a"]), frozenset(["T.part.a", "b"])}
    assert system.unreliability() == pytest.approx(1 - 0.9 * 0.9)


def test_one_of_several_tops_must_be_picked(tree):
    text = mef(A, EVENTS + define("gate", "other", B))
    with pytest.raises(rt.ModelError, match="2 top events"):
        tree(text)
    assert spelled(tree(text, top="other").cuts()) == ["b"]


def test_a_deep_tree_needs_no_recursion(tree):
    gates = "".join(
        define("gate", f"g{i}", f'<or>{A}<gate name="g{i + 1}"/></or>') for i in range(3000)
    )
    system = tree(mef('<gate name="g0"/>', EVENTS + gates + define("gate", "g3000", B)))
    assert system.unreliability() == pytest.approx(0.28)


LOOP = define("gate", "g", '<gate name="h"/>') + define(
    "gate", "h", f'<or>{B}<gate name="g"/></or>'
)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (mef(f"<and>{A}<not>{B}{C}</not></and>"), "gate 'top': <not> takes 1 argument, not 2"),
        (mef(f"<pand>{A}{B}</pand>"), "<pand> is not supported"),
        (mef(f'<atleast min="0">{A}{B}</atleast>'), "at least 1"),
        (mef(f'<cardinality min="2" max="1">{A}{B}</cardinality>'), "max of at least 2"),
        (mef(f'<atleast min="3">{A}{B}</atleast>'), "at most 2"),
        (mef(f'<atleast min="2">{A}{A}{B}</atleast>'), "twice"),
        (mef('<gate name="a"/>'), "used as a gate"),
        (mef('<event name="d"/>'), "'d' is not defined"),
        (mef(A, EVENTS + EVENTS), "defined twice"),
        (mef('<gate name="g"/>', EVENTS + LOOP), "loop"),
        (mef(A, EVENTS + LOOP), "loop"),
        (mef(A, outside=define("substitution", "e", f"<source>{A}</source>")), "substitution"),
        (
            mef(
                '<house-event name="h"/>',
                define("house-event", "h"),
                define("alignment", "year", define("phase", "p", '<set-house-event name="h"/>')),
            ),
            "define-alignment",
        ),
        (mef(A, define("basic-event", "a", floats(1.5))), "between 0 and 1"),
        (mef(A, define("basic-event", "a", "<periodic-test/>")), "periodic-test"),
        (
            mef(
                A,
                define("basic-event", "a", '<parameter name="x"/>')
                + define("parameter", "x", '<parameter name="x"/>'),
            ),
            "parameters form a loop",
        ),
    ],
    ids=lambda value: value[:20],
)
def test_what_would_change_the_answer_is_refused_by_name(tree, text, message):
    with pytest.raises(rt.ModelError, match=f"tree.xml: .*{message}"):
        tree(text)


@given(case=cases())
def test_an_export_reads_back_as_the_same_function(tmp_path, case):
    case.system().save(path := tmp_path / "tree.xml")
    back = rt.load_fault_tree(path)
    assert set(back.cuts()) == case.oracle.cuts
    assert set(back.cuts().components) == case.oracle.names
    assert back.unreliability() == pytest.approx(float(case.oracle.unreliability()))


def test_an_export_needs_no_core(tmp_path, monkeypatch):
    monkeypatch.setattr(core, "usable", lambda: False)
    monkeypatch.setattr(core, "available", lambda: False)
    expected_system(EXPECTED[0]).save(path := tmp_path / "tree.xml")
    assert rt.load_fault_tree(path).reliability() == pytest.approx(EXPECTED[0]["reliability"])


@pytest.mark.slow
@needs_scram
@settings(max_examples=15)
@given(case=cases())
def test_scram_finds_the_same_cuts_and_probability(tmp_path, case):
    case.system().save(path := tmp_path / "tree.xml")
    failure, cuts = scram(path)
    assert failure == pytest.approx(float(case.oracle.unreliability()), rel=1e-5)
    assert cuts == case.oracle.cuts


@needs_scram
def test_scram_takes_any_names_laws_and_repeated_inputs(tmp_path):
    models = {"1 <b>": {"rate": 1e-3}, "1_<b>": {"rate": 1e-3, "mttr": 49}, "top": 0.25}
    models["é--"] = {"shape": 2, "scale": 300}
    parts = [
        rt.System.from_paths([[name]], failure={name: model}) for name, model in models.items()
    ]
    system = rt.k_of_n(3, parts[0], *parts)
    system.save(path := tmp_path / "tree.xml")
    failure, cuts = scram(path, "--mission-time", "100")
    assert failure == pytest.approx(system.unavailability(time=100), rel=1e-5)
    assert cuts == set(system.cuts())
    back = rt.load_fault_tree(path)._problem
    assert (back.names, back.models) == (system._problem.names, system._problem.models)


@needs_scram
@pytest.mark.parametrize("name", ["backbone", "substation", "pump_station"])
def test_scram_agrees_on_the_example_models(tmp_path, name):
    system = rt.load(ROOT / "models" / f"{name}.toml").system()
    system.save(path := tmp_path / "tree.xml")
    assert scram(path) == (pytest.approx(system.unreliability(), rel=1e-5), set(system.cuts()))


@pytest.mark.slow
@needs_scram
def test_a_network_with_millions_of_cuts_exports_and_validates(tmp_path):
    system = rt.load(reference("benchmark", "germany50.csv")).connect("n40", "n7")
    system.save(path := tmp_path / "tree.xml")
    subprocess.run(["scram", "--validate", path], check=True)
