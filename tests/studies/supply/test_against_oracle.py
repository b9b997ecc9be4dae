import math
import random

import pytest
from hypothesis import given

from reltool.studies.supply.result import loss_map_of
from tests.studies.supply.feeder_oracle import feeders, random_feeder

pytestmark = pytest.mark.filterwarnings("ignore::reltool.ReltoolWarning")


def near(value):
    return pytest.approx(value, rel=2e-6, abs=1e-8)


def total(feeder, key, values):
    return sum((feeder.nodes[node][key] or 0) * value for node, value in values.items())


@given(feeders())
def test_every_node_and_the_indices(feeder):
    study, expected = feeder.network().supply(switching_time=1), feeder.figures(1)
    for node, row in study.nodes.items():
        assert (row.per_year, row.hours_per_year) == near(expected[node])
        assert row.unreliability * 8760 == near(row.hours_per_year)
    counts, hours = ({node: pair[at] for node, pair in expected.items()} for at in (0, 1))
    assert study.saifi * study.customers == near(total(feeder, "customers", counts))
    assert study.saidi * study.customers == near(total(feeder, "customers", hours))
    assert study.eens == near(total(feeder, "demand", hours))


@given(feeders())
def test_a_share_is_what_goes_when_the_part_never_fails(feeder):
    study = feeder.network().supply(switching_time=1)
    name = next(iter(feeder.failures))
    before, after = feeder.figures(1, (), math.inf), feeder.figures(1, [name], math.inf)
    hours = {node: before[node][1] for node in before}
    saved = {node: hours[node] - after[node][1] for node in before}
    row = study.components[name]
    for share, key in ((row.saidi_share, "customers"), (row.eens_share, "demand")):
        assert share * total(feeder, key, hours) == near(total(feeder, key, saved))
    if max(hours.values()) <= 8760:
        assert row.saidi_share * study.saidi * study.customers == near(
            total(feeder, "customers", saved)
        )
        assert row.eens_share * study.eens == near(total(feeder, "demand", saved))
    without = feeder.network().supply(switching_time=1, working=name)
    assert {node: row.hours_per_year for node, row in without.nodes.items()} == near(
        {node: min(hours, 8760) for node, (_, hours) in after.items()}
    )


@given(feeders())
def test_single_failures_and_segments(feeder):
    study = feeder.network(fixed=True).supply()
    loss_map = loss_map_of(study)
    for name, row in study.components.items():
        lost = feeder.lost_with(name)
        assert set(study.lost_with(name)) == lost
        assert {
            n for start, stop in loss_map.ranges[name] for n in loss_map.order[start:stop]
        } == lost
        assert row.customers_lost == total(feeder, "customers", dict.fromkeys(lost, 1))
        assert row.demand_lost == near(total(feeder, "demand", dict.fromkeys(lost, 1)))
    numbers = loss_map.node_segments | loss_map.link_segments
    for part, number in numbers.items():
        assert {other for other in numbers if numbers[other] == number} == feeder.segment(part)


@given(feeders())
def test_a_planned_outage_with_fixed_probabilities(feeder):
    failed = list(feeder.failures)[-1:]
    study = feeder.network(fixed=True).supply(failed=failed)
    down, _ = feeder.repair(failed)
    assert {node: row.unreliability for node, row in study.nodes.items()} == near(down)
    assert (study.saifi, study.caidi, study.nodes["n0"].per_year) == (None, None, None)
    node = list(feeder.nodes)[-1]
    assert study.system(node).unreliability() == near(down[node])


@given(feeders())
def test_a_customers_system_is_its_repair_stage(feeder):
    study, node = feeder.network().supply(switching_time=1), list(feeder.nodes)[-1]
    system, row = study.system(node), study.nodes[node]
    assert 8760 * system.unavailability() == near(row.hours_per_year - row.switching_hours)
    alone = {name for name in feeder.failures if node in feeder.lost_with(name)}
    assert {name for (name,) in system.cuts(max_order=1)} == alone


@pytest.mark.parametrize("seed", range(25))
def test_single_failures_in_larger_networks(seed):
    feeder = random_feeder(random.Random(seed), 30, 60)
    feeder.failures = dict.fromkeys(feeder.failures, (1e-9, 1))
    study = feeder.network().supply(switching_time=1)
    for name in feeder.failures:
        assert set(study.lost_with(name)) == feeder.lost_with(name)
