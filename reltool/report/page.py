"""The report: one HTML file that needs nothing else."""

from __future__ import annotations

import math
import os
from pathlib import Path
from typing import Any

import jinja2

from reltool import __version__
from reltool.drawing.scene import legible
from reltool.formats.reading import warn
from reltool.formats.text.atomic import write_atomically
from reltool.methods.answer import aim_for
from reltool.model import figures
from reltool.model.doubt_warnings import warning_once
from reltool.model.doubts import doubts_about
from reltool.model.probabilities import probabilities_of
from reltool.model.problem import Problem
from reltool.network import Network
from reltool.report import tables, wording
from reltool.report.assets import assets
from reltool.report.atlas import Atlas
from reltool.report.endings import check_ending
from reltool.report.question_part import question_part
from reltool.report.subject import Subject, subject_of
from reltool.report.supply_part import supply_part
from reltool.runtime.errors import ModelError, TooLargeError
from reltool.runtime.out_of_memory import refusing
from reltool.system import System, within


@refusing
def write_report(
    system: System | Network,
    path: str | os.PathLike[str],
    *,
    time: float | None = None,
    switching_time: float | None = None,
    tolerance: float | None = None,
    max_memory: int | str | None = None,
) -> None:
    """Write a report on a system as one HTML file that works offline.

    A Network stands for its ``system()``. A network that marks its sources also gets what
    :meth:`Network.supply` finds, and then needs no other question. ``time`` and ``switching_time``
    are in hours, and ``tolerance`` is that of :meth:`System.analyze` and of the supply study. The
    report costs about what they do: where ``analyze`` falls back to an estimate or leaves a part
    out, so does the report, and says so. The same input gives the same bytes,
    written atomically. An ending that names another format is a ModelError.

    >>> import pathlib, tempfile
    >>> import reltool as rt
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     page = pathlib.Path(folder, "report.html")
    ...     rt.write_report(rt.parallel("a", "b", failure=0.1), page)
    ...     "No single point of failure" in page.read_text("utf-8")
    True
    """
    write_page(subject_of(system), path, time, switching_time, tolerance, max_memory)


def write_page(
    subject: Subject,
    path: str | os.PathLike[str],
    time: float | None,
    switching_time: float | None,
    tolerance: float | None,
    max_memory: int | str | None,
) -> None:
    check_ending(path, "HTML")
    aim_for(tolerance)  # A wrong one must not pass for a reason to leave the supply out.
    with warning_once(subject.problem):
        content = _content(subject, time, switching_time, tolerance, max_memory)
    write_atomically(path, _environment().get_template("report.html").render(content))


def _content(
    subject: Subject,
    time: float | None,
    switching_time: float | None,
    tolerance: float | None,
    max_memory: int | str | None,
) -> dict[str, Any]:
    atlas = Atlas()
    content: dict[str, Any] = {"summary": None, "supply": None, "no_supply": None}
    if subject.system is None and time is not None:
        raise ModelError("a time is for a question, and supply is about the long run")
    if subject.has_supply or switching_time is not None:
        try:
            study = subject.supply(switching_time, tolerance, max_memory)
            content["supply"] = supply_part(study, subject.problem, atlas)
        except (ModelError, TooLargeError) as error:
            if subject.system is None or switching_time is not None:
                raise
            # The question can be answered all the same.
            content["no_supply"] = str(error)
            warn(f"the report leaves out the customers' supply: {error}")
    if subject.system is not None:
        content |= question_part(within(subject.system, max_memory, tolerance), time, atlas)
    return content | _model(subject.problem, time) | assets()


def _model(problem: Problem, time: float | None) -> dict[str, Any]:
    reading, models = problem.reading, set(problem.models)
    return {
        "version": __version__,
        "problem": problem,
        "file": reading and Path(reading.source).name,
        "warnings": (*(reading.warnings if reading else ()), *doubts_about(problem.doubtful)),
        "given": {
            state: [name for name, works in problem.assumed_parts.items() if works is wanted]
            for state, wanted in (("failed", False), ("working", True))
        },
        "inputs": tables.input_rows(problem, probabilities_of(problem, time).down),
        "ends": tables.link_ends(problem),
        "common_model": wording.model_text(*models)
        if len(models) == 1 and not problem.levels
        else None,
    }


def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("reltool.report"),
        autoescape=True,
        finalize=lambda value: legible(value) if type(value) is str else value,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    for module, names in (
        (figures, ("amount_text", "count_text", "counted", "share_text")),
        (figures, ("held", "range_text", "telling_digits")),
        (wording, ("duration_text", "figure_text", "round_text", "sentence")),
    ):
        environment.filters |= {name: getattr(module, name) for name in names}
    environment.filters["cell"] = tables.cell
    environment.globals["probability_text"] = wording.probability_text
    environment.globals["percent_text"] = wording.percent_text
    environment.tests["known"] = lambda value: value is not None and not math.isnan(value)
    return environment
