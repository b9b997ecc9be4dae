"""The ``reltool`` program: its commands, in the order that its help lists them."""

from __future__ import annotations

import importlib

import click

import reltool
from reltool.cli.options import Command, command, flag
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
        return [*_HOMES, "help"]

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command:
        if cmd_name == "help":
            return _help
        if cmd_name not in _HOMES:
            hint = did_you_mean(cmd_name, self.list_commands(ctx))
            ctx.fail(f"unknown command {cmd_name!r}{hint}")
        module = importlib.import_module(f"reltool.cli.{_HOMES[cmd_name]}")
        found: click.Command = getattr(module, cmd_name.replace("-", "_"))
        return found

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        super().format_options(ctx, formatter)
        self.format_commands(ctx, formatter)


@command("help", "Show this help, or the help of a command.", "reltool help cuts")
@click.argument("name", required=False, metavar="[COMMAND]")
@click.pass_context
def _help(context: click.Context, /, name: str | None) -> None:
    """Show the options and examples of COMMAND, or list all commands."""
    context = context.find_root()
    if name is not None:
        found = program.get_command(context, name)
        assert found is not None
        context = click.Context(found, context, name)
    write_lines(context.get_help().splitlines())


def _show_version(context: click.Context, _: click.Parameter, asked: bool) -> None:
    if asked:
        remark = f" ({problem})" if (problem := core.state()) else ""
        write_lines([f"reltool {reltool.__version__}{remark}"])
        context.exit()


@click.group(
    "reltool",
    cls=_Program,
    context_settings={"help_option_names": ["-h", "--help"]},
    epilog="""
        reltool example bridge
        reltool analyze bridge.csv -s s -t t
        reltool help cuts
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
    """Reliability analysis of networks and fault trees.

    Most commands take a MODEL, which is a file in one of these formats:

    \b
      reltool models  TOML, JSON, YAML
      link tables     CSV, TSV, xlsx, xls, ods
      utilities       EPANET, MATPOWER, pandapower, PyPSA folder, PyPSA netCDF
      GIS layers      GeoJSON, GeoPackage, Shapefile, zipped Shapefile
      graphs          GraphML, GML, DOT, Pajek, DIMACS, Matrix Market,
                      SNDlib, SNDlib XML
      fault trees     Open-PSA, Galileo

    Plain edge lists and adjacency matrices are read too. 'reltool example' lists the models that
    come with reltool.

    Exit status: 0 success, 1 a check failed, 2 bad input or usage, 3 the problem is too large,
    70 internal error, 130 interrupted.
    """
