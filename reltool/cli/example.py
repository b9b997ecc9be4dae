"""The command ``example``."""

from __future__ import annotations

import os
from pathlib import Path

import click

import reltool
from reltool.cli.options import command, flag, json_option, option, refuse
from reltool.cli.output import Form, say_written, write_answer
from reltool.runtime.errors import ModelError, did_you_mean, listed

_DESCRIPTIONS = {
    "acyclic.toml": "A directed network without cycles, from Housni (2019)",
    "adequacy.toml": "Generation adequacy of a small grid, with capacities",
    "backbone.toml": "A fibre network of 12 cities, with a shared duct",
    "bridge.csv": "The textbook bridge network of five links, from s to t",
    "diamond.toml": "Three of four nodes must stay connected (K-terminal)",
    "diamond_directed.toml": "The diamond network with three one-way links",
    "feeder.toml": "Two 11 kV feeders with breakers, switches and a tie",
    "feeder_options.csv": "Upgrades of feeder.toml with costs, for 'reltool plan'",
    "lans_and_routers.toml": "Four LANs and three routers, for 'cuts --keep-groups'",
    "pump_station.toml": "A fire-water station with a common-cause failure",
    "pumps.xml": "An Open-PSA fault tree of two pump trains",
    "seven_nodes.toml": "A network with 19 minimal path sets, from Housni (2019)",
    "six_nodes.toml": "One-way and two-way links, for 'reltool fault-tree'",
    "substation.toml": "A 110/20 kV substation with two sources and two targets",
    "town.geojson": "A town's water pipes as GIS lines, without failure data",
    "water.inp": "A small EPANET water network, without failure data",
    "water_valves.csv": "The isolation valves of water.inp, for --devices",
}


@command(
    "example",
    "List the example models, or copy one to a file.",
    """
    reltool example
    reltool example bridge
    reltool example substation -o mine.toml
    """,
)
@click.argument("name", required=False)
@option("-o", "--output", metavar="FILE", help="The file to write. Default: the model's file name.")
@flag("--force", help="Overwrite an existing file.")
@json_option
def example(form: Form, name: str | None, output: str | None, force: bool) -> None:
    """Copy the example model NAME into the current folder. Without NAME, list the models."""
    from reltool.formats.text.atomic import write_atomically

    models = _bundled_models()
    if name is None:
        refuse("needs the NAME of an example", output=output, force=force)
        descriptions = {file: _DESCRIPTIONS.get(file, "") for file in models}
        width = max(map(len, models), default=0)
        lines = [f"{file:{width}}  {text}" for file, text in descriptions.items()]
        write_answer(form, {"examples": list(models), "descriptions": descriptions}, lines)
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
            f"{destination} must end in {source.suffix}: use 'reltool convert' for other formats"
        )
    content = source.read_bytes()
    if not force and os.path.lexists(destination) and destination.read_bytes() != content:
        raise ModelError(f"{destination} already exists: use --force, or another name with -o")
    write_atomically(destination, content)
    say_written(form, str(destination))


def _bundled_models() -> dict[str, Path]:
    """The models are inside an installed package, and beside the package in a checkout."""
    package = Path(reltool.__file__).resolve().parent
    for folder in (package / "examples", package.parent / "models"):
        if folder.is_dir():
            paths = sorted(folder.iterdir())
            return {path.name: path for path in paths if path.is_file() and path.suffix != ".md"}
    raise ModelError("this copy of reltool was installed without its examples")
