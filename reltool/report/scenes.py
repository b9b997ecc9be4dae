"""Build the map of a network or a system, coloured by importance or with a marked set."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable

from reltool.drawing.marks import Parts
from reltool.drawing.network_map import ROOM, Mark, Shading, network_scene
from reltool.drawing.scene import Scene
from reltool.model.doubt_warnings import warn_of_doubts
from reltool.model.members import MemberNames, steps_up_in
from reltool.model.network_data import data_of
from reltool.model.probabilities import probabilities_of
from reltool.model.problem import Problem
from reltool.model.provenance import warn
from reltool.model.requirement import Mutual, label_of, names_in
from reltool.model.wiring import wire_network
from reltool.network import Network
from reltool.runtime.errors import ModelError, TooLargeError, did_you_mean, listed
from reltool.studies.importance import importance
from reltool.studies.part_importance import even_probabilities
from reltool.studies.result_table import Table, notes_of
from reltool.system import System, problem_of, solver_of

MEASURES = {
    "criticality": "Criticality (share of the risk)",
    "birnbaum": "Birnbaum importance",
    "fussell_vesely": "Fussell-Vesely importance",
    "raw": "Risk achievement worth",
    "rrw": "Risk reduction worth",
    "structural": "Structural importance",
}
SHARES = ("criticality", "fussell_vesely")


def system_of(model: object) -> System:
    """Return a system unchanged, or a network's system for its own requirement."""
    if isinstance(model, Network):
        return model.system()
    if not isinstance(model, System):
        raise ModelError(f"give a Network or a System, not {model!r}: load() reads one from a file")
    return model


def importance_for(system: System, measure: str, time: float | None) -> Table:
    """Return an importance table in which only the column ``measure`` should be relied on."""
    _check_measure(measure)
    problem, structural = problem_of(system), measure == "structural"
    probabilities = even_probabilities(problem) if structural else probabilities_of(problem, time)
    if not structural:
        warn_of_doubts(problem)
    table = importance(solver_of(system), probabilities)
    if any(math.isnan(getattr(row, measure)) for row in table.values()):
        for note in notes_of(table):
            warn(note)
    return table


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
    """Draw a map. ``mark`` is highlighted if given; otherwise ``measure`` colours a system."""
    if measure is not None:
        _check_measure(measure)
    if isinstance(model, Network):
        if not model.nodes:
            raise ModelError("the network has no nodes")
        network = data_of(model)
        problem = wire_network(network, network.requirement or Mutual(None))
        asked = network.requirement is not None
    else:
        problem, asked = problem_of(system_of(model)), True
    if problem.origin is None:
        raise ModelError("this system has no network to draw: draw its fault_tree() instead")
    parts = Parts(problem.origin, problem.assumed_parts)
    if names := names_in(mark):
        return network_scene(parts, mark=_mark(problem, parts, names, asked), room=room)
    if isinstance(model, Network) or measure is None:
        return network_scene(parts, room=room)
    return network_scene(parts, _shading(model, measure, time), room=room)


def _shading(system: System, measure: str, time: float | None) -> Shading | None:
    if not any(problem_of(system).models):
        measure = "structural"
    try:
        return shading_of(importance_for(system, measure, time), measure)
    except TooLargeError:
        warn("the system is too large to compute importance, so the network is drawn uncoloured")
        return None


def _mark(problem: Problem, parts: Parts, names: list[Hashable], asked: bool) -> Mark:
    """Highlight ``names``, and title them as a cut set or a path set only if they are one."""
    kinds = MemberNames(problem, "paths"), MemberNames(problem, "cuts")
    part_of = {level: part for kind in kinds for level, part in kind.parts().items()}
    steps = {name: i for kind in kinds for name, i in zip(kind.names, kind.components, strict=True)}
    texts = [text for text in map(label_of, names) if text not in parts.perfect]
    numbers = {steps[text] if text in part_of else problem.index(text) for text in texts}
    members = [part_of.get(text) or problem.names[problem.index(text)] for text in texts]
    signs = {text[len(part_of[text])] for text in texts if text in part_of}
    up = steps_up_in(problem, numbers)
    also = [parts.perfect[label_of(name)] for name in names if label_of(name) in parts.perfect]
    cut = asked and not also and ">" not in signs and not problem.circuit.works(numbers)
    path = asked and "<" not in signs and problem.circuit.works(set(range(len(problem.names))) - up)
    if cut and path:
        # Most path sets contain a cut set, so mention the cut set only if it is minimal.
        cut = all(problem.circuit.works(numbers - {number}) for number in numbers)
    if path:
        title = "marked: a cut set and a path set" if cut else "marked path set"
        return Mark(title, parts.of_path(members) + also, down=False)
    return Mark("marked cut set" if cut else "marked", parts.of_cut(members) + also, down=cut)


def _check_measure(measure: str) -> None:
    if not isinstance(measure, str) or measure not in MEASURES:
        hint = did_you_mean(measure, MEASURES) or f": choose from {listed(MEASURES)}"
        raise ModelError(f"unknown measure {measure!r}{hint}")
