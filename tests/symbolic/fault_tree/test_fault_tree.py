import pickle

import pytest
from hypothesis import given, settings

import reltool as rt
from tests.samples import CASES, network_of
from tests.strategies import cases


def sets(text):
    return {frozenset(word) for word in text.split()}


@pytest.fixture
def six_nodes():
    return rt.load(CASES / "mixed_six_nodes.csv").connect("A", "F").fault_tree()


def test_each_gate_is_as_the_paper_works_it_out(six_nodes):
    worked = {
        "G7": ("78", "89"),
        "G6": ("78", ""),
        "G5": ("49 45", "578"),
        "G4": ("78", ""),
        "G3": ("78", ""),
        "G2": ("378 36", "469 456"),
        "G1": ("349 345", ""),
        "G0": ("", "2349 2345 1378 136 12"),
    }
    gates = [gate for gate in six_nodes.gates if gate.kind == "and"]
    assert {gate.name: (set(gate.expression), set(gate.cuts)) for gate in gates} == {
        name: (sets(expression), sets(cuts)) for name, (expression, cuts) in worked.items()
    }


def test_text_shows_gates_and_expressions(six_nodes):
    lines = [" ".join(line.split()) for line in str(six_nodes).splitlines()]
    assert "G1 = (3 OR 6 OR G3) AND (4 OR G4) AND (5 OR 9)" in lines
    assert (
        lines[lines.index("G5 = {4, 5} + {4, 9}") + 1] == "minimal cut sets found here: {5, 7, 8}"
    )


def test_the_paths_tree_has_a_leaf_for_each_path_and_no_dead_end(six_nodes):
    (tree,) = six_nodes.paths_trees
    assert str(tree).count("-> F") == tree.to_dot().count('[label="F"]') == 10
    assert "-(6)-> C" not in str(tree)
    assert str(tree).splitlines()[:3] == ["A", "|-(1)-> B", "|   |-(3)-> C -(6)-> D"]


def occurs(tree, failed):
    down = set(failed)
    for gate in reversed(tree.gates):
        if sum(part in down for part in gate.inputs) >= gate.need:
            down.add(gate)
    return tree.top in down


@settings(max_examples=120)
@given(cases(most_components=8))
def test_the_top_event_is_the_failure_of_the_system(case):
    tree, oracle = case.system().fault_tree(), case.oracle
    assert all(occurs(tree, oracle.names - up) != works for up, works in oracle.table.items())
    assert set(tree.cuts()) == set(tree.top.expression) == oracle.cuts
    assert len({gate.name for gate in tree.gates}) == len(tree.gates)
    assert str(tree).count("TOP") == 2
    assert all(str(paths) and paths.to_dot() for paths in tree.paths_trees)


def test_systems_without_a_network():
    tree = (rt.k_of_n(3, "a", "b", "c", "d") & rt.parallel("a", "e")).fault_tree()
    assert [(gate.kind, gate.need) for gate in tree.gates] == [
        ("or", 1),
        ("and", 2),
        ("atleast", 2),
    ]
    assert "at least 2 of (a, b, c, d)" in str(tree)
    assert set(tree.cuts()) == sets("ab ac ad bc bd cd ae")
    assert "TOP = a" in str(rt.series("a").fault_tree())
    assert "TOP = always" in str(rt.System.from_paths([]).fault_tree())
    assert "TOP = never" in str(rt.System.from_cuts([]).fault_tree())


def test_a_gate_that_always_occurs_is_not_said_never_to():
    text = str(network_of(["sx", "yt"]).connect("s", "t").fault_tree())
    assert "always" in text
    assert "never" not in text


def test_a_network_inside_a_combined_system():
    tree = (network_of(["sx", "xt"]).connect("s", "t") | rt.series("spare")).fault_tree()
    assert tree.cuts() == [{"s-x", "spare"}, {"spare", "x-t"}]
    assert "-(s-x)->" in str(tree.paths_trees[0])


def test_names_cannot_be_taken_for_gates_or_markup():
    names = ["G0", "G_1", "TOP", "OR", 'a"b\x1b']
    tree = (rt.parallel(names[:3]) & rt.parallel(names[3:])).fault_tree()
    assert not {gate.name for gate in tree.gates} & set(names)
    assert '"OR" AND "a\\"b\\u001b"' in str(tree)
    assert 'label="a\\"b\\\\x1b"' in tree.to_dot()


def test_a_deep_tree_needs_no_recursion():
    rungs = [(i, "t") for i in range(1200)] + [(i, i + 1) for i in range(1199)]
    tree = network_of(rungs, directed=True).connect(0, "t").fault_tree()
    assert sum(gate.kind == "and" for gate in tree.gates) == 1199
    assert tree.to_dot().count(": AND") == 1199
    assert len(pickle.loads(pickle.dumps(tree)).gates) == len(tree.gates)


def test_an_imported_tree_keeps_its_gate_names(tmp_path):
    path = tmp_path / "trip.dft"
    path.write_text(
        'toplevel "trip"; "trip" or "G0" "no flow"; "G0" and "a" "b"; "no flow" and "b" "c";\n'
        '"a" prob=0.1; "b" prob=0.1; "c" prob=0.1;'
    )
    system = rt.load_fault_tree(path)
    assert {gate.name for gate in system.fault_tree().gates} == {"trip", "G0", "G_0"}
    names = [gate.name for gate in (system | rt.series("trip")).fault_tree().gates]
    assert "trip" not in names
    assert len(set(names)) == len(names) == 4
