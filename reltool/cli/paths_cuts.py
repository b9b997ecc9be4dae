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
            help=f"Instead of a MODEL, read all minimal {other[:-1]} sets from this file: "
            "one set per line, or JSON.",
        ),
        flag("--count", help="Count the sets instead of listing them."),
        option("--max-order", type=COUNT, help="Only sets of at most N components."),
        option("--limit", type=COUNT, help="Stop after N sets, which need not be the smallest."),
        option("--top", type=POSITIVE, help="Only the N most likely sets, with probabilities."),
        time_option,
        method_option(kind),
        worker_options,
        table_options,
        model_options(memory_option, any_question_options, required=False),
    )


@command(
    "paths",
    "List, count or rank the minimal path sets.",
    """
    reltool example bridge
    reltool paths bridge.csv -s s -t t
    reltool paths bridge.csv --all-terminal --count
    reltool paths bridge.csv -s s -t t --max-order 2 --json
    reltool cuts bridge.csv -s s -t t > cuts.txt
    reltool paths --cuts cuts.txt
    """,
)
@_listing_options("paths")
def paths(**values: Any) -> None:
    """List the minimal path sets, one per line.

    The system works if all components of a path set work. The set is minimal if none of them can
    be left out.
    """
    _show("paths", keep_groups=False, **values)


@command(
    "cuts",
    "List, count or rank the minimal cut sets.",
    """
    reltool example bridge
    reltool cuts bridge.csv -s s -t t --max-order 2
    reltool cuts bridge.csv -s s -t t --top 3
    reltool cuts bridge.csv -s s -s x -t y -t t --keep-groups
    reltool paths bridge.csv -s s -t t > paths.txt
    reltool cuts --paths paths.txt --count
    """,
)
@flag(
    "--keep-groups",
    help="Only cut sets that leave the sources connected to each other, and the targets connected "
    "to each other. Implies --need any.",
)
@_listing_options("cuts")
def cuts(model: Model, keep_groups: bool, **values: Any) -> None:
    """List the minimal cut sets, one per line.

    The system fails if all components of a cut set fail. The set is minimal if none of them can
    be left out.
    """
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
        refuse("only affects the ranking of the sets, so it needs --top", time=time)
    if sets_file is None and not model.files:
        raise click.UsageError(f"give a MODEL, or a list with --{_OTHER_KIND[kind]}")
    if sets_file is None:
        system = model.system()
    else:
        refuse("needs a MODEL, as a list has no probabilities", top=top)
        refuse("needs a network, not a list of sets", keep_groups=keep_groups)
        system = _listed_system(model, sets_file, _OTHER_KIND[kind])
    check_time(system, time)
    with open_executor(jobs, scheduler) as executor:
        family = solver_of(system).family(kind, method, max_order, limit, executor, keep_groups)
        if not family.monotone:
            warnings.warn(NOT_MONOTONE, ReltoolWarning, stacklevel=1)
        if top is not None:
            complete = _show_most_likely(form, family, top, time)
        else:
            (_show_count if count else stream_sets)(form, family)
            complete = family.complete
    if not complete:
        flush()
        bounds = {"--max-order": max_order, "--limit": limit, "--top": top}
        given = " and ".join(f"{name} {n}" for name, n in bounds.items() if n is not None)
        note(f"incomplete: with {given}, some minimal {kind[:-1]} sets may be left out")


def _listed_system(model: Model, path: str, kind: Kind) -> System:
    from reltool.formats.text.set_lists import read_sets

    if model.files:
        refuse("replaces the model, so there can be no MODEL", **{kind: path})
    refuse("needs a MODEL", **(model.options | dict.fromkeys(("failed", "working", "max_memory"))))
    make = System.from_paths if kind == "paths" else System.from_cuts
    if not (sets := read_sets(path, kind)):
        warn(f"{path} contains no sets, so it is read as a system without any {kind[:-1]} sets")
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


def _show_most_likely(form: Form, family: Family, top: int, time: float | None) -> bool:
    """Print the ``top`` most likely sets, and return whether those are all the sets."""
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
