"""Reads fault trees in the Open-PSA Model Exchange Format."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import NamedTuple
from xml.etree.ElementTree import Element

from reltool.formats.reading import Reading, located, shown
from reltool.formats.trees.open_psa_laws import Laws, body_of, truth_of
from reltool.formats.trees.tree import Gate, Tree
from reltool.model.errors import ModelError, did_you_mean, listed
from reltool.model.failure import FailureModel

# On a fault tree, this attribute says that the labels of basic events are their real names.
LABELS_ARE_NAMES = "reltool-labels-are-names"

_CONTAINERS = ("define-fault-tree", "define-component", "model-data")
_EVENTS = {"define-gate": "gate", "define-basic-event": "basic-event"}
_EVENTS["define-house-event"] = "house-event"
_REFERENCES = frozenset(["event", *_EVENTS.values()])
_NOT_MONOTONE = ("not", "xor", "nand", "nor", "iff", "imply", "cardinality")
_WHY_NOT = {
    "define-event-tree": "only fault trees are read, and not event trees",
    "define-initiating-event": "only fault trees are read, and not event trees",
    "define-CCF-group": "write each common cause as a basic event of its own",
    "include": "give all the files of the model together",
}


class _Definition(NamedTuple):
    element: Element
    scope: str


class _Names:
    """One name space. A public thing's key is its name, and a private one's is its full path."""

    def __init__(self) -> None:
        self.definitions: dict[str, _Definition] = {}
        self._paths: dict[str, str] = {}

    def define(self, element: Element, scope: str, private: bool) -> None:
        name = _name_of(element)
        key = scope + name if private else name
        if key in self.definitions or scope + name in self._paths:
            raise ModelError(f"{key!r} is defined twice")
        self.definitions[key] = _Definition(element, scope)
        self._paths[scope + name] = key

    def find(self, name: str, scope: str) -> str | None:
        """Look in the container, then among public names, then in the containers around it."""
        if key := self._paths.get(scope + name):
            return key
        if name in self.definitions:
            return name
        while scope:
            scope = scope[: scope.rfind(".", 0, -1) + 1]
            if key := self._paths.get(scope + name):
                return key
        return None


class OpenPsaModel:
    """The definitions of one or more files, which may refer to each other."""

    def __init__(self, reading: Reading) -> None:
        self._reading = reading
        self._events, self._parameters = _Names(), _Names()
        self._fault_trees: list[Element] = []
        self._laws = Laws(self._parameter)
        self._tree = Tree(self._model_of)

    def add(self, root: Element) -> None:
        if root.tag != "opsa-mef":
            raise ModelError(f"the XML starts with <{root.tag}>, and Open-PSA with <opsa-mef>")
        containers = [(root, "", False)]
        for container, scope, private in containers:
            for element in body_of(container):
                tag, role = element.tag, element.get("role")
                if role not in (None, "private", "public"):
                    raise ModelError(f"a role is private or public, not {shown(role)}")
                hidden = private if role is None else role == "private"
                if tag in _EVENTS:
                    self._events.define(element, scope, hidden)
                elif tag == "define-parameter":
                    self._parameters.define(element, scope, hidden)
                elif tag in _CONTAINERS:
                    inner = scope if tag == "model-data" else f"{scope}{_name_of(element)}."
                    containers.append((element, inner, hidden))
                    self._fault_trees += [element] if tag == "define-fault-tree" else []
                else:
                    why = _WHY_NOT.get(tag, "ignoring it could change the answer")
                    raise ModelError(f"<{tag}> is not supported: {why}")

    def tree(self) -> Tree:
        tree = self._tree
        for key, (element, scope) in self._events.definitions.items():
            try:
                self._read_event(key, element, scope)
            except ModelError as error:
                raise ModelError(f"{_EVENTS[element.tag]} {key!r}: {error}") from None
        undefined = sorted(tree.events - self._events.definitions.keys())
        if undefined and len(undefined) < len(tree.events):
            self._reading.warn(f"basic events that are used and not defined: {listed(undefined)}")
        if len(self._fault_trees) == 1:
            (only,) = self._fault_trees
            tree.title = (only.findtext("label") or _name_of(only)).strip()
            if only.find(f"attributes/attribute[@name='{LABELS_ARE_NAMES}']") is not None:
                tree.names = _original_names(self._events.definitions, tree.events)
                tree.keeps_unused_events = True
        return tree

    def warn_of_means(self) -> None:
        if self._laws.deviates:
            self._reading.warn(f"each <{min(self._laws.deviates)}> is taken at its mean")

    def _read_event(self, key: str, element: Element, scope: str) -> None:
        if element.tag == "define-basic-event":
            self._tree.events.add(key)
            return
        body = body_of(element)
        if len(body) > 1 or (element.tag == "define-gate" and not body):
            raise ModelError(f"it must hold one formula, and holds {len(body)}")
        if element.tag == "define-house-event":
            self._tree.houses[key] = bool(body) and truth_of(body[0])
            return
        formulas = [(key, body[0])]
        for own_key, formula in formulas:
            single = formula.tag in _REFERENCES or formula.tag == "constant"
            inputs = []
            for argument in [formula] if single else formula:
                if argument.tag in _REFERENCES:
                    inputs.append(self._referred(argument, scope))
                    continue
                # No name in XML can hold a NUL, so these keys are free.
                inputs.append(f"{key}\0{len(formulas)}\0{len(inputs)}")
                if argument.tag == "constant":
                    inputs[-1] = f"\0{truth_of(argument)}"
                    self._tree.houses[inputs[-1]] = truth_of(argument)
                else:
                    formulas.append((inputs[-1], argument))
            self._tree.gates[own_key] = Gate(1, inputs) if single else _gate(key, formula, inputs)

    def _referred(self, reference: Element, scope: str) -> str:
        name = _name_of(reference)
        kind = reference.get("type") if reference.tag == "event" else reference.tag
        if (key := self._events.find(name, scope)) is None:
            if kind == "basic-event" and "." not in name:
                self._tree.events.add(name)
                return name
            hint = (
                did_you_mean(name, self._events.definitions) or "; is a file of the model missing?"
            )
            raise ModelError(f"the {kind or 'event'} {name!r} is not defined{hint}")
        defined = _EVENTS[self._events.definitions[key].element.tag]
        if kind is not None and kind != defined:
            raise ModelError(f"{name!r} is used as a {kind}, and defined as a {defined}")
        return key

    def _model_of(self, key: str) -> FailureModel | None:
        if (definition := self._events.definitions.get(key)) is None:
            return None
        with located(f"basic-event {key!r}"):
            return self._laws.model_in(*definition)

    def _parameter(self, reference: Element, scope: str) -> tuple[str, Element, str]:
        name, defined = _name_of(reference), self._parameters.definitions
        if (key := self._parameters.find(name, scope)) is None:
            raise ModelError(f"the parameter {name!r} is not defined{did_you_mean(name, defined)}")
        return key, *defined[key]


def legal_name(name: str) -> str:
    """A name that the format allows: letters, digits and _, with single hyphens inside."""
    legal = re.sub(r"[^A-Za-z0-9_-]|-(?![A-Za-z0-9_])", "_", name.replace("->", "-to-"))
    return legal if re.match("[A-Za-z_]", legal) else f"_{legal}"


def _original_names(definitions: Mapping[str, _Definition], events: set[str]) -> dict[str, str]:
    """The labels, but for any that someone has since rewritten."""
    labels = {
        key: definitions[key].element.findtext("label") for key in events & definitions.keys()
    }
    names = {
        key: label
        for key, label in labels.items()
        if label and re.fullmatch(r"(_\d+)?", key.replace(legal_name(label), "", 1))
    }
    return names if len({names.get(key, key) for key in events}) == len(events) else {}


def _name_of(element: Element) -> str:
    if not (name := element.get("name", "").strip()):
        raise ModelError(f"a <{element.tag}> has no name")
    return name


def _gate(name: str, formula: Element, inputs: list[str]) -> Gate:
    kind = formula.tag
    if kind not in ("and", "or", "atleast"):
        why = "is not monotone" if kind in _NOT_MONOTONE else "is not supported"
        refusal = f"gate {name!r}: <{kind}> {why}; only <and>, <or> and <atleast> can be read"
        return Gate(0, inputs, refusal)
    if not inputs:
        raise ModelError(f"<{kind}> has no arguments")
    if kind != "atleast":
        return Gate(len(inputs) if kind == "and" else 1, inputs)
    least = formula.get("min", "").strip()
    if not re.fullmatch(r"\+?[0-9]{1,9}", least) or int(least) > len(inputs):
        raise ModelError(f"<atleast> needs a min of at most {len(inputs)}, not {shown(least)}")
    named = [key for key in inputs if not key.startswith("\0")]
    if len(set(named)) < len(named):
        raise ModelError("<atleast> has an argument twice, which tools count differently")
    return Gate(int(least), inputs)
