"""The commands that write a file: ``convert``, ``report`` and ``draw``."""

from __future__ import annotations

from typing import TYPE_CHECKING

import click

from reltool.cli.destination import check_destination
from reltool.cli.model import (
    Model,
    model_options,
    question_options,
    system_options,
    what_if_options,
)
from reltool.cli.options import (
    at_most_one,
    check_time,
    command,
    flag,
    json_option,
    option,
    refuse,
    time_option,
    tolerance_option,
)
from reltool.cli.output import Form, say_written
from reltool.cli.shortfall import load_option, with_loads
from reltool.cli.supply import switching_time_option
from reltool.cli.values import POSITIVE
from reltool.model.circuit import Kind
from reltool.model.figures import counted
from reltool.model.network_data import data_of
from reltool.network import Network
from reltool.runtime.errors import ModelError
from reltool.system import System, problem_of, solver_of

if TYPE_CHECKING:
    from reltool.report.subject import Subject

title_option = option(
    "--title", metavar="TEXT", help="The report's title. Default: the model's name."
)


@command(
    "convert",
    "Write a model in another format.",
    """
    reltool example bridge
    reltool convert bridge.csv bridge.toml -s s -t t
    reltool convert bridge.csv tree.xml -s s -t t
    """,
)
@json_option
@model_options(question_options, what_if_options, click.argument("out"))
def convert(model: Model, form: Form, out: str) -> None:
    """Write MODEL to OUT, in the format of OUT's extension.

    A network can be written as .toml, .json, .yaml, .csv, .tsv, .xlsx, .graphml or .dot. Its
    question is kept if the format can hold one. A fault tree, or a network with a question, can
    be written as an Open-PSA fault tree (.xml).
    """
    from reltool.formats.writing.saving import holds_system

    check_destination(model, out)
    if isinstance(model.content, Network) and not holds_system(out):
        refuse(
            "can be kept only in a fault tree (.xml)", failed=model.failed, working=model.working
        )
        model.content.save(out)
    else:
        model.system().save(out)
    say_written(form, out)


@command(
    "report",
    "Write a report as one HTML file.",
    """
    reltool example bridge
    reltool report bridge.csv -s s -t t -o report.html
    reltool example feeder
    reltool report feeder.toml --switching-time 1 -o feeder.html
    """,
)
@option("-o", "--output", required=True, metavar="FILE", help="The .html page to write.")
@title_option
@load_option
@time_option
@switching_time_option
@tolerance_option("that of 'reltool analyze', and 1e-6 for supply")
@json_option
@system_options
def report(
    model: Model,
    form: Form,
    output: str,
    title: str | None,
    load: str | None,
    time: float | None,
    switching_time: float | None,
    tolerance: float | None,
) -> None:
    """Write the results, with a map or a fault tree, as one HTML file that works offline.

    A network that marks its sources gets a supply study, and needs no other question. A flow
    (--flow, --demand or --load) gets a section on its capacity shortfall. For a report on a plan,
    use 'reltool plan --report FILE'.
    """
    from reltool.report.page import Settings, write_page

    check_destination(model, output, "HTML")
    model, loads = with_loads(model, load)
    subject = _subject(model)
    if subject.system is not None:
        check_time(subject.system, time)
    settings = Settings(time, switching_time, tolerance, model.max_memory, title, loads=loads)
    write_page(subject, output, settings)
    say_written(form, output)


@command(
    "draw",
    "Draw the network or the fault tree.",
    """
    reltool example bridge
    reltool draw bridge.csv -o net.svg
    reltool draw bridge.csv -s s -t t --cut 1 -o cut.png
    """,
)
@option("-o", "--output", required=True, metavar="FILE", help="The .svg, .png or .pdf to write.")
@option("--mark", multiple=True, metavar="NAME", help="Mark this component. Repeatable.")
@option("--cut", type=POSITIVE, help="Mark the Nth most likely minimal cut set.")
@option("--path", type=POSITIVE, help="Mark the Nth most likely minimal path set.")
@flag("--tree", help="Draw the fault tree.")
@flag("--supply", help="Colour each load point by its hours a year without supply.")
@switching_time_option
@tolerance_option("1e-6. Only with --supply")
@time_option
@json_option
@system_options
def draw(
    model: Model,
    form: Form,
    output: str,
    mark: tuple[str, ...],
    cut: int | None,
    path: int | None,
    tree: bool,
    supply: bool,
    switching_time: float | None,
    tolerance: float | None,
    time: float | None,
) -> None:
    """Draw the network or its fault tree.

    With a question, such as -s and -t, each component is coloured by its criticality, unless a
    set is marked. In a model without probabilities, --cut and --path rank the sets by size.
    """
    from reltool.report.pictures import save_picture, save_supply_picture

    at_most_one(mark=mark, cut=cut, path=path)
    check_destination(model, output)
    if supply:
        others = {"tree": tree, "time": time, "demand": model.demand, "flow": model.flow}
        refuse("does not go with --supply", mark=mark, cut=cut, path=path, **others)
        save_supply_picture(_subject(model), output, switching_time, tolerance, model.max_memory)
        say_written(form, output)
        return
    refuse("is for --supply", switching_time=switching_time, tolerance=tolerance)
    drawn = model.content
    asks = cut or path or tree or model.failed or model.working or time is not None
    if (
        asks
        or model.asks_flow
        or not isinstance(drawn, Network)
        or data_of(drawn).requirement is not None
    ):
        drawn = model.system()
        check_time(drawn, time)
        if rank := cut or path:
            mark = _ranked_set(drawn, "cuts" if cut else "paths", rank, time)
    save_picture(drawn, output, mark=mark, time=time, tree=tree)
    say_written(form, output)


def _subject(model: Model) -> Subject:
    from reltool.report.subject import has_only_supply, subject_of

    if has_only_supply(model.content) and not model.asks_flow:
        return subject_of(model.content, model.failed, model.working)
    return subject_of(model.system())


def _ranked_set(system: System, kind: Kind, rank: int, time: float | None) -> tuple[str, ...]:
    family = solver_of(system).family(kind)
    if any(problem_of(system).models):
        found = [members for members, _ in family.most_likely(rank, time=time)]
    else:
        found = family.smallest(rank)
    if len(found) < rank:
        have = counted(len(found), f"minimal {kind[:-1]}")
        raise ModelError(f"there is no {kind[:-1]} number {rank}: the system has {have}")
    return tuple(sorted(found[-1]))
