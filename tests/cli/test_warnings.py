import pytest

QUESTION = "-s s -t t"


@pytest.mark.parametrize(
    "line",
    [
        *(f"{name} {QUESTION}" for name in ("analyze", "reliability", "bounds", "importance")),
        *(f"{name} {QUESTION}" for name in ("paths", "cuts", "duality", "route", "fault-tree")),
        f"cuts {QUESTION} --count",
        "check",
        "pairs",
    ],
)
def test_a_finding_reaches_standard_error_and_the_json(reltool, table, line):
    command, _, options = line.partition(" ")
    rows = [("a", "s", "x", 0.1), ("#b", "x", "t", 0.1)]
    result = reltool(f"{command} {table(rows, 'name,from,to,failure')} {options} --json")
    assert result.warnings == ["links.csv: row 3 starts with '#' and is read as data all the same"]
    assert result.err == f"warning: {result.warnings[0]}\n"
    sound = table([rows[0], ("b", "x", "t", 0.1)], "name,from,to,failure")
    assert reltool(f"{command} {sound} {options} --json").warnings == []


SLIPS = [("rate=0.1,mttr=12", "is the rate per year?"), ("0.99", "is it a reliability?")]


@pytest.mark.parametrize(("failure", "phrase"), SLIPS)
@pytest.mark.parametrize(
    "line",
    [
        *(f"{name} {QUESTION}" for name in ("analyze", "reliability", "availability", "bounds")),
        f"availability {QUESTION} --estimate",
        f"importance {QUESTION}",
        f"cuts {QUESTION} --top 2",
        f"rank-links {QUESTION} --add s t --candidate-failure 0.1",
        f"uncertainty {QUESTION} --error-factor 1.001",
        f"report {QUESTION} -o out.html",
        f"draw {QUESTION} -o out.svg",
        f"draw {QUESTION} -o out.svg --cut 1",
        "pairs",
        "supply -s s",
    ],
)
def test_what_check_doubts_is_a_warning_wherever_it_is_used(reltool, table, line, failure, phrase):
    model = f"{table([('s', 'x'), ('x', 't')])} --link-failure {failure} --json"
    (doubt,) = reltool(f"check {model}").warnings
    assert phrase in doubt
    result = reltool(f"{line} {model}")
    assert result.warnings == [doubt]
    assert result.err == f"warning: {doubt}\n"


@pytest.mark.parametrize("name", ["paths", "cuts", "duality", "route", "fault-tree", "formula"])
def test_a_command_that_uses_no_numbers_doubts_none(reltool, table, name):
    model = f"{table([('s', 't')])} --link-failure 0.99 {QUESTION} --json"
    assert reltool(f"{name} {model}").warnings == []


def test_an_exact_value_uses_the_numbers(reltool, table):
    model = f"{table([('s', 't')])} --link-failure 0.99 {QUESTION} --json"
    assert "is it a reliability?" in reltool(f"formula {model} --exact").warnings[0]
