"""Reads fault trees in the Open-PSA Model Exchange Format."""

from __future__ import annotations

import re
from collections import Counter
from xml.etree.ElementTree import Element

from reltool.formats.reading import Reading, located, shown
from reltool.formats.trees.open_psa_attributes import (
    STRIKES,
    WHOLE,
    exact_model,
    names_under,
    share_in,
)
from reltool.formats.trees.open_psa_groups import CcfGroup
from reltool.formats.trees.open_psa_laws import Laws, body_of, truth_of
from reltool.formats.trees.open_psa_names import (
    LABELS_ARE_NAMES,
    REAL_NAME,
    Names,
    attribute_of,
    name_of,
    original_names,
)
from reltool.formats.trees.tree_source import TreeSource, own_key
from reltool.model.failure import FailureModel
from reltool.model.figures import counted
from reltool.model.stated_tree import UNNAMED, StatedGate
from reltool.runtime.errors import ModelError, did_you_mean, listed

_CONTAINERS = ("define-fault-tree", "define-component", "model-data")
_EVENTS = {"define-gate": "gate", "define-basic-event": "basic-event"}
_EVENTS["define-house-event"] = "house-event"
_REFERENCES = frozenset(["event", *_EVENTS.values()])
_CONNECTIVES = ("and", "or", "atleast", "not", "xor", "nand", "nor", "iff", "imply", "cardinality")
# Event-tree elements use the fault trees but do not change them, so they are safe to ignore.
_EVENT_TREES = re.compile("define-(event-tree|rule|(initiating-event|consequence)(-group)?)")


class OpenPsaModel:
    """The definitions of one or more files, which may refer to each other."""

    def __init__(self, reading: Reading) -> None:
        self._reading = reading
        self._events, self._parameters = Names(), Names()
        self._fault_trees: list[Element] = []
        self._group_elements: list[tuple[Element, str, bool]] = []
        self._others: list[tuple[Element, str]] = []
        self._laws = Laws(self._parameter)
        self._tree = TreeSource(self._gate_of, self._model_of, self._label_of, has_paths=True)
        self._nested: dict[str, tuple[Element, str]] = {}
        self._groups: dict[str, CcfGroup] = {}
        self._struck_by: dict[str, list[str]] = {}
        self._causes: dict[str, tuple[CcfGroup, int]] = {}
        self._undefined: list[str] = []
        self._some_defined = False

    def add(self, root: Element) -> None:
        if root.tag not in ("opsa-mef", "open-psa"):
            raise ModelError(f"the XML starts with <{root.tag}> instead of <opsa-mef>")
        containers = [(root, "", False)]
        for container, scope, private in containers:
            for element in body_of(container):
                tag, role = element.tag, element.get("role")
                if role not in (None, "private", "public"):
                    raise ModelError(f"a role must be private or public, not {shown(role)}")
                hidden = private if role is None else role == "private"
                if tag in _EVENTS:
                    self._events.define(element, scope, hidden)
                elif tag == "define-parameter":
                    self._parameters.define(element, scope, hidden)
                elif tag in _CONTAINERS:
                    inner = scope if tag == "model-data" else f"{scope}{name_of(element)}."
                    containers.append((element, inner, hidden))
                    self._fault_trees += [element] if tag == "define-fault-tree" else []
                elif tag == "define-CCF-group":
                    self._group_elements.append((element, scope, hidden))
                else:
                    self._others.append((element, scope))

    def tree(self) -> TreeSource:
        tree, definitions = self._tree, self._events.definitions
        for group in self._group_elements:
            self._add_group(*group)
        tree.gates = [key for key, found in definitions.items() if found[0].tag == "define-gate"]
        tree.events = {key for key in definitions if self._kind(key) == "basic-event"}
        for element, scope in self._others:
            if not _EVENT_TREES.fullmatch(element.tag):
                names = (inner.get("name", "") for inner in element.iterfind(".//*"))
                keys = [self._events.find(name, scope) or name for name in names]
                why = "it names an event in use, so ignoring it could change the answer"
                tree.obstacles.append((keys, f"<{element.tag}> is not supported: {why}"))
        tree.has_several_trees = len(self._fault_trees) > 1
        if len(self._fault_trees) == 1:
            (only,) = self._fault_trees
            tree.title = (only.findtext("label") or name_of(only)).strip()
            if attribute_of(only, LABELS_ARE_NAMES) is not None:
                tree.names = original_names(definitions, tree.events)
                tree.keeps_unused_events = True
        for key in tree.events:
            if (name := attribute_of(definitions[key].element, REAL_NAME)) is not None:
                tree.names[key] = name
        return tree

    def finish(self) -> None:
        """Warn about what was ignored or assumed. Call it after the top event has been read."""
        if self._undefined and self._some_defined:
            self._reading.warn(
                f"basic events that are used and not defined: {listed(self._undefined)}"
            )
        if tags := " and ".join(f"<{tag}>" for tag in sorted(self._laws.deviates)):
            self._reading.warn(f"each {tags} is replaced by its mean")
        if "histogram" in self._laws.deviates:
            self._reading.warn(
                "the second number of a histogram's bin is read as its weight, as SCRAM does. "
                "The Open-PSA specification reads it as the bin's value, which gives a different "
                "mean: if that is what you intend, replace the <histogram> with that mean"
            )
        if kinds := Counter(element.tag for element, _ in self._others):
            words = {tag: tag.removeprefix("define-").replace("-", " ") for tag in kinds}
            parts = ", ".join(counted(count, words[tag]) for tag, count in kinds.items())
            advice = "; give all the files of the model together" if "include" in kinds else ""
            self._reading.warn(f"ignored elements that the top event does not use: {parts}{advice}")
        vars(self).clear()  # Break the callbacks' reference cycles, to free the XML at once.

    def _kind(self, key: str) -> str:
        return _EVENTS.get(self._events.definitions[key].element.tag, "basic-event")

    def _add_group(self, element: Element, scope: str, hidden: bool) -> None:
        """Add a CCF group, and define those of its members that are not yet defined."""
        members = []
        for member in element.iterfind("members/*"):
            if self._events.find(name_of(member), scope) is None:
                self._events.define(member, scope, hidden)
            members.append(self._events.find(name_of(member), scope) or "")
        group = CcfGroup(element, scope, members, self._laws)
        for key in members:
            if self._kind(key) != "basic-event" or body_of(self._events.definitions[key].element):
                message = (
                    f"{key!r} is defined twice: by the CCF group {group.name!r}, and on its own"
                )
                self._tree.obstacles.append(([key], message))
            elif self._groups.setdefault(key, group) is not group:
                self._tree.obstacles.append(([key], f"{key!r} is in two CCF groups"))

    def _spell_out(self, group: CcfGroup) -> None:
        name = group.name
        while name in self._events.definitions or name in self._causes:
            name += "_"
        for member in group.members:
            self._struck_by[member] = []
            self._causes[own_key(member)] = group, 1
        with located(f"CCF group {group.name!r}"):
            for cause, struck in group.causes(name).items():
                self._causes[cause] = group, len(struck)
                for member in struck:
                    self._struck_by[member].append(cause)

    def _gate_of(self, key: str) -> StatedGate | None:
        if key in self._groups:
            if key not in self._struck_by:
                self._spell_out(self._groups[key])
            return self._tree.struck(key, self._struck_by[key])
        found = self._nested.get(key) or self._events.definitions.get(key)
        if found is None or key in self._tree.events:
            return None
        element, scope = found
        try:
            if key in self._nested:
                return self._formula(key, element, scope)
            body = body_of(element)
            if len(body) > 1 or (element.tag == "define-gate" and not body):
                raise ModelError(f"it must hold one formula, and holds {len(body)}")
            if element.tag == "define-gate":
                return self._formula(key, body[0], scope)
            self._tree.houses[key] = bool(body) and truth_of(body[0])
        except ModelError as error:
            owner = key.partition(UNNAMED)[0]
            raise ModelError(f"{self._kind(owner)} {owner!r}: {error}") from None
        return None

    def _formula(self, key: str, formula: Element, scope: str) -> StatedGate:
        single = formula.tag in _REFERENCES or formula.tag == "constant"
        if not single and formula.tag not in _CONNECTIVES:
            raise ModelError(f"<{formula.tag}> is not supported: use {listed(_CONNECTIVES, 10)}")
        inputs = []
        for argument in [formula] if single else formula:
            if argument.tag in _REFERENCES:
                inputs.append(self._referred(argument, scope))
            elif argument.tag == "constant":
                inputs.append(f"{UNNAMED}{truth_of(argument)}")
                self._tree.houses[inputs[-1]] = truth_of(argument)
            else:
                inputs.append(f"{key}{UNNAMED}{len(inputs)}")
                self._nested[inputs[-1]] = argument, scope
        return StatedGate("or", inputs) if single else _connective(formula, inputs)

    def _referred(self, reference: Element, scope: str) -> str:
        name = name_of(reference)
        kind = reference.get("type", "").strip() if reference.tag == "event" else reference.tag
        if (key := self._events.find(name, scope)) is None:
            if kind == "basic-event" and "." not in name:
                return name
            hint = (
                did_you_mean(name, self._events.definitions) or "; is a file of the model missing?"
            )
            raise ModelError(f"the {kind or 'event'} {name!r} is not defined{hint}")
        if kind and kind != self._kind(key):
            raise ModelError(f"{name!r} is used as a {kind}, and defined as a {self._kind(key)}")
        return key

    def _model_of(self, key: str) -> FailureModel | None:
        if key not in self._causes and key not in self._events.definitions:
            self._undefined.append(key)
            return None
        self._some_defined = True
        group, order = self._causes.get(key, (None, 0))
        try:
            if group is not None:
                name = key.partition(UNNAMED)[0]
                share, its_model = group.share(name, order, self._struck_by.get(name, [name]))
                self._tree.shares.append(share)
                return its_model
            element, scope = self._events.definitions[key]
            model = exact_model(element, self._laws.model_in(element, scope))
            if element.find("attributes") is not None:
                self._note_causes(element, self._tree.names.get(key, key), model)
        except ModelError as error:
            place = f"CCF group {group.name!r}" if group else f"basic-event {key!r}"
            raise type(error)(f"{place}: {error}") from None
        return model

    def _note_causes(self, event: Element, name: str, model: FailureModel | None) -> None:
        """Read the attributes in which reltool saves shared risks and common causes."""
        if members := names_under(event, STRIKES):
            self._tree.strikes[name] = members
        if (parameter := attribute_of(event, WHOLE)) is None:
            return
        found = self._parameters.definitions.get(parameter)
        whole = None if found is None else exact_model(found.element, self._laws.model_in(*found))
        if share := share_in(event, name, model, whole):
            self._tree.shares.append(share)
        else:
            self._reading.warn(
                f"the probability expression of {name!r} does not match its share of a "
                "common-cause group, and is used as written: if that is intended, delete its "
                f"attribute {WHOLE}"
            )

    def _label_of(self, key: str) -> str | None:
        definition = self._events.definitions.get(key)
        return None if definition is None else definition.element.findtext("label")

    def _parameter(self, reference: Element, scope: str) -> tuple[str, Element, str]:
        name, defined = name_of(reference), self._parameters.definitions
        if (key := self._parameters.find(name, scope)) is None:
            raise ModelError(f"the parameter {name!r} is not defined{did_you_mean(name, defined)}")
        return key, *defined[key]


def _connective(formula: Element, inputs: list[str]) -> StatedGate:
    kind, count = formula.tag, len(inputs)
    if not inputs:
        raise ModelError(f"<{kind}> has no arguments")
    if count != (wanted := {"not": 1, "imply": 2}.get(kind, count)):
        raise ModelError(f"<{kind}> takes {counted(wanted, 'argument')}, not {count}")
    if kind not in ("atleast", "cardinality"):
        return StatedGate(kind, inputs)
    named = [key for key in inputs if not key.startswith(UNNAMED)]
    if len(set(named)) < len(named):
        raise ModelError(f"<{kind}> has an argument twice, which tools count differently")

    def bound(name: str, lowest: int) -> int:
        text = formula.get(name, "").strip()
        if not re.fullmatch(r"\+?[0-9]{1,9}", text) or not lowest <= int(text) <= count:
            raise ModelError(
                f"<{kind}> needs a {name} of at least {lowest} and at most {count}, "
                f"not {shown(text)}"
            )
        return int(text)

    if kind == "atleast":
        return StatedGate(kind, inputs, bound("min", 1))
    return StatedGate(kind, inputs, least := bound("min", 0), bound("max", least))
