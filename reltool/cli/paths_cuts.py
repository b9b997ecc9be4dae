"""The commands ``paths`` and ``cuts``."""

from __future__ import annotations

import warnings
from typing import TYPE_CHECKING, Any

import click

from reltool.cli.messages import note
from reltool.cli.model import Model, any_question_options, memory_option, model_options
from reltool.cli.options import (
    Decorator,
    at_most_one,
    check_time,
    command,
    flag,
    method_option,
    option,
    refuse,
    stacked,
    table_options,
    time_option,
    worker_options,
)
from reltool.cli.output import Form, flush, write, write_csv, write_json
from reltool.cli.set_stream import marks_of, set_text, stream_sets
from reltool.cli.values import COUNT, POSITIVE
from reltool.model.circuit import NOT_MONOTONE, Kind
from reltool.model.provenance import warn
from reltool.runtime.errors import ReltoolWarning
from reltool.system import System, solver_of

if TYPE_CHECKING:
    from reltool.family import Family

_OTHER_KIND: dict[Kind, Kind] = {"paths": "cuts", "cuts": "paths"}


def _listing_options(kind: Kind) -> Decorator:
    other = _OTHER_KIND[kind]
    return stacked(
        option(
            f"--{other}",
            "sets_file",
            metavar="FILE",
            help=f"In place of a MODEL: a list of all the {other}, one set a line, or JSON.",
        ),
        flag("--count", help="Count the sets, and do not list them."),
        option("--max-order", type=COUNT, help="Only sets of at most N members."),
        option("--limit", type=COUNT, help="Only the first N found, of any size."),
        option("--top", type=POSITIVE, help="The N likeliest, with probabilities."),
        time_option,
        method_option(kind),
        worker_options,
        table_options,
        model_options(memory_option, any_question_options, required=False),
    )


@command(
    "paths",
    "List or count the minimal path sets.",
    """
    reltool paths models/bridge.csv -s s -t t
    reltool paths models/bridge.csv --all-terminal --count
    reltool paths models/bridge.csv -s s -t t --max-order 2 --json
    reltool paths --cuts cuts.txt
    """,
)
@_listing_options("paths")
def paths(**values: Any) -> None:
    """The minimal sets of components whose working keeps the system working, one a line."""
    _show("paths", keep_groups=False, **values)


@command(
    "cuts",
    "List, count or rank the minimal cut sets.",
    """
    reltool cuts models/bridge.csv -s s -t t --max-order 2
    reltool cuts models/bridge.csv -s s -t t --top 3
    reltool cuts models/bridge.csv -s s -s x -t y -t t --keep-groups
    reltool cuts --paths paths.txt --count
    """,
)
@flag(
    "--keep-groups",
    help="Only cuts that leave the sources connected, and the targets too. Implies --need any.",
)
@_listing_options("cuts")
def cuts(model: Model, keep_groups: bool, **values: Any) -> None:
    """The minimal sets of components whose failure breaks the system, one a line."""
    if keep_groups and model.source and model.need is None:
        model.need = "any"
    _show("cuts", model=model, keep_groups=keep_groups, **values)


def _show(
    kind: Kind,
    *,
    model: Model,
    sets_file: str | None,
    form: Form,
    count: bool,
    max_order: int | None,
    limit: int | None,
    top: int | None,
    time: float | None,
    method: str,
    keep_groups: bool,
    jobs: int | None,
    scheduler: str | None,
) -> None:
    from reltool.runtime.workers import open_executor

    at_most_one(top=top, count=count)
    at_most_one(top=top, limit=limit)
    if top is None:
        refuse("ranks the sets, so it needs --top", time=time)
    if sets_file is None and not model.files:
        raise click.UsageError(f"give a MODEL, or a list with --{_OTHER_KIND[kind]}")
    if sets_file is None:
        system = model.system()
    else:
        refuse("needs a MODEL, as a list has no probabilities", top=top)
        refuse("needs a network, and a list has none", keep_groups=keep_groups)
        system = _listed_system(model, sets_file, _OTHER_KIND[kind])
    check_time(system, time)
    with open_executor(jobs, scheduler) as executor:
        family = solver_of(system).family(kind, method, max_order, limit, executor, keep_groups)
        if not family.monotone:
            warnings.warn(NOT_MONOTONE, ReltoolWarning, stacklevel=1)
        if top is not None:
            complete = _show_likeliest(form, family, top, time)
        else:
            (_show_count if count else stream_sets)(form, family)
            complete = family.complete
    if not complete:
        flush()
        bounds = {"--max-order": max_order, "--limit": limit, "--top": top}
        given = " and ".join(f"{name} {n}" for name, n in bounds.items() if n is not None)
        note(f"incomplete: with {given}, some minimal {kind} may be left out")


def _listed_system(model: Model, path: str, kind: Kind) -> System:
    from reltool.formats.text.set_lists import read_sets

    if model.files:
        refuse("gives a list of your own, so there can be no MODEL", **{kind: path})
    refuse("needs a MODEL", **(model.options | dict.fromkeys(("failed", "working", "max_memory"))))
    make = System.from_paths if kind == "paths" else System.from_cuts
    if not (sets := read_sets(path, kind)):
        warn(f"{path} holds no set, so it is read as a system without any {kind}")
    return model.conditioned(make(sets))


def _show_count(form: Form, family: Family) -> None:
    if form == "text":
        write(f"{family.count()}\n")
        return
    by_order = family.count_by_order()
    if form == "csv":
        write_csv([("order", "count"), *by_order.items()])
    else:
        fields = {"count": sum(by_order.values()), "complete": family.complete}
        write_json({"kind": family.kind, **fields, **marks_of(family), "by_order": by_order})


def _show_likeliest(form: Form, family: Family, top: int, time: float | None) -> bool:
    """Print them, and return whether they are all there is."""
    found = family.most_likely(top + 1, time=time)
    complete = len(found) <= top and family.complete
    sets = [sorted(members) for members, _ in found[:top]]
    probabilities = [float(probability) for _, probability in found[:top]]
    texts = list(map(set_text, sets))
    if form == "json":
        fields = {"kind": family.kind, "count": len(sets), "complete": complete, **marks_of(family)}
        write_json({**fields, "sets": sets, "probabilities": probabilities})
    elif form == "csv":
        rows = zip(map(len, sets), texts, probabilities, strict=True)
        write_csv([("order", "members", "probability"), *rows])
    else:
        width = min(max(map(len, texts), default=0), 60)
        for text, probability in zip(texts, probabilities, strict=True):
            write(f"{text:{width}}  # {probability:.6g}\n")
    return complete
