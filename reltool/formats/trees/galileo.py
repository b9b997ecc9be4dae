"""Reads static fault trees in the Galileo text format."""

from __future__ import annotations

import re
from collections.abc import Iterator

from reltool.formats.cells import number_of
from reltool.formats.reading import Reading, located, shown
from reltool.formats.trees.tree import Gate, Tree
from reltool.model.errors import ModelError, did_you_mean
from reltool.model.failure import FailureModel, failure_model

_TOKEN = re.compile(r'//[^\n\r]*|/\*.*?(?:\*/|\Z)|"[^"\n\r]*"|[;="]|(?:[^\s;="/]|/(?![/*]))+', re.S)
_DYNAMIC = re.compile("pand.*|por.*|[wch]sp|spare|seq|[fpr]dep|mutex")
_WITHOUT_EFFECT = {"cov": 1, "res": 0, "repl": 1, "phases": 1}


def read_galileo(text: str, reading: Reading) -> Tree:
    reading.format = "Galileo"
    models: dict[str, FailureModel | None] = {}
    tree = Tree(models.__getitem__)
    for line, words in _statements(text):
        with located(f"line {line}"):
            name = words[0].strip('"')
            if words[0].lower() == "toplevel":
                if tree.top is not None or len(words) != 2:
                    raise ModelError("toplevel must stand once, with one name")
                tree.top = words[1].strip('"')
            elif words[0] == "param":
                raise ModelError("param is not supported: write the numbers in")
            elif not name or name in tree.gates or name in models:
                raise ModelError(f"{name!r} is defined twice" if name else "a name is empty")
            elif len(words) == 1 or (words[2:3] == ["="] and not _DYNAMIC.fullmatch(words[1])):
                models[name] = _model(words[1:])
            else:
                tree.gates[name] = _gate(words[1].lower(), [word.strip('"') for word in words[2:]])
    if tree.top is None:
        raise ModelError("there is no toplevel line")
    tree.events = set(models)
    for name, gate in tree.gates.items():
        for child in gate.inputs:
            if child not in tree.gates and child not in models:
                hint = did_you_mean(child, [*tree.gates, *models])
                raise ModelError(f"gate {name!r}: {child!r} is not defined{hint}")
    return tree


def _statements(text: str) -> Iterator[tuple[int, list[str]]]:
    words: list[str] = []
    line, counted = 1, 0
    for match in _TOKEN.finditer(text):
        token = match[0]
        if not words:
            line, counted = line + text.count("\n", counted, match.start()), match.start()
        if token == '"' or (token.startswith("/*") and not token[2:].endswith("*/")):
            raise ModelError(f"line {line}: a quote or a comment is not closed")
        if token == ";" and words:
            yield line, words
            words = []
        elif not token.startswith(("//", "/*", ";")):
            words.append(token)
    if words:
        raise ModelError(f"line {line}: the last statement has no ';'")


def _gate(kind: str, inputs: list[str]) -> Gate:
    if _DYNAMIC.fullmatch(kind):
        raise ModelError(f"the gate {kind!r} is dynamic, and only static fault trees can be read")
    vote = re.fullmatch("([0-9]{1,9})of([0-9]{1,9})|vot([0-9]{1,9})", kind)
    if not vote and kind not in ("and", "or"):
        raise ModelError(f"the gate {shown(kind)} is not supported; and, or and 2of3 are")
    if not inputs or "=" in inputs:
        raise ModelError("a gate needs inputs, and a ';' after them")
    if not vote:
        return Gate(len(inputs) if kind == "and" else 1, inputs)
    need, count = int(vote[1] or vote[3]), len(set(inputs))
    if not 1 <= need <= count or int(vote[2] or count) != count or count < len(inputs):
        raise ModelError(f"{kind} does not fit its {count} different inputs")
    return Gate(need, inputs)


def _model(words: list[str]) -> FailureModel | None:
    if len(words) % 3 or set(words[1::3]) - {"="}:
        raise ModelError("expected values such as lambda=0.001 or prob=0.1, and then a ';'")
    values: dict[str, float | None] = {}
    for key, text in zip(map(str.lower, words[::3]), words[2::3], strict=True):
        if key in values:
            raise ModelError(f"{key} is given twice")
        with located(key):
            values[key] = number_of(text, small=True)
        # Dormancy matters only under a spare gate, and those are refused.
        known = key in ("lambda", "prob", "repair", "dorm")
        if not known and (key not in _WITHOUT_EFFECT or values[key] != _WITHOUT_EFFECT[key]):
            raise ModelError(f"{key}={text} is not supported, and would change the answer")
    rate, failure, repair_rate = values.get("lambda"), values.get("prob"), values.get("repair")
    if rate and failure:
        raise ModelError("lambda together with prob is not supported")
    if rate is None or failure:
        return failure_model({"failure": failure, "mttr": repair_rate or None})
    return failure_model({"rate": rate, "mttr": 1 / repair_rate if repair_rate else None})
