"""The ``reltool`` program: its commands, in the order that its help lists them."""

from __future__ import annotations

import click

import reltool
from reltool.cli import analyze, check, example, files, probability, sets, structure, studies
from reltool.cli.options import Command, flag
from reltool.cli.output import write_lines
from reltool.exact import core


class _Program(Command, click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.commands)

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        super().format_options(ctx, formatter)
        self.format_commands(ctx, formatter)


def _show_version(context: click.Context, _: click.Parameter, asked: bool) -> None:
    if asked:
        lack = "" if core.available() else " (the native core is missing: Python methods only)"
        write_lines([f"reltool {reltool.__version__}{lack}"])
        context.exit()


@click.group(
    "reltool",
    cls=_Program,
    context_settings={"help_option_names": ["-h", "--help"]},
    epilog="""
        reltool example bridge
        reltool analyze bridge.csv -s s -t t
        reltool cuts --help
    """,
    commands=[
        analyze.analyze,
        sets.paths,
        sets.cuts,
        probability.reliability,
        probability.availability,
        probability.mttf,
        probability.bounds,
        structure.duality,
        structure.fault_tree,
        structure.formula,
        structure.route,
        studies.importance,
        studies.pairs,
        studies.rank_links,
        studies.uncertainty,
        check.check,
        files.convert,
        files.report,
        files.draw,
        example.example,
    ],
)
@flag(
    "--version",
    help="Show the version and exit.",
    callback=_show_version,
    expose_value=False,
    is_eager=True,
)
def program() -> None:
    """Reliability of networks and fault trees.

    MODEL is a table of links, a graph file, a file in reltool's own format, or a fault tree.

    Exit status: 0 done, 1 a check said no, 2 bad input or usage, 3 too large, 130 interrupted.
    """
