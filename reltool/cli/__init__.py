"""The command line: it parses options, calls the library and prints the results."""

from reltool.cli.process import main

__all__ = ["main"]
