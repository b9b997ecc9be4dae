"""Tests each size of frontier state, by filling the frontier with irrelevant nodes."""

import pytest

from reltool.exact.core import native

# The bridge from node 0 to node 3, whose answers are in every textbook.
BRIDGE = [(0, 1), (0, 2), (1, 2), (1, 3), (2, 3)]
ALLOWED = (2**28, lambda done, total: None)


def padded_bridge(padding, perfect):
    """Each extra node hangs on the source by one link before the bridge and by one after it."""
    extra = [(0, 4 + number) for number in range(padding)]
    links = extra + BRIDGE + extra
    inputs = [-1 if perfect and link in extra else i for i, link in enumerate(links)]
    tails, heads = zip(*links, strict=True)

    def piece(terminals):
        return native.Piece(
            tails, heads, [False] * len(links), inputs, [-1] * (4 + padding), terminals
        )

    return piece, len(links)


@pytest.mark.parametrize("padding", [0, 4, 5, 8, 9, 10, 16, 17, 22, 57])
@pytest.mark.parametrize("question", ["CONNECTED", "REACHES", "STRONG"])
def test_probability(padding, question):
    piece, links = padded_bridge(padding, perfect=True)
    everyone = question == "STRONG"
    up, down = piece(range(4 + padding) if everyone else [0, 3]).outcome(
        native.Question[question], [0.1] * links, [0.9] * links, *ALLOWED
    )
    expected = 0.97686 if everyone else 0.97848
    assert (up, down) == pytest.approx((expected, 1 - expected), rel=1e-12)


@pytest.mark.parametrize(
    ("question", "padding"), [("PATHS", 9), ("PATHS", 18), ("PATHS", 57), ("CUTS", 8), ("CUTS", 11)]
)
def test_sets(question, padding):
    piece, links = padded_bridge(padding, perfect=False)
    assert piece([0, 3]).count(native.Question[question], [[1]] * links, *ALLOWED)[0] == 4


def test_a_wider_frontier_is_rejected():
    piece, links = padded_bridge(62, perfect=True)
    with pytest.raises(native.OverBudget, match="too wide"):
        piece([0, 3]).outcome(native.Question.CONNECTED, [0.1] * links, [0.9] * links, *ALLOWED)
