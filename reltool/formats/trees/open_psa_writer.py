"""Writes any system as an Open-PSA fault tree, keeping the original gates if it was one."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from xml.etree.ElementTree import Element, SubElement

from reltool.formats.reading import Reading
from reltool.formats.text.markup import xml_document
from reltool.formats.trees.open_psa import OpenPsaModel
from reltool.formats.trees.open_psa_attributes import (
    STRIKES,
    model_attributes,
    names_text,
    share_attributes,
)
from reltool.formats.trees.open_psa_laws import Varying, law_of
from reltool.formats.trees.open_psa_names import LABELS_ARE_NAMES, REAL_NAME, legal_name
from reltool.model.circuit import NEVER, AtLeast, Circuit, Not, Rules, fold
from reltool.model.failure import FailureModel
from reltool.model.layout import Part
from reltool.model.problem import Problem
from reltool.model.stated_tree import UNNAMED, StatedGate, StatedTree
from reltool.model.text import xml_text
from reltool.model.time_law import MISSION_TIME, NoValue, TimeLaw
from reltool.model.wiring import layout_of
from reltool.runtime.errors import listed


def open_psa_text(problem: Problem, circuit: Circuit) -> tuple[str, list[str]]:
    """Return the XML and a list of what it omits. ``circuit`` has only AtLeast and Not gates."""
    tree = _as_stated(problem) or _of_circuit(circuit, problem.names)
    models = dict(zip(problem.names, problem.models, strict=True))
    root = Element("opsa-mef")
    body = SubElement(root, "define-fault-tree", name=legal_name(problem.title or "system"))
    if problem.title:
        SubElement(body, "label").text = xml_text(problem.title)
    # If the events have no labels of their own, store the names there, where any tool shows them.
    by_label = all(tree.labels.get(key, name) == name for key, name in tree.events.items())
    if by_label:
        _add_attributes(body, {LABELS_ARE_NAMES: "true"})
        tree = replace(tree, labels={**tree.labels, **tree.events})
    writer = _Writer(tree, body)
    writer.add_gates()
    data = SubElement(root, "model-data")
    shares, strikes = {share.name: share for share in problem.shares}, _strikes(problem)
    wholes: dict[FailureModel, str] = {}
    for key, name in tree.events.items():
        definition = writer.define(data, "basic-event", key)
        attributes = {} if by_label or definition.get("name") == name else {REAL_NAME: name}
        if name in strikes:
            attributes[STRIKES] = names_text(strikes[name])
        if share := shares.get(name):
            if share.whole not in wholes:
                wholes[share.whole] = writer.fresh(f"{definition.get('name')}-whole")
                whole = SubElement(data, "define-parameter", name=wholes[share.whole])
                _add_model(whole, share.whole, {}, data, writer.fresh)
            attributes |= share_attributes(share, wholes[share.whole])
        _add_model(definition, models[name], attributes, data, writer.fresh)
    lost = list(_losses(problem, root))
    if unread := [name for name in tree.unread if name in models]:
        lost.append(f"the unsupported probability expressions of {listed(unread, 3)}")
    return xml_document(root), lost


def _losses(problem: Problem, root: Element) -> Iterator[str]:
    """Read the basic events back, and describe whatever did not survive."""
    reader = OpenPsaModel(Reading("", quiet=True))
    reader.add(root)
    copy = reader.tree()
    kept = {copy.names.get(key, key): copy.model_of(key) for key in copy.events}
    reader.finish()
    if renamed := [name for name in problem.names if name not in kept]:
        yield f"the name {listed(renamed, 3)}"
    models = zip(problem.names, problem.models, strict=True)
    changed = [name for name, model in models if kept.get(name, model) != model]
    if lawless := [name for name in changed if kept[name] is None]:
        yield f"the scipy lifetime distributions of {listed(lawless, 3)}"
    # Formulas are written exactly, but may compare unequal because their steps are reordered.
    if others := [name for name in changed if not isinstance(kept[name], TimeLaw | None)]:
        yield f"the exact failure model of {listed(others, 3)}"
    if loose := {share.name for share in problem.shares} - {share.name for share in copy.shares}:
        yield f"the common-cause group of {listed(sorted(loose), 3)}"
    if problem.title and problem.title != copy.title:
        yield "the model's name"


def _strikes(problem: Problem) -> dict[str, list[str]]:
    """Map each shared risk to the names of its members, including perfect ones."""
    layout = layout_of(problem)
    components = {
        part: name for part, name in zip(layout.parts, layout.components, strict=True) if name
    }
    taken = set(components.values())

    def name_of(part: Part) -> str:
        is_namesake = part.kind != "named" and part.name in taken
        return components.get(part) or (f"{part.kind}:{part.name}" if is_namesake else part.name)

    return {risk: sorted(map(name_of, members)) for risk, members in layout.risks.items()}


def _as_stated(problem: Problem) -> StatedTree | None:
    """Return the original tree, with a house event for each assumed component, if possible."""
    tree = problem.stated
    if tree is None or set(tree.events.values()) != {*problem.names, *problem.assumed}:
        return None
    given = {key: name for key, name in tree.events.items() if name in problem.assumed}
    return replace(
        tree,
        events={key: name for key, name in tree.events.items() if key not in given},
        houses={**tree.houses, **{key: not problem.assumed[name] for key, name in given.items()}},
    )


def _of_circuit(circuit: Circuit, names: Iterable[str]) -> StatedTree:
    """Convert a circuit to a tree whose keys have the form "wire.name"."""
    events = {f"{wire}.": name for wire, name in enumerate(names)}
    keys, gates = dict(enumerate(events)), {}

    def key_of(stated: StatedGate, label: str = "") -> str:
        wire = len(keys)
        name = f"g{circuit.top - wire}" if wire < circuit.top else "top"
        gates[key := f"{wire}.{label if label and UNNAMED not in label else name}"] = stated
        return key

    def vote(gate: AtLeast, inputs: list[str]) -> str:
        return key_of(StatedGate("atleast", inputs, len(inputs) - gate.need + 1), gate.label)

    rules: Rules[str] = {AtLeast: vote, Not: lambda _, inputs: key_of(StatedGate("not", inputs))}
    fold(enumerate(circuit.signed_gates, len(keys)), keys, rules, "an Open-PSA file")
    if circuit.top < 0:
        return StatedTree("failed", gates, events, {"failed": circuit.top == NEVER})
    return StatedTree(keys[circuit.top], gates, events, has_paths=True)


class _Writer:
    def __init__(self, tree: StatedTree, body: Element) -> None:
        self._tree, self._body = tree, body
        self._taken: set[str] = set()
        self._counts: dict[str, int] = {}
        wanted = dict(tree.events)
        for key in (*reversed(list(tree.gates)), *tree.houses):
            if UNNAMED not in key:
                # Drop a private name's path. In Galileo, a dot is part of the name.
                wanted[key] = key.rpartition(".")[2] if tree.has_paths else key
            elif key in tree.houses and not key.startswith(UNNAMED):
                wanted[key] = key.partition(UNNAMED)[0]
        # Names that are legal already go first, so that they are kept.
        ordered = sorted(wanted, key=lambda key: legal_name(wanted[key]) != wanted[key])
        self._names = {key: self.fresh(wanted[key]) for key in ordered}

    def fresh(self, wanted: str) -> str:
        """Return an unused legal name, comparing without case, as some tools do."""
        name = base = legal_name(xml_text(wanted))
        while name.lower() in self._taken:
            self._counts[base] = self._counts.get(base, 1) + 1
            name = f"{base}_{self._counts[base]}"
        self._taken.add(name.lower())
        return name

    def define(self, parent: Element, kind: str, key: str) -> Element:
        definition = SubElement(parent, f"define-{kind}", name=self._names[key])
        if (label := self._tree.labels.get(key)) is not None:
            SubElement(definition, "label").text = xml_text(label)
        return definition

    def add_gates(self) -> None:
        tree = self._tree
        if tree.top not in tree.gates:
            self._refer(SubElement(self._body, "define-gate", name=self.fresh("top")), tree.top)
        for key, gate in reversed(list(tree.gates.items())):
            if key in self._names:
                self._add_connective(self.define(self._body, "gate", key), gate)
        for key in tree.houses:
            if key in self._names:
                self._add_constant(self.define(self._body, "house-event", key), key)

    def _add_connective(self, parent: Element, gate: StatedGate) -> None:
        """Add a gate, simplified first: some tools reject 1-of-n, n-of-n and one-input gates."""
        kind, inputs = gate.kind, gate.inputs
        if kind == "atleast" and gate.least in (1, len(inputs)):
            kind = "or" if gate.least == 1 else "and"
        if kind in ("and", "or") and len(inputs := list(dict.fromkeys(inputs))) == 1:
            self._refer(parent, inputs[0])
            return
        bounds = {"min": str(gate.least)} if kind in ("atleast", "cardinality") else {}
        bounds |= {"max": str(gate.most)} if kind == "cardinality" else {}
        formula, seen = SubElement(parent, kind, bounds), set()
        for key in inputs:
            if key in seen:  # An input that counts twice needs a second name.
                alias = self.fresh("again")
                SubElement(formula, "gate", name=alias)
                self._refer(SubElement(self._body, "define-gate", name=alias), key)
            else:
                self._refer(formula, key)
            seen.add(key)

    def _refer(self, parent: Element, key: str) -> None:
        tree = self._tree
        if key in self._names:
            kind = "gate" if key in tree.gates else "house-event" if key in tree.houses else None
            SubElement(parent, kind or "basic-event", name=self._names[key])
        elif key in tree.gates:
            self._add_connective(parent, tree.gates[key])
        else:
            self._add_constant(parent, key)

    def _add_constant(self, parent: Element, key: str) -> None:
        SubElement(parent, "constant", value=str(self._tree.houses[key]).lower())


def _add_attributes(definition: Element, values: Mapping[str, str]) -> None:
    if values:
        attributes = SubElement(definition, "attributes")
        for name, value in values.items():
            SubElement(attributes, "attribute", name=name, value=xml_text(value))


def _add_numbers(parent: Element, *numbers: float) -> None:
    for number in numbers:
        SubElement(parent, "float", value=repr(float(number)))


def _add_model(
    definition: Element,
    model: FailureModel | None,
    attributes: Mapping[str, str],
    data: Element,
    fresh: Callable[[str], str],
) -> None:
    _add_attributes(definition, {**attributes, **(model_attributes(model) if model else {})})
    if isinstance(model, TimeLaw):
        _add_formula(definition, model, data, fresh)
    elif isinstance(law := model and law_of(model), float):
        _add_numbers(definition, law)
    elif isinstance(law, Varying):
        element = SubElement(definition, law.operation)
        _add_numbers(element, *(number for number in law.arguments if isinstance(number, float)))
        SubElement(element, MISSION_TIME)


def _add_formula(event: Element, law: TimeLaw, data: Element, fresh: Callable[[str], str]) -> None:
    """Write each inner operation as a parameter, since it may be shared or nested too deeply."""
    parameters: dict[int, str] = {}
    for place, step in enumerate(law.steps):
        if isinstance(step, float | NoValue) or step[0] == MISSION_TIME:
            continue
        parent = event
        if place + 1 < len(law.steps):
            parameters[place] = fresh(f"{event.get('name')}-part")
            parent = SubElement(data, "define-parameter", name=parameters[place])
        holder = operation = SubElement(parent, step[0])
        for position, source in enumerate(step[1]):
            if step[0] == "histogram" and position % 2:
                holder = SubElement(operation, "bin")
            if source in parameters:
                SubElement(holder, "parameter", name=parameters[source])
            elif isinstance(argument := law.steps[source], float):
                _add_numbers(holder, argument)
            elif isinstance(argument, NoValue):
                _add_numbers(SubElement(holder, "div"), 0, 0)
            else:
                SubElement(holder, MISSION_TIME)
