"""Long tables are split, read and built by column, which must change nothing but the time."""

import csv
import io
import random

import pytest

import reltool as rt

COUNT = 9000
pytestmark = [pytest.mark.filterwarnings("error"), pytest.mark.slow]


def ends():
    """A path with chords, and now and then a parallel link or a loop."""
    rng = random.Random(1)
    pairs = [(f"n{i // 2}", f"n{i // 2 + 1 + i % 2 * rng.randrange(1, 50)}") for i in range(COUNT)]
    pairs[3000], pairs[3001], pairs[7000] = pairs[10], pairs[10][::-1], ("n5", "n5")
    pairs[8001] = pairs[8000]
    return pairs


@pytest.mark.parametrize("one_way", [lambda i: False, lambda i: True, lambda i: i % 700 == 0])
def test_links_are_named_as_add_link_names_them(load, one_way):
    rows = [(*pair, one_way(i)) for i, pair in enumerate(ends())]
    net = rt.Network()
    for start, end, directed in rows:
        net.add_link(start, end, directed=directed)
    loaded = load("from,to,directed\n" + "".join("{},{},{}\n".format(*row) for row in rows))
    assert list(loaded.links.items()) == list(net.links.items())
    assert list(loaded.nodes) == list(net.nodes)


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "odd", ["x, n1,  n2,", '"x,\ny",n1,n2,', "x,n1,n2", "", "o'x,n1,n2,a b", "x,n1,n2,,\ny,n1,n2"]
)
def test_an_odd_line_is_split_as_the_csv_module_splits_it(load, odd, newline):
    lines = [f"e{i},{start},{end},steel" for i, (start, end) in enumerate(ends())]
    text = newline.join(["name,from,to,material", *lines[:6000], odd, *lines[6000:]])
    rows = list(csv.reader(io.StringIO(text, newline=""), skipinitialspace=True))[1:]
    assert [list(link[:3]) for link in load(text).links.values()] == [r[:3] for r in rows if r]


@pytest.mark.parametrize(
    ("line", "fault"),
    [
        ("e7,n1,n2,0.1", "row 6002: two links are called 'e7'"),
        ("x,n1,n2,1.5", "row 6002: failure must lie between 0 and 1"),
        ("x,n1,,0.1", "row 6002: the link has no 'to' node"),
        ('x,"n1"2,n2,0.1', "row 6002: a quote is not closed"),
    ],
)
def test_a_fault_far_down_has_its_row(load, line, fault):
    lines = [f"e{i},{start},{end},{i / 1e5:.5f}" for i, (start, end) in enumerate(ends())]
    with pytest.raises(rt.ModelError, match=fault):
        load("\n".join(["name,from,to,failure", *lines[:6000], line, *lines[6000:]]))


@pytest.mark.parametrize(
    "units",
    [
        {"failure": ""},
        {"failure": "%"},
        {"rate": "1/yr"},
        {"rate": "FIT", "mttr": "min"},
        {"rate": "1/km/yr", "mttr": "h", "length": "km"},
    ],
    ids=str,
)
def test_varied_numbers_give_the_models_that_add_link_gives(load, units):
    rng, net = random.Random(2), rt.Network()
    lines = ["from,to," + ",".join(f"{k} ({unit})" if unit else k for k, unit in units.items())]
    for start, end in ends()[:2500]:
        cells = {key: f"{rng.random() / 2:.6f}" for key in units}
        lines.append(",".join([start, end, *cells.values()]))
        stated = {k: f"{cells[k]} {unit}" if unit else float(cells[k]) for k, unit in units.items()}
        net.add_link(start, end, **stated)
    loaded = load("\n".join(lines))
    assert loaded.links == net.links
    assert [x.length for x in loaded.links.values()] == [x.length for x in net.links.values()]
