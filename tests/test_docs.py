"""Runs the examples of the README and of every page under docs/.

A ``python`` block is run, as a doctest when it has prompts. In a ``console`` block each command is
run, and the lines under it must be its whole output, warnings included. A line of ``...`` marks an
omission, ``...`` within a line matches any text, and blank lines are ignored. A block with
``title="name"`` is first saved under that name.

The pages in ``STANDALONE`` run in an empty folder, and the others beside a copy of models/.
"""

import doctest
import re
import shlex
import shutil
import subprocess
import sys

import pytest

import reltool as rt
from tests.samples import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
STANDALONE = [PAGES[0], *(page for page in PAGES if page.name.startswith("tutorial"))]
BLOCK = re.compile(r'^```(\w*)(?: title="([^"]+)")?\n(.*?)^```$', re.MULTILINE | re.DOTALL)
every_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def line_pattern(line):
    return ".*".join(map(re.escape, line.rstrip().split("...")))


def is_whole_output(shown, stdout, stderr):
    """Whether ``shown`` accounts for every line of both streams, however they are interleaved."""
    shown, out, err = (
        [line.rstrip() for line in lines if line.strip()]
        for lines in (shown, stdout.splitlines(), stderr.splitlines())
    )
    places = {(0, 0)}  # How many lines of each stream may have been consumed so far.
    for line in shown:
        if line.strip() == "...":
            first = {j: i for i, j in sorted(places, reverse=True)}
            places = {
                (i, j)
                for start in first
                for i in range(first[start], len(out) + 1)
                for j in range(start, len(err) + 1)
            }
        else:
            matches = re.compile(line_pattern(line)).fullmatch
            places = {
                *((i + 1, j) for i, j in places if i < len(out) and matches(out[i])),
                *((i, j + 1) for i, j in places if j < len(err) and matches(err[j])),
            }
    return (len(out), len(err)) in places


def run_commands(block):
    for example in re.split(r"^\$ ", block.replace("\\\n", ""), flags=re.MULTILINE)[1:]:
        command, *shown = example.splitlines()
        assert command.startswith("reltool ")
        program = f"{shlex.quote(sys.executable)} -m {command}"
        done = subprocess.run(program, shell=True, capture_output=True, text=True, encoding="utf-8")
        if not any(re.match("error|not dual", line, re.IGNORECASE) for line in shown):
            assert done.returncode == 0, f"{command}\n{done.stderr}"
        whole = is_whole_output(shown, done.stdout, done.stderr)
        assert whole, f"{command}\ndoes not print what is shown, but\n{done.stdout}{done.stderr}"


def run_python(block, names, page):
    if block.startswith("import wntr"):
        pytest.importorskip("wntr")
    if ">>>" not in block:
        exec(compile(block, page.name, "exec"), names)
        return
    examples = doctest.DocTestParser().get_doctest(block, names, page.name, str(page), 0)
    runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
    assert runner.run(examples, clear_globs=False).failed == 0
    names.update(examples.globs)


@pytest.mark.slow
@every_page
def test_examples(page, tmp_path, monkeypatch):
    if page not in STANDALONE:
        shutil.copytree(ROOT / "models", tmp_path / "models")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "agg")
    monkeypatch.setenv("PYTHONUTF8", "1")
    names = {"__name__": "__main__"}
    for language, title, block in BLOCK.findall(page.read_text(encoding="utf-8")):
        if title:
            (tmp_path / title).write_text(block, encoding="utf-8")
        elif language == "python":
            run_python(block, names, page)
        elif language == "console":
            run_commands(block)


@pytest.mark.parametrize(
    ("shown", "whole"),
    [
        ("w a b c", True),
        ("a b c w", True),
        ("a ... c", True),
        ("... b ...", True),
        ("a b c", False),
        ("w a c", False),
        ("b c ...", False),
        ("... a b", False),
        ("... c a ...", False),
    ],
)
def test_output_that_is_left_out_must_be_marked(shown, whole):
    assert is_whole_output(shown.split(), "a\n\nb\nc\n", "w\n") is whole


@every_page
def test_links_lead_somewhere(page):
    text = BLOCK.sub("", page.read_text(encoding="utf-8"))
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", text)
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text(encoding="utf-8")
    unlisted = [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in readme]
    assert unlisted == ["index.md"]


def test_the_reference_has_every_public_name():
    text = (ROOT / "docs" / "api.md").read_text(encoding="utf-8")
    assert sorted(re.findall(r"^::: reltool\.(\w+)$", text, re.MULTILINE)) == rt.__all__
