"""The command line. It reads options, calls the library and prints, and holds no algorithm."""

from reltool.cli.process import main

__all__ = ["main"]
