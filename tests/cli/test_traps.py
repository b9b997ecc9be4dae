"""Ordinary tables that are easy to misread, with values found by enumerating all states."""

import json

import pytest

from reltool.cli.process import run
from tests.samples import ROOT

FOLDER = ROOT / "tests" / "data" / "traps"
TRAPS = json.loads((FOLDER / "expected.json").read_text(encoding="utf-8"))


@pytest.mark.parametrize("trap", TRAPS, ids=lambda trap: trap["file"])
def test_a_table_gives_the_right_value_or_a_warning(capsys, trap):
    path = str(FOLDER / trap["file"])
    status = run(["reliability", path, *trap["args"], "--json"])
    out, err = capsys.readouterr()
    answer = json.loads(out) if status == 0 else {}
    meant = trap["unreliability"]
    right = meant is not None and answer.get("unreliability") == pytest.approx(meant, 1e-6, 0)
    said = " ".join(answer["warnings"]) if status == 0 else err
    told = status in (0, 2) and trap["names"] in said.replace(path, "")
    assert {"value": right, "told": told, "value-or-told": right or told}[trap["accept"]], err


def test_what_is_left_out_is_a_note_and_no_warning(reltool):
    result = reltool("analyze -s Aldwick -t Corvale --json", FOLDER / "in_service.csv")
    assert result.warnings == []
    assert result.err.startswith("note: ")
    for text in (result.err, result.json["reading"]):
        assert "1 link is out of service and left out, as 'in_service' is 'False'" in text
