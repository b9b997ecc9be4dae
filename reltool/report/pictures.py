"""Writes a picture of a network or a fault tree to a file."""

from __future__ import annotations

import io
import math
import os
from collections.abc import Iterable
from pathlib import Path

from reltool.formats.atomic import write_atomically
from reltool.model.errors import ModelError
from reltool.model.requirement import names_in
from reltool.network import Network
from reltool.report.drawing.scene import Scene
from reltool.report.drawing.svg import svg_of
from reltool.report.scenes import map_scene, system_of, tree_scene_of
from reltool.system import System

_MOST_PIXELS = 30e6
# Without these entries, the same picture is the same bytes.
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
    """Write what ``plot_network`` draws or, with ``tree`` or without a network, the fault tree."""
    ending = Path(path).suffix.lower()
    if ending not in (".svg", *_METADATA):
        raise ModelError(f"cannot write {os.fspath(path)}: a picture ends in .svg, .png or .pdf")
    if tree or (isinstance(model, System) and model._problem.origin is None):
        system = system_of(model)
        marked = [system.components[system._problem.index(name)] for name in names_in(mark)]
        scene = tree_scene_of(system.fault_tree(), marked)
    else:
        scene = map_scene(model, mark, measure, time)
    write_atomically(path, svg_of(scene) + "\n" if ending == ".svg" else _rendered(scene, ending))


def _rendered(scene: Scene, ending: str) -> bytes:
    from matplotlib.figure import Figure

    from reltool.report.drawing.axes import PIXELS_PER_INCH, draw_scene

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
