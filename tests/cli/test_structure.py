from fractions import Fraction
from pathlib import Path

import pytest
import sympy

BRIDGE = "models/bridge.csv -s s -t t"


@pytest.mark.parametrize(
    ("cuts", "members"),
    [("a\n", ["b", "c"]), ("a\nb c\na b\n", ["a", "b"]), ("a\nb\n", None)],
    ids=["missing", "not minimal", "misses a path"],
)
def test_lists_that_are_not_dual_get_a_witness_and_status_1(reltool, cuts, members):
    Path("paths").write_text("a b\na c\n")
    Path("cuts").write_text(cuts)
    found = reltool("duality --paths paths --cuts cuts --json", status=1).json
    assert found["dual"] is False
    assert found["witness"]["members"] == (members or ["b"])
    text = reltool("duality --paths paths --cuts cuts", status=1).out
    assert text == f"not dual: {found['witness']['message']}\n"


def test_duality_refuses_an_incomplete_list(reltool, refused):
    Path("paths").write_text(reltool(f"paths {BRIDGE} --json").out)
    Path("cuts").write_text(reltool(f"cuts {BRIDGE} --json --limit 2").out)
    assert "incomplete" in refused("duality --paths paths --cuts cuts")


def test_fault_tree(reltool):
    found = reltool(f"fault-tree {BRIDGE} --json").json
    gates = found["gates"]
    assert sorted(map("".join, gates[found["top"]]["expression"])) == ["ab", "ace", "bcd", "de"]
    assert {name for gate in gates.values() for name in gate["gates"]} == gates.keys() - {"TOP"}
    assert {name for gate in gates.values() for name in gate["events"]} == set("abcde")
    whole, alone = (reltool(f"fault-tree {BRIDGE} {flag}").out for flag in ("", "--gates"))
    assert whole.startswith(alone)
    assert ("{a, c, e}" in whole, "{" in alone) == (True, False)
    assert reltool(f"fault-tree {BRIDGE} --dot").out.startswith("digraph")


def test_formula(reltool):
    p = sympy.Symbol("p")
    found = reltool(f"formula {BRIDGE} --common --latex --exact --json").json
    expected = 2 * p**2 + 2 * p**3 - 5 * p**4 + 2 * p**5
    assert sympy.expand(sympy.sympify(found["formula"]) - expected) == 0
    assert found["coefficients"] == [0, 0, 2, 2, -5, 2]
    assert found["value"] == "12231/12500"
    assert reltool(f"formula {BRIDGE} --common --latex").lines == [found["latex"]]
    assert "p^{5}" in found["latex"]


def test_formula_has_a_symbol_for_each_component(reltool):
    formula, value = reltool(f"formula {BRIDGE} --exact").lines
    expression = sympy.sympify(formula)
    at_nine_tenths = expression.subs(dict.fromkeys(expression.free_symbols, sympy.Rational(9, 10)))
    assert (len(expression.free_symbols), f"= {at_nine_tenths}") == (5, value)


def test_route(reltool, table):
    rows = [("a", "s", "x", 1), ("b", "x", "t", -3), ("c", "s", "t", 0.5), ("d", "y", "z", 1)]
    line = f"route {table(rows, 'name,from,to,weight')} -s s"
    shortest = {"weight": -2, "nodes": ["s", "x", "t"], "links": ["a", "b"]}
    assert reltool(line, "-t", "t", "--json").json == shortest
    assert reltool(line, "-t", "t", "--longest", "--json").json["links"] == ["c"]
    assert "s -> x -> t" in reltool(line, "-t", "t").out
    assert reltool(line, "-t", "z", "--json").json == {"weight": None, "nodes": [], "links": []}


def test_an_exact_value_has_no_float_noise(reltool, table):
    def value(rows, header, *more):
        return reltool(f"formula {table(rows, header)} -s s -t t --json", *more).json["value"]

    header = "name,from,to,reliability,shared risk,beta"
    for works, beta in [("0.9", "0.1"), ("0.876543211", "0.123456789"), ("2/3", "0.07")]:
        rows = [(name, "s", "t", works, "cc", "") for name in "ab"] + [("cc", "", "", "", "", beta)]
        q, share = 1 - Fraction(works), Fraction(beta)
        expected = (1 - share * q) * (1 - ((1 - share) * q) ** 2)
        assert value(rows, header, "--exact") == str(expected)
    for option in ("1/3", "reliability=2/3"):
        assert value([("s", "t")], "from,to", "--link-failure", option, "--exact") == "2/3"


def test_a_route_and_the_lengths_of_a_table(reltool, refused, table):
    rows = [("s", "t", 9000), ("s", "x", 500), ("x", "t", 250)]
    for heading in ("Length", "length (m)"):
        line = f"route {table(rows, f'from,to,{heading}')} -s s -t t"
        result = reltool(f"{line} --json")
        assert result.json["links"] == ["s-t"]
        assert "say --by length to add up their lengths, or --by links" in result.warnings[0]
    result = reltool(f"{line} --by length")
    assert (result.lines[0].split(), result.err) == (["Length", "0.75", "km"], "")
    bare = table(rows, "from,to,length")
    assert "'length (km)'" in refused(f"route {bare} -s s -t t --by length")
