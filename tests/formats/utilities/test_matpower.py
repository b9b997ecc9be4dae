import pytest

import reltool as rt
from tests.formats.utilities.samples import GRID

pytestmark = pytest.mark.filterwarnings("error::reltool.ReltoolWarning")


def demands_of(net):
    return {name: node.demand for name, node in net.nodes.items() if node.demand}


def test_parts_keep_their_meaning(load):
    net = load(GRID, "small.m", link_failure=0.1)
    kinds = {name: link.attributes["kind"] for name, link in net.links.items()}
    assert kinds == {
        "1-2": "line",
        "1-2#2": "line",
        "2-3": "transformer",
        "1->5": "dcline",
        "3-5": "dcline",
    }
    assert [node.label for node in net.nodes.values()] == [
        *("Dam 100%", "King's Cross", "Mill; ]", "Port")
    ]
    assert [name for name, node in net.nodes.items() if node.source] == ["1"]
    assert demands_of(net) == {"2": 30, "3": 20}
    assert net._data.reading.notes == [
        "left out, as out of service: isolated buses (1), generators (1), branches (2)"
    ]
    # Two of the three sides of the ring must work.
    a, b, c = 0.99, 0.9, 0.81
    assert net.system().reliability() == pytest.approx(a * b + a * c + b * c - 2 * a * b * c)


def test_version_1(load):
    text = GRID.replace("function grid", "function [baseMVA, bus, gen, branch]")
    assert dict(load(text.replace("grid.", ""), "a.m").links) == dict(load(GRID, "b.m").links)


def test_code_that_converts_units_is_no_obstacle(load):
    code = """[PQ, PV, REF, NONE, BUS_I, ...
        BUS_TYPE, PD, QD] = idx_bus;
    Vbase = grid.bus(1, BASE_KV) * 1e3;
    grid.branch(:, [BR_R BR_X]) = grid.branch(:, [BR_R BR_X]) / (Vbase^2 / 100);
    grid.bus(:, [PD, QD]) = grid.bus(:, [PD, QD]) / 1e3;"""
    assert demands_of(load(GRID + code, "a.m")) == {"2": 0.03, "3": 0.02}


@pytest.mark.parametrize(
    "code",
    [
        "grid.branch(3, BR_STATUS) = 0;",
        "grid.branch(3, 11) = 0;",
        "grid.branch(3, k) = 0;",
        "grid.branch(3, :) = [];",
        "grid.branch(:, 3) = [];",
        "grid.branch(end + 1, 1:2) = [1 3];",
        "grid.branch = [grid.branch; 1 3 0 0.1 0 0 0 0 1 0 1 -360 360];",
        "grid.gen = generators();",
        "grid.gen = [1 0 0 0 0 1 100 1 - 1 50 0];",
        "if big, grid.gen = [2 0 0 0 0 1 100 1 50 0]; end",
        "grid = ext2int(grid);",
        "[grid, ok] = runpf(grid);",
    ],
)
def test_a_computed_topology_is_refused(load, code):
    with pytest.raises(rt.ModelError, match=r"line 32.*(does not evaluate MATLAB code|values)"):
        load(GRID + code, "a.m")


@pytest.mark.parametrize(
    "code", ["grid.bus(2, PD) = 0;", "more_lines;", "grid.branchdc = [1 2 0.05];"]
)
def test_what_is_not_run_or_read_is_reported(load, code):
    with pytest.warns(rt.ReltoolWarning, match="line 32"):
        load(GRID + code, "a.m")


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("  2 3 0 0.1", "  2 9 0 0.1", "line 23, in the branch table: the bus '9' is not defined"),
        ("  2 3 0 0.1", "  2 3 0.1", "line 23: the row that starts with '2' has 12 values"),
        ("  2  1  30", "  1  1  30", "line 6, in the bus table: the bus 1 is defined twice"),
        ("grid.gen", "grid.gens", "it has no gen table"),
        ("-10 10;\n];", "", "line 27: a bracket is never closed"),
    ],
)
def test_refusals(load, old, new, cause):
    with pytest.raises(rt.ModelError, match=cause):
        load(GRID.replace(old, new), "a.m")


def sources_of(net):
    return [name for name, node in net.nodes.items() if node.source]


@pytest.mark.parametrize(
    ("code", "factor"),
    [
        ("grid.bus(:, [3 4]) = grid.bus(:, [3, 4]) ./ 1000;", 0.001),
        ("grid.bus(:, PD:QD) = 1e-3 * grid.bus(:, 3:4);", 0.001),
        ("grid.bus(1:end, 3) = (1 / 10^3) .* grid.bus(:, PD);", 0.001),
        ("pf = 0.8; grid.bus(:, PD) = grid.bus(:, PD) * pf / 2;", 0.4),
        ("grid.baseMVA = 10; grid.bus(:, PD) = grid.bus(:, PD) * grid.baseMVA;", 10),
        ("for k = 1:2, disp(k); end\ngrid.bus(:, 3) = grid.bus(:, 3) * 2;", 2),
        ("on = 0; if on, grid.bus(:, 3) = 0; else grid.bus(:, 3) = grid.bus(:, 3) * 2; end", 2),
        ("if false\n if x, grid.gen = []; else, grid = other; end\nend", 1),
        ("grid.branch(:, 3:4) = grid.branch(:, 3:4) / z; grid.gen(2, RAMP_10) = 5;", 1),
        ("grid.branch(k, RATE_A : RATE_C) = 0; grid.branch(:, 12:end) = 0;", 1),
        ("clc; fprintf('%d buses', n == 5); define_constants();", 1),
    ],
)
def test_plain_code_is_followed(load, code, factor):
    assert demands_of(load(GRID + code, "a.m")) == pytest.approx(
        {"2": 30 * factor, "3": 20 * factor}
    )


def test_a_whole_column_is_set(load):
    net = load(GRID + "grid.bus(:, BASE_KV) = 20; grid.branch(:, BR_STATUS) = 1;", "a.m")
    assert net.links["1-3"].attributes["voltage"] == 20


def test_a_table_that_is_written_again_forgets_its_scaling(load):
    again = GRID[GRID.index("grid.bus = [ %") :]
    net = load(GRID + "grid.bus(:, PD) = grid.bus(:, PD) / 1e3;\n" + again, "a.m")
    assert demands_of(net) == {"2": 30, "3": 20}


@pytest.mark.parametrize(
    "code",
    [
        "grid.bus(2, BASE_KV) = 20;",
        "grid.bus(:, ZONE) = zones;",
        "grid.gen(3, PMIN) = -10;",
        "grid.bus(:, PD) = grid.bus(:, QD) * 2;",
        "grid.bus(:, PD) = grid.bus(:, PD) * 2 + 1;",
        "grid.bus(:, PD) = grid.bus(:, PD) .^ 2;",
        "grid.bus(:, PD) = 1 ./ (2 * grid.bus(:, PD));",
        "k = 2; if x, k = 3; end, grid.bus(:, PD) = grid.bus(:, PD) * k;",
        "k = 2; for k = 1:3, end, grid.bus(:, PD) = grid.bus(:, PD) * k;",
        "for k = 1:3 grid.bus(:, PD) = grid.bus(:, PD) * 2; end",
        "if x == 1 grid.bus(:, PD) = 0; end",
    ],
)
def test_other_changes_to_what_is_read_are_warnings(load, code):
    with pytest.warns(rt.ReltoolWarning, match="line 32 changes"):
        assert demands_of(load(GRID + code, "a.m")) == {"2": 30, "3": 20}


@pytest.mark.parametrize(
    ("row", "demand"),
    [
        ("3 -4 0 0 0 1 100 1 0 -9", 29),
        ("3 -4 0 0 0 1 100 1 0 -Inf", 24),
        ("3 0 0 0 0 1 100 0 0 -9", 20),
    ],
)
def test_a_dispatchable_load_adds_to_the_demand(load, row, demand):
    net = load(GRID.replace("5 0 0 0 0 1 100 1 0 0", row), "a.m")
    assert (net.nodes["3"].demand, sources_of(net)) == (demand, ["1"])


def test_the_slack_is_a_source_whatever_its_capacity(load):
    text = GRID.replace("50/3", "0").replace("100 0 80", "100 1 80")
    assert sources_of(load(text, "a.m")) == ["1", "2"]
    # With the reference bus's generator off, the first PV bus is the slack.
    assert sources_of(load(text.replace("-Inf 1 100 1", "0 1 100 0"), "a.m")) == ["2", "5"]


def test_an_output_without_a_capacity(load):
    text = GRID.replace("5 0 0 0 0", "5 7 0 0 0")
    assert sources_of(load(text.replace("50/3", "0"), "a.m")) == ["1", "5"]
    with pytest.warns(rt.ReltoolWarning, match="bus '5' has an output Pg but no capacity"):
        assert sources_of(load(text, "a.m")) == ["1"]


def test_a_pypower_case():
    net = rt.load(pytest.importorskip("pypower.case9").case9(), link_failure=0.1)
    assert demands_of(net) == {"5": 90, "7": 100, "9": 125}
    assert [name for name, node in net.nodes.items() if node.source] == ["1", "2", "3"]
    assert len(net.links) == 9
