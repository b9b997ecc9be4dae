"""From networks, systems and fault trees to scenes."""

from __future__ import annotations

import warnings
from collections.abc import Collection, Hashable, Iterable
from typing import TYPE_CHECKING

from reltool.model.chances import Chances, chances_of
from reltool.model.errors import ModelError, ReltoolWarning, TooLargeError, did_you_mean, listed
from reltool.model.problem import Problem
from reltool.model.requirement import Mutual, label_of, names_in
from reltool.model.wiring import wire_network
from reltool.network import Network
from reltool.report.drawing.network import ROOM, Mark, Shading, network_scene
from reltool.report.drawing.parts import Parts
from reltool.report.drawing.scene import Scene
from reltool.report.drawing.tree import Gate, tree_scene
from reltool.studies.importance import importance
from reltool.studies.table import Table
from reltool.system import System

if TYPE_CHECKING:
    from reltool.symbolic.fault_tree import FaultTree

MEASURES = {
    "criticality": "Criticality (share of the risk)",
    "birnbaum": "Birnbaum importance",
    "fussell_vesely": "Fussell-Vesely importance",
    "raw": "Risk achievement worth",
    "rrw": "Risk reduction worth",
    "structural": "Structural importance",
}
SHARES = ("criticality", "fussell_vesely")
_MOST_TREE_INPUTS = 10_000


def system_of(model: object) -> System:
    """A network stands for the system of its own requirement."""
    if isinstance(model, Network):
        return model.system()
    if not isinstance(model, System):
        raise ModelError(f"give a Network or a System, not {model!r}: load() reads one from a file")
    return model


def importance_for(system: System, measure: str, time: float | None) -> Table:
    """A table whose column ``measure`` is right. The structural one needs no probabilities."""
    _check_measure(measure)
    halves = [0.5] * len(system.components)
    structural = measure == "structural"
    chances = Chances(halves, halves) if structural else chances_of(system._problem, time)
    return importance(system._solver, chances)


def shading_of(table: Table, measure: str) -> Shading:
    values = {name: getattr(row, measure) for name, row in table.items()}
    return Shading(MEASURES[measure], values, measure in SHARES)


def map_scene(
    model: Network | System,
    mark: Hashable | Iterable[Hashable] = (),
    measure: str | None = None,
    time: float | None = None,
    room: complex = ROOM,
) -> Scene:
    """A network is drawn plain, and a system by importance. A marked set stands out alone."""
    if measure is not None:
        _check_measure(measure)
    if isinstance(model, Network):
        if not model.nodes:
            raise ModelError("the network has no nodes")
        problem = wire_network(model, model._requirement or Mutual(None))
        asked = model._requirement is not None
    else:
        problem, asked = system_of(model)._problem, True
    if problem.origin is None:
        raise ModelError("this system has no network to draw: draw its fault_tree()")
    parts = Parts(problem.origin, problem.assumed)
    if names := names_in(mark):
        return network_scene(parts, mark=_mark(problem, parts, names, asked), room=room)
    if isinstance(model, Network) or measure is None:
        return network_scene(parts, room=room)
    return network_scene(parts, _shading(model, measure, time), room=room)


def tree_scene_of(tree: FaultTree, marked: Collection[str] = ()) -> Scene:
    if (size := size_of(tree)) > _MOST_TREE_INPUTS:
        raise TooLargeError(
            f"the fault tree's gates have {size:,} inputs, and a picture can show "
            f"{_MOST_TREE_INPUTS:,}: write it as text or DOT"
        )
    gates = {
        gate.name: Gate(
            gate.kind,
            gate.need,
            [source for source in gate.inputs if isinstance(source, str)],
            [source.name for source in gate.inputs if not isinstance(source, str)],
        )
        for gate in reversed(tree.gates)
    }
    return tree_scene(gates, marked)


def size_of(tree: FaultTree) -> int:
    return sum(len(gate.inputs) for gate in tree.gates)


def _shading(system: System, measure: str, time: float | None) -> Shading | None:
    if not any(system._problem.models):
        measure = "structural"
    try:
        return shading_of(importance_for(system, measure, time), measure)
    except TooLargeError:
        message = "the system is too large for importance, so the network is drawn without it"
        warnings.warn(message, ReltoolWarning, stacklevel=4)
        return None


def _mark(problem: Problem, parts: Parts, names: list[Hashable], asked: bool) -> Mark:
    """Only what is proved to be a cut or a path is called so."""
    numbers = {problem.index(name) for name in names if label_of(name) not in parts.perfect}
    members = [problem.names[number] for number in numbers]
    also = [parts.perfect[label_of(name)] for name in names if label_of(name) in parts.perfect]
    cut = asked and not also and not problem.circuit.works(numbers)
    path = asked and problem.circuit.works(set(range(len(problem.names))) - numbers)
    if cut and path:
        # Most paths hold a cut, which is worth saying only when nothing else is in them.
        cut = all(problem.circuit.works(numbers - {number}) for number in numbers)
    if path:
        title = "marked: a cut and a path" if cut else "marked path"
        return Mark(title, parts.of_path(members) + also, down=False)
    return Mark("marked cut" if cut else "marked", parts.of_cut(members) + also, down=cut)


def _check_measure(measure: str) -> None:
    if not isinstance(measure, str) or measure not in MEASURES:
        hint = did_you_mean(measure, MEASURES) or f": choose from {listed(MEASURES)}"
        raise ModelError(f"unknown measure {measure!r}{hint}")
