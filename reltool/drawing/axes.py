"""Render a scene on matplotlib axes."""

from __future__ import annotations

from typing import Any

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.path import Path
from matplotlib.patheffects import withStroke

from reltool.drawing.scene import PAPER, Disc, Outline, Scene, Text, dashes

PIXELS_PER_INCH = 96
_POINTS_PER_PIXEL = 72 / PIXELS_PER_INCH
# Matplotlib's default font, DejaVu Sans, is wider than the fonts that label widths assume.
_FONT_SCALE = 0.9
_ALIGNMENT = {"start": "left", "middle": "center", "end": "right"}
_STEP_CODES = (Path.LINETO, Path.CURVE3, Path.CURVE4)


def room_in(ax: Axes) -> complex:
    """Return the size of the axes in scene pixels, as width + height * 1j."""
    return complex(ax.bbox.width, ax.bbox.height) / ax.figure.dpi * PIXELS_PER_INCH


def draw_scene(scene: Scene, ax: Axes) -> None:
    ax.set(xlim=(0, scene.width), ylim=(scene.height, 0), aspect="equal")
    ax.set_axis_off()
    ax.add_artist(_Sizer(scene, ax))


class _Sizer(Artist):
    """Adds a scene's shapes to the axes, and scales line widths and fonts with the axes' size."""

    zorder = -1  # Drawn first, so that the shapes are rescaled before they are drawn.

    def __init__(self, scene: Scene, ax: Axes) -> None:
        super().__init__()
        self.set_in_layout(False)
        shapes = [shape for group in scene.groups for shape in group.shapes]
        outlines = [shape for shape in shapes if not isinstance(shape, Text)]
        self._ax, self._width = ax, scene.width
        self._paints = [shape.paint for shape in outlines]
        self._outlines = PathCollection(
            [_path(shape) for shape in outlines],
            facecolors=[paint.fill or "none" for paint in self._paints],
            edgecolors=[paint.stroke or "none" for paint in self._paints],
            linestyles=[
                (0, [length / paint.width for length in dashes(paint)]) if paint.dashed else "solid"
                for paint in self._paints
            ],
            capstyle="round",
            joinstyle="round",
        )
        ax.add_collection(self._outlines, autolim=False)
        self._texts = [(shape, _add_text(shape, ax)) for shape in shapes if isinstance(shape, Text)]
        self._resize()

    def draw(self, renderer: Any) -> None:
        self._resize()

    def _resize(self) -> None:
        scale = room_in(self._ax).real / self._width * _POINTS_PER_PIXEL
        self._outlines.set_linewidth([paint.width * scale for paint in self._paints])
        for shape, text in self._texts:
            text.set_fontsize(shape.size * scale * _FONT_SCALE)
            if shape.halo:
                text.set_path_effects([withStroke(linewidth=3 * scale, foreground=PAPER)])


def _add_text(text: Text, ax: Axes) -> Any:
    return ax.text(
        text.at.real,
        text.at.imag + 0.33 * text.size,
        text.text,
        color=text.colour,
        horizontalalignment=_ALIGNMENT[text.anchor],
        fontweight="bold" if text.bold else "normal",
        parse_math=False,
        usetex=False,
        clip_on=True,
    )


def _path(shape: Outline | Disc) -> Path:
    if isinstance(shape, Disc):
        return Path.circle((shape.centre.real, shape.centre.imag), shape.radius)
    points, codes = [shape.start], [Path.MOVETO]
    for step in shape.steps:
        points += step
        codes += [_STEP_CODES[len(step) - 1]] * len(step)
    if shape.closed:
        points.append(shape.start)
        codes.append(Path.CLOSEPOLY)
    return Path([(point.real, point.imag) for point in points], codes)
