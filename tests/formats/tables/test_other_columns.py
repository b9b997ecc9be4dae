"""Extra columns: harmless ones, unambiguous ones, and ones that need a warning."""

import pytest

import reltool as rt
from tests.formats.contents import links_of
from tests.formats.tables.spelled import (
    ENDS,
    FIXED,
    LINKS,
    REPAIRED,
    lines,
    outcome,
    rows_of,
    text_of,
)

HARMLESS = lines("""
    Source = survey | GIS | survey
    Target = 0.99
    Origin = DE | FR | DE & Destination = export | import | export
    Start = 2001-04-01 | 2003-01-09 | 2010-05-05 & End = 2041-04-01 | 2043-01-09 | 2050-05-05
    Start = 0 | 12 | 0 & End = 12 | 20 | 31
    From port = 1 | 2 | 3 & To port = 2 | 1 | 1
    U = 110 & V = 1.02 | 1.01 | 0.99
    Head = 31.5 | 28 | 40
    Status = In service
    Status = Existing
    Status = Active | active | ACTIVE
    Status = Open
    Status = Closed
    Status = 1
    Status = OK | | OK
    Status = Approved | Draft | Verified
    Status = Good | Fair | Poor
    Status = Bestand
    Survey status = done | planned | open
    Inspection status = Open | Closed | Planned
    State = TX | OK | OR
    State = NY | IN | NE
    Condition = good | fair | poor
    Phase = A | B | ABC
    Service = water | water | gas
    in_service = True
    In service = 1987 | 1992 | 2004
    In service date = 1987-01-01 | 1992-04-04 | 2004-09-01
    Out of service = no
    Decommissioned = | |
    Active power = 12 | 0 | 4
    Enabled = yes
    Underground = yes | no | no
    Critical = 0 | 1 | 0
    Owner = Grid | Grid | City
    Notes = planned inspection in May | | replaced 2019
    Remarks = open trench | closed road | near the old mill
    Type = cable | overhead | cable
    Type = two-way
    Direction = North | East | NE
    Direct buried = yes | no | yes
    Director = Lee | Kim | Roy
    Sides = both
    Circuit = 1 | 2 | 1
    CKT = 1 | 2 | BL
    Circuit ID = C1 | C2 | C3
    Circuits = 1
    parallel = 1
    Fibre count = 48 | 96 | 12
    Cores = 3 | 3 | 4
    Lanes = 2 | 4 | 2
    Conductors per phase = 2 | 2 | 4
    Customers = 12 | 8 | 3
    No = 1 | 2 | 3
    P (MW) = 18 | 11 | 24 & Q (MVAr) = 0.2 | 0.5 | 0.1
    P = 18 | 11 | 24 & Q = 6 | 3 | 8
    p_mw = 0.5 | 0.2 | 0.1 & q_mvar = 0.2 | 0.1 | 0.05
    Q (l/s) = 0.4 | 12 | 3
    R = 0.003 | 0.05 | 0.02 & X = 0.01 | 0.2 | 0.1
    R (ohm) = 0.3 | 0.5 | 0.2
    r_ohm_per_km = 0.3 & x_ohm_per_km = 0.1
    Rate A = 250 & RATE_B = 300
    Rate (Mbps) = 100 | 1000 | 100
    Bit rate = 10 | 10 | 100
    Hourly rate = 80 | 80 | 95
    Lambda (nm) = 1550 | 1310 | 1550
    Frequency = 50
    Frequency (Hz) = 50
    Rating (MVA) = 175
    Fault level (kA) = 25 | 31.5 | 25
    Fault current = 12500 | 8000 | 9100
    Cost per year = 1200 | 800 | 950
    Repair cost = 1200 | 800 | 950
    Last failure = 2019-03-02 | | 2021-07-11
    Failure mode = dig-in | corrosion | storm
    Inspections per year = 2 | 1 | 4
    Age (years) = 12 | 40 | 7
    Design life (years) = 40
    Year = 1987 | 1992 | 2004
    Travel time (min) = 12 | 30 | 7
    Switching time (h) = 1
    Latency (ms) = 4 | 2 | 7
    Length = 12 | approx. 7 | ?
    Length (furlongs) = 12 | 7 | 3
    Length = 12 | 7 | 3 & Unit = km
    Capacity = 10 | 40 | 100 & Unit = Gbps
    Age = 12 | 40 | 7 & Unit = years
    Business unit = North | South | North
    Unit = Ops North | Ops South | Ops North
    Inspection = yearly | monthly | yearly
    Billing period = month | year | month
    Switch = SW-12 | SW-14 | SW-12
    Valve = V1 | | V7
    Demand = high | low | low
    Risk score = 3 | 9 | 4
    Flood risk = low | high | low
    Duct = D1 | D2 | D1
    Shape = round | oval | round
    Scale = 1:500
    Default route = 1 | 0 | 0
    Downstream pressure = 3.1 | 2.8 | 3.3
    Prefix = 24 | 30 | 24
    Breaker rating = 630 | 1250 | 630
    Diameter = 300 | 200 | 150 & Units = mm
    Available capacity = 20 | 40 | 10
    Vehicles/day = 12 | 4 | 8
    PF = 0.95 | 0.9 | 0.98
    Spannung (kV) = 20 & Baujahr = 1987 | 1992 | 2004
""")

THIRD_IS_OUT = lines("""
    Status = In service | In service | Out of service
    Status = Active | Active | Abandoned
    STATUS = ON | ON | OFF
    Status = in | in | out
    Status = | | decommissioned
    Status = 1 | 1 | 0
    Status = 1.0 | 1.0 | 0.0
    Status = Y | Y | N
    Status (1=in service) = 1 | 1 | 0
    Line status = energized | energized | de-energized
    Operational status = Operational | Operational | Retired
    LIFECYCLESTATUS = Active | Active | Removed
    linkStatus = enabled | enabled | disabled
    State = in service | in service | out-of-service
    InService = TRUE | TRUE | FALSE
    In service? = yes | yes | no
    In service (Y/N) = Y | Y | N
    is_active = 1 | 1 | 0
    Enabled = true | | false
    Out of service = | | x
    outserv = 0 | 0 | 1
    Retired = no | no | yes
    Zustand = in Betrieb | in Betrieb | außer Betrieb
    In Betrieb = ja | ja | nein
    État = en service | en service | hors service
    Estado = en servicio | en servicio | fuera de servicio
    Stato = in servizio | in servizio | fuori servizio
""")

THIRD_IS_ONE_WAY = lines("""
    Type = two-way | two-way | one-way
    Kind = Undirected | Undirected | Directed
    Flow = both | both | forward
    Link mode = bidirectional | | unidirectional
    Arrow = <-> | <-> | ->
    Traffic = 2-way | 2-way | 1-way
    Richtung = beidseitig | beidseitig | einseitig
    Einbahn = nein | nein | ja
    is_oneway = 0 | 0 | 1
    One way? = no | no | yes
""")

REPORTED = lines("""
    Status = Existing | Existing | Proposed
    Status = Built | Built | Under construction
    Status = Open | Open | Closed
    Status = OPEN | CV | OPEN
    Status = A | A | R
    Status = 1 | 2 | 3
    Status = NC | NC | NO
    Status = Up | Up | Down
    Status = käytössä | käytössä | purettu
    Status = 0
    Status (0=ok, 1=out) = 0 | 0 | 1
    Valve position = open | closed | open
    Switch = closed | closed | open
    Schaltzustand = geschlossen | geschlossen | offen
    closed = True | True | False
    Phase = existing | existing | future
    Planned = no | no | yes
    Built = yes | yes | no
    Include = 1 | 1 | 0
    Decommissioned = | | 2019
    Retirement date = | | 2019-04-01
    Remarks = | | out of service since May
    Category = existing | existing | candidate
    In operation = x | x |
    Project status = existing | existing | planned
    Normal state = NC | NC | NO
    Circuits = single | double | single
    Circuits = 1 | 2 | 1
    No. of circuits = 2 | 1 | 1
    num_parallel = 1.0 | 2.0 | 1.0
    Parallel lines = 1 | 1 | 3
    Qty = 2 | 1 | 1
    # cables = 2 | 1 | 1
    Anzahl Systeme = 2 | 1 | 1
    Double circuit = yes | no | no
    Construction = single circuit | double circuit | single circuit
    Type = cable | radio | one-way radio
    Check valve = no | yes | no
    Flow direction = AB | BA | both
    Reversible = yes | no | yes
    Beta = 0.1 | 0.1 |
    β = 0.1 | 0.1 |
    CCF beta factor = 10% | 10% |
    Common cause group = G1 | G1 |
    Shared duct = D1 | D1 |
    SRLG ID = 7 | 7 | 9
""")

BASES = {"fixed": FIXED, "repaired": REPAIRED, "bare": []}


def read(load, base, *columns):
    options = {} if BASES[base] else {"link_failure": 0.01}
    return outcome(load, text_of(rows_of(*ENDS, *BASES[base], *columns)), **options)


@pytest.mark.parametrize("column", HARMLESS)
def test_a_harmless_column_changes_nothing_and_is_not_mentioned(load, column):
    for base in BASES:
        net, said = read(load, base, column)
        assert (base, said) == (base, "")
        assert links_of(net) == links_of(read(load, base)[0])


@pytest.mark.parametrize("column", THIRD_IS_OUT)
def test_a_link_that_is_plainly_out_of_service_is_left_out(load, column):
    net, said = read(load, "fixed", column)
    assert (said, list(net.links)) == ("", LINKS[:2])


@pytest.mark.parametrize("column", THIRD_IS_ONE_WAY)
def test_a_direction_is_read_under_any_heading(load, column):
    net, said = read(load, "fixed", column)
    assert (said, list(net.links)) == ("", [*LINKS[:2], "Ashby->Croft"])


@pytest.mark.parametrize("column", REPORTED)
def test_a_column_that_could_change_the_answer_is_named(load, column):
    heading = column.rpartition(" = ")[0]
    net, said = read(load, "repaired", column)
    assert repr(heading) in said
    assert list(net.links) == LINKS
    text = text_of(rows_of(*ENDS, *REPAIRED, column))
    assert outcome(load, text, columns={"ignore": heading})[1] == ""


def test_the_user_says_what_open_means(load):
    text = text_of(rows_of(*ENDS, *FIXED, "Switch status = Closed | Closed | Open"))
    for choice in (
        {"out_of_service": "Switch status:open"},
        {"in_service": "Switch status:Closed"},
    ):
        net, said = outcome(load, text, columns=choice)
        assert (said, list(net.links)) == ("", LINKS[:2])
    net, said = outcome(load, text, columns={"standby": "Switch status:Open"})
    assert (said, [link.standby for link in net.links.values()]) == ("", [False, False, True])
    assert "has no 'Ajar'" in outcome(load, text, columns={"in_service": "Switch status:Ajar"})[1]


def test_a_count_of_circuits_is_read_on_request(load):
    text = text_of(rows_of(*ENDS, *FIXED, "Circuits = 2 | 1 | 0"))
    net = load(text, columns={"parallel": "Circuits"})
    expected = 1 - (1 - 0.02**2) * 0.97
    assert net.connect("Ashby", "Croft").unreliability() == pytest.approx(expected)


def test_a_row_that_is_left_out_may_hold_anything_and_takes_its_risk_along(load):
    net, said = outcome(
        load,
        "name,from,to,failure,srlg,in service\na,s,t,0.1,,yes\nb,s,t,tbd,duct,no\nduct,,,0.5,,\n",
    )
    assert (said, list(net.links), list(net.shared_risks)) == ("", ["a"], [])


def test_a_node_that_goes_with_its_links_is_named(load):
    net, said = outcome(load, "from,to,active\ns,t,1\nt,u,0\n")
    assert list(net.nodes) == ["s", "t"]
    assert "'u'" in said


def test_the_advice_does_not_guess_against_a_headings_own_codes(tmp_path):
    table = tmp_path / "links.csv"
    table.write_text('from,to,failure,"Status (0=ok, 1=out)"\ns,t,0.1,0\ns,t,0.1,1\n')
    with pytest.warns(rt.ReltoolWarning, match="rows marked '0', '1' .*:VALUE"):
        rt.load(table)
