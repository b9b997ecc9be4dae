import inspect
import re
import shutil
from pathlib import Path

import click
import pytest

import reltool as rt
from reltool.cli.program import program
from reltool.formats.sources.registry import FORMATS, GALILEO, OPEN_PSA
from reltool.system import System
from tests.samples import ROOT

BRIDGE = "models/bridge.csv -s s -t t"
CONTEXT = click.Context(program)
NAMES = program.list_commands(CONTEXT)
COMMANDS = {"": program} | {name: program.get_command(CONTEXT, name) for name in NAMES}


@pytest.mark.parametrize("name", COMMANDS)
def test_the_examples_in_the_help_run_in_an_empty_folder(reltool, name):
    shutil.rmtree("models")
    shown = reltool(f"{name} --help")
    assert max(map(len, shown.lines)) <= 80
    examples = inspect.cleandoc(shown.out.partition("Examples:")[2]).splitlines()
    assert examples
    for example in examples:
        line, _, file = example.removeprefix("reltool").partition(" > ")
        result = reltool(line)
        assert result.out
        assert "warning" not in result.err
        if file:
            Path(file).write_text(result.out, encoding="utf-8")


@pytest.mark.parametrize("name", COMMANDS)
def test_the_help_command_prints_the_same_as_the_flag(reltool, name):
    assert reltool(f"help {name}") == reltool(f"{name} --help")


def test_the_help_names_exactly_the_file_formats_that_are_read(reltool):
    rows = reltool("--help").out.partition("formats:\n\n")[2].partition("\n\n")[0].splitlines()
    named = {name.strip() for row in rows for name in row.split("  ")[-1].split(",") if name}
    # The other formats that have a reader are Python objects.
    files = [f for f in FORMATS if f.reader and (f.endings or f.sign or f.magic or f.marker)]
    assert named == {f.name for f in (*files, OPEN_PSA, GALILEO)}


def test_every_example_has_a_description(reltool):
    files = sorted(path.name for path in (ROOT / "models").iterdir())
    found, lines = reltool("example --json").json, reltool("example").lines
    assert found["examples"] == files
    assert [file for file in files if not found["descriptions"][file]] == []
    assert dict(line.split(maxsplit=1) for line in lines) == found["descriptions"]
    assert max(map(len, lines)) <= 80


def test_the_manual_has_every_command_and_flag():
    page = (ROOT / "docs" / "cli.md").read_text(encoding="utf-8")
    words = set(re.findall(r"[\w-]+", page))
    flags = {
        flag
        for command in COMMANDS.values()
        for parameter in command.params
        for flag in (*parameter.opts, *parameter.secondary_opts)
        if flag.startswith("-")
    }
    assert flags - words == set()
    assert {word for word in words if re.match(r"--\w", word)} - flags == {"--help"}
    assert [name for name in NAMES if f"`{name}`" not in page] == []


def test_version(reltool):
    assert reltool("--version").out == f"reltool {rt.__version__}\n"


def test_no_command_shows_the_help(reltool):
    assert "Commands:" in reltool("", status=2).err


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("analyse", "analyze"),
        ("help analyse", "did you mean 'analyze'"),
        ("hlep", "did you mean 'help'"),
        ("analyze", "MODEL"),
        ("analyze nowhere.csv", "nowhere.csv"),
        ("analyze models", "models"),
        ("analyze models/bridge.csv", "-s SOURCE -t TARGET"),
        ("analyze models/backbone.toml -s Madird -t Paris", "did you mean 'Madrid'"),
        ("analyze models/bridge.csv -s s", "--target"),
        ("analyze models/bridge.csv -s s x -t t", "repeat the option"),
        ("analyze models/diamond.toml --need 2", "--need"),
        (f"analyze {BRIDGE} -t x", "--need"),
        (f"analyze {BRIDGE} --need most", "'most'"),
        (f"analyze {BRIDGE} --need 2", "need is 2"),
        (f"analyze {BRIDGE} -k x", "--terminal"),
        ("analyze models/bridge.csv -k s -k t --all-terminal", "--all-terminal"),
        (f"analyze {BRIDGE} --link-failure 1.5", "between 0 and 1"),
        (f"analyze {BRIDGE} --link-failure nan", "nan"),
        (f"analyze {BRIDGE} --link-failure 1/0", "not a number"),
        (f"analyze {BRIDGE} --link-failure rte=1", "did you mean 'rate'"),
        (f"analyze {BRIDGE} --node-failure rate=1", "--time"),
        (f"analyze {BRIDGE} --time -1", "negative"),
        (f"analyze {BRIDGE} --time soon", "soon"),
        (f"analyze {BRIDGE} --time 1 --time 2", "more than once"),
        (f"analyze {BRIDGE} --max-memory lots", "'lots'"),
        (f"analyze {BRIDGE} --column failure", "ROLE=HEADING"),
        (f"analyze {BRIDGE} --failed z", "'z'"),
        (f"analyze {BRIDGE} --failed a --working a", "both"),
        (f"analyze {BRIDGE} --top-event g", "--top-event"),
        ("analyze models/pumps.xml -s a -t b", "fault tree"),
        ("analyze models/pumps.xml --all-terminal", "fault tree"),
        ("analyze models/pumps.xml --directed", "fault tree"),
        ("route models/pumps.xml", "fault tree"),
        ("pairs models/pumps.xml", "fault tree"),
        (f"paths {BRIDGE} --json --csv", "together"),
        (f"paths {BRIDGE} --limit -1", "-1"),
        (f"paths {BRIDGE} --method fault-tree", "blocking"),
        (f"paths {BRIDGE} --keep-groups", "--keep-groups"),
        (f"paths {BRIDGE} --time 5", "--top"),
        (f"paths {BRIDGE} --top 1 --count", "together"),
        (f"paths {BRIDGE} --top 1 --limit 0", "together"),
        (f"paths {BRIDGE} --method tree --jobs 2", "search"),
        ("cuts models/diamond.toml --keep-groups", "--keep-groups"),
        (f"reliability {BRIDGE} --seed 0", "--estimate"),
        (f"reliability {BRIDGE} --jobs 2", "--estimate"),
        (f"reliability {BRIDGE} --estimate --method sympy", "--method"),
        (f"reliability {BRIDGE} --estimate --time 1 --time 2", "one --time"),
        ("duality", "MODEL"),
        ("duality --paths p", "--cuts"),
        (f"duality {BRIDGE} --paths p --cuts c", "MODEL"),
        ("duality --paths p --cuts c -s s", "--source"),
        ("duality --paths p --cuts c --link-failure 0", "--link-failure"),
        (f"fault-tree {BRIDGE} --dot --json", "together"),
        ("formula models/substation.toml --exact", "fixed probabilities"),
        (f"rank-links {BRIDGE}", "--candidates"),
        (f"rank-links {BRIDGE} --add s t", "--candidate-failure"),
        (f"convert {BRIDGE} out.toml --failed a", "--failed"),
        ("convert models/bridge.csv out.xml", "does not say when the system works"),
        ("convert models/bridge.csv models/bridge.csv", "the model itself"),
        (f"report {BRIDGE} -o nowhere/report.html", "no folder"),
        (f"draw {BRIDGE} -o net.svg --cut 1 --path 1", "together"),
        (f"draw {BRIDGE} -o net.svg --cut 5", "4 minimal cuts"),
        ("example brigde", "did you mean 'bridge'"),
        ("example --force", "NAME"),
    ],
)
def test_bad_input_gets_one_clear_message(refused, line, words):
    assert words in refused(line)


@pytest.mark.parametrize("command", ["analyze", "reliability", "importance", "cuts --top 1"])
def test_a_missing_probability_is_named(refused, table, command):
    message = refused(f"{command} {table([('s', 't')])} -s s -t t")
    assert "'s-t'" in message
    assert "--link-failure" in message
    assert "link_failure" not in message


def test_a_users_name_is_neither_obeyed_nor_respelled(refused):
    message = refused("paths models/bridge.csv -t t -s", "\x1b[2J max_memory")
    assert "'\\x1b[2J max_memory'" in message


@pytest.mark.parametrize(
    ("failure", "status", "words"),
    [
        (MemoryError(), 3, "memory"),
        (ImportError("x.so: failed to map segment from shared object"), 3, "memory"),
        (PermissionError(13, "Permission denied", "x.csv"), 2, "x.csv: Permission denied"),
        (BrokenPipeError(32, "Broken pipe"), 2, "Broken pipe"),
        (KeyboardInterrupt(), 130, "interrupted"),
        (ZeroDivisionError("oops"), 70, "oops"),
    ],
)
def test_any_failure_is_a_line_and_a_status(refused, monkeypatch, failure, status, words):
    def fail(*_, **__):
        raise failure

    monkeypatch.setattr(System, "check_duality", fail)
    assert words in refused(f"duality {BRIDGE}", status=status)


def test_verbose_logs_the_method_and_leaves_the_answer_alone(reltool):
    line = "reliability models/bridge.csv -s s -t t --json"
    loud = reltool(line, "--verbose")
    assert "the reliability: by diagram" in loud.err
    assert (quiet := reltool(line)).err == ""
    assert loud.out == quiet.out
