import random
import warnings

import pytest

import reltool as rt
from tests.formats.contents import everything_in
from tests.formats.test_fuzz import ROUNDS, damaged
from tests.formats.utilities.samples import PYPSA

pytestmark = pytest.mark.filterwarnings("error::reltool.ReltoolWarning")


@pytest.fixture
def folder(tmp_path):
    def folder(**changes):
        for name, text in (PYPSA | {f"{name}.csv": own for name, own in changes.items()}).items():
            (tmp_path / name).write_text(text, "utf-8")
        return tmp_path

    return folder


def test_parts_keep_their_meaning(folder):
    net = rt.load(folder(), link_failure=0.1)
    assert {name: link.directed for name, link in net.links.items()} == {
        **dict.fromkeys(["1", "1#2", "transformer_1", "dc"], False),
        **dict.fromkeys(["back", "chp_bus1", "chp_bus2"], True),
    }
    assert [(node.source, node.demand) for node in net.nodes.values()] == [
        *((True, None), (False, None), (False, 1.5), (False, 4))
    ]
    assert (net.name, net.links["1"].length, net.nodes["c"].position) == ("Coast", 30, None)
    # The heat needs the plant, which then feeds b as well.
    assert net.system().reliability() == pytest.approx(0.9 * (1 - 0.1 * 0.1))


def test_load_shedding_is_no_source(folder):
    with pytest.warns(rt.ReltoolWarning, match="load shedding.*'shed'"):
        net = rt.load(folder(generators="name,bus,p_nom,carrier\ng,a,1,\nshed,c,1e9,load\n"))
    assert not net.nodes["c"].source


@pytest.mark.parametrize("count", [0, 2.5, 3])
def test_num_parallel_is_ignored_without_a_type(folder, count):
    net = rt.load(folder(lines=f"name,bus0,bus1,num_parallel\nx,a,b,{count}\n"))
    assert [name for name in net.links if name.startswith("x")] == ["x"]


def test_what_is_left_out_is_not_said_to_count(folder):
    lines = "name,bus0,bus1,s_nom,num_parallel,type\nx,a,b,9,1,\ny,a,b,0,0,Al\n"
    links = "name,bus0,bus1,p_nom,p_max_pu\nz,a,c,9,1\noff,a,c,0,0\n"
    assert list(rt.load(folder(lines=lines, links=links)).links) == ["x", "1", "z"]


@pytest.mark.parametrize(
    ("snapshots", "mean"),
    [
        (",snapshot,objective,stores,generators\n0,a,1,1,3\n1,b,1,1,1\n", 1.25),
        ("name,weightings\n0,1\n1,3\n", 1.75),
        (",period,timestep,generators\n0,2030,a,1\n1,2040,a,1\n", 1.2),
    ],
)
def test_the_mean_load_is_weighted(folder, snapshots, mean):
    periods = "period,objective,years\n2030,1,20\n2040,1,5\n"
    net = rt.load(folder(snapshots=snapshots, investment_periods=periods))
    assert net.nodes["c"].demand == pytest.approx(mean)


@pytest.mark.parametrize(
    ("weightings", "cause"), [("0,0\n1,0\n", "positive sum"), ("0,1\n1,2\n2,3\n", "2 values for 3")]
)
def test_weightings_that_do_not_fit(folder, weightings, cause):
    with pytest.raises(rt.ModelError, match=f"loads 'd': .*{cause}"):
        rt.load(folder(snapshots=f"name,weightings\n{weightings}"))


@pytest.mark.parametrize(
    ("column", "cells", "p_nom", "source", "demand"),
    [
        ("p_max_pu", (0, 0), 9, False, None),
        ("p_max_pu", (0, 0.1), 9, True, None),
        ("p_set", (0, 4), 0, True, None),
        ("p_set", (-2, -4), 0, False, 3),
    ],
)
def test_the_series_of_a_generator(folder, column, cells, p_nom, source, demand):
    series = {f"generators-{column}": ",x\n0,{}\n1,{}\n".format(*cells)}
    net = rt.load(folder(generators=f"name,bus,p_nom\ng,a,9\nx,b,{p_nom}\n", **series))
    assert (net.nodes["b"].source, net.nodes["b"].demand) == (source, demand)


@pytest.mark.parametrize(
    ("cells", "arcs"),
    [
        ("-0.5,0.8,0,1", {"x": ("a", "heat")}),
        ("0.5,-0.8,0,1", {"x": ("a", "b")}),
        ("0.5,0.8,-1,0", {"x": ("b", "a")}),
    ],
)
def test_an_input_port_receives_nothing(folder, cells, arcs):
    links = f"name,bus0,bus1,bus2,efficiency,efficiency2,p_min_pu,p_max_pu\nx,a,b,heat,{cells}\n"
    with pytest.warns(rt.ReltoolWarning, match="second input.*'x'"):
        net = rt.load(folder(links=links))
    assert {name: (x.source, x.target) for name, x in net.links.items() if x.directed} == arcs


def test_a_fault_names_its_file(folder):
    with pytest.raises(rt.ModelError, match=r"loads\.csv: row 2: 1 cells under 2 headings"):
        rt.load(folder(loads="name,bus\nd\n"))


def test_only_a_model_error_comes_out(folder):
    warnings.simplefilter("ignore")
    rng, refused = random.Random(1), 0
    for _ in range(ROUNDS):
        name = rng.choice(list(PYPSA))
        try:
            rt.load(folder(**{name.removesuffix(".csv"): damaged(PYPSA[name], rng)}))
        except rt.ModelError:
            refused += 1
    assert refused > ROUNDS / 10


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_netcdf(tmp_path):
    netcdf = pytest.importorskip("netCDF4")
    tables = {
        "buses": {"i": ["a", "b"]},
        "lines": {"i": ["x", "y"], "bus0": ["a", "a"], "bus1": ["b", "b"], "active": [1, 0]},
        "generators": {"i": ["g"], "bus": ["a"]},
        "loads": {"i": ["d"], "bus": ["b"], "p_set": [2.5]},
    }
    with netcdf.Dataset(path := tmp_path / "net.nc", "w") as dataset:
        for table, columns in tables.items():
            dataset.createDimension(f"{table}_i", len(columns["i"]))
            for column, cells in columns.items():
                variable = dataset.createVariable(f"{table}_{column}", type(cells[0]), f"{table}_i")
                for row, cell in enumerate(cells):
                    variable[row] = cell
    net = rt.load(path, link_failure=0.25)
    assert (net.nodes["b"].demand, net.system().unreliability()) == (2.5, 0.25)
    path.write_bytes(path.read_bytes()[:500])
    with pytest.raises(rt.ModelError, match="broken netCDF"):
        rt.load(path)


@pytest.mark.slow
def test_pypsa_reads_and_writes_the_same(folder):
    pypsa = pytest.importorskip("pypsa")
    path = folder(network=f"name,pypsa_version\nCoast,{pypsa.__version__}\n")
    (path / "snapshots.csv").write_text(",snapshot\n0,0\n1,1\n")
    with pypsa.option_context("general.allow_network_requests", False):
        theirs = pypsa.Network(path)
    theirs.export_to_netcdf(path / "net.nc")
    theirs.export_to_csv_folder(path / "again")
    expected = everything_in(rt.load(path))
    for source in (theirs, path / "net.nc", path / "again"):
        assert everything_in(rt.load(source)) == expected
