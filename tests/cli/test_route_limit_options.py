"""--max-links, --max-length and --max-weight."""

import pytest

BRIDGE = "models/bridge.csv -s s -t t"
TWO_ROUTES = 1 - (1 - 0.81) ** 2


@pytest.fixture
def sized(folder):
    """Three parallel links, each too long, too heavy or neither."""
    rows = ["a,s,t,0.5,1,1", "b,s,t,0.5,9,1", "c,s,t,0.5,1,9"]
    (folder / "sized.csv").write_text("\n".join(["name,from,to,failure,length (km),weight", *rows]))


@pytest.mark.parametrize(
    ("options", "up"),
    [
        ("--max-length 1", 0.75),
        ("--max-length 999m", 0),
        ("--max-weight 1", 0.75),
        ("--max-length 1000m --max-weight 1", 0.5),
        ("--max-links 0", 0),
    ],
)
@pytest.mark.parametrize("question", ["-s s -t t", "-k s -k t", "--all-terminal"])
def test_each_limit_holds(reltool, sized, question, options, up):
    assert reltool(f"reliability sized.csv {question} {options} --json").json["reliability"] == up


def test_the_options_change_the_models_own_limits(reltool, sized):
    reltool("convert sized.csv own.toml -s s -t t --max-length 1")
    for options, up in [
        ("", 0.75),
        ("--need all", 0.75),
        ("--max-weight 1", 0.5),
        ("--max-length 9", 0.875),
        ("-s s -t t", 0.875),
    ]:
        assert reltool(f"reliability own.toml {options} --json").json["reliability"] == up
    for options, up in [("", 0.75), ("-s s", 0.75), ("--max-weight 1", 0.5)]:
        assert reltool(f"pairs own.toml {options} --json").json["pairs"][0]["reliability"] == up


def test_pairs_needs_no_question_and_shows_the_limit(reltool):
    assert "within 2 links" in reltool("pairs models/bridge.csv --max-links 2").out
    rows = reltool("pairs models/bridge.csv -s s --max-links 2 --json").json["pairs"]
    assert {row["target"]: row["reliability"] for row in rows}["t"] == pytest.approx(TWO_ROUTES)


@pytest.mark.parametrize("command", ["analyze", "check"])
def test_the_printed_question_has_the_limit(reltool, command):
    assert "s to t within 2 links" in reltool(f"{command} {BRIDGE} --max-links 2").out


def test_the_report_has_the_limit(reltool, folder):
    reltool(f"report {BRIDGE} --max-links 2 -o page.html")
    page = (folder / "page.html").read_text()
    assert "s to t within 2 links" in page
    assert "0.0361" in page


@pytest.mark.parametrize(
    "command",
    [
        "duality",
        "importance",
        "fault-tree",
        "formula",
        "route",
        "cuts",
        "bounds",
        "reliability --estimate",
        "draw --path 1 -o net.svg",
    ],
)
def test_the_other_commands_take_a_limit(reltool, command):
    reltool(f"{command} {BRIDGE} --max-links 2")


@pytest.mark.parametrize(
    ("line", "message"),
    [
        (f"paths {BRIDGE} --max-links 1.5", "not a whole number"),
        (f"paths {BRIDGE} --max-length 5", "no length for 'a'"),
        (f"paths {BRIDGE} --max-length far", "max_length"),
        (f"paths {BRIDGE} --max-weight=-1", "must not be negative"),
        ("paths models/bridge.csv --max-links 0", "--max-links needs a question"),
        ("paths models/pumps.xml --max-links 2", "--max-links asks about a network"),
        (
            "rank-links models/feeder.toml --add F G --by saidi --max-links 2",
            "--max-links plays no",
        ),
    ],
)
def test_a_limit_that_cannot_apply_is_refused(refused, line, message):
    assert message in refused(line)
