from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import pytest
import sympy
from hypothesis import given

import reltool as rt
from reltool.methods.solver import Solver
from reltool.model.probabilities import probabilities_of
from reltool.runtime import budget
from reltool.symbolic.algebra.formula import formula
from reltool.symbolic.algebra.formula_text import as_latex, as_text
from tests.samples import CASES, complete, grid, network_of, reference
from tests.strategies import cases

METHODS = ("sympy", "pyeda", "disjoint-products")


def solved(system, method, failure=None):
    return Solver(system._problem).outcome(
        probabilities_of(system._problem, failure=failure), method
    )


@pytest.mark.parametrize("method", METHODS)
@given(case=cases(most_components=8))
def test_fractions_are_exact_and_rare_events_keep_their_digits(case, method):
    down = case.oracle.unreliability()
    assert solved(case.system(Fraction), method) == (1 - down, down)
    for probability in ("1e-9", "0.999999999"):
        down = case.oracle.unreliability(**dict.fromkeys(case.failure, probability))
        expected = pytest.approx((float(1 - down), float(down)), rel=1e-13, abs=0)
        assert solved(case.system(), method, float(probability)) == expected


@pytest.mark.slow
@pytest.mark.parametrize("method", METHODS)
def test_the_dodecahedron(method):
    system = rt.load(reference("benchmark", "dodecahedron.csv")).connect("n15", "n0")
    assert solved(system, method).up == pytest.approx(0.9971203987466, abs=1e-13)


@pytest.mark.slow
@pytest.mark.parametrize("method", METHODS)
def test_more_components_than_the_recursion_limit(method):
    chain = network_of(((i, i + 1) for i in range(1500)), 1e-3).connect(0, 1500)
    assert solved(chain, method).up == pytest.approx(0.999**1500, rel=1e-11)
    spares = rt.parallel([f"x{i}" for i in range(1100)], failure=0.999)
    assert solved(spares, method).down == pytest.approx(0.999**1100, rel=1e-11)


@pytest.mark.slow
@pytest.mark.parametrize("method", METHODS)
def test_hopeless_work_is_rejected(method, monkeypatch):
    monkeypatch.setattr(budget, "MOST_STEPS", 200_000)
    with pytest.raises(rt.TooLargeError, match=f"'{method}' is too large.*'diagram'"):
        solved(complete(8).connect(0, 1), method)


def test_pyeda_gives_the_same_bits_whatever_ran_before_or_beside_it():
    systems = [grid(3, size, 0.13).connect((0, 0), (2, size - 1)) for size in (4, 2, 3)]
    alone = [solved(system, "pyeda") for system in systems]
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(solved, systems[::-1] * 4, ["pyeda"] * 12)) == alone[::-1] * 4


@given(cases(most_components=7))
def test_the_formula_gives_the_reliability(case):
    problem = case.system()._problem
    probabilities = {sympy.Symbol(name): sympy.Rational(1 - q) for name, q in case.failure.items()}
    assert formula(problem).xreplace(probabilities) == case.oracle.reliability()
    common = case.oracle.reliability(**dict.fromkeys(case.failure, Fraction(1, 3)))
    assert formula(problem, common=True).subs("p", sympy.Rational(2, 3)) == common


def test_the_bridge_polynomial():
    p = sympy.Symbol("p")
    problem = rt.load(CASES / "bridge.csv").connect("s", "t")._problem
    expected = 2 * p**5 - 5 * p**4 + 2 * p**3 + 2 * p**2
    assert formula(problem, True) == formula(problem, True, [0, 0, 2, 2, -5, 2]) == expected


def test_a_larger_formula_stays_factored():
    symbols = sympy.symbols("x:40")
    system = rt.parallel([symbol.name for symbol in symbols])
    assert formula(system._problem) == 1 - sympy.Mul(*(1 - symbol for symbol in symbols))
    system = rt.load(CASES / "reduced_dag.csv").connect("3", "16")
    probabilities = dict.fromkeys(map(sympy.Symbol, system.components), 0.9)
    assert formula(system._problem).xreplace(probabilities) == pytest.approx(0.82427398357221)


def test_names_are_never_read_as_mathematics():
    names = ["1", "E", "I", "A-B", "50%_\\x"]
    product = formula(rt.series(names)._problem)
    assert {symbol.name for symbol in product.free_symbols} == set(names)
    assert as_text(product) == 'p_1*p["50%_\\\\x"]*p["A-B"]*p_E*p_I'
    assert as_latex(product).startswith(r"p_{\text{1}} p_{\text{50\%\_\textbackslash{}x}}")
    assert as_text(formula(rt.series(names)._problem, True), common=True) == "p**5"
    assert as_text(formula(rt.series("p")._problem), common=False) == "p_p"


def test_pyeda_does_the_boolean_work_until_it_would_be_slow(monkeypatch):
    bdd = pytest.importorskip("pyeda.boolalg.bdd")
    small, large = grid(3).connect((0, 0), (2, 2)), rt.k_of_n(20, list(range(40)), failure=0.5)
    assert large.reliability("pyeda") == pytest.approx(large.reliability("diagram"))
    monkeypatch.setattr(bdd.BinaryDecisionDiagram, "__or__", bdd.BinaryDecisionDiagram.__and__)
    assert small.reliability("pyeda") == pytest.approx(0.9**12)
