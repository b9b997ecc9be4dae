"""Damaged files: only a ModelError may come out. RELTOOL_FUZZ_ROUNDS makes the search longer."""

import io
import os
import random
import re
import warnings
import zipfile

import pytest

import reltool as rt
from reltool.formats.text.set_lists import read_sets
from reltool.loading import load_model
from tests.formats.graphs.samples import GRAPH_FILES
from tests.formats.utilities.samples import FIELD_FILES
from tests.samples import ROOT

ROUNDS = int(os.environ.get("RELTOOL_FUZZ_ROUNDS", 150))
FIXTURES = ROOT / "tests" / "data" / "format1"
SAMPLES = {
    "table.csv": "Title\nname;from;to;directed;rate (1/km/yr);mttr;length;q;srlg;beta\n"
    'a;s;"x";no;0,5;2 h;1.200;;duct;\nb;x;t;yes;;;;2%;duct|cc;\nduct;;;;;;;1/3;;\ncc;;;;;;;;;0,1\n',
    "edges.txt": "# u v failure\ns x 0.1\nx t 0.2 # last\n",
    "dicts.txt": "s x {'weight': 2, 'name': 'a'}\nx t {}\n",
    "matrix.csv": ",a,b,c\na,0,1,0\nb,1,0,1\nc,0,1,0\n",
    "square.txt": "0 1 0\n1 0 1\n0 1 0\n",
    "net.gml": 'graph [ directed 1 node [ id 0 label "s" x 1 y 2 ] node [ id 1 failure 0.1 ]\n'
    'edge [ source 0 target 1 name "a" rate 1e-3 mttr 2 ] ]',
    "graph.json": '{"directed": true, "graph": {"name": "n"}, '
    '"nodes": [{"id": [0, 1], "pos": [1, 2]},'
    '{"id": "t", "failure": 0.1}], '
    '"edges": [{"source": [0, 1], "target": "t", "q": 0.1, "key": 0}]}',
    "tree.dft": 'toplevel "T"; "T" or "V" d; "V" 2of3 a b d; // c\n'
    "a prob=0.1; b lambda=1e-3 repair=0.5; d lambda=2 dorm=0;",
    "laws.xml": '<opsa-mef><define-fault-tree name="T"><define-gate name="g"><atleast min="2">'
    '<event name="a"/><event name="b"/><constant value="true"/></atleast></define-gate>'
    '<define-basic-event name="a"><GLM><int value="0"/><parameter name="p"/><float value="2"/>'
    '<system-mission-time/></GLM></define-basic-event><define-basic-event name="b"><Weibull>'
    '<int value="9"/><int value="2"/><int value="0"/><int value="5"/>'
    "</Weibull></define-basic-event>"
    '<define-parameter name="p"><pow><int value="2"/><float value="-9"/></pow></define-parameter>'
    "</define-fault-tree></opsa-mef>",
    "sets.lst": "{a, \"b c\"}\n'd' e # f\n{}\n",
    "sets.json": '{"count": 1, "complete": true, "sets": [["a", 1]]}',
    **{f"net.{e}": (FIXTURES / f"every_key.{e}").read_text() for e in ("toml", "json", "yaml")},
    **FIELD_FILES,
    **GRAPH_FILES,
    "pumps.xml": (ROOT / "models" / "pumps.xml").read_text(),
}
PIECES = [
    *"\"',;\n\t[]{}<>=#%/&*-\0é²",
    *["", "0", "1", "-1", "1e999", "1e-320", "nan", "9" * 5000, "1/0", "9" * 400 + "/1", "null"],
    *["true", "[]", "{}", "[[1]]", '{"a": 1}', "perfect", "from", "to", '"\\ud800"', "<<"],
]
TOKEN = re.compile(r'"[\w .-]*"|[\w.]+|\W')


def damaged(text, rng):
    tokens = TOKEN.findall(text)
    words = [i for i, token in enumerate(tokens) if len(token) > 1 or token.isalnum()]
    for _ in range(rng.choice([1, 1, 2, 4])):
        place = rng.choice(words) if rng.random() < 0.7 else rng.randrange(len(tokens))
        piece = rng.choice(PIECES) if rng.random() < 0.6 else tokens[rng.choice(words)]
        quoted = tokens[place].startswith('"') and rng.random() < 0.6
        tokens[place] = '"' + piece.strip('"') + '"' if quoted else piece
    return "".join(tokens[: rng.randrange(len(tokens))] if rng.random() < 0.05 else tokens)


def damaged_workbook(data, rng):
    with (
        zipfile.ZipFile(io.BytesIO(data)) as old,
        zipfile.ZipFile(output := io.BytesIO(), "w") as new,
    ):
        victim = rng.choice([name for name in old.namelist() if "sheet" in name or "book" in name])
        for name in old.namelist():
            new.writestr(
                name, damaged(old.read(name).decode(), rng) if name == victim else old.read(name)
            )
    return output.getvalue()


@pytest.mark.slow
@pytest.mark.parametrize("name", [*SAMPLES, "net.graphml", "net.xlsx"])
def test_only_a_model_error_comes_out(tmp_path, name):
    warnings.simplefilter("ignore")
    path, rng = tmp_path / name, random.Random(name)
    read = (lambda path: read_sets(path, "cuts")) if name.startswith("sets") else load_model
    if name in SAMPLES:
        path.write_bytes(SAMPLES[name].encode())
    else:
        rt.load(FIXTURES / "every_key.toml").save(path)
    read(path)
    sound, rounds, refused = path.read_bytes(), ROUNDS // 5 if name == "net.xlsx" else ROUNDS, 0
    for _ in range(rounds):
        if name == "net.xlsx":
            path.write_bytes(damaged_workbook(sound, rng))
        else:
            encoding = rng.choice(["utf-8"] * 8 + ["utf-16", "cp1252"])
            path.write_bytes(damaged(sound.decode(), rng).encode(encoding))
        try:
            read(path)
        except rt.ModelError as error:
            refused += str(error).startswith(str(path))
    assert refused > rounds / 10
