"""Numbers and units as people type them, wherever they put the unit."""
# ruff: noqa: RUF001

import pytest

from tests.formats.tables.spelled import ENDS, lines, outcome, rows_of, text_of

YEAR = 8760

# Each is 0.002 failures a year, or 2 failures in a million hours.
A_YEAR = lines("""
    Failure rate = 0.002/yr
    Failure rate = 2×10⁻³ /a
    Failure rate = 2x10-3/yr
    Failure rate = 2 * 10^-3 per year
    Failure rate = 2·10^(−3) yr⁻¹
    Failure rate = 2E-03 p.a.
    Failure rate = 1 in 500 years
    Failure rate = 1/500 yr
    Failure rate = 0.2 per 100 years
    Failure rate (1/a) = 2 × 10^-3
    Failure rate [a-1] = 0.002
    Failure rate (yr⁻¹) = 0.002
    Failure rate, 1/year = 0.002
    Failure rate (×10⁻³/yr) = 2
    Failure rate (10-3/yr) = 2
    Failure rate (1/yr) x 1e-3 = 2
    Failure rate (per 1,000 years) = 2
    Failure rate p.a. = 0.002
    Failure rate (annual) = 0.002
    Annual failure rate = 0.002
    Annual failure rate (1/yr) = 0.002
    Average failure rate (occ./yr) = 0.002
    failure_rate_per_year = 0.002
    FailuresPerYear = 0.002
    failuresperyear = 0.002
    Faults/yr = 0.002
    No. of failures per year = 0.002
    Outage frequency (1/yr) = 0.002
    λ (f/yr) = 0.002
    Ausfallrate pro Jahr = 0.002
    Ausfälle/Jahr = 0.002
    Taux de défaillance (/an) = 0.002
    Tasa de fallos (fallos/año) = 0.002
    Taxa de falha (falhas/ano) = 0.002
    Tasso di guasto [1/anno] = 0.002
    Storingen per jaar = 0.002
    Интенсивность отказов, 1/год = 0.002
    故障率（次/年） = 0.002
    Failure rate = 0.002 & Unit = 1/yr
    Failure rate = 0.002 & Rate unit = per year
    Failure rate (1/km/yr) = 0.001 & Length (m) = 2000
    Failure rate (km⁻¹·a⁻¹) = 0.001 & Länge [km] = 2
    Failure rate (1/(100 km·a)) = 0.1 & length_km = 2
    Breaks per km per year = 0.001 & Pipe length = 2000 & Length unit = m
    MTBF (years) = 500
    MTBF = 500 a
    MTBF in Jahren = 500
    Years between failures = 500
""")
A_MILLION_HOURS = lines("""
    Failure rate = 2e-6
    Failure rate = 2 E-06
    Failure rate = 2.0D-06
    Failure rate = 2000 FIT
    Failure rate (FITs) = 2000
    FIT = 2000
    Failure rate (FPMH) = 2
    Failure rate (per 10⁶ h) = 2
    Failure rate (10⁶ h)⁻¹ = 2
    Failure rate (E-6/h) = 2
    Failures per million hours = 2
    MTTF = 500 000
    MTTF [h] = 5×10⁵
""")
# Each is 36 hours.
REPAIRS = lines("""
    MTTR = 36:00
    MTTR = 36:00:00
    MTTR = 1 d 12 h
    MTTR = 1 day, 12:00:00
    MTTR = 35h60
    MTTR = 1.5 Tage
    MTTR = 1.5 jours
    MTTR (hh:mm) = 36:00
    MTTR (d) = 1.5
    MTTR_d = 1.5
    MTTR / d = 1.5
    MTTR, days = 1.5
    MTTR in days = 1.5
    mttrdays = 1.5
    MTTR min = 2160
    MTTR (calendar days) = 1.5
    Days to repair = 1.5
    Repair days = 1.5
    RepairHours = 36
    Avg. repair time (days) = 1.5
    Repair duration [d] = 1.5
    Mean down time = 36
    Outage duration (min) = 2160
    Restoration time (h) = 36
    r (hrs) = 36
    Reparaturzeit [Std.] = 36
    Reparaturtage = 1.5
    Durée de réparation en jours = 1.5
    Tiempo de reparación (días) = 1.5
    Tempo di riparazione (giorni) = 1.5
    Reparatietijd (dagen) = 1.5
    Czas naprawy w dniach = 1.5
    Время ремонта, сут = 1.5
    修复时间(天) = 1.5
    MTTR = 1.5 | 36 | 2160 & Unit = days | h | min
    MTTR = 1.5 & Einheit = Tage
    Time unit = d & MTTR = 1.5
    MTTR = 1.5 & Owner = Grid & MTTR units = days
    Repair rate (1/day) = 2/3
    μ (1/h) = 1/36
""")
CHOSEN_REPAIRS = lines("""
    Days out = 1.5
    Fix time in days = 1.5
    T_rep [d] = 1.5
    t_rep_days = 1.5
    Ausfalltage = 1.5
    Stillstandsstunden = 36
    Jours d'arrêt = 1.5
    Días de reparación = 1.5
    Korjaus (vrk) = 1.5
    Instandsetzungstage = 1.5
    復旧日数 = 1.5
    Min. to repair = 2160
    Minutes lost = 2160
    Min repair = 36
    Duration = 36
    Outage = 36
    MTTR vendor = 36
    MTTR 2023 = 36
""")
PROBABILITIES = lines("""
    Failure = 2×10⁻²
    Failure = 1 in 50
    Failure = 20 ‰
    Failure in % = 2
    Failure percent = 2
    % failure = 2
    Failure (ppm) = 20000
    Failure = 2 & Unit = %
    Unavailability (h/yr) = 175.2
    Non-availability = 0.02
    Link availability (%) = 98
    Verfügbarkeit in % = 98
    Indisponibilité = 0.02
""")
# Each must give an error or a warning that contains the words after the arrow.
REPORTED = lines("""
    Failure rate = 2-4/yr & MTTR = 3 -> 2-4
    Failure rate = 0.2 – 0.4 /yr & MTTR = 3 -> 0.2 – 0.4
    Failure rate = 2 to 4 per year & MTTR = 3 -> 2 to 4
    Failure rate = 10-3/yr & MTTR = 3 -> 1e-3
    Failure rate = 5x106/h & MTTR = 3 -> 5x106
    Failure rate = 2 3/yr & MTTR = 3 -> 2 3/yr
    Failure rate = 1 1/2 /yr & MTTR = 3 -> 1 1/2
    Failure rate = 0.2±0.1/yr & MTTR = 3 -> 0.2±0.1
    Failure rate = <1e-6 & MTTR = 3 -> <1e-6
    Failure rate = 0.2/yr (2019) & MTTR = 3 -> 2019
    Failure rate (per 106 h) = 2 & MTTR = 3 -> 106
    Failure rate ×10⁶ (1/h) = 2 & MTTR = 3 -> Failure rate
    Failure rate = 0.065 & MTTR = 2 -> per-year
    Failure rate = 0.004 & MTTR = 200 -> per-year
    lambda_yr = 0.002 & MTTR = 3 -> lambda_yr
    Failure rate = 0.1/0.2 per year & MTTR = 3 -> 0.1/0.2
    FIT = 200 & MTTR = 2 & Owner = x & Notes = MTTR in days -> MTTR in days
    MTBF = 25 & MTTR = 8 -> years
    FIT = 200 & MTTR = 4-8 -> 4-8
    FIT = 200 & MTTR = 2 working days -> working days
    FIT = 200 & MTTR (shifts) = 2 -> shifts
    FIT = 200 & MTTR (j) = 2 -> MTTR (j)
    FIT = 200 & MTTR business days = 2 -> business days
    FIT = 200 & MTTR (min) = 2:30 -> 2:30
    FIT = 200 & MTTR = 2 & Unit = days | shifts | h -> shifts
    FIT = 200 & MTTR = 2 & Unit = days | | h -> Unit
    FIT = 200 & MTTR = 2 & Unit = vuoroa -> Unit
    FIT = 200 & MTTR (h) = 2 & Unit = days -> Unit
    FIT = 200 & MTTR = 2 & Basis = days -> Basis
    MTBF = 90000 & MTTR = 2 & Unit = days -> MTBF
    FIT = 200 & Downtime (h) = 2 -> Downtime (h)
    FIT = 200 & r = 4 -> 'r'
    FIT = 200 & Korjaus (h) = 4 -> Korjaus (h)
    Failures per year = 0.2 & Repair rate = 900 -> Repair rate
    Vikataajuus (1/a) = 0.2 -> Vikataajuus
    Annual failure probability = 0.02 -> Annual failure probability
    Failure = 0.98 | 0.99 | 0.95 -> reliability=Failure
    Availability = 0.02 | 0.01 | 0.05 -> failure=Availability
    Availability = 99.9 -> Availability
    Failure = 0.02 | | & Outage chance = | 0.1 | 0.2 -> Outage chance
    P (MW) = 1.8 & Q = 0.6 -> 'Q'
    Diameter = 300 & Q = 0.35 -> 'Q'
    Unreliabilty = 0.1 -> did you mean 'failure'
    Unavailibility = 0.1 -> did you mean 'failure'
    Failure rate (1/km/yr) = 0.1 & MTTR = 3 & Length (chains) = 2 -> chains
""")


def models(load, *columns, **options):
    net, said = outcome(load, text_of(rows_of(*ENDS, *columns)), **options)
    assert said == ""
    return [link.model for link in net.links.values()]


@pytest.mark.parametrize(
    ("column", "rate"),
    [*((c, 0.002 / YEAR) for c in A_YEAR), *((c, 2e-6) for c in A_MILLION_HOURS)],
)
def test_rates(load, column, rate):
    found = models(load, column, "MTTR (h) = 4")
    assert [model.rate for model in found] == pytest.approx([rate] * 3, rel=1e-12, abs=0)


@pytest.mark.parametrize("column", REPAIRS)
def test_repair_times(load, column):
    assert [model.mttr for model in models(load, "FIT = 9", column)] == pytest.approx([36] * 3)


@pytest.mark.parametrize("column", CHOSEN_REPAIRS)
def test_a_chosen_heading_keeps_its_unit(load, column):
    found = models(load, "FIT = 9", column, columns={"mttr": column.partition(" = ")[0]})
    assert [model.mttr for model in found] == pytest.approx([36] * 3)


@pytest.mark.parametrize("column", PROBABILITIES)
def test_probabilities(load, column):
    assert [float(model.failure) for model in models(load, column)] == pytest.approx([0.02] * 3)


@pytest.mark.parametrize("case", REPORTED)
def test_what_is_not_understood_gives_a_warning(load, case):
    columns, _, words = case.rpartition(" -> ")
    assert words in outcome(load, text_of(rows_of(*ENDS, columns)))[1]


@pytest.mark.parametrize(
    "heading",
    ["Dauer in Schichten", "Working days", "Arbeitstage", "Aika, vuoroa", "Süre (vardiya)", "T/Wo"],
)
def test_a_chosen_heading_with_an_unknown_unit_is_never_hours_in_silence(load, heading):
    text = text_of(rows_of(*ENDS, "FIT = 9", f"{heading} = 2"))
    assert heading in outcome(load, text, columns={"mttr": heading})[1]
    net, said = outcome(load, text, columns={"mttr": heading}, time_unit="days")
    assert (said, net.links["Ashby-Brook"].model.mttr) == ("", 48)


def test_a_repair_rate_is_never_taken_for_a_time(load):
    text = text_of(rows_of(*ENDS, "FIT = 9", "Repair rate = 0.125"))
    assert "inverse" in outcome(load, text, columns={"mttr": "Repair rate"})[1]


HEADER, ROW = "Line,From,To,Failure rate,MTTR\n", "L1,s,t,0.002,1.5\n"


@pytest.mark.parametrize(
    "text",
    [
        f",,,1/yr,days\n{HEADER}{ROW}",
        f"Lines\n\nUnits:,,,per year,d\n{HEADER}{ROW}",
        f"Northern lines,,,1/a,Tage\n{HEADER}{ROW}",
        f",Ends,,Failures (1/yr),Repair (days)\n{HEADER}{ROW}",
        f"{HEADER},,,1/yr,days\n{ROW}",
        f"{HEADER}[-],[-],[-],[1/a],[d]\n{ROW}",
        f"{HEADER}unit,-,-,(f/yr),(in days)\n{ROW}",
        f"{HEADER}#,,,1/yr,days\n{ROW}",
        "Line,Von,Nach,Failures,r\n,,,per year,days\n" + ROW,
    ],
)
def test_a_row_of_units(load, text):
    net, said = outcome(load, text)
    assert said == ""
    assert (net.links["L1"].model.rate, net.links["L1"].model.mttr) == (0.002 / YEAR, 36)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (f"{HEADER},,,1/yr,shifts\n{ROW}", "shifts"),
        (f",,,1/yr,vuoroa\n{HEADER}{ROW}", "vuoroa"),
        (f"{HEADER.replace('MTTR', 'MTTR (h)')},,,1/yr,days\n{ROW}", "second unit"),
        (f"All times are in days\n{HEADER}{ROW}", "in days"),
        (f"# rates per year\n{HEADER}{ROW}", "per year"),
        (f"Time unit,days\n{HEADER}{ROW}", "days"),
        (f"{HEADER}{ROW}# MTTR: days\n", "MTTR: days"),
    ],
)
def test_a_unit_near_the_table_is_not_ignored(load, text, words):
    assert words in outcome(load, text)[1]


@pytest.mark.parametrize(
    "title",
    ["Five year plan", "Year,2024", "Annual report (draft)", "Times in hours", ",Ends,,Data,Data"],
)
def test_a_title_is_no_unit(load, title):
    net, said = outcome(load, f"{title}\n{HEADER}{ROW}")
    assert (said, net.links["L1"].model.mttr) == ("", 1.5)
