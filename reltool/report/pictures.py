"""Write a picture of a network or a fault tree to an SVG, PNG or PDF file."""

from __future__ import annotations

import io
import math
import os
from collections.abc import Iterable
from pathlib import Path

from reltool.drawing.network_map import layout_of
from reltool.drawing.scene import Scene
from reltool.drawing.supply_map import SupplyMap
from reltool.drawing.svg import svg_of
from reltool.formats.text.atomic import write_atomically
from reltool.model.requirement import names_in
from reltool.network import Network
from reltool.report.scenes import map_scene, system_of
from reltool.report.subject import Subject
from reltool.report.supply_part import hours_of, supply_parts
from reltool.runtime.errors import ModelError
from reltool.symbolic.fault_tree.picture import tree_scene_of
from reltool.system import System, problem_of

_MOST_PIXELS = 30e6
# Omit the metadata that varies, so that the same picture always gives the same bytes.
_METADATA = {".png": {"Software": None}, ".pdf": {"CreationDate": None}}


def save_picture(
    model: Network | System,
    path: str | os.PathLike[str],
    *,
    mark: Iterable[str] = (),
    measure: str | None = "criticality",
    time: float | None = None,
    tree: bool = False,
) -> None:
    """Write the network map, or the fault tree if ``tree`` is true or the model has no network."""
    ending = _ending(path)
    if tree or (isinstance(model, System) and problem_of(model).origin is None):
        system = system_of(model)
        problem = problem_of(system)
        marked = [problem.names[problem.index(name)] for name in names_in(mark)]
        scene = tree_scene_of(system.fault_tree(), marked)
    else:
        scene = map_scene(model, mark, measure, time)
    write_atomically(path, _rendered(scene, ending))


def save_supply_picture(
    subject: Subject,
    path: str | os.PathLike[str],
    switching_time: float | None,
    tolerance: float | None,
    max_memory: int | None,
) -> None:
    """Write the map of each load point's hours without supply."""
    ending = _ending(path)
    study = subject.supply(switching_time, tolerance, max_memory)
    parts = supply_parts(study, subject.problem)
    scene = SupplyMap(parts, layout_of(parts), hours_of(study)).with_legend()
    write_atomically(path, _rendered(scene, ending))


def _ending(path: str | os.PathLike[str]) -> str:
    if (ending := Path(path).suffix.lower()) not in (".svg", *_METADATA):
        raise ModelError(f"cannot write {os.fspath(path)}: the name must end in .svg, .png or .pdf")
    return ending


def _rendered(scene: Scene, ending: str) -> str | bytes:
    if ending == ".svg":
        return svg_of(scene) + "\n"
    from matplotlib.figure import Figure

    from reltool.drawing.axes import PIXELS_PER_INCH, draw_scene

    figure = Figure(figsize=(scene.width / PIXELS_PER_INCH, scene.height / PIXELS_PER_INCH))
    draw_scene(scene, figure.add_axes((0, 0, 1, 1)))
    zoom = min(2, math.sqrt(_MOST_PIXELS / (scene.width * scene.height)), 60000 / scene.height)
    file = io.BytesIO()
    figure.savefig(
        file,
        format=ending[1:],
        dpi=zoom * PIXELS_PER_INCH,
        facecolor="white",
        metadata=_METADATA[ending],
    )
    return file.getvalue()
