import numpy as np
import pytest

import reltool as rt

pytestmark = pytest.mark.filterwarnings("error::reltool.ReltoolWarning")


def test_a_name_that_appears_twice_is_one_component():
    system = rt.series("a", "b", failure=0.5) | rt.series("a", "c", failure=0.5)
    assert system.components == ("a", "b", "c")
    assert system.reliability() == 0.375


def test_two_failure_models_for_one_name_are_an_error():
    with pytest.raises(rt.ModelError, match="'a' has two failure models"):
        rt.series("a", failure=0.1) & rt.series("a", failure=0.2)


def test_a_given_state_is_not_quietly_undone():
    system = rt.parallel("a", "b", failure=0.1)
    with pytest.raises(rt.ModelError, match="combine the systems first"):
        system & system.given(failed="a")


def test_the_words_and_and_or_are_rejected():
    with pytest.raises(TypeError, match="&"):
        _ = rt.series("a") and rt.series("b")


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: rt.series(), "at least one"),
        (lambda: rt.k_of_n(3, "a", "b"), "k is 3"),
        (lambda: rt.k_of_n(0, "a"), "at least 1"),
        (lambda: rt.parallel(rt.series("a", failure=0.2), failure=0.1), "has no effect"),
        (lambda: rt.parallel(rt.series("a", failure=0.2), failure={"a": 0.1}), "two failure"),
        (lambda: rt.parallel(rt.series("a"), failure={"b": 0.1}), "unknown component 'b'"),
        (lambda: rt.k_of_n(2, 3), "k is 2.*not as a number of parts"),
        (lambda: rt.parallel("a", failure={"b": 0.1}), "unknown component 'b'"),
        (lambda: rt.System.from_paths(["ab", "c"]), "must be a set or a list"),
        (lambda: rt.System.from_cuts([[1, "1"]]), "both be called"),
    ],
)
def test_bad_blocks(make, message):
    with pytest.raises(rt.ModelError, match=message):
        make()


def test_empty_lists_and_empty_sets():
    assert rt.System.from_paths([]).reliability() == rt.System.from_cuts([[]]).reliability() == 0
    assert rt.System.from_cuts([]).reliability() == rt.System.from_paths([[]]).reliability() == 1


def test_latex_keeps_a_name_as_text():
    assert rt.series("a_1$").formula(latex=True) == r"p_{\text{a\_1\$}}"


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: rt.k_of_n(1, 3), "number of parts"),
        (lambda: rt.parallel(3), "number of parts"),
        (lambda: rt.series(np.int64(4)), "number of parts"),
        (lambda: rt.parallel("pump", 3), "number of parts"),
        (lambda: rt.parallel(2, rt.series("a", "b")), "number of parts"),
        (lambda: rt.k_of_n(2, 3, ["a", "b", "c"]), "number of parts"),
        (lambda: rt.k_of_n(2, 3, 0.9), "not as a probability"),
        (lambda: rt.series([0.9, 0.8]), "not as a probability"),
    ],
)
def test_a_number_that_is_unlikely_to_be_a_name_gets_a_warning(make, message):
    with pytest.warns(rt.ReltoolWarning, match=message) as caught:
        make()
    assert [warning.filename for warning in caught] == [__file__]


@pytest.mark.parametrize(
    ("parts", "reliability"),
    [
        ((1, 2, 3), 0.875),
        ((range(3),), 0.875),
        (([3],), 0.5),
        (("3",), 0.5),
        ((1,), 0.5),
        (("a", "b", 7), 0.875),
        ((3, rt.series(1, 2)), 0.625),
    ],
)
def test_parts_may_be_numbered(parts, reliability):
    assert rt.parallel(*parts, failure=0.5).reliability() == reliability


def test_failure_applies_to_components_without_a_model():
    bare, own = rt.parallel("a", "b"), rt.parallel("a", "b", failure={"a": 0.25})
    assert rt.series(bare, failure=0.5).reliability() == 0.75
    assert rt.series(own, "c", failure=0.5).reliability() == 0.875 * 0.5
    assert rt.series(bare, own, failure=0.5).reliability() == 0.875
    assert rt.series(own, "c", failure={"b": 0.25, "c": 0.5}).reliability() == 0.9375 * 0.5
    with pytest.raises(rt.ModelError, match="no failure probability for 'a', 'b'"):
        bare.reliability()


def test_failure_applies_to_links_except_perfect_ones():
    net = rt.Network()
    net.add_link("s", "x", name="a")
    net.add_link("x", "t", perfect=True)
    block = rt.parallel(net.connect("s", "t"), "spare", failure=0.5)
    assert block.reliability() == 0.75
    assert block.with_shared_risk("fire", ["a", "spare"], failure=0.5).reliability() == 0.375
