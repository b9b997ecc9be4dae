"""The command and option classes, and the options that several commands share."""

from __future__ import annotations

import functools
import inspect
from collections.abc import Callable
from typing import Any, TypeAlias

import click

from reltool.cli.messages import note, warn
from reltool.cli.output import writing
from reltool.cli.values import HOURS, NUMBER, POSITIVE
from reltool.methods.method import Question
from reltool.methods.table import names_for
from reltool.model.failure import Fixed
from reltool.runtime.log import logging_to
from reltool.system import System, problem_of

Callback: TypeAlias = Callable[..., None]
Decorator: TypeAlias = Callable[[Callback], Callback]


class Option(click.Option):
    """An option that the help lists under a heading."""

    def __init__(self, *names: Any, heading: str = "Options", **settings: Any) -> None:
        super().__init__(*names, **settings)
        self.heading = heading


class Command(click.Command):
    """A command whose help has its options under headings, and ends with examples."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        _, _, given = self.make_parser(ctx).parse_args(list(args))
        for option in given:
            takes_one = isinstance(option, Option) and not (option.multiple or option.is_flag)
            if takes_one and given.count(option) > 1:
                ctx.fail(f"{option.opts[-1]} is given more than once, and takes one value")
        with writing():
            return super().parse_args(ctx, args)

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        sections: dict[str, list[tuple[str, str]]] = {"Options": []}
        for parameter in self.get_params(ctx):
            if isinstance(parameter, click.Option) and (record := parameter.get_help_record(ctx)):
                sections.setdefault(getattr(parameter, "heading", "Options"), []).append(record)
        for heading, records in sections.items():
            with formatter.section(heading):
                formatter.write_dl(records)

    def format_epilog(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Examples"):
            for line in inspect.cleandoc(self.epilog or "").splitlines():
                formatter.write(f"  {line}\n")


def command(name: str, summary: str, examples: str) -> Callable[[Callback], Command]:
    return click.command(name, cls=Command, short_help=summary, epilog=examples)


def option(*names: str, **settings: Any) -> Decorator:
    return click.option(*names, cls=Option, **settings)


def flag(*names: str, help: str, **settings: Any) -> Decorator:
    return option(*names, is_flag=True, help=help, **settings)


def stacked(*decorators: Decorator) -> Decorator:
    def decorate(callback: Callback) -> Callback:
        for decorator in reversed(decorators):
            callback = decorator(callback)
        return callback

    return decorate


def _with_form(callback: Callback) -> Callback:
    @functools.wraps(callback)
    def choose(*, json: bool, csv: bool = False, **values: Any) -> None:
        at_most_one(json=json, csv=csv)
        callback(form="json" if json else "csv" if csv else "text", **values)

    return choose


def _enable_logging(context: click.Context, _: click.Parameter, asked: bool) -> None:
    if asked:
        context.with_resource(logging_to(note))


json_option = stacked(
    flag("--json", help="Print one JSON object."),
    flag(
        "-v",
        "--verbose",
        help="Log the reductions, the chosen method and timings to standard error.",
        callback=_enable_logging,
        expose_value=False,
    ),
    _with_form,
)
table_options = stacked(flag("--csv", help="Print the table as CSV."), json_option)
time_option = option(
    "--time",
    type=HOURS,
    help="The time since all components were new, in hours or with a unit (30d, 2y).",
)
worker_options = stacked(
    option("--jobs", type=POSITIVE, help="Use N worker processes."),
    option("--scheduler", metavar="ADDRESS", help="Use the Dask cluster at this address."),
)


def method_option(question: Question) -> Decorator:
    methods = names_for(question)
    return option(
        "--method",
        type=click.Choice(methods),
        default="auto",
        metavar="M",
        help=f"The algorithm: {', '.join(methods)}. Default: auto.",
    )


def tolerance_option(
    default: str = "exact if that takes about a second, otherwise 1e-9",
) -> Decorator:
    return option(
        "--tolerance",
        type=NUMBER,
        help=f"The guaranteed relative error, or 0 for the exact value. Default: {default}.",
    )


def _is_given(value: object) -> bool:
    """Whether an option with this value was given on the command line. Zero counts as given."""
    return value is not None and value is not False and value != ()


def _flags(values: dict[str, object]) -> list[str]:
    return [f"--{name.replace('_', '-')}" for name, value in values.items() if _is_given(value)]


def at_most_one(**values: object) -> None:
    if len(flags := _flags(values)) > 1:
        raise click.UsageError(f"{flags[0]} and {flags[1]} cannot be given together")


def refuse(reason: str, **values: object) -> None:
    """Raise a usage error, "--flag ``reason``", if any of these options was given."""
    if flags := _flags(values):
        raise click.UsageError(f"{flags[0]} {reason}")


def check_time(system: System, time: float | None) -> None:
    if time is not None and all(isinstance(model, Fixed) for model in problem_of(system).models):
        warn("--time changes nothing: every probability in the model is fixed")
