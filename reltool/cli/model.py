"""The MODEL argument, with the options that say how to read it and when the system works."""

from __future__ import annotations

import dataclasses
import functools
import os
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import click

from reltool.cli.messages import note
from reltool.cli.options import Callback, Decorator, at_most_one, option, refuse, stacked
from reltool.cli.values import COLUMN, COUNT, FAILURE, LENGTH, NEED, NUMBER, SIZE
from reltool.model.details import states_supply
from reltool.model.network_data import data_of
from reltool.model.requirement import Reach, Requirement
from reltool.model.route_limits import LIMIT_KEYS
from reltool.network import Network
from reltool.runtime.errors import ModelError
from reltool.system import System, problem_of, within

if TYPE_CHECKING:
    from reltool.formats.reading import Reading

_CONNECTIVITY_KEYS = ("need", "terminal", "all_terminal", *LIMIT_KEYS)
_READING_KEYS = (
    "link_failure",
    "node_failure",
    "failure_data",
    "columns",
    "directed",
    "nodes",
    "devices",
    "sheet",
    "encoding",
    "rate_unit",
    "time_unit",
    "snap",
    "join",
    "generators",
    "crs",
    "layer",
    "top_event",
)


@dataclass(kw_only=True)
class Model:
    """A command's model files, with the options that turn them into a ``System``."""

    files: tuple[str, ...]
    reading: dict[str, Any]
    source: tuple[str, ...] = ()
    target: tuple[str, ...] = ()
    need: str | int | None = None
    terminal: tuple[str, ...] = ()
    all_terminal: bool = False
    max_links: int | None = None
    max_length: float | str | None = None
    max_weight: float | None = None
    demand: float | None = None
    flow: bool = False
    failed: tuple[str, ...] = ()
    working: tuple[str, ...] = ()
    max_memory: int | None = None

    @cached_property
    def content(self) -> Network | System:
        """The fault tree or network. A connectivity question in the options replaces the file's."""
        from reltool.loading import load_model

        self._check_question()
        if strays := [name for name in self.files[1:] if not os.path.exists(name)]:
            raise click.UsageError(
                f"{strays[0]!r} is neither a file nor an option: to give several values, "
                "repeat the option, and put quotes around a name that contains spaces"
            )
        keywords = dict(self.reading)
        loaded = load_model(self.files, top=keywords.pop("top_event", None), **keywords)
        if isinstance(loaded, Network):
            reading = data_of(loaded).reading
            for left_out in reading.left_out if reading else ():
                note(f"{self.files[0]}: {left_out}")
            if not self.asks_flow:
                self._set_requirement(loaded)
        else:
            refuse(f"asks about a network, and {self.files[0]} is a fault tree", **self.question)
        return loaded

    @property
    def how_read(self) -> Reading:
        content = self.content
        reading = (
            data_of(content) if isinstance(content, Network) else problem_of(content)
        ).reading
        assert reading is not None
        return reading

    def network(self, purpose: str) -> Network:
        if not isinstance(self.content, Network):
            raise ModelError(f"{purpose} needs a network, and {self.files[0]} is a fault tree")
        return self.content

    def system(self) -> System:
        """The system to analyse, with ``--failed`` and ``--working`` applied."""
        content = self.content
        if self.asks_flow:
            ends = list(self.source) or None, list(self.target) or None
            return self.conditioned(self.network("a flow").flow(*ends, self.demand))
        if isinstance(content, Network) and data_of(content).requirement is None:
            problem = (
                f"{self.files[0]} does not say when the system works: give -s SOURCE -t TARGET, "
                "several -k TERMINAL, --all-terminal or --flow"
            )
            advice = self.supply_advice()
            raise ModelError(f"{problem}. Or, {advice}" if advice else problem)
        return self.conditioned(content.system() if isinstance(content, Network) else content)

    def supply_advice(self) -> str | None:
        """A pointer to the supply study, for a network that marks sources or customers."""
        if not isinstance(self.content, Network):
            return None
        if states_supply(data_of(self.content)):
            command = "reltool supply"
        elif any(node.customers for node in self.content.nodes.values()):
            command = "reltool supply -s SOURCE"
        else:
            return None
        return f"for SAIFI, SAIDI and the interruptions of each load point, use '{command}'"

    @property
    def asks_flow(self) -> bool:
        return self.flow or self.demand is not None

    def conditioned(self, system: System) -> System:
        if self.failed or self.working:
            system = system.given(list(self.failed), list(self.working))
        return within(system, self.max_memory)

    @property
    def options(self) -> dict[str, Any]:
        """The values of all model options, keyed by the names of their flags."""
        reading = {key.replace("columns", "column"): True for key in self.reading}
        others = {key: getattr(self, key) for key in ("failed", "working", "max_memory")}
        return self.question | reading | others

    @property
    def question(self) -> dict[str, Any]:
        keys = ("source", "target", *_CONNECTIVITY_KEYS, "demand", "flow")
        return {key: getattr(self, key) for key in keys}

    def _check_question(self) -> None:
        if self.asks_flow:
            others = {key: getattr(self, key) for key in _CONNECTIVITY_KEYS}
            refuse("plays no part in a flow question (--flow or --demand)", **others)
            return
        for key in ("source", "target", "need"):
            reach = {key: getattr(self, key)}
            at_most_one(**reach, terminal=self.terminal, all_terminal=self.all_terminal)
        if bool(self.source) != bool(self.target):
            raise click.UsageError("--source and --target go together: give both")

    def limits(self, own: Requirement | None) -> dict[str, Any]:
        """The route limits of the requirement ``own``, overridden by any given as options."""
        given = {key: value for key in LIMIT_KEYS if (value := getattr(self, key)) is not None}
        return (own.limits.keywords() if own and own.limits else {}) | given

    def _set_requirement(self, network: Network) -> None:
        own, limits = data_of(network).requirement, self.limits(None)
        if self.source:
            network.require(list(self.source), list(self.target), self.need, **limits)
        elif self.terminal or self.all_terminal:
            terminals = "all" if self.all_terminal else list(self.terminal)
            network.require(terminals=terminals, **limits)
        elif isinstance(own, Reach):
            need = own.need if self.need is None else self.need
            network.require(list(own.sources), list(own.targets), need, **self.limits(own))
        else:
            refuse("needs sources and targets", need=self.need)
            if own is None:
                refuse("needs a question: give -s and -t, several -k, or --all-terminal", **limits)
            else:
                nodes = "all" if own.terminals is None else list(own.terminals)
                network.require(terminals=nodes, **self.limits(own))


_ask = functools.partial(
    option, heading="The question: when the system works (overrides the model file)"
)
_read = functools.partial(option, heading="Reading the model")
_suppose = functools.partial(option, heading="What if", multiple=True, metavar="NAME")

limit_options = stacked(
    _ask("--max-links", type=COUNT, help="Allow only routes of at most N links."),
    _ask(
        "--max-length",
        type=LENGTH,
        help="Allow only routes up to this length, in km or with a unit (500m, 50mi).",
    ),
    _ask("--max-weight", type=NUMBER, help="Allow only routes with a total weight of at most X."),
)
ends_options = stacked(
    _ask("-s", "--source", multiple=True, metavar="NODE", help="A source node. Repeatable."),
    _ask("-t", "--target", multiple=True, metavar="NODE", help="A node to reach. Repeatable."),
)
flow_options = stacked(
    _ask("--demand", type=NUMBER, help="The network must have the capacity to carry this flow."),
    _ask("--flow", is_flag=True, help="The sources must meet the demand of every node."),
)
question_options = stacked(
    ends_options,
    _ask("--need", type=NEED, metavar="any|all|N", help="How many targets must be reached."),
    _ask(
        "-k",
        "--terminal",
        multiple=True,
        metavar="NODE",
        help="A node that must reach the other terminals. Repeatable.",
    ),
    _ask("--all-terminal", is_flag=True, help="Every node must reach every other."),
    limit_options,
)
what_if_options = stacked(
    _suppose("--failed", help="Assume that this component has failed. Repeatable."),
    _suppose("--working", help="Assume that this component works. Repeatable."),
)
memory_option = option(
    "--max-memory",
    type=SIZE,
    help="The memory limit, such as 2G. Default: half of the free memory.",
)
_reading_options = stacked(
    _read(
        "--link-failure",
        type=FAILURE,
        multiple=True,
        help="Failure data for links that have none, such as 0.01, 1%, rate=1e-5,mttr=8 (in "
        "hours), rate=0.05/km/yr,mttr=5 or perfect. After a rate per length, repeat the option "
        "for links that have no length.",
    ),
    _read("--node-failure", type=FAILURE, help="Failure data for nodes that have none."),
    _read(
        "--failure-data",
        metavar="FILE",
        help="A table of failure data, by name or by a class such as kind, diameter or voltage.",
    ),
    _read(
        "--column",
        "columns",
        type=COLUMN,
        multiple=True,
        help="The meaning of a table column: failure=p reads column p as the failure probability. "
        "Repeatable.",
    ),
    _read("--directed/--undirected", default=None, help="Make all links one-way, or two-way."),
    _read("--nodes", metavar="FILE", help="A table of node data."),
    _read(
        "--devices",
        metavar="FILE",
        help="A table of switches, breakers or valves, with the columns link and node, and "
        "optionally kind, switching time, stuck and failure data.",
    ),
    _read("--sheet", metavar="NAME", help="The worksheet that lists the links."),
    _read("--encoding", metavar="NAME", help="The text encoding, such as cp1252."),
    _read("--rate-unit", metavar="UNIT", help="The unit of the rates: per-hour, per-year or FIT."),
    _read("--time-unit", metavar="UNIT", help="The unit of the times: hours, days or years."),
    _read("--snap", type=NUMBER, metavar="METRES", help="Join GIS line ends within this distance."),
    _read(
        "--join",
        type=click.Choice(["ends", "tees", "vertices"]),
        help="Connect GIS lines only at their ends, also at T-junctions (tees), or also at every "
        "shared vertex.",
    ),
    _read("--crs", metavar="CODE", help="The coordinate system (EPSG:25832) or unit (m, ft)."),
    _read("--layer", multiple=True, metavar="NAME", help="A GIS layer to read. Repeatable."),
    _read(
        "--generators",
        type=click.Choice(["none", "dispatchable", "all", "units"]),
        help="Which generators of a pandapower net count as sources, in addition to the slack. "
        "With 'units', each generator of a power grid is a separate source that can fail.",
    ),
    _read("--top-event", metavar="GATE", help="The gate to use as a fault tree's top event."),
)


def model_options(*options: Decorator, required: bool = True) -> Decorator:
    """Add MODEL, the reading options and ``options``. The command gets them as one ``Model``."""

    def gather(callback: Callback) -> Callback:
        @functools.wraps(callback)
        def with_model(**values: Any) -> None:
            values["link_failure"] = values["link_failure"] or None
            values["columns"] = _by_role(values["columns"]) or None
            values["layer"] = values["layer"] or None
            reading = {key: got for key in _READING_KEYS if (got := values.pop(key)) is not None}
            keys = [field.name for field in dataclasses.fields(Model) if field.name in values]
            model = Model(reading=reading, **{key: values.pop(key) for key in keys})
            callback(model=model, **values)

        return with_model

    metavar = "MODEL..." if required else "[MODEL]..."
    files = click.argument("files", nargs=-1, required=required, metavar=metavar)
    return stacked(files, *options, _reading_options, gather)


any_question_options = stacked(question_options, flow_options, what_if_options)
system_options = model_options(memory_option, any_question_options)


def _by_role(pairs: tuple[tuple[str, str], ...]) -> dict[str, str | list[str]]:
    headings: dict[str, list[str]] = {}
    for role, heading in pairs:
        headings.setdefault(role, []).append(heading)
    return {role: some[0] if len(some) == 1 else some for role, some in headings.items()}
