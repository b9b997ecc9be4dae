import random
import warnings

import pytest

import reltool as rt
from tests.formats.contents import model_of
from tests.formats.test_fuzz import ROUNDS, damaged
from tests.formats.utilities.samples import GRID, PANDAPOWER, TOWN, pandapower_json

pytestmark = pytest.mark.filterwarnings("error::reltool.ReltoolWarning")

PER_KM = "rate=0.05/km/yr,mttr=5"


def per_year(rate, mttr):
    return pytest.approx({"rate": rate / 8760, "mttr": mttr})


def probabilities(parts):
    return {name: part.model.failure for name, part in parts.items() if part.model}


@pytest.fixture
def joined(load, write):
    def joined(table, model=TOWN, name="model.txt", **options):
        return load(model, name, failure_data=write("data.csv", table), **options)

    return joined


@pytest.mark.parametrize(
    "default",
    [PER_KM, {"rate": "5 per 100 km per year", "mttr": 5}, "rate = 5e-5/m/a, mttr = 300 min"],
)
def test_a_default_by_length(load, default):
    net = load("from,to,length (m),failure\na,b,4000,\nb,c,,0.1", link_failure=default)
    assert [model_of(link) for link in net.links.values()] == [per_year(0.2, 5), {"failure": 0.1}]


def test_a_length_without_a_unit_gives_a_warning(load):
    with pytest.warns(rt.ReltoolWarning, match="'length' has no unit"):
        net = load("from,to,length\na,b,4", link_failure="rate=0.05/mile/yr,mttr=5")
    assert model_of(net.links["a-b"]) == per_year(0.2, 5)


def test_what_has_no_length_needs_its_own_default(load):
    with pytest.raises(rt.ModelError, match=r"3 links \(valve: 2, pump: 1; 'P'.*second --link"):
        load(TOWN, "town.inp", link_failure=PER_KM)
    net = load(TOWN, "town.inp", link_failure=[PER_KM, "perfect"])
    assert (model_of(net.links["2"]), model_of(net.links["P"])) == (per_year(0.025, 5), "perfect")


@pytest.mark.parametrize(
    ("lengths", "finding"), [("203", "length of 0, 1 link .'a-1'. cannot"), ("111", "every length")]
)
def test_lengths_that_cannot_be_meant(load, lengths, finding):
    rows = [f"a,{number},{length}" for number, length in enumerate(lengths)]
    with pytest.warns(rt.ReltoolWarning, match=finding):
        load("\n".join(["from,to,length (km)", *rows]), link_failure=PER_KM)


@pytest.mark.parametrize(
    ("default", "cause"),
    [
        ("rte=1/yr", "did you mean 'rate'"),
        ("rate=1/fortnight", "unknown unit"),
        ("rate=1/yr,rate=2/yr", "gives a key twice"),
        ("rate=1/yr,mttr=", "'mttr' has no value"),
        ("", "gives no failure model"),
    ],
)
def test_a_bad_default(load, default, cause):
    with pytest.raises(rt.ModelError, match=f"the default link failure: .*{cause}"):
        load("from,to\na,b", link_failure=default)


def test_the_narrowest_row_wins_in_any_order(joined):
    rows = [",,,,0.9", ",pipe,,,0.1", ",Pipe,<=150,,0.2", ",pipe,100.0,,0.3", ",,,iron,0.4"]
    rows += ["6,,,,0.5", ",valve,,,0.6"]
    for order in (rows, rows[::-1]):
        net = joined("\n".join(["name,kind,diameter,tag,failure", *order]))
        pipes = {"1": 0.4, "2": 0.2, "3": 0.2, "4": 0.1, "5": 0.3, "6": 0.5}
        assert probabilities(net.links) == pipes | {"P": 0.9, "V1": 0.6, "V2": 0.6}


def test_rates_by_length_beside_plain_ones(joined):
    net = joined("type;rate;MTTR (days);notes\npipe;0,2/km/yr;1;old\npump;3/yr;2;\nvalve;perfect;;")
    found = [model_of(net.links[name]) for name in ("2", "P", "V1")]
    assert found == [per_year(0.1, 24), per_year(3, 48), "perfect"]


def test_a_class_is_compared_in_the_files_unit(joined):
    net = joined("Diameter (in),failure\n4-8,0.1", link_failure=0.5)
    assert [name for name, q in probabilities(net.links).items() if q == 0.1] == ["2", "3", "4"]


def test_columns_of_a_table_are_classes(joined):
    model = "from,to,Material,DN,failure\na,b,PVC,80,\nb,c,iron,80,\nc,d,iron,100,"
    net = joined("material,dn,failure\npvc,*,0.1\niron,80,0.2\niron,>80,0.3", model, "m.csv")
    assert list(probabilities(net.links).values()) == [0.1, 0.2, 0.3]


def test_ends_and_lengths_for_a_file_without_either_names_or_lengths(joined):
    table = "From Bus,To Bus,length (km),rate (1/km/yr),mttr\n2,1,10,0.1,4"
    net = joined(table, GRID, link_failure=0.5)
    assert [model_of(net.links[name]) for name in ("1-2", "1-2#2")] == [per_year(1, 4)] * 2
    assert "3 links" in net._data.reading.left_out[0]


def test_a_files_own_names_and_a_component_with_three_ends(joined):
    table = "name,kind,failure\nNorth,,0.1\nline_0#2,,0.2\n,transformer,0.3\nMill,,0.4"
    net = joined(table, pandapower_json(**PANDAPOWER), link_failure="perfect", generators="none")
    assert probabilities(net.links) == {"line_0": 0.1, "line_0#2": 0.2}
    assert (probabilities(net.shared_risks), probabilities(net.nodes)) == (
        {"trafo3w_0": 0.3},
        {"2": 0.4},
    )


def test_nodes_fail_only_where_the_row_says_so(joined):
    table = "id,kind,failure\n1,,0.1\n2,junction,0.2\n,tank,0.3"
    net = joined(table, link_failure="perfect")
    assert (probabilities(net.links), probabilities(net.nodes)) == (
        {"1": 0.1},
        {"2": 0.2, "T": 0.3},
    )


def test_only_a_name_replaces_what_the_file_has(joined):
    model = "name,from,to,kind,failure\nx,a,b,cable,0.1\ny,b,c,cable,0.1"
    with pytest.warns(rt.ReltoolWarning, match="keep their own"):
        net = joined("name,kind,failure\nx,,0.2\n,cable,0.3", model, "m.csv")
    assert probabilities(net.links) == {"x": 0.2, "y": 0.1}


def test_an_unmatched_row_or_link_gives_a_warning(joined):
    with pytest.warns(rt.ReltoolWarning) as caught:
        joined("kind,failure\npipe,0.1\npmup,0.2\nvalve,0.3")
    assert [str(warning.message).partition(": ")[2] for warning in caught] == [
        "failure data that match no component: row 3 ('pmup')",
        "no row of the failure data matches 1 link (pump: 1; 'P')",
    ]


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ("kind,diameter,failure\npipe,,0.1\n,100,0.2", "row 3 .* and row 2 .* both match '5'"),
        ("name,failure\nP,0.1\nP,0.2", "both match 'P'"),
        ("kind,material,failure\npipe,iron,0.1", "no attribute .* column 'material'.*'diameter'"),
        ("kind,failure\ncable,0.1", "no row matches"),
        ("kind,rate (1/km/yr)\npump,0.1", "row 2 .*cannot be applied to 1 link"),
        ("kind,rate (1/km/yr)\ntank,0.1", "nodes have no length"),
        ("kind,failure\npipe,often", "row 2.*often"),
        ("kind,colour\npipe,red", "a column of failure data"),
    ],
)
def test_bad_tables_are_rejected(joined, table, cause):
    with pytest.raises(rt.ModelError, match=f"data.csv: .*{cause}"):
        joined(table)


def test_only_a_model_error_comes_out(joined):
    warnings.simplefilter("ignore")
    table = (
        "id,from,to,kind,Diameter (in),length (m),rate,mttr\n1,,,,,20,1/km/yr,2\n,2,3,,,,2/yr,2\n"
        ",,,pipe,<=6,,0.1/km/yr,4\n,,,pipe,7-9,,0.2/km/yr,4\n,,,tank,,,1/yr,8\n"
    )
    rng, refused = random.Random(1), 0
    for number in range(ROUNDS):
        texts = (damaged(table, rng), "0.1") if number % 2 else (table, damaged(PER_KM, rng))
        try:
            joined(texts[0], link_failure=["perfect", texts[1]])
        except rt.ModelError:
            refused += 1
    assert ROUNDS / 10 < refused < ROUNDS * 0.9
