"""Reads static fault trees in the Galileo text format."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from reltool.formats.cells.values import number_of
from reltool.formats.reading import Reading, located, shown
from reltool.formats.trees.tree_source import TreeSource, own_key
from reltool.model.failure import FailureModel, failure_model
from reltool.model.stated_tree import UNNAMED, StatedGate
from reltool.runtime.errors import ModelError, did_you_mean, listed

_TOKEN = re.compile(r'//[^\n\r]*|/\*.*?(?:\*/|\Z)|"[^"\n\r]*"|[;="]|(?:[^\s;="/]|/(?![/*]))+', re.S)
_SPARES = ("hsp", "wsp", "csp", "spare")
# These affect their inputs even if no gate refers to them.
_CONSTRAINTS = ("fdep", "pdep", "rdep", "seq", "mutex")
_DYNAMIC = re.compile("|".join(["pand.*", "por.*", *_SPARES, *_CONSTRAINTS]))
_WITHOUT_EFFECT = {"cov": 1, "res": 0, "repl": 1, "phases": 1}


class _Gate(NamedTuple):
    line: int
    kind: str
    inputs: list[str]

    def rejection(self, why: str = "") -> str:
        dynamic = f"the gate {self.kind!r} is dynamic{why}"
        return f"line {self.line}: {dynamic}, and only static fault trees can be read"


class _Event(NamedTuple):
    line: int
    values: dict[str, float]


def read_galileo(text: str, reading: Reading) -> TreeSource:
    reading.format = "Galileo"
    top, gates, events = None, dict[str, _Gate](), dict[str, _Event]()
    for line, words in _statements(text):
        with located(f"line {line}"):
            name = words[0].strip('"')
            if words[0].lower() == "toplevel":
                if top is not None or len(words) != 2:
                    raise ModelError("toplevel must appear once, with one name")
                top = words[1].strip('"')
            elif words[0] == "param":
                raise ModelError("param is not supported: replace each parameter with its value")
            elif not name or UNNAMED in name:
                raise ModelError("a name is empty, or holds a NUL")
            elif name in gates or name in events:
                raise ModelError(f"{name!r} is defined twice")
            elif len(words) == 1 or (words[2:3] == ["="] and not _DYNAMIC.fullmatch(words[1])):
                events[name] = _Event(line, _values(words[1:]))
            else:
                inputs = words[4:] if words[2:3] == ["="] else words[2:]
                if not inputs or "=" in inputs:
                    raise ModelError("a gate needs inputs, and a ';' after them")
                gates[name] = _Gate(line, words[1].lower(), [word.strip('"') for word in inputs])
    if top is None:
        raise ModelError("there is no toplevel line")
    return _Galileo(top, gates, events).tree


class _Galileo:
    def __init__(self, top: str, gates: dict[str, _Gate], events: dict[str, _Event]) -> None:
        self._gates, self._events = gates, events
        self.tree = TreeSource(self._gate_of, self._model_of, top=top)
        self.tree.gates = [name for name, gate in gates.items() if gate.kind != "fdep"]
        self.tree.events = set(events)
        self._triggers: dict[str, list[str]] = {}
        spares = [gate for gate in gates.values() if gate.kind in _SPARES]
        claims = Counter(key for gate in spares for key in gate.inputs)
        for name, gate in gates.items():
            if gate.kind in _SPARES:
                self._add_spares(name, gate, claims)
            elif gate.kind in _CONSTRAINTS:
                self._add_constraint(name, gate)

    def _add_spares(self, name: str, gate: _Gate, claims: Counter[str]) -> None:
        """Check a spare gate. It is an AND only if its spares are hot and are not shared."""
        waiting = [key for key in self._below(gate.inputs[1:]) if key in self._events]
        unstated = 1 if gate.kind == "hsp" else 0
        resting = [key for key in waiting if self._events[key].values.get("dorm", unstated) != 1]
        if gate.kind == "csp":
            self.tree.obstacles.append(([name, *waiting], gate.rejection()))
        elif resting:
            why = f", as {listed(resting, 3)} has no dorm=1"
            self.tree.obstacles.append(([name, *resting], gate.rejection(why)))
        elif shared := [key for key in gate.inputs if claims[key] > 1]:
            self.tree.obstacles.append(([name], gate.rejection(f", as it shares {listed(shared)}")))

    def _add_constraint(self, name: str, gate: _Gate) -> None:
        self._check_defined(name, gate)
        trigger, *dependents = gate.inputs
        under = [self._events[key] for key in self._below([trigger]) if key in self._events]
        if gate.kind != "fdep":
            bound = dependents if gate.kind.endswith("dep") else self._below(gate.inputs)
            self.tree.obstacles.append((bound, gate.rejection()))
        elif any(event.values.get("repair") for event in under):
            self.tree.obstacles.append((dependents, gate.rejection(", as its trigger is repaired")))
        elif not dependents or not self._events.keys() >= set(dependents):
            message = f"line {gate.line}: fdep takes a trigger, followed by basic events"
            self.tree.obstacles.append((gate.inputs, message))
        else:
            for key in dependents:
                self._triggers.setdefault(key, []).append(trigger)

    def _below(self, keys: Iterable[str]) -> list[str]:
        found = list(dict.fromkeys(keys))
        seen = set(found)
        for key in found:
            inputs = self._gates[key].inputs if key in self._gates else []
            found += [source for source in dict.fromkeys(inputs) if source not in seen]
            seen.update(inputs)
        return found

    def _check_defined(self, name: str, gate: _Gate) -> None:
        for key in gate.inputs:
            if key not in self._gates and key not in self._events:
                hint = did_you_mean(key, [*self._gates, *self._events])
                raise ModelError(f"gate {name!r}: {key!r} is not defined{hint}")

    def _gate_of(self, key: str) -> StatedGate | None:
        if key in self._triggers:
            return self.tree.struck(key, self._causes(key))
        if (gate := self._gates.get(key)) is None:
            return None
        self._check_defined(key, gate)
        if _DYNAMIC.fullmatch(gate.kind) and gate.kind not in _SPARES:
            if gate.kind == "fdep":
                raise ModelError(f"line {gate.line}: an fdep cannot be the top event")
            raise ModelError(gate.rejection())
        # Some tools require an fdep to be listed under a gate, where it has no effect.
        inputs = [k for k in gate.inputs if k not in self._gates or self._gates[k].kind != "fdep"]
        with located(f"line {gate.line}"):
            return _static_gate("and" if gate.kind in _SPARES else gate.kind, inputs)

    def _causes(self, event: str) -> list[str]:
        """Return an event's direct and indirect triggers. The dependencies may form a cycle."""
        chain, seen = [event], {event}
        for key in chain:
            triggers = dict.fromkeys(self._triggers.get(key, ()))
            chain += [trigger for trigger in triggers if trigger not in seen]
            seen.update(triggers)
        self.tree.names |= {own_key(key): key for key in chain if key in self._triggers}
        return [own_key(key) if key in self._triggers else key for key in chain[1:]]

    def _model_of(self, key: str) -> FailureModel | None:
        event = self._events[key.partition(UNNAMED)[0]]
        with located(f"line {event.line}"):
            return _model(event.values)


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


def _static_gate(kind: str, inputs: list[str]) -> StatedGate:
    vote = re.fullmatch("([0-9]{1,9})of([0-9]{1,9})|vot([0-9]{1,9})", kind)
    if not vote and kind not in ("and", "or"):
        raise ModelError(
            f"the gate {shown(kind)} is not supported: use and, or, or a voting gate such as 2of3"
        )
    if not inputs:
        raise ModelError("a gate needs inputs, and an fdep does not count as one")
    if not vote:
        return StatedGate(kind, inputs)
    need, count = int(vote[1] or vote[3]), len(set(inputs))
    if not 1 <= need <= count or int(vote[2] or count) != count or count < len(inputs):
        raise ModelError(f"the voting gate {kind} does not fit its {count} different inputs")
    return StatedGate("atleast", inputs, need)


def _values(words: list[str]) -> dict[str, float]:
    if len(words) % 3 or set(words[1::3]) - {"="}:
        raise ModelError("expected values such as lambda=0.001 or prob=0.1, and then a ';'")
    values: dict[str, float] = {}
    for key, text in zip(map(str.lower, words[::3]), words[2::3], strict=True):
        if key in values:
            raise ModelError(f"{key} is given twice")
        with located(key):
            if (number := number_of(text, small=True)) is not None:
                values[key] = number
    return values


def _model(stated: dict[str, float]) -> FailureModel | None:
    # Dormancy matters only under a spare gate, where _add_spares has checked it.
    values = {k: v for k, v in stated.items() if k != "dorm" and v != _WITHOUT_EFFECT.get(k)}
    if life := _life(values):
        return failure_model(life)
    if others := [key for key in values if key not in ("lambda", "prob", "repair")]:
        raise ModelError(
            f"{others[0]}={values[others[0]]:g} is not supported here, and would change the answer"
        )
    rate, failure, repair_rate = values.get("lambda"), values.get("prob"), values.get("repair")
    if rate and failure:
        raise ModelError("lambda together with prob is not supported")
    if rate is None or failure:
        return failure_model({"failure": failure, "mttr": repair_rate or None})
    return failure_model({"rate": rate, "mttr": 1 / repair_rate if repair_rate else None})


def _life(values: dict[str, float]) -> dict[str, object] | None:
    """The keywords of a Weibull, Erlang or lognormal life, read as Storm reads them."""
    if values.keys() == {"rate", "shape"}:
        return {"shape": values["shape"], "scale": values["rate"]}
    if values.keys() == {"lambda", "phases"}:
        from scipy.stats import gamma

        if values["phases"] < 1 or values["phases"] % 1:
            raise ModelError(f"phases must be a whole number above 0, not {values['phases']:g}")
        rate = values["lambda"]
        return {"life": gamma(values["phases"], scale=1 / rate)} if rate > 0 else {"rate": rate}
    if values.keys() == {"mean", "stddev"}:
        from scipy.stats import lognorm

        if values["stddev"] <= 0 or abs(values["mean"]) > 700:
            raise ModelError(
                "mean and stddev describe the logarithm of the lifetime: stddev must be above 0, "
                "and mean between -700 and 700"
            )
        return {"life": lognorm(values["stddev"], scale=math.exp(values["mean"]))}
    return None
