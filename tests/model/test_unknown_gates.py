"""A gate that an algorithm does not know is either rejected by name or handled correctly."""

import pickle
from collections import Counter
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from itertools import combinations

import pytest
import sympy

import reltool as rt
from reltool.exact.decomposition.composite import Decomposition
from reltool.exact.diagrams.engine import Engine
from reltool.exact.search_logic import native_logic
from reltool.exact.simplify.networks import reduced
from reltool.methods.table import names_for
from reltool.model.circuit import ALWAYS, NEVER, AtLeast, Circuit, CircuitBuilder, Connectivity
from reltool.model.probabilities import probabilities_of
from reltool.system import problem_of
from tests.oracle import Case, Oracle

Q = Fraction(1, 8)
ENDS = {"a": "sx", "b": "sy", "c": "xy", "d": "xt", "e": "yt"}
BRIDGE = Case(dict.fromkeys("sxyt"), [(n, *ends, False, Q) for n, ends in ENDS.items()], "s", "t")


@dataclass(frozen=True)
class Weighted:
    """Only the protocol: input i weighs i + 1, and half of all the weight must work."""

    inputs: tuple

    def works(self, down):
        weights = [0 if wire in down else i for i, wire in enumerate(self.inputs, 1)]
        return 4 * sum(weights) >= len(weights) * (len(weights) + 1)

    def rewired(self, new):
        return replace(self, inputs=tuple(map(new, self.inputs)))


class Lowerable(Weighted):
    def lower(self, builder, max_memory):
        places = range(len(self.inputs))
        numbered = Weighted(tuple(places))
        ups = (up for size in range(len(places) + 1) for up in combinations(places, size))
        enough = [up for up in ups if numbered.works(set(places).difference(up))]
        return builder.any_of([builder.all_of(self.inputs[i] for i in up) for up in enough])


class Stricter(Lowerable):
    """A subclass, which must not inherit its parent's lowering."""

    def works(self, down):
        return super().works(down) and self.inputs[0] not in down


class NearlyWhole(Connectivity):
    def works(self, down):
        return super().works(down) and sum(wire in down for wire in self.link_wires) <= 1


class FirstToo(AtLeast):
    def works(self, down):
        return super().works(down) and self.inputs[0] not in down


def heavy(up):
    return sum("abcde".index(name) + 1 for name in up & set(ENDS)) >= 8


# By kind: the gate that replaces the bridge's own, and what it means.
KINDS = {
    "Weighted": (lambda gate: Weighted(gate.link_wires), heavy),
    "Stricter": (lambda gate: Stricter(gate.link_wires), lambda up: heavy(up) and "a" in up),
    "NearlyWhole": (
        lambda gate: NearlyWhole(gate.graph, gate.link_wires, gate.node_wires, (0,), (1,), 1),
        lambda up: BRIDGE.works(up) and len(ENDS.keys() - up) <= 1,
    ),
    "FirstToo": (
        lambda gate: FirstToo(1, gate.link_wires),
        lambda up: "a" in up,
    ),
}


def bridge():
    net = rt.Network()
    for name, ends in ENDS.items():
        net.add_link(*ends, name=name, failure=float(Q))
    return net.connect("s", "t")


def with_gate(make):
    """The bridge's components, under another gate."""
    problem = problem_of(bridge())
    circuit = replace(problem.circuit, gates=(make(problem.question),))
    return rt.System(replace(problem, circuit=circuit, origin=None))


def under_a_network(system):
    """The bridge, whose link c is driven by the system."""
    problem, builder = problem_of(system), CircuitBuilder(5)
    top = builder.embed(
        problem_of(bridge()).circuit, [0, 1, builder.embed(problem.circuit, range(5)), 3, 4]
    )
    return rt.System(replace(problem, circuit=builder.finish(top)))


def spare():
    return rt.series("z", failure=float(Q))


PLACES = {
    "top": lambda system, works: (system, works),
    "pickled": lambda system, works: (pickle.loads(pickle.dumps(system)), works),
    "under an or": lambda system, works: (system | spare(), lambda up: works(up) or "z" in up),
    "under an and": lambda system, works: (system & spare(), lambda up: works(up) and "z" in up),
    "beside a network": lambda system, works: (
        system & bridge(),
        lambda up: works(up) and BRIDGE.works(up),
    ),
    "under a network": lambda system, works: (
        under_a_network(system),
        lambda up: BRIDGE.works(up | {"c"} if works(up) else up - {"c"}),
    ),
    "over an and": lambda system, works: (
        system.with_shared_risk("z", ["b", "d"], failure=float(Q)),
        lambda up: works(up if "z" in up else up - {"b", "d"}),
    ),
    "given": lambda system, works: (
        system.given(failed="b", working="c"),
        lambda up: works(up | {"c"}),
    ),
}


def close(found, expected):
    return found == pytest.approx(float(expected), rel=1e-7)


def within(interval, expected):
    return interval[0] <= expected <= interval[1]


def studies(system, oracle, folder):
    """By name, a function that says whether that study's answer is the oracle's."""
    down, names = oracle.unreliability(), system.components
    birnbaum = {n: oracle.unreliability(**{n: 1}) - oracle.unreliability(**{n: 0}) for n in names}
    repaired = {name: {"mttf": 7, "mttr": 1} for name in names}
    working = [len(up) for up, works in oracle.table.items() if works]
    # With one rate for all, the mean time spent in a state with k working components is known.
    life = sum(1 / (k * sympy.binomial(len(names), k)) for k in working)

    def saved():
        system.save(folder / "tree.xml")
        return close(rt.load_fault_tree(folder / "tree.xml").unreliability(), down)

    def sets(kind, method, **bound):
        expected = [s for s in getattr(oracle, kind) if len(s) <= bound.get("max_order", len(s))]
        return Counter(getattr(system, kind)(method, **bound)) == Counter(expected)

    def analyzed():
        summary = system.analyze()
        return close(summary.unreliability, down) and summary.cuts.count == len(oracle.cuts)

    def formula(common):
        found = system.formula(common=common)
        return found.subs(dict.fromkeys(found.free_symbols, sympy.Rational(1 - Q))) == 1 - down

    found = {
        "duality": lambda: bool(system.check_duality()) and sets("cuts", "auto"),
        "bounds": lambda: within(system.bounds().unreliability, down),
        "tight bounds": lambda: within(system.bounds(tolerance=1e-6).unreliability, down),
        "estimate": lambda: within(system.estimate(confidence=0.9999).interval, down),
        "batch": lambda: close(system.unreliability(failure=[[float(Q)]] * 2)[1], down),
        "importance": lambda: all(
            close(system.importance()[n].birnbaum, birnbaum[n]) for n in names
        ),
        "outages": lambda: close(
            system.outages(failure=repaired).frequency, sum(birnbaum.values()) / 8
        ),
        "mttf": lambda: close(system.mttf(failure={n: {"rate": 1} for n in names}), life),
        "uncertainty": lambda: close(
            system.uncertainty(rt.uniform(0.125, 0.125 + 1e-12)).mean, down
        ),
        "fault tree": lambda: set(system.fault_tree().top.expression) == oracle.cuts,
        "formula": partial(formula, False),
        "common formula": partial(formula, True),
        "polynomial": lambda: (
            sum(c * (1 - Q) ** k for k, c in enumerate(system.polynomial())) == 1 - down
        ),
        "sympy": lambda: set(rt.System.from_expression(system.to_sympy()).paths()) == oracle.paths,
        "pyeda": lambda: set(rt.System.from_expression(system.to_pyeda()).paths()) == oracle.paths,
        "analyze": analyzed,
        "explain": lambda: bool(system.explain()),
        "save": saved,
    }
    for kind in ("paths", "cuts"):
        for method in names_for(kind):
            found[f"{kind} by {method}"] = partial(sets, kind, method)
            found[f"small {kind} by {method}"] = partial(sets, kind, method, max_order=2)
    for method in names_for("reliability"):
        found[f"reliability by {method}"] = lambda m=method: close(system.unreliability(m), down)
    return found


def placed(place, system, works):
    system, works = PLACES[place](system, works)
    return system, Oracle(dict.fromkeys(system.components, Q), works)


@pytest.mark.parametrize("place", PLACES)
@pytest.mark.parametrize("kind", KINDS)
def test_no_study_answers_wrongly(kind, place, tmp_path):
    make, works = KINDS[kind]
    system, oracle = placed(place, with_gate(make), works)
    faults = {}
    for name, is_right in studies(system, oracle, tmp_path).items():
        try:
            if not is_right():
                faults[name] = "a wrong answer"
        except rt.ReltoolError as error:
            if kind not in str(error):
                faults[name] = str(error)
    assert not faults


@pytest.mark.parametrize("place", PLACES)
def test_a_lowered_gate_is_answered_by_every_study(place, tmp_path):
    system, oracle = placed(place, with_gate(lambda gate: Lowerable(gate.link_wires)), heavy)
    problem, known = problem_of(system), {AtLeast, Connectivity}
    assert problem.circuit.can_lower_to(known)
    lowered = rt.System(replace(problem, circuit=problem.circuit.lowered(known)))
    assert not [name for name, check in studies(lowered, oracle, tmp_path).items() if not check()]


@pytest.mark.parametrize("place", PLACES)
@pytest.mark.parametrize("kind", KINDS)
def test_rewiring_keeps_the_meaning_and_each_engine_refuses(kind, place):
    make, works = KINDS[kind]
    system, oracle = placed(place, with_gate(make), works)
    problem = problem_of(system)
    for circuit in (problem.circuit, reduced(problem.circuit)):
        for up, expected in oracle.table.items():
            assert circuit.works(map(problem.index, oracle.names - up)) == expected
    circuit, probabilities = problem.circuit, probabilities_of(problem)
    assert circuit.lowered({AtLeast, Connectivity}) is circuit
    assert not circuit.can_lower_to({AtLeast, Connectivity})
    for engine in (
        lambda: Engine(circuit).outcome(probabilities, None),
        lambda: Decomposition(circuit).enclose(probabilities),
        lambda: native_logic(circuit),
    ):
        with pytest.raises(rt.ModelError, match=kind):
            engine()


def test_a_subclass_of_the_network_gate_is_not_the_networks_question():
    problem = problem_of(bridge())
    gate = KINDS["NearlyWhole"][0](problem.question)
    circuit = replace(problem.circuit, gates=(gate,))
    assert circuit.kinds == {NearlyWhole}
    assert circuit.networks == ()
    assert circuit.plain_network is None
    system = rt.System(replace(problem, circuit=circuit))
    for study in (
        system.reduction,
        system.shortest_route,
        system.pairs,
        system.paths_by_pair,
        lambda: system.rank_links([("s", "t", 0.5)]),
        lambda: system.with_shared_risk("z", ["b", "d"], failure=0.5),
        lambda: system & spare(),
    ):
        with pytest.raises(rt.ModelError, match="NearlyWhole"):
            study()
    with pytest.raises(rt.ModelError):
        system.cuts(keep_groups=True)


def test_a_gate_of_constants_alone_is_a_constant():
    circuit = Circuit(2, (Weighted((0, 1)),), 2)
    assert circuit.with_constants({0: NEVER, 1: ALWAYS}) == Circuit(2, (), ALWAYS)
    assert circuit.with_constants({0: ALWAYS, 1: NEVER}) == Circuit(2, (), NEVER)


def test_negations_are_not_pushed_through_an_unknown_gate():
    builder = CircuitBuilder(2)
    inner = builder.add(FirstToo(1, (builder.negation(0), builder.negation(1))))
    circuit = builder.finish(builder.negation(inner))
    assert [circuit.signed_works(down) for down in ([], [0], [1], [0, 1])] == [1, 0, 1, 0]
