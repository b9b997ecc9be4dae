import pytest

import reltool as rt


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


def test_the_words_and_and_or_are_refused():
    with pytest.raises(TypeError, match="&"):
        _ = rt.series("a") and rt.series("b")


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: rt.series(), "at least one"),
        (lambda: rt.k_of_n(3, "a", "b"), "k is 3"),
        (lambda: rt.k_of_n(0, "a"), "at least 1"),
        (lambda: rt.parallel(rt.series("a"), failure=0.1), "given by name"),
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
