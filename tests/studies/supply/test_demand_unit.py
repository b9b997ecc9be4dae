import json
import re

import pytest
from scipy import constants

import reltool as rt

LITRE, DAY = constants.liter, constants.day
# EPANET's flow units, in m³/s.
FLOWS = {
    "LPS": LITRE,
    "LPM": LITRE / constants.minute,
    "MLD": 1e6 * LITRE / DAY,
    "CMH": 1 / constants.hour,
    "CMD": 1 / DAY,
    "GPM": constants.gallon / constants.minute,
    "CFS": constants.foot**3,
    "MGD": 1e6 * constants.gallon / DAY,
    "IMGD": 1e6 * constants.gallon_imp / DAY,
    "AFD": constants.acre * constants.foot / DAY,
}


def town(folder, unit):
    """One customer, who draws 5 units and is cut off for 8.76 hours a year."""
    parts = "[JUNCTIONS]\nA 0 5\n[RESERVOIRS]\nR 50\n[PIPES]\np R A 100 200 100\n"
    (path := folder / "town.inp").write_text(f"{parts}[OPTIONS]\nUnits {unit}\n")
    return rt.load(path, link_failure=0.001)


def feeder(folder, heading):
    (folder / "links.csv").write_text("from,to,failure\nS,A,0.001\n")
    (folder / "nodes.csv").write_text(f"node,source,{heading}\nS,yes,\nA,,500\n")
    return rt.load(folder / "links.csv", nodes=folder / "nodes.csv")


def eens_line(study):
    return re.search(r"EENS +([\d,.]+) +(.*)", str(study)).groups()


@pytest.mark.parametrize("unit", FLOWS)
def test_water_not_supplied_is_printed_in_cubic_metres(tmp_path, unit):
    study = town(tmp_path, unit).supply()
    figure, meaning = eens_line(study)
    assert float(figure.replace(",", "")) == pytest.approx(5 * FLOWS[unit] * 8.76 * 3600, rel=1e-4)
    assert meaning.startswith("m³ not supplied per year")
    assert study.eens == pytest.approx(5 * 8.76)


@pytest.mark.parametrize(
    ("heading", "line"),
    [
        ("demand (kW)", ("4.38", "MWh not supplied per year (4380 kWh)")),
        ("demand (MW)", ("4380", "MWh not supplied per year")),
        ("demand (kVA)", ("4380", "kVA × h not supplied per year")),
        ("demand", ("4380", "demand units × hours not supplied per year")),
    ],
)
def test_energy_not_supplied_is_printed_in_megawatt_hours(tmp_path, heading, line):
    assert eens_line(feeder(tmp_path, heading).supply()) == line


@pytest.mark.filterwarnings("error::reltool.ReltoolWarning")
@pytest.mark.parametrize("ending", ["toml", "json", "yaml", "xlsx", "graphml"])
def test_a_saved_model_keeps_the_unit(tmp_path, ending):
    net = feeder(tmp_path, "demand (kW)")
    net.save(path := tmp_path / f"saved.{ending}")
    copy = rt.load(path)
    assert copy.supply().demand_unit == "kW"
    assert copy.nodes["A"].attributes == net.nodes["A"].attributes == {}
    assert ending != "json" or json.loads(path.read_text())["format"] == 2


def test_a_model_file_gives_demand_with_its_unit(tmp_path):
    def load(*demands):
        nodes = "".join(f'n{number} = {{ demand = "{x}" }}\n' for number, x in enumerate(demands))
        links = '[links]\nl = { from = "n0", to = "n1", failure = 0.1 }\n'
        (path := tmp_path / "model.toml").write_text(f"[nodes]\n{nodes}{links}")
        return rt.load(path)

    net = load("2 l/s", "0.5 L/s")
    study = net.supply("n0")
    assert (study.demand, study.demand_unit, dict(net.nodes["n0"].attributes)) == (2.5, "L/s", {})
    with pytest.raises(rt.ModelError, match="one unit, not in 'MW', 'kW'"):
        load("2 MW", "500 kW")
    with pytest.raises(rt.ModelError, match="node 'n1': demand: unknown unit"):
        load("2 MW", "3 cows")
