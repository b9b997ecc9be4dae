"""Plots that take and return matplotlib axes. Without ``ax``, each makes a pyplot figure."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable
from typing import Any

from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter

from reltool.drawing.axes import PIXELS_PER_INCH, draw_scene, room_in
from reltool.drawing.network_map import ROOM
from reltool.drawing.scale import GRADES, importance_scale
from reltool.drawing.scene import RULE, legible
from reltool.model.doubt_warnings import warn_of_doubts
from reltool.model.figures import share_text
from reltool.network import Network
from reltool.report.curve import curve_of, depends_on_time
from reltool.report.scenes import MEASURES, SHARES, importance_for, map_scene, system_of
from reltool.report.wording import figure_text
from reltool.runtime.errors import ModelError, whole_number
from reltool.runtime.out_of_memory import refusing
from reltool.studies.result_table import rank_of
from reltool.system import System, solver_of, within

_LABELS_AND_LEGEND = 80 + 100j
_LEAST_ROOM = 400 + 260j


@refusing
def plot_network(
    model: Network | System,
    ax: Axes | None = None,
    *,
    mark: Hashable | Iterable[Hashable] = (),
    measure: str | None = "criticality",
    time: float | None = None,
) -> Axes:
    """Draw a network with its terminals, arrows and parallel links, and a legend.

    A System is coloured by ``measure``, a column of :meth:`System.importance`; by the structural
    importance when it has no probabilities; and not at all with None, or, with a warning, when it
    is too large. A Network is drawn plain. ``mark`` names links and components, such as a cut or
    a path, which then stand out in place of the colours. The layout takes time in proportion to
    the network's size, about a second for a thousand nodes.

    >>> import reltool as rt
    >>> from matplotlib.figure import Figure
    >>> net = rt.Network()
    >>> _ = net.add_link("s", "t", name="a", failure=0.1)
    >>> ax = rt.plot_network(net.connect("s", "t"), Figure().subplots())
    >>> {"s", "t", "a"} <= {text.get_text() for text in ax.texts}
    True
    """
    room = ROOM
    if ax is not None:
        room = room_in(_checked(ax)) - _LABELS_AND_LEGEND
        room = complex(max(room.real, _LEAST_ROOM.real), max(room.imag, _LEAST_ROOM.imag))
    scene = map_scene(model, mark, measure, time, room)
    ax = _axes(ax, scene.width / PIXELS_PER_INCH, scene.height / PIXELS_PER_INCH)
    draw_scene(scene, ax)
    return ax


@refusing
def plot_importance(
    system: System,
    ax: Axes | None = None,
    *,
    measure: str = "criticality",
    top: int = 15,
    time: float | None = None,
    tolerance: float | None = None,
) -> Axes:
    """Draw a bar for each of the ``top`` components by ``measure``, the largest first.

    An infinite ratio is a hatched bar that runs past the others, and an unknown one is left out,
    with a warning. The cost and the ``tolerance`` are those of :meth:`System.importance`.

    >>> import reltool as rt
    >>> from matplotlib.figure import Figure
    >>> system = rt.series("a", "b", failure={"a": 0.25, "b": 0.5})
    >>> ax = rt.plot_importance(system, Figure().subplots(), measure="birnbaum")
    >>> [float(bar.get_width()) for bar in ax.patches]
    [0.75, 0.5]
    """
    top = whole_number(top, "top", least=1)
    table = importance_for(within(system_of(system), None, tolerance), measure, time)
    values = {name: getattr(row, measure) for name, row in table.items()}
    values = {name: value for name, value in values.items() if not math.isnan(value)}
    names = sorted(values, key=lambda name: rank_of(values[name]))[:top]
    shown = [values[name] for name in names]
    endless = 1.15 * max((value for value in shown if 0 < value < math.inf), default=1)
    scale = importance_scale(shown, measure in SHARES)

    ax = _axes(ax, 6.4, 1 + 0.28 * max(len(names), 3))
    colours = [GRADES[scale.rank(value)].colour for value in shown]
    bars = ax.barh(range(len(names)), [min(value, endless) for value in shown], color=colours)
    for bar, value in zip(bars, shown, strict=True):
        if value == math.inf:
            bar.set(hatch="//", edgecolor="white")
    spell = share_text if measure in SHARES else figure_text
    ax.bar_label(bars, list(map(spell, shown)), padding=3, fontsize="small")
    labels = [legible(name, 32) for name in names]
    ax.set_yticks(range(len(names)), labels, parse_math=False, usetex=False)
    ax.set(xlabel=MEASURES[measure], xlim=(0, 1.15 * endless), ylim=(len(names) - 0.4, -0.6))
    if measure in SHARES:
        ax.set_xlim(0, endless)
        ax.xaxis.set_major_formatter(PercentFormatter(1))
    ax.spines[["top", "right"]].set_visible(False)
    return ax


@refusing
def plot_curve(
    system: System,
    ax: Axes | None = None,
    *,
    times: Any = None,
    log: bool = False,
    tolerance: float | None = None,
    **line: Any,
) -> Axes:
    """Draw the reliability over time or, where nothing depends on time, over one common p.

    ``times`` are hours; by default they span nearly all of the change. With ``log``, the
    unreliability is drawn on logarithmic axes. With repair, the curve is the unavailability.
    Other keywords, such as ``label``, go to matplotlib's ``plot``. Each point costs one pass over
    the system's diagram, or one answer within the ``tolerance`` of :meth:`System.reliability`.

    >>> import reltool as rt
    >>> from matplotlib.figure import Figure
    >>> system = rt.parallel("a", "b", failure=0.1)
    >>> ax = rt.plot_curve(system, Figure().subplots())
    >>> ax.get_xlabel(), ax.get_ylabel()
    ('Probability that each component works', 'Reliability')
    """
    solver = solver_of(within(system_of(system), None, tolerance))
    if times is not None or depends_on_time(solver):
        warn_of_doubts(solver.problem)
    curve = curve_of(solver, log, times)
    if log and not curve.y.any():
        raise ModelError("the system never fails, so there is nothing to draw on logarithmic axes")
    ax = _axes(ax, 6.4, 4)
    ax.plot(curve.x, curve.y, **line)
    if log:
        ax.set_xscale("log", nonpositive="mask")
        ax.set_yscale("log", nonpositive="mask")
    ax.set(xlabel=curve.x_title, ylabel=curve.y_title)
    ax.grid(color=RULE)
    return ax


def _axes(ax: Axes | None, width: float, height: float) -> Axes:
    if ax is not None:
        return _checked(ax)
    from matplotlib import pyplot

    return pyplot.figure(figsize=(width, height), layout="constrained").add_subplot()


def _checked(ax: object) -> Axes:
    if not isinstance(ax, Axes):
        raise ModelError(f"ax must be matplotlib axes, not {ax!r}")
    return ax
