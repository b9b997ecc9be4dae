"""The planner, on made-up methods whose true cost is known, and on networks at its thresholds."""

from dataclasses import dataclass, replace
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

import reltool as rt
from reltool.methods import table
from reltool.methods.answer import EXACT, Aim, Answer, Guarantee
from reltool.methods.method import Method
from reltool.methods.planner import Offer, in_turn
from reltool.model.circuit import Circuit
from reltool.model.probabilities import Outcome, probabilities_of
from reltool.system import problem_of, solver_of
from tests.methods.varied import across, scattered
from tests.samples import complete

SURE, NEAR = Method("sure", ""), Method("near", "", guarantees=(Guarantee.TOLERANCE,))


def offers(exact, within):
    return [Offer(SURE, Guarantee.EXACT, exact), Offer(NEAR, Guarantee.TOLERANCE, within)]


def followed(attempts, true_costs):
    """The method that finishes, and the seconds spent until it has."""
    spent = 0
    for attempt in attempts:
        name = attempt.offer.method.name
        if true_costs[name] <= (attempt.aim.limit or true_costs[name]):
            return name, spent + true_costs[name]
        spent += attempt.aim.limit
    raise AssertionError("the plan ended without an unlimited attempt")


@pytest.mark.parametrize(
    ("aim", "exact", "within", "expected"),
    [
        (Aim(), 0.9, 0.001, "sure"),
        (Aim(), 1.5, 0.001, "near"),
        (Aim(), 5, 50, "sure"),
        (Aim(prefers_exact=False), 0.9, 0.001, "near"),
        (Aim(prefers_exact=False), 0.2, 0.5, "sure"),
    ],
)
def test_exact_goes_first_where_it_takes_a_second_or_costs_least(aim, exact, within, expected):
    costs = {"sure": exact, "near": within}
    assert followed(in_turn(offers(exact, within), aim), costs)[0] == expected


seconds = st.floats(1e-3, 3)
errors = st.floats(0.01, 1000)


@given(seconds, seconds, errors, st.booleans())
def test_one_wrong_prediction_costs_a_few_times_the_best(exact, within, error, exact_is_wrong):
    costs = {"sure": exact, "near": within}
    costs["sure" if exact_is_wrong else "near"] *= error
    _, spent = followed(in_turn(offers(exact, within), Aim()), costs)
    assert spent <= 3 * max(exact, within, min(costs.values())) + 2


def test_a_costly_offer_that_is_really_fast_is_found_early():
    name, spent = followed(in_turn(offers(100, 10), Aim()), {"sure": 0.05, "near": 40})
    assert (name, spent) == ("sure", 0.05)


def test_every_offer_gets_an_attempt_without_a_limit():
    attempts = list(in_turn(offers(0.5, 0.1), Aim()))
    assert sorted(a.offer.method.name for a in attempts if not a.trial) == ["near", "sure"]
    assert all((a.aim.limit is None) != a.trial for a in attempts)


def test_an_underrated_diagram_is_given_up_once(caplog):
    system = scattered(120, 165, 1e-4).connect(0, 60)
    assert "Reliability  diagram, because it is exact and fast enough" in system.explain()
    with caplog.at_level("INFO", "reltool"):
        assert system.unreliability() == system.unreliability()
    assert caplog.text.count("the reliability: by diagram") == 1
    assert caplog.text.count("the reliability: by decomposition") == 2


def test_a_wide_network_whose_arrows_rule_out_nearly_all_of_it_is_exact():
    net = scattered(120, 400, 0.1, one_way=1)
    net.add_link("s", "t", failure=0.25, directed=True)
    for node in range(0, 120, 10):
        net.add_link("s", node, failure=0.1, directed=True)
        net.add_link("t", node + 5, failure=0.1, directed=True)
    system = net.connect("s", "t")
    assert "Reliability  diagram" in system.explain()
    assert system.unreliability() == 0.25


@pytest.mark.slow
def test_a_tolerance_of_0_is_exact_where_the_default_is_not():
    solver = solver_of(across(12, 1e-3))
    probabilities = probabilities_of(solver.problem)
    near, exact = solver.answer(probabilities), solver.aiming(EXACT).answer(probabilities)
    assert (near.exact, exact.exact) == (False, True)
    assert near.down_range[0] <= exact.down <= near.down_range[1]


def test_explain_prints_every_offer():
    text = across(14, 1e-3).explain()
    offered = [line[13:] for line in text.splitlines()[3:8]]
    assert [line.partition(":")[0] for line in offered] == [
        "diagram",
        "decomposition",
        "decomposition",
        "bounds",
        "simulation",
    ]
    assert [line.rpartition("s, ")[2] for line in offered[:3]] == [
        "exact",
        "exact",
        "to a tolerance of 1e-09",
    ]
    assert "Reliability  decomposition (to a tolerance of 1e-09)" in text


@dataclass(frozen=True)
class Either:
    inputs: tuple[int, ...]

    def works(self, down):
        return any(wire not in down for wire in self.inputs)

    def rewired(self, new):
        return Either(tuple(map(new, self.inputs)))


def test_one_entry_lets_a_new_method_answer_a_new_gate(monkeypatch):
    problem = problem_of(rt.series("a", "b", failure=0.25))
    system = rt.System(replace(problem, circuit=Circuit(2, (Either((0, 1)),), 2)))
    answer = solver_of(system).answer(probabilities := probabilities_of(problem))
    assert (answer.method, answer.down) == ("probing", 0.0625)
    with monkeypatch.context() as without_probing:
        without_probing.setattr(table, "TABLE", [m for m in table.TABLE if not m.evaluates])
        with pytest.raises(rt.ModelError, match=r"no method for the reliability knows .* Either"):
            system.reliability()

    def product(_, probabilities):
        return Outcome(
            1 - probabilities.down[0] * probabilities.down[1],
            probabilities.down[0] * probabilities.down[1],
        )

    entry = Method(
        "product", "", True, gates=frozenset({Either}), cost=lambda *_: 0.5, reliability=product
    )
    monkeypatch.setattr(table, "TABLE", (*table.TABLE, entry))
    answer = solver_of(system).answer(probabilities)
    assert (answer.method, answer.down) == ("product", 0.0625)
    assert system.unreliability() == 0.0625
    with pytest.raises(rt.ModelError, match=r"'diagram' does not know .* Either"):
        system.reliability("diagram")
    with pytest.raises(rt.ModelError, match=r"'product' does not know .* Connectivity"):
        across(2, 0.1).reliability("product")


@pytest.mark.parametrize("name", ["bounds", "simulation"])
def test_an_approximation_is_never_given_as_a_number(name):
    with pytest.raises(rt.ModelError, match="unknown method"):
        across(2, 0.1).reliability(name)


def test_the_error_for_a_hopeless_network_gives_a_valid_interval():
    # Cutting off either end has 1e-39, and the other cuts add next to nothing.
    with pytest.raises(rt.TooLargeError, match="lies between") as caught:
        complete(40).connect(0, 1).unreliability()
    assert 0 < caught.value.reached.down_low <= 2e-39 <= caught.value.reached.down_high < 1


def test_bounds_that_miss_their_tolerance_are_rejected_with_the_interval():
    with pytest.raises(rt.TooLargeError, match=r"1e-07 is out of reach: the .* lies between"):
        across(9, 0.1).bounds(tolerance=1e-7, max_memory="100K")


@pytest.mark.parametrize("digits_off", [-3, 3])
def test_an_exact_unreliability_near_1_lies_in_its_interval(digits_off):
    up = 9.570303125e-08
    down = 1 - up + digits_off * 2**-53
    low, high = Answer.of_exact(Outcome(up, down), "diagram", 5).down_range
    assert low <= min(down, 1 - Fraction(up))
    assert max(down, 1 - Fraction(up)) <= high
