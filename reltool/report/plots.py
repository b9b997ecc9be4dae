"""Plots that take and return matplotlib axes. Without ``ax``, each creates a pyplot figure."""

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
    """Draw a map of a network on ``ax``, or on a new pyplot figure, and return the axes.

    A :class:`Network` is drawn without importance colours. A :class:`System` is coloured by
    ``measure``, a column of :meth:`System.importance`, at ``time`` (hours) if given. A system
    without failure data is coloured by structural importance. ``measure=None`` turns the colours
    off. If the system is too large to compute importance, it is drawn uncoloured, with a warning.

    ``mark`` names links or components to highlight instead of the colours. The legend says whether
    they form a cut set or a path set, which need not be minimal.

    Node coordinates are used if at least half of the nodes have them. Otherwise the layout is
    computed, which takes about a second per thousand nodes. Colouring adds the cost of
    :meth:`System.importance`.

    Raises :class:`ModelError` if the network is empty or the system has no network, and
    :class:`TooLargeError` for more than 40,000 nodes and links in total.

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
    """Draw a bar chart of importance on ``ax``, or on a new pyplot figure, and return the axes.

    The chart shows the ``top`` components by ``measure``, the largest first. ``measure`` is a
    column of :meth:`System.importance`: ``"criticality"``, ``"birnbaum"``, ``"fussell_vesely"``,
    ``"raw"``, ``"rrw"`` or ``"structural"``. Only the last works without failure data. ``time``
    (hours), ``tolerance`` and the cost are as for that method.

    An infinite value is drawn as a hatched bar that is longer than the others. A value that cannot
    be computed is left out, with a warning.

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
    infinite_bar = 1.15 * max((value for value in shown if 0 < value < math.inf), default=1)
    scale = importance_scale(shown, measure in SHARES)

    ax = _axes(ax, 6.4, 1 + 0.28 * max(len(names), 3))
    colours = [GRADES[scale.rank(value)].colour for value in shown]
    bars = ax.barh(range(len(names)), [min(value, infinite_bar) for value in shown], color=colours)
    for bar, value in zip(bars, shown, strict=True):
        if value == math.inf:
            bar.set(hatch="//", edgecolor="white")
    spell = share_text if measure in SHARES else figure_text
    ax.bar_label(bars, list(map(spell, shown)), padding=3, fontsize="small")
    labels = [legible(name, 32) for name in names]
    ax.set_yticks(range(len(names)), labels, parse_math=False, usetex=False)
    ax.set(xlabel=MEASURES[measure], xlim=(0, 1.15 * infinite_bar), ylim=(len(names) - 0.4, -0.6))
    if measure in SHARES:
        ax.set_xlim(0, infinite_bar)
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
    """Draw a system's reliability curve on ``ax``, or on a new pyplot figure, and return the axes.

    If a component's failure depends on time, or ``times`` is given, the x axis is time. ``times``
    lists at least two times in hours; by default, 81 times cover nearly all of the curve's change.
    For a system with repairable components, the curve shows the unavailability.

    Otherwise the x axis is one probability of working that is given to every component, in place of
    the components' own probabilities.

    With ``log=True``, both axes are logarithmic, and every probability shown is that of failure.
    This option raises :class:`ModelError` if the system never fails. Other keywords, such as
    ``label``, are passed to matplotlib's ``plot``.

    Each point costs one pass over the system's decision diagram or, if the result is not exact, one
    evaluation to the ``tolerance`` of :meth:`System.reliability`.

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
