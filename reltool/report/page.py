"""The report: one HTML file that needs nothing else."""

from __future__ import annotations

import math
import os
from pathlib import Path
from typing import Any, NamedTuple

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
from reltool.report.failure_text import model_text
from reltool.report.plan_part import plan_part
from reltool.report.question_part import question_part
from reltool.report.shortfall_part import has_shortfall, shortfall_part
from reltool.report.subject import Subject, subject_of
from reltool.report.supply_part import asks_for_every_customer, supply_part
from reltool.runtime.errors import ModelError, TooLargeError
from reltool.runtime.out_of_memory import refusing
from reltool.studies.measure import is_array
from reltool.studies.outages import HOURS_A_YEAR
from reltool.studies.planning.result import Plan
from reltool.symbolic.fault_tree.picture import labels_of
from reltool.system import System, within


class Settings(NamedTuple):
    """The keywords of :func:`write_report`."""

    time: float | None = None
    switching_time: float | None = None
    tolerance: float | None = None
    max_memory: int | str | None = None
    title: str | None = None
    plan: Plan | None = None
    loads: Any = None


@refusing
def write_report(
    system: System | Network,
    path: str | os.PathLike[str],
    *,
    time: float | None = None,
    switching_time: float | None = None,
    tolerance: float | None = None,
    max_memory: int | str | None = None,
    title: str | None = None,
    plan: Plan | None = None,
    loads: Any = None,
) -> None:
    """Write a report on a system or a network as one HTML file that works offline.

    The report holds the results of :meth:`System.analyze`. A network that marks its sources gets
    those of :meth:`Network.supply`, and then needs no other question. A flow also gets those of
    :meth:`System.shortfall`, and its LOLE and EENS over the hourly ``loads`` if they are given.
    A ``plan`` that was made for this model, with the same times, leads the report.

    ``title`` replaces the model's name. ``time`` and ``switching_time`` are in hours, and
    ``tolerance`` applies to every study. The report takes about as long as its studies. Where one
    gives an estimate or leaves a result out, the report says so. The same input gives the same
    bytes, written atomically. A file name that ends in another format's extension is a ModelError.

    >>> import pathlib, tempfile
    >>> import reltool as rt
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     page = pathlib.Path(folder, "report.html")
    ...     rt.write_report(rt.parallel("a", "b", failure=0.1), page)
    ...     "No single point of failure" in page.read_text("utf-8")
    True
    """
    if not isinstance(title, str | None):
        raise ModelError(f"the title must be text, not {title!r}")
    if not isinstance(plan, Plan | None):
        raise ModelError(f"plan must be a Plan, as plan() returns it, not {plan!r}")
    settings = Settings(time, switching_time, tolerance, max_memory, title, plan, loads)
    write_page(subject_of(system), path, settings)


def write_page(subject: Subject, path: str | os.PathLike[str], settings: Settings) -> None:
    check_ending(path, "HTML")
    aim_for(settings.tolerance)  # Checked here, or its error would only leave the supply out.
    with warning_once(subject.problem):
        content = _content(subject, settings)
    write_atomically(path, _environment().get_template("report.html").render(content))


def _content(subject: Subject, settings: Settings) -> dict[str, Any]:
    time, switching_time, tolerance, max_memory, title, plan, loads = settings
    atlas, study = Atlas(), None
    content: dict[str, Any] = dict.fromkeys(("summary", "supply", "no_supply", "shortfall", "plan"))
    if subject.system is None and time is not None:
        raise ModelError("a supply study is about the steady state, so it takes no time")
    is_flow = subject.system is not None and has_shortfall(subject.system)
    if loads is not None and not (is_flow and is_array(loads)):
        raise ModelError("loads must be a list of demands, for a system from flow() or at_least()")
    if subject.has_supply or switching_time is not None:
        try:
            study = subject.supply(switching_time, tolerance, max_memory)
            content["supply"] = supply_part(study, subject.problem, atlas)
        except (ModelError, TooLargeError) as error:
            if subject.system is None or switching_time is not None:
                raise
            # The system's own question can still be answered.
            content["no_supply"] = str(error)
            warn(f"the report leaves out the supply study: {error}")
    if subject.system is not None:
        system = within(subject.system, max_memory, tolerance)
        content |= question_part(system, time, atlas)
        try:
            if is_flow:
                content["shortfall"] = shortfall_part(system, time, tolerance, loads)
        except TooLargeError:
            if loads is not None:
                raise
            content["left_out"].append("the capacity shortfall")
    if plan is not None:
        content["plan"] = plan_part(plan, subject.problem, content["summary"], study)
    content |= {"title": title, "contents": [], "leads": [], "first_rows": tables.FIRST_ROWS}
    content["every_customer"] = study and asks_for_every_customer(study, subject.problem)
    return content | _model(subject.problem, time) | assets()


def _model(problem: Problem, time: float | None) -> dict[str, Any]:
    reading, are_alike = problem.reading, len(set(problem.models)) == 1 and not problem.levels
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
        "top_event": problem.stated and problem.stated.events.get(top := problem.stated.top, top),
        "labels": labels_of(problem),
        "defaults": reading.defaults if reading else (),
        "ends": tables.link_ends(problem),
        "common_model": model_text(problem.models[0]) if are_alike else None,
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
        (wording, ("duration_text", "figure_text", "given_text", "round_text")),
        (wording, ("sentence", "upper_first")),
    ):
        environment.filters |= {name: getattr(module, name) for name in names}
    environment.filters["cell"] = tables.cell
    environment.globals["probability_text"] = wording.probability_text
    environment.globals["hours_a_year"] = HOURS_A_YEAR
    environment.globals["percent_text"] = wording.percent_text
    environment.tests["known"] = lambda value: value is not None and not math.isnan(value)
    return environment
