"""Writes any system as an Open-PSA fault tree of and, or and atleast gates."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING
from xml.etree.ElementTree import Element, SubElement

from reltool.exact import core
from reltool.formats.markup import xml_document
from reltool.formats.trees.open_psa import LABELS_ARE_NAMES, legal_name
from reltool.model.circuit import ALWAYS, NEVER, AtLeast, Circuit, CircuitBuilder
from reltool.model.errors import TooLargeError, listed
from reltool.model.failure import Exponential, FailureModel, Fixed, Repairable, Weibull
from reltool.model.text import xml_text

if TYPE_CHECKING:
    from reltool.solver import Solver

MOST_DECISIONS = 1_000_000


def open_psa_text(solver: Solver) -> tuple[str, list[str]]:
    """The XML, and what it could not hold."""
    problem = solver.problem
    circuit = _without_networks(solver)
    taken: set[str] = set()
    events = _event_names(problem.names, taken)
    root = Element("opsa-mef")
    tree = SubElement(root, "define-fault-tree", name=legal_name(problem.title or "system"))
    if problem.title:
        SubElement(tree, "label").text = xml_text(problem.title)
    SubElement(SubElement(tree, "attributes"), "attribute", name=LABELS_ARE_NAMES, value="true")
    _add_gates(tree, circuit, events, taken)
    data = SubElement(root, "model-data")
    lawless = []
    for name, event, model in zip(problem.names, events, problem.models, strict=True):
        definition = SubElement(data, "define-basic-event", name=event)
        SubElement(definition, "label").text = xml_text(name)
        if model is not None and not _add_law(definition, model):
            lawless.append(name)
    lost = [f"the scipy lives of {listed(lawless, 3)}"] if lawless else []
    if any(isinstance(m, Fixed) and isinstance(m.failure, Fraction) for m in problem.models):
        lost.append("exact fractions")
    if odd := [name for name in problem.names if xml_text(name) != name]:
        lost.append(f"the control characters in {listed(odd, 3)}")
    return xml_document(root), lost


def _without_networks(solver: Solver) -> Circuit:
    """The same function in gates alone. A network becomes two gates per node of its diagram."""
    problem = solver.problem
    if all(isinstance(gate, AtLeast) for gate in problem.circuit.gates):
        return problem.circuit
    builder = CircuitBuilder(len(problem.names))
    if not core.available():
        paths = [sorted(map(problem.index, path)) for path in solver.family("paths")]
        return builder.finish(builder.any_of(map(builder.all_of, paths)))
    decisions, root = solver.diagram().decisions()
    if len(decisions) > MOST_DECISIONS:
        raise TooLargeError(
            f"the fault tree would have some {2 * len(decisions):,} gates: "
            "export a part of the network, or save the network itself"
        )
    wires = [NEVER, ALWAYS]
    for component, if_down, if_up in decisions:
        # Monotone: whatever works with the component down also works with it up.
        wires.append(builder.all_of([builder.any_of([component, wires[if_down]]), wires[if_up]]))
    return builder.finish(wires[root])


def _event_names(names: Sequence[str], taken: set[str]) -> list[str]:
    """Names that are legal already go first, so that they are kept."""
    ordered = sorted(names, key=lambda name: legal_name(name) != name)
    counts: dict[str, int] = {}
    events = {name: _fresh(legal_name(xml_text(name)), taken, counts) for name in ordered}
    return [events[name] for name in names]


def _fresh(base: str, taken: set[str], counts: dict[str, int]) -> str:
    """Some tools ignore case, so names differ by more than that."""
    name = base
    while name.lower() in taken:
        counts[base] = counts.get(base, 1) + 1
        name = f"{base}_{counts[base]}"
    taken.add(name.lower())
    return name


def _add_gates(tree: Element, circuit: Circuit, events: Sequence[str], taken: set[str]) -> None:
    count, counts = len(circuit.gates), {"": 0}
    top = _fresh("top", taken, counts)
    gates = [_fresh(f"g{count - 1 - i}", taken, counts) for i in range(count - 1)] + [top]

    def refer(parent: Element, wire: int) -> None:
        if wire < len(events):
            SubElement(parent, "basic-event", name=events[wire])
        else:
            SubElement(parent, "gate", name=gates[wire - len(events)])

    if circuit.top < 0:
        house = _fresh("failed", taken, counts)
        SubElement(SubElement(tree, "define-gate", name=top), "house-event", name=house)
        value = "true" if circuit.top == NEVER else "false"
        SubElement(SubElement(tree, "define-house-event", name=house), "constant", value=value)
    elif not circuit.gates:
        refer(SubElement(tree, "define-gate", name=top), circuit.top)
    for name, gate in zip(reversed(gates), reversed(circuit.gates), strict=False):
        assert isinstance(gate, AtLeast)
        formula = _formula(SubElement(tree, "define-gate", name=name), gate)
        seen = set()
        for wire in gate.inputs:
            if wire in seen:  # An input that counts twice needs a second name.
                alias = _fresh("again", taken, counts)
                SubElement(formula, "gate", name=alias)
                refer(SubElement(tree, "define-gate", name=alias), wire)
            else:
                refer(formula, wire)
            seen.add(wire)


def _formula(definition: Element, gate: AtLeast) -> Element:
    failures = len(gate.inputs) - gate.need + 1
    if failures in (1, len(gate.inputs)):
        return SubElement(definition, "or" if failures == 1 else "and")
    return SubElement(definition, "atleast", min=str(failures))


def _add_law(definition: Element, model: FailureModel) -> bool:
    def add(parent: Element, numbers: Iterable[float | Fraction]) -> None:
        for number in numbers:
            SubElement(parent, "float", value=repr(float(number)))

    match model:
        case Fixed(failure):
            add(definition, [failure])
            return True
        case Repairable(_, 0):
            add(definition, [0])
            return True
        case Repairable(rate, mttr):
            add(law := SubElement(definition, "GLM"), [0, rate, 1 / mttr])
        case Exponential(rate):
            add(law := SubElement(definition, "exponential"), [rate])
        case Weibull(shape, scale):
            add(law := SubElement(definition, "Weibull"), [scale, shape, 0])
        case _:
            return False
    SubElement(law, "system-mission-time")
    return True
