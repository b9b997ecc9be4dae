"""Every question about a tree with negations is answered correctly, or rejected by name."""

import json
import pickle
import subprocess
import sys
from fractions import Fraction

import pytest

import reltool as rt
from reltool.system import problem_of
from tests.formats.trees.mef import A, B, C, mef, needs_scram, scram, spelled
from tests.formats.trees.random_trees import MONOTONE, RandomTree
from tests.samples import ROOT

XOR = ROOT / "tests" / "data" / "trees" / "xor.xml"
LIFE, REPAIR = {"rate": 1e-3}, {"rate": 1e-3, "mttr": 5}
NEED_MONOTONY = {
    "paths": lambda system: list(system.paths()),
    "duality": lambda system: system.check_duality(),
    "search": lambda system: list(system.cuts("search")),
    "gate by gate": lambda system: list(system.cuts("fault-tree")),
    "disjoint products": lambda system: system.reliability("disjoint-products", failure=0.5),
    "estimate": lambda system: system.estimate(failure=0.5, relative_error=0.5),
    "mttf": lambda system: system.mttf(failure=dict.fromkeys(system.components, LIFE)),
    "outages": lambda system: system.outages(failure=dict.fromkeys(system.components, REPAIR)),
    "fault tree": lambda system: system.fault_tree(),
    "formula": lambda system: system.formula(),
    "sympy": lambda system: system.to_sympy(),
    "from cuts": lambda system: rt.System.from_cuts(system.cuts()),
}


def near(value):
    return pytest.approx(float(value), rel=1e-12, abs=1e-14)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(80))
def test_answers_are_those_of_every_state(tree, tmp_path, seed):
    oracle = RandomTree(seed)
    system, failure = tree(oracle.xml()), oracle.unreliability()
    assert system.unreliability() == near(failure)
    assert system.unreliability(failure=oracle.probabilities) == failure
    low, high = system.bounds().unreliability
    assert low <= failure <= high <= low + 1e-8

    assert set(system.cuts()) == oracle.cuts
    assert system.cuts().monotone == oracle.monotone
    assert set(system.cuts(max_order=1)) == {cut for cut in oracle.cuts if len(cut) <= 1}

    even = dict.fromkeys(oracle.probabilities, Fraction(1, 4))
    in_p = sum(term * Fraction(3, 4) ** power for power, term in enumerate(system.polynomial()))
    assert in_p == 1 - oracle.unreliability(**even)

    for name, row in system.importance().items():
        if_up, if_down = (oracle.unreliability(**{name: state}) for state in (0, 1))
        assert row.birnbaum == near(if_down - if_up)
        assert system.given(failed=name).unreliability() == near(if_down)
        assert system.unreliability(failure={name: [0, 1]}).tolist() == [near(if_up), near(if_down)]
        if failure:
            assert row.criticality == near((failure - if_up) / failure)
            assert row.fussell_vesely == near(oracle.probabilities[name] * if_down / failure)
            assert row.raw == near(if_down / failure)

    summary = system.analyze()
    assert (summary.unreliability, summary.cuts.count) == (near(failure), len(oracle.cuts))
    assert ("not monotone" in str(summary)) != oracle.monotone

    spare = system | rt.series("spare", failure=0.5)
    for name, saved, expected in [("own.xml", system, failure), ("more.xml", spare, failure / 2)]:
        saved.save(tmp_path / name)
        assert rt.load_fault_tree(tmp_path / name).unreliability() == near(expected)
    assert pickle.loads(pickle.dumps(system)).unreliability() == near(failure)


@pytest.mark.parametrize("question", NEED_MONOTONY)
def test_what_needs_monotony_refuses_by_name(question):
    with pytest.raises(rt.ModelError, match="not monotone") as refusal:
        NEED_MONOTONY[question](rt.load_fault_tree(XOR))
    assert "this question" not in str(refusal.value)


def test_an_algorithm_that_has_not_opted_in_cannot_read_the_gates():
    circuit = problem_of(rt.load_fault_tree(XOR)).circuit
    for read in (lambda: circuit.gates, lambda: circuit.works(())):
        with pytest.raises(rt.ModelError, match="not monotone"):
            read()


@pytest.mark.parametrize(
    "top",
    [
        f"<not><and><not>{A}</not><nand>{B}{C}</nand></and></not>",
        f"<or>{A}<and><not>{A}</not>{B}{C}</and></or>",
        f"<or><xor>{A}<and>{B}{C}</and></xor><and>{A}{B}</and></or>",
    ],
)
def test_negations_that_cancel_leave_every_question(tree, top):
    system = tree(mef(top))
    assert spelled(system.paths()) == ["ab", "ac"]
    assert system.cuts().monotone
    assert system.mttf(failure=dict.fromkeys("abc", LIFE)) == pytest.approx(2000 / 3)
    for ask in NEED_MONOTONY.values():
        ask(system)


def test_a_negated_switch_is_a_constant_to_the_estimate(tree):
    system = tree(mef(f"<or><and>{A}<not>{B}</not></and>{C}</or>"))
    low, high = system.estimate(failure={"b": 0}, confidence=0.999).interval
    assert low - 1e-12 <= 1 - 0.9 * 0.7 <= high + 1e-12


def test_a_shared_risk_reaches_under_a_negation(tree):
    system = tree(mef(f"<xor>{A}{B}</xor>")).with_shared_risk("r", ["a", "b"], failure=0.5)
    assert system.unreliability() == near(0.5 * (0.1 * 0.8 + 0.9 * 0.2))


@needs_scram
@pytest.mark.parametrize("seed", range(8))
def test_scram_finds_the_same(tree, tmp_path, seed):
    oracle = RandomTree(seed, (*MONOTONE, "not", "nand", "nor"), events=9, gates=12)
    system = tree(oracle.xml())
    system.save(path := tmp_path / "saved.xml")
    failure, cuts = scram(path)
    assert (system.unreliability(), set(system.cuts())) == (pytest.approx(failure, 1e-5), cuts)


@pytest.mark.slow
def test_the_commands_mark_the_cuts(tmp_path):
    def run(*words):
        command = [sys.executable, "-m", "reltool", words[0], XOR, *words[1:]]
        return subprocess.run(command, capture_output=True, text=True, check=True)

    assert json.loads(run("cuts", "--json").stdout)["monotone"] is False
    assert "not monotone" in run("cuts").stderr
    run("report", "-o", page := tmp_path / "report.html")
    assert "not monotone" in page.read_text(encoding="utf-8")
