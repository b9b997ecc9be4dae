import random
import re
from itertools import product

import pytest
import sympy
from hypothesis import given
from pyeda.boolalg import expr as eda
from pyeda.boolalg.bdd import expr2bdd

import reltool as rt
from tests.oracle import Oracle
from tests.strategies import cases

from_expression = rt.System.from_expression


def paths_of(system):
    return set(system.paths("blocking"))


@given(cases(most_components=5))
def test_both_expressions_have_the_truth_table_and_read_back(case):
    system = case.system()
    in_sympy, in_pyeda = system.to_sympy(), system.to_pyeda()
    for up, works in case.oracle.table.items():
        state = {name: name in up for name in case.failure}
        assert bool(in_sympy.xreplace({sympy.Symbol(n): on for n, on in state.items()})) == works
        assert in_pyeda.restrict({eda.exprvar(n): on for n, on in state.items()}).is_one() == works
    for expression in (in_sympy, in_pyeda, expr2bdd(in_pyeda.simplify())):
        assert paths_of(from_expression(expression)) == case.oracle.paths


@pytest.mark.parametrize("write", [rt.System.to_sympy, rt.System.to_pyeda])
def test_any_name_and_many_terms_round_trip(write):
    paths = {frozenset({"a-b", "1"}), frozenset({"E", "x[0]", "a.b", "two words", "é|~"})}
    paths |= {frozenset({f"x{i}", "hub"}) for i in range(1100)}
    assert paths_of(from_expression(write(rt.System.from_paths(paths)))) == paths


def test_a_deep_circuit_is_written_flat():
    system = rt.series("x0")
    for level in range(1, 70):
        system = rt.series(system, f"x{level}") if level % 2 else rt.parallel(system, f"x{level}")
    expression = system.to_sympy()
    assert all(term.is_Symbol or term.args[0].is_Symbol for term in expression.args)
    assert paths_of(from_expression(expression)) == paths_of(system)


OPERATORS = [
    (sympy.And, eda.And, 2, lambda a, b: a and b),
    (sympy.Or, eda.Or, 3, lambda a, b, c: a or b or c),
    (sympy.Not, eda.Not, 1, lambda a: not a),
    (sympy.Xor, eda.Xor, 3, lambda a, b, c: a ^ b ^ c),
    (sympy.Implies, eda.Implies, 2, lambda a, b: b or not a),
    (sympy.Equivalent, eda.Equal, 3, lambda a, b, c: a == b == c),
    (sympy.ITE, eda.ITE, 3, lambda a, b, c: b if a else c),
]
STATES = [frozenset("".join(letters)) for letters in product(*((name, "") for name in "abc"))]


def random_function(rng, depth):
    if depth == 0 or rng.random() < 0.3:
        name = rng.choice("abc")
        return sympy.Symbol(name), eda.exprvar(name), [name in up for up in STATES]
    in_sympy, in_pyeda, count, truth = rng.choice(OPERATORS)
    first, second, tables = zip(
        *(random_function(rng, depth - 1) for _ in range(count)), strict=True
    )
    return in_sympy(*first), in_pyeda(*second, simplify=False), list(map(truth, *tables))


def test_meaning_and_not_form_decides_what_is_monotone():
    rng = random.Random(5)
    accepted = 0
    for _ in range(200):
        *expressions, table = random_function(rng, 2)
        works = dict(zip(STATES, table, strict=True))
        harmful = [x for x in "abc" if any(works[up] > works[up | {x}] for up in STATES)]
        for expression in expressions:
            if harmful:
                names = re.escape(", ".join(map(repr, harmful)))
                with pytest.raises(rt.ModelError, match=f"not monotone in {names}:"):
                    from_expression(expression)
            else:
                expected = Oracle(dict.fromkeys("abc", 0), works.get).paths
                assert paths_of(from_expression(expression)) == expected
                accepted += "~" in str(expressions[0]) or "ITE" in str(expressions[0])
    assert accepted > 5


@pytest.mark.slow
def test_a_wide_expression_with_a_harmless_not():
    xs = sympy.symbols("x:60")
    pairs = [a | (~a & b) for a, b in zip(xs[::2], xs[1::2], strict=True)]
    system = from_expression(sympy.And(*pairs), failure=0.1)
    assert system.reliability(method="pyeda") == pytest.approx(0.99**30)


@pytest.mark.parametrize(
    ("expression", "message"),
    [
        ("a & b", "text is never evaluated"),
        (None, "not NoneType"),
        (sympy.Symbol("a") + 1, "Add is not a Boolean"),
        (sympy.Symbol("a") & (sympy.Symbol("b") > 1), "not a Boolean"),
        (sympy.Symbol("a") & sympy.Dummy("a"), "two different variables are both named 'a'"),
    ],
)
def test_what_is_no_boolean_expression_is_rejected(expression, message):
    with pytest.raises(rt.ModelError, match=message):
        from_expression(expression)
