"""Every guaranteed figure against the exact value, under extremes, renaming and reordering.

Small networks have the exhaustive oracle. Larger ones, of which far more is dropped, have the
decision diagram, which drops nothing and is itself held against that oracle.
"""

import math
import re
from dataclasses import replace
from fractions import Fraction

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib.figure import Figure

import reltool as rt
from reltool.methods.answer import Aim
from reltool.model.probabilities import probabilities_of
from reltool.studies.importance import importance
from reltool.studies.outages import outages
from reltool.system import solver_of
from tests.dropping import dropping
from tests.oracle import Case, Oracle
from tests.samples import grid
from tests.strategies import cases

pytestmark = pytest.mark.filterwarnings("ignore::reltool.ReltoolWarning")

EXTREMES = [0.0, 1.0, 1e-15, 1e-9, 0.5, 0.999999, 0.999999999999]
# Rates an hour with repair times: seconds beside weeks, and parts that are mostly down.
REPAIRS = [(2e-4, 5 / 3600), (1e-5, 8), (1e-7, 500), (1e-4, 0), (0, 8), (1e-12, 1), (1, 1e4)]
COLUMNS = ("birnbaum", "criticality", "fussell_vesely", "raw", "rrw", "structural")
TOLERANCES = [1e-2, 1e-5, 1e-9]
randoms = st.randoms(use_true_random=True)
fewer = settings(max_examples=max(settings().max_examples // 2, 3))


def mesh(rng, side=5):
    """A grid with gaps and chords, and perhaps arcs, failing nodes and shared risks."""
    graph = nx.grid_2d_graph(side, rng.randint(side - 1, side + 1))
    names = {node: f"n{number}" for number, node in enumerate(graph)}
    tree = {frozenset(edge) for edge in nx.bfs_edges(graph, (0, 0))}
    one_way, failing = rng.choice([0, 0, 0.1]), rng.choice([0, 0, 0.2])
    pairs = [edge for edge in graph.edges if frozenset(edge) in tree or rng.random() < 0.9]
    pairs += [rng.sample(list(graph), 2) for _ in range(rng.randint(0, 2))]
    links = [
        (f"e{number}", names[a], names[b], rng.random() < one_way, 1)
        for number, (a, b) in enumerate(pairs)
    ]
    case = Case({name: 1 if rng.random() < failing else None for name in names.values()}, links)
    for number in range(rng.choice([0, 0, 1, 2])):
        hit = rng.choice(list(case.nodes))
        case.risks[f"risk{number}"] = ([link[0] for link in links if hit in link[1:3]], 1)
    if rng.random() < 0.25:
        case.terminals = rng.sample(list(case.nodes), 3)
    else:
        case.sources, case.targets = ["n0"], rng.sample(list(case.nodes)[1:], rng.randint(1, 3))
        case.need = rng.randint(1, len(case.targets))
    return case


def shuffled(case, rng):
    """The same case under other names and in another order, and the new name of each part."""
    old = [*case.nodes, *(link[0] for link in case.links), *case.risks]
    new = {
        name: f"x{number}"
        for name, number in zip(old, rng.sample(range(999), len(old)), strict=True)
    }

    def mixed(items):
        items = list(items)
        return rng.sample(items, len(items))

    def renamed(names):
        return mixed(new[name] for name in names)

    links = [
        (new[name], *([new[a], new[b]] if one_way else renamed([a, b])), one_way, q)
        for name, a, b, one_way, q in case.links
    ]
    return Case(
        dict(mixed((new[node], q) for node, q in case.nodes.items())),
        mixed(links),
        renamed(case.sources),
        renamed(case.targets),
        case.need,
        case.terminals and renamed(case.terminals),
        dict(
            mixed((new[name], (renamed(members), q)) for name, (members, q) in case.risks.items())
        ),
    ), new


def probabilities(case, rng):
    usual, share = rng.choice([0.9, 0.02, 1e-3, 1e-5, 1e-8]), rng.choice([0, 0.05, 0.3])
    return {n: rng.choice(EXTREMES) if rng.random() < share else usual for n in case.failure}


def repairs(case, rng):
    weights = [rng.choice([0, 10]), 5, *(rng.choice([0, 0, 1]) for _ in REPAIRS[2:])]
    drawn = rng.choices(REPAIRS, weights, k=len(case.failure))
    return {n: {"rate": r, "mttr": t} for n, (r, t) in zip(case.failure, drawn, strict=True)}


def under(new, values):
    return {new[name]: value for name, value in values.items()}


def ratio(numerator, denominator):
    return float(numerator / denominator) if denominator else math.inf if numerator else 1.0


def measures(oracle):
    even = Oracle(dict.fromkeys(oracle.names, Fraction(1, 2)), oracle.table.get)
    risk, found = oracle.unreliability(), {}
    for name, q in oracle.failure.items():
        if_up, if_down = (oracle.unreliability(**{name: state}) for state in (0, 1))
        found[name] = {
            "birnbaum": float(if_down - if_up),
            "criticality": float((risk - if_up) / risk) if risk else 0.0,
            "fussell_vesely": float(q * if_down / risk) if risk else 0.0,
            "raw": ratio(if_down, risk),
            "rrw": ratio(risk, if_up),
            "structural": float(even.unreliability(**{name: 1}) - even.unreliability(**{name: 0})),
        }
    return found


def stated_bounds(table):
    title = str(table).partition("\n")[0]
    return {
        name: float(bound)
        for name, bound in re.findall(r"(\w+) is accurate to within ([^ ;]+)", title)
    }


def assert_table_holds(table, expected):
    """Each figure is within what the title states, or is nan with a note that names its column."""
    bounds = stated_bounds(table)
    for name, row in expected.items():
        for column in COLUMNS:
            found, truth, bound = getattr(table[name], column), row[column], bounds.get(column, 0)
            if math.isnan(found):
                assert re.search(rf"{column}.*\(nan\)|ratios are unknown", str(table))
            elif column in ("raw", "rrw"):
                assert found == pytest.approx(truth, rel=bound + 1e-9), (name, column)
            else:
                assert found == pytest.approx(truth, rel=1e-9, abs=bound + 1e-290), (name, column)


def dropped_importance(system, failure, tolerance):
    solver = solver_of(system).aiming(Aim(tolerance))
    with dropping():
        return importance(solver, probabilities_of(solver.problem, None, failure))


@fewer
@given(cases(most_components=7), randoms)
def test_importance_of_small_networks(case, rng):
    failure = probabilities(case, rng)
    twin, new = shuffled(case, rng)
    table = dropped_importance(twin.system(), under(new, failure), rng.choice(TOLERANCES))
    # A probability is the decimal that it is written as, which shows in its complement.
    oracle = Oracle({name: Fraction(repr(q)) for name, q in failure.items()}, case.works)
    assert_table_holds(table, under(new, measures(oracle)))


@pytest.mark.slow
@fewer
@given(randoms)
def test_probability_and_importance_of_meshes(rng):
    failure, tolerance = probabilities(case := mesh(rng), rng), rng.choice(TOLERANCES)
    system, (twin, new) = case.system(), shuffled(case, rng)
    of_components = probabilities_of(solver_of(system).problem, None, failure)
    exact = solver_of(system).sensitivity(of_components, "diagram")
    expected = {
        new[name]: {
            "birnbaum": gap,
            "criticality": q * gap / exact.down if exact.down else 0.0,
            "fussell_vesely": q * if_down / exact.down if exact.down else 0.0,
            "raw": ratio(if_down, exact.down),
            "rrw": ratio(exact.down, if_up),
            "structural": structural,
        }
        for name, q, gap, if_up, if_down, structural in zip(
            system.components,
            of_components.down,
            exact.birnbaum,
            exact.down_if_up,
            exact.down_if_down,
            solver_of(system)
            .sensitivity(probabilities_of(solver_of(system).problem, None, 0.5), "diagram")
            .birnbaum,
            strict=True,
        )
    }
    other, failure = twin.system(), under(new, failure)
    table = dropped_importance(other, failure, tolerance)
    assert_table_holds(table, expected)
    # Rounding up to one digit may double a bound.
    assert stated_bounds(table).get("criticality", 0) <= 2 * tolerance
    assert not any(math.isnan(row.birnbaum) for row in table.values())
    with dropping():
        up, down = (
            ask(failure=failure, tolerance=tolerance)
            for ask in (other.reliability, other.unreliability)
        )
        low, high = other.bounds(failure=failure, tolerance=tolerance).unreliability
    assert (up, down) == pytest.approx((exact.up, exact.down), rel=tolerance, abs=1e-290)
    assert low * (1 - 1e-13) <= exact.down <= high * (1 + 1e-13)


def exact_outages(case, models):
    """The risk, and the flow of probability from working states to failed ones."""
    loads = {n: Fraction(model["rate"]) * Fraction(model["mttr"]) for n, model in models.items()}
    oracle = Oracle({name: load / (1 + load) for name, load in loads.items()}, case.works)
    frequency = sum(
        (oracle.unreliability(**{name: 1}) - oracle.unreliability(**{name: 0}))
        * Fraction(model["rate"])
        / (1 + loads[name])
        for name, model in models.items()
    )
    return float(oracle.unreliability()), float(frequency)


@fewer
@given(cases(most_components=6), randoms)
def test_outages_of_small_networks(case, rng):
    models, tolerance = repairs(case, rng), rng.choice(TOLERANCES)
    twin, new = shuffled(case, rng)
    with dropping():
        found = outages(solver_of(twin.system()).aiming(Aim(tolerance)), under(new, models))
    expected = pytest.approx(exact_outages(case, models), rel=found.tolerance + 1e-12, abs=1e-290)
    assert (found.unavailability, found.frequency) == expected
    assert found.tolerance <= tolerance


@pytest.mark.slow
@fewer
@given(randoms)
def test_outages_of_meshes(rng):
    models, tolerance = repairs(case := mesh(rng), rng), rng.choice(TOLERANCES)
    twin, new = shuffled(case, rng)
    exact = outages(solver_of(case.system()).aiming(Aim(0.0)), models)
    with dropping():
        found = outages(solver_of(twin.system()).aiming(Aim(tolerance)), under(new, models))
    assert found.tolerance <= tolerance
    near = pytest.approx(vars(replace(exact, tolerance=found.tolerance)), found.tolerance + 1e-9, 0)
    assert vars(found) == near


def repaired_network(case, models):
    def model(name):
        return models.get(name, {"perfect": True})

    net = rt.Network()
    for node in case.nodes:
        net.add_node(node, **model(node))
    for name, start, end, one_way, _ in case.links:
        net.add_link(start, end, name=name, directed=one_way, **model(name))
    for name, (members, _) in case.risks.items():
        net.add_shared_risk(name, members, **model(name))
    return net


@pytest.mark.slow
@fewer
@given(randoms)
def test_supply_of_meshes(rng):
    case, tolerance = mesh(rng), rng.choice([1e-2, 1e-4, 1e-6])
    models = repairs(case, rng)
    twin, new = shuffled(case, rng)
    net, other = repaired_network(case, models), repaired_network(twin, under(new, models))
    loads = rng.sample(sorted(case.reached(["n0"], set(case.failure))), 3)
    for node in loads:
        other.add_node(new[node], customers=1)
    with dropping():
        study = other.supply(new["n0"], tolerance=tolerance)
    saved, hours = dict.fromkeys(models, 0.0), 0.0
    for node in loads:
        system, row = net.connect("n0", node), study.nodes[new[node]]
        exact = system.outages()
        assert exact.tolerance == 0
        assert row.unreliability == pytest.approx(exact.unavailability, rel=tolerance, abs=1e-12)
        rarer = min(exact.availability, exact.unavailability)
        floor = min(exact.per_year * 1e-12 / rarer, 8760e-12) if rarer > 1e-12 else 8760e-12
        assert row.per_year == pytest.approx(exact.per_year, rel=tolerance, abs=floor)
        assert row.hours_per_year <= 8760
        hours += exact.unavailability
        for name, part in system.importance().items():
            saved[name] += part.criticality * exact.unavailability
    for name, share in saved.items():
        found = study.components[new[name]].saidi_share * hours
        assert found == pytest.approx(share, rel=2 * tolerance, abs=tolerance * hours + 3e-12)


@pytest.mark.slow
@fewer
@given(randoms)
def test_both_sides_of_the_pairs_from_one_source(rng):
    case = mesh(rng)
    net = repaired_network(case, {n: {"failure": q} for n, q in probabilities(case, rng).items()})
    with dropping():
        table = net.connect_all().pairs("n0")
    for node in rng.sample(list(case.nodes)[1:], 4):
        system, row = net.connect("n0", node), table["n0", node]
        exact = system.reliability("diagram"), system.unreliability("diagram")
        assert (row.reliability, row.unreliability) == pytest.approx(exact, rel=1e-9, abs=1e-12)


@pytest.mark.slow
@fewer
@given(randoms)
def test_the_gain_of_a_new_link_holds(rng):
    case = mesh(rng)
    models = {name: {"failure": q} for name, q in probabilities(case, rng).items()}
    ends, q = rng.sample(list(case.nodes), 2), rng.choice([1e-3, *EXTREMES])

    def system(net):
        if case.terminals:
            return net.connect_all(case.terminals)
        return net.connect(case.sources, case.targets, need=case.need)

    net = repaired_network(case, models)
    with dropping():
        table = system(net).rank_links([(*ends, q)])
    name = net.add_link(*ends, failure=q)
    solver = solver_of(grown := system(net))
    exact = solver.sensitivity(probabilities_of(solver.problem), "diagram")
    gain = float(1 - Fraction(repr(q))) * exact.birnbaum[grown.components.index(name)]
    (row,) = table.values()
    assert row.gain == pytest.approx(gain, rel=1e-9, abs=stated_bounds(table).get("gain", 0))


@pytest.mark.slow
@pytest.mark.parametrize("failure", [1, 1 - 1e-9])
def test_a_link_that_is_down_and_cannot_matter_has_no_criticality(failure):
    net = grid(16, failure=1e-5)
    net.add_link((0, 0), (15, 15), name="x", directed=True, failure=failure)
    table = net.connect_all([(0, 0), (15, 15)]).importance()
    assert (table["x"].criticality, table["x"].rrw) == (0, 1)
    assert stated_bounds(table)["criticality"] <= 1e-9


@pytest.mark.slow
def test_rrw_of_a_risk_that_hides_all_others():
    net = grid(16, failure=1e-4)
    around = [name for name, link in net.links.items() if (11, 11) in (link.source, link.target)]
    net.add_shared_risk("storm", around, failure=0.1)
    # Without the storm, the four links around either end must fail.
    row = net.connect((4, 4), (11, 11)).importance()["storm"]
    assert row.rrw == pytest.approx(0.1 / 2e-16, rel=1e-5)


@pytest.mark.slow
def test_a_ratio_that_is_out_of_reach_is_nan_with_a_warning(monkeypatch):
    monkeypatch.setattr("reltool.studies.importance_errors._FEW", 1)
    net = grid(16, failure=1e-4)
    net.add_link((4, 4), "s", name="a", failure=0.1)
    net.add_link((4, 4), "s", name="b", failure=0.1)
    net.add_link((4, 4), "s", name="c", failure=0.1)
    monkeypatch.setattr("reltool.methods.thresholds.REFINING_PASSES", 0)
    with pytest.warns(rt.ReltoolWarning, match="too strongly meshed to find the rrw of"):
        table = net.connect("s", (11, 11)).importance()
    with pytest.warns(rt.ReltoolWarning, match="too strongly meshed to find the rrw of"):
        ax = rt.plot_importance(net.connect("s", (11, 11)), Figure().subplots(), measure="rrw")
    assert all(bar.get_width() >= 1 for bar in ax.patches)
    first, *rest = sorted((table[name].rrw for name in "abc"), key=math.isnan)
    assert first == pytest.approx(1e-3 / 2e-16, rel=1e-5)
    assert all(map(math.isnan, rest))


def test_supply_counts_outages_where_brief_and_long_repairs_are_mixed():
    brief, long = {"rate": 2 / 8760, "mttr": 5 / 3600}, {"rate": 0.1 / 8760, "mttr": 8}
    net = rt.Network()
    for number, edge in enumerate(nx.grid_2d_graph(9, 9).edges):
        net.add_link(*edge, **(long if number % 10 in (0, 1, 5) else brief))
    net.add_node((8, 8), customers=1)
    exact, study = net.connect((0, 0), (8, 8)).outages(), net.supply((0, 0))
    assert (exact.tolerance, study.exact) == (0, False)
    assert study.saifi == pytest.approx(exact.per_year, rel=1e-6, abs=8760e-12)
