"""Pins what programs may rely on: names, signatures, flags and JSON keys.

A line of public_surface.txt must never go. To pin what has been added:

    python -m tests.test_public_surface
"""

import inspect
import json
import shlex
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import click
import pytest

import reltool as rt
from reltool.cli.program import program
from tests.samples import ROOT

PINNED = Path(__file__).with_name("public_surface.txt")
BRIDGE = "models/bridge.csv -s s -t t"
FEEDER = "models/feeder.toml --switching-time 1"
JSON_COMMANDS = [
    *(f"{name} {BRIDGE}" for name in ("paths", "cuts", "reliability", "bounds", "duality")),
    *(f"{name} {BRIDGE}" for name in ("fault-tree", "formula", "route", "importance")),
    *(f"{name} models/backbone.toml" for name in ("analyze", "availability", "check")),
    f"paths {BRIDGE} --count",
    f"cuts {BRIDGE} --top 1",
    f"reliability {BRIDGE} --estimate",
    f"rank-links {BRIDGE} --add s t --candidate-failure 0.1",
    f"uncertainty {BRIDGE} --error-factor 2",
    "pairs models/bridge.csv",
    "importance {folder}/wide.csv -s 0 -t 255 --link-failure 1e-4 --top 1",
    "shortfall models/adequacy.toml --load {folder}/loads.txt",
    f"supply {FEEDER}",
    f"plan {FEEDER} --switches 1",
    f"rank-links {FEEDER} --add F G --ties",
    "mttf {folder}/lives.csv -s s -t t",
    "duality --paths {folder}/paths.txt --cuts {folder}/paths.txt",
    f"convert {BRIDGE} {{folder}}/out.toml",
    f"report {BRIDGE} -o {{folder}}/out.html",
    f"draw {BRIDGE} -o {{folder}}/out.svg",
    "example",
]
# The keys of these objects are users' names and numbers, and no part of the surface.
KEYED_BY_DATA = {
    *("components", "nodes", "gates", "by_order"),
    *("columns", "units", "failure_data", "assumed", "error_bounds", "descriptions"),
}


def parameters(name, function):
    """One line for each parameter, so that a new one adds a line and changes none."""
    yield f"{name}()"
    for place, parameter in enumerate(inspect.signature(function).parameters.values()):
        if parameter.name != "self":
            by_name = parameter.kind in (parameter.KEYWORD_ONLY, parameter.VAR_KEYWORD)
            where = "keyword" if by_name else place
            yield f"{name}({where}: {parameter.replace(annotation=parameter.empty)})"


def python_lines():
    net = rt.load(ROOT / "models" / "backbone.toml")
    system, tree = net.system(), rt.load(ROOT / "models" / "six_nodes.toml").system().fault_tree()
    verdict, summary = rt.check_duality([["a"]], []), system.analyze()
    supply = rt.load(ROOT / "models" / "feeder.toml").supply(switching_time=1)
    plan = supply.plan([option := rt.Option.renewal("School", cost=1, mttr=1)], 1)
    handed_out = [
        *(supply, supply.nodes["School"], supply.components["School"]),
        *(net, net.nodes["Paris"], net.links["MAD-BCN"], net.shared_risks["Madrid duct"]),
        *(system, system.cuts(), tree, tree.top, tree.paths_trees[0], verdict, verdict.witness),
        *(summary, summary.cuts, summary.importance, summary.importance["Paris"], summary.outages),
        *(system.estimate(), system.bounds(), system.uncertainty(rt.lognormal(2), samples=10)),
        *(system.shortest_route(by="links"), system.reduction()),
        rt.at_least(1, {"a": 1}, failure=0.1).shortfall(),
        *(option, plan, plan.options["School"]),
    ]
    for name in rt.__all__:
        thing = getattr(rt, name)
        if inspect.isfunction(thing) or thing is rt.Network:
            yield from parameters(f"rt.{name}", thing)
        elif inspect.isclass(thing) and issubclass(thing, Exception):
            yield from (f"rt.{name} is a {base.__name__}" for base in thing.__mro__[1:-2])
        else:
            yield f"rt.{name}"
    for thing in handed_out:
        for name in (name for name in dir(thing) if not name.startswith("_")):
            public = next(kind for kind in type(thing).__mro__ if not kind.__name__.startswith("_"))
            full, member = f"{public.__name__}.{name}", getattr(thing, name)
            if not callable(member):
                yield full
            elif (getattr(member, "__module__", None) or "").startswith("reltool"):
                yield from parameters(full, member)


def flag_lines():
    context = click.Context(program)
    yield from (f"reltool {flag}" for parameter in program.params for flag in parameter.opts)
    for name in program.list_commands(context):
        for parameter in program.get_command(context, name).params:
            for flag in parameter.opts + parameter.secondary_opts:
                yield f"reltool {name} {flag}"
                for choice in getattr(parameter.type, "choices", ()):
                    yield f"reltool {name} {flag} {choice}"


def keys_of(value, path, parent=None):
    if isinstance(value, list):
        for item in value:
            yield from keys_of(item, f"{path}[]")
    elif isinstance(value, dict):
        for key, item in value.items():
            inner = f"{path}.{'*' if parent in KEYED_BY_DATA else key}"
            yield inner
            yield from keys_of(item, inner, key)


def json_lines():
    with tempfile.TemporaryDirectory() as folder, ThreadPoolExecutor(2) as pool:
        Path(folder, "lives.csv").write_text("from,to,rate\ns,t,0.001\n")
        wide = [f"{n},{n + 1}\n" for n in range(256) if n % 16 < 15]
        wide += [f"{n},{n + 16}\n" for n in range(240)]
        Path(folder, "wide.csv").write_text("".join(["from,to\n", *wide]))
        Path(folder, "loads.txt").write_text("100\n")
        Path(folder, "paths.txt").write_text("a b\n")

        def keys(line):
            words = [word.format(folder=folder) for word in shlex.split(line)]
            command = [sys.executable, "-m", "reltool", *words, "--json"]
            printed = subprocess.run(command, cwd=ROOT, capture_output=True, text=True).stdout
            return list(keys_of(json.loads(printed), f"json {words[0]} "))

        return [line for lines in pool.map(keys, JSON_COMMANDS) for line in lines]


def surface():
    return {*python_lines(), *flag_lines(), *json_lines()}


@pytest.mark.slow
def test_the_surface_is_the_pinned_one():
    pinned, offered = set(PINNED.read_text().splitlines()), surface()
    # A parameter that gains a default still takes every call that it took.
    required = {line.partition("=")[0] + ")" for line in offered if "=" in line}
    assert sorted(pinned - offered - required) == [], "programs rely on these"
    assert sorted(offered - pinned) == [], "once released these stay: pin them, or hide them"


if __name__ == "__main__":
    kept = PINNED.read_text().splitlines() if PINNED.exists() else []
    PINNED.write_text("".join(f"{line}\n" for line in sorted({*kept, *surface()})))
