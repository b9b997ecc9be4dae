"""The command ``example``."""

from __future__ import annotations

import os
from pathlib import Path

import click

import reltool
from reltool.cli.options import command, flag, json_option, option, refuse
from reltool.cli.output import Form, say_written, write_answer
from reltool.runtime.errors import ModelError, did_you_mean, listed


@command(
    "example",
    "Write out a bundled model, or list them.",
    """
    reltool example
    reltool example bridge
    reltool example substation -o mine.toml
    """,
)
@click.argument("name", required=False)
@option("-o", "--output", metavar="FILE", help="Where to write it. Default: its own name, here.")
@flag("--force", help="Replace a file that is already there.")
@json_option
def example(form: Form, name: str | None, output: str | None, force: bool) -> None:
    """Write the bundled model NAME into the current folder. Without NAME, list the models."""
    from reltool.formats.text.atomic import write_atomically

    models = _bundled_models()
    if name is None:
        refuse("needs the NAME of an example", output=output, force=force)
        write_answer(form, {"examples": list(models)}, models)
        return
    matches = [path for path in models.values() if name in (path.name, path.stem)]
    if not matches:
        stems = list(dict.fromkeys(path.stem for path in models.values()))
        hint = did_you_mean(name, stems) or f": choose from {listed(stems, len(stems))}"
        raise ModelError(f"there is no example {name!r}{hint}")
    if len(matches) > 1:
        raise ModelError(f"{name!r} is ambiguous: pick one of {listed(p.name for p in matches)}")
    (source,) = matches
    destination = Path(source.name if output is None else output)
    if destination.is_dir():
        destination /= source.name
    if destination.suffix.lower() != source.suffix:
        raise ModelError(
            f"{destination} must end in {source.suffix}; 'reltool convert' gives others"
        )
    content = source.read_bytes()
    if not force and os.path.lexists(destination) and destination.read_bytes() != content:
        raise ModelError(f"{destination} is already there: give another name with -o, or --force")
    write_atomically(destination, content)
    say_written(form, str(destination))


def _bundled_models() -> dict[str, Path]:
    """They are inside an installed package, and beside it in a checkout."""
    package = Path(reltool.__file__).resolve().parent
    for folder in (package / "examples", package.parent / "models"):
        if folder.is_dir():
            paths = sorted(folder.iterdir())
            return {path.name: path for path in paths if path.is_file() and path.suffix != ".md"}
    raise ModelError("this copy of reltool was installed without its examples")
