"""One run of the program: its streams, its warnings, its errors and its exit status."""

from __future__ import annotations

import io
import os
import sys
from collections.abc import Sequence
from contextlib import suppress
from typing import NoReturn

import click

from reltool.cli.messages import error, gathering_warnings
from reltool.cli.output import OutputClosed, flush
from reltool.runtime.errors import ReltoolError, TooLargeError

DONE, BAD_INPUT, TOO_LARGE, INTERNAL_ERROR, INTERRUPTED = 0, 2, 3, 70, 130


def main(arguments: Sequence[str] | None = None) -> NoReturn:
    """The ``reltool`` command."""
    sys.set_int_max_str_digits(0)  # Counts are printed in full, however long.
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    status = run(sys.argv[1:] if arguments is None else arguments)
    try:
        flush()
    except (OutputClosed, OSError):
        # Python flushes standard output again at exit, and would print an error.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    sys.exit(status)


def run(arguments: Sequence[str]) -> int:
    """Carry out a command, and return its exit status."""
    with gathering_warnings():
        try:
            return _invoke(arguments)
        except OutputClosed:
            return DONE
        except KeyboardInterrupt:
            error("interrupted")
            return INTERRUPTED
        except Exception as problem:
            status, message = _explained(problem)
            if status == INTERNAL_ERROR and sys.flags.dev_mode:
                raise
            error(message)
            if isinstance(problem, click.UsageError) and problem.ctx is not None:
                click.echo(f"See '{problem.ctx.command_path} --help'.", err=True)
            return status


def _invoke(arguments: Sequence[str]) -> int:
    from reltool.cli.program import program

    status = DONE
    try:
        with program.make_context("reltool", list(arguments)) as context:
            program.invoke(context)
    except click.exceptions.NoArgsIsHelpError as request:
        request.show()
        status = BAD_INPUT
    except click.exceptions.Exit as end:
        status = end.exit_code
    with suppress(OutputClosed):
        flush()
    return status


def _explained(problem: Exception) -> tuple[int, str]:
    match problem:
        case click.ClickException():
            return BAD_INPUT, " ".join(problem.format_message().split("\n"))
        case TooLargeError():
            return TOO_LARGE, str(problem)
        case ReltoolError():
            return BAD_INPUT, str(problem)
        case MemoryError():
            return (
                TOO_LARGE,
                "out of memory: set a lower --max-memory to stop before memory runs out",
            )
        case ImportError() if "failed to map segment" in str(problem):
            return TOO_LARGE, "out of memory: a library could not be loaded"
        case OSError(strerror=str(cause), filename=path):
            return BAD_INPUT, f"{path}: {cause}" if path else cause
        case OSError():
            return BAD_INPUT, str(problem)
    cause = f"{type(problem).__name__}: {problem}".partition("\n")[0]
    return INTERNAL_ERROR, f"internal error ({cause}); set PYTHONDEVMODE=1 for a traceback"
