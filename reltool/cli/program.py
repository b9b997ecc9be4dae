"""The ``reltool`` program: its commands, in the order that its help lists them."""

from __future__ import annotations

import importlib

import click

import reltool
from reltool.cli.options import Command, flag
from reltool.cli.output import write_lines
from reltool.exact import core
from reltool.runtime.errors import did_you_mean

# A module is imported only for its own commands, so that each starts quickly.
_MODULES = {
    "analyze": "analyze",
    "paths_cuts": "paths cuts",
    "probability": "reliability availability mttf bounds",
    "shortfall": "shortfall",
    "supply": "supply",
    "structure": "duality fault-tree formula route",
    "studies": "importance pairs rank-links uncertainty",
    "plan": "plan",
    "check": "check",
    "writing": "convert report draw",
    "example": "example",
}
_HOMES = {name: module for module, names in _MODULES.items() for name in names.split()}


class _Program(Command, click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_HOMES)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command:
        if cmd_name not in _HOMES:
            ctx.fail(f"unknown command {cmd_name!r}{did_you_mean(cmd_name, _HOMES)}")
        module = importlib.import_module(f"reltool.cli.{_HOMES[cmd_name]}")
        found: click.Command = getattr(module, cmd_name.replace("-", "_"))
        return found

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        super().format_options(ctx, formatter)
        self.format_commands(ctx, formatter)


def _show_version(context: click.Context, _: click.Parameter, asked: bool) -> None:
    if asked:
        lack = f" ({fault})" if (fault := core.state()) else ""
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
