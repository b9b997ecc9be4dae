from unittest.mock import patch

import pytest
from hypothesis import given
from hypothesis import strategies as st

import reltool as rt
from reltool.model.flow import Flow
from tests.flow_oracle import flow_cases

PATHS = [{"a", "b>=1"}, {"b>=3"}]
CUTS = [{"b<=0"}, {"a", "b<=1"}]


@pytest.mark.parametrize(
    ("paths", "cuts", "witness"),
    [
        (PATHS, CUTS, None),
        (PATHS, CUTS[:1], ("missing-cut", {"a", "b<=1"}, None)),
        ([*PATHS, {"a", "b>=3"}], CUTS, ("path-not-minimal", {"a", "b>=3"}, {"b>=3"})),
        ([PATHS[0], {"b>=1", "b>=3"}], CUTS, ("path-not-minimal", {"b>=1", "b>=3"}, {"b>=3"})),
        (PATHS, [*CUTS, {"b<=1"}], ("cut-misses-path", {"b<=1"}, {"a", "b>=1"})),
        (PATHS, [*CUTS, {"a", "b<=0"}], ("cut-not-minimal", {"a", "b<=0"}, {"b<=0"})),
    ],
)
def test_witnesses(paths, cuts, witness):
    verdict = rt.check_duality(paths, cuts)
    assert verdict.witness == (witness and rt.Witness(*witness))


def test_names_on_both_sides_are_no_levels():
    assert rt.check_duality([{"p>=2", "q<=1"}], [{"p>=2"}, {"q<=1"}])


@given(flow_cases(60), st.integers(0, 99), st.booleans())
def test_a_set_that_is_left_out_is_noticed(case, place, of_cuts):
    system = case.system()
    lists = [sorted(map(sorted, case.sets(kind))) for kind in ("paths", "cuts")]
    whole = [system.paths(), system.cuts()]
    if own := lists[of_cuts]:
        del own[place % len(own)]
        whole[of_cuts] = own
        assert not rt.check_duality(*whole)


def test_dual_lists_of_another_function_do_not_pass():
    system = rt.at_least(3, {"a": 2, "b": {0: 0.1, 1: 0.2, 3: 0.7}}, failure=0.1)
    with (
        patch.object(Flow, "works", return_value=True),
        pytest.raises(rt.ReltoolError, match="not a cut set"),
    ):
        system.check_duality()
