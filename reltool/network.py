"""The network that users build, load and ask questions of."""

from __future__ import annotations

import os
from collections.abc import Hashable, Iterable, Mapping
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, Self

from reltool.formats.spellings import (
    is_written,
    plain_changes,
    plain_device,
    plain_keywords,
    plain_model,
    plain_shares,
)
from reltool.model import edits
from reltool.model.capacities import Capacity
from reltool.model.details import unheeded
from reltool.model.failure import Probability
from reltool.model.fields import Ends, Standby
from reltool.model.flow_question import flow_question
from reltool.model.network_data import HoldsNetwork, NetworkData
from reltool.model.parts import Link, Node, SharedRisk
from reltool.model.provenance import warn
from reltool.model.requirement import Asked
from reltool.model.wiring import wire_network
from reltool.runtime.errors import ModelError
from reltool.runtime.out_of_memory import refusing_methods
from reltool.runtime.pickling import plainly_pickled
from reltool.system import System

if TYPE_CHECKING:
    from reltool.studies.supply.result import Supply


@plainly_pickled
@refusing_methods
class Network(HoldsNetwork):
    """Nodes joined by two-way and one-way links, any of which may fail.

    >>> import reltool as rt
    >>> net = rt.Network()
    >>> for name, start, end in ["asx", "bsy", "cxy", "dxt", "eyt"]:
    ...     _ = net.add_link(start, end, name=name, failure=0.1)
    >>> round(net.connect("s", "t").reliability(), 12)
    0.97848
    """

    @property
    def name(self) -> str | None:
        """The model's title, which may be set."""
        return self._data.name

    @name.setter
    def name(self, name: str | None) -> None:
        self._data.name = name

    @property
    def nodes(self) -> Mapping[Hashable, Node]:
        """A read-only view of the nodes, in the order they were added."""
        return MappingProxyType(self._data.nodes)

    @property
    def links(self) -> Mapping[str, Link]:
        """A read-only view of the links by name, in the order they were added."""
        return MappingProxyType(self._data.links)

    @property
    def shared_risks(self) -> Mapping[str, SharedRisk]:
        """A read-only view of the shared risks and common causes by name."""
        return MappingProxyType(self._data.shared_risks)

    def add_node(
        self,
        node: Hashable,
        *,
        perfect: bool = False,
        position: tuple[float, float] | None = None,
        source: bool | None = None,
        customers: float | None = None,
        demand: float | None = None,
        capacity: Capacity | None = None,
        attributes: Mapping[str, Any] | None = None,
        **failure: Any,
    ) -> None:
        """Add a node, or give one that is there a failure model, a position or other details.

        The failure model is given as in :meth:`add_link`. A node without one cannot fail, and
        ``perfect=True`` also keeps a ``node_failure=`` default off it. ``source``, ``customers``
        and ``demand`` are read by :meth:`supply`. For :meth:`flow`, ``capacity`` is the most that
        a source can give, or its levels. ``attributes`` are free, and only describe it.
        """
        if is_written(failure):
            failure = plain_keywords(failure, f"node {node!r}")
            perfect = failure.pop("perfect", perfect)
        self._data.add_node(
            node,
            perfect=perfect,
            position=position,
            source=source,
            customers=customers,
            demand=demand,
            capacity=capacity,
            attributes=attributes,
            **failure,
        )

    def add_link(
        self,
        source: Hashable,
        target: Hashable,
        *,
        name: str | None = None,
        directed: bool = False,
        perfect: bool = False,
        weight: float | None = None,
        breaker: Ends | None = None,
        switch: Ends | None = None,
        standby: Standby = False,
        switching_time: float | str | None = None,
        capacity: Capacity | None = None,
        length: float | str | None = None,
        vertices: Iterable[tuple[float, float]] | None = None,
        attributes: Mapping[str, Any] | None = None,
        **failure: Any,
    ) -> str:
        """Add a link, and its ends where they are new, and return its name.

        The failure model is one of ``failure=`` or ``reliability=`` (a probability); ``rate=``
        (per hour), ``mttf=`` or ``mtbf=`` (hours), each with ``mttr=`` (hours) where the link is
        repaired; ``shape=`` with ``scale=`` (Weibull); or ``life=`` (a scipy.stats distribution).
        Each value, and the ``length``, may be text with a unit, as in a file: ``"1%"``,
        ``"0.1/year"``, ``"0.05/km/year"``, ``"8 h"``, ``"500 m"``.
        A link without a name is called ``A-B`` or ``A->B``, and its parallels ``A-B#2`` and so on.

        For :meth:`flow`, ``capacity`` is the most that it carries while it is up. In place of that
        and a failure model it may be levels with their probabilities, as in
        ``{0: 0.1, 5: 0.2, 10: 0.7}``. Other questions take such a link to be down at 0.

        For :meth:`supply`, ``breaker`` and ``switch`` put one at the ``"from"`` end, the ``"to"``
        end or ``"both"``. A ``standby`` link is normally open: with True at both ends, and with
        ``"from"`` or ``"to"`` at that end only, so that it is live from the other. It takes
        ``switching_time`` hours to close, by default the study's. ``length`` (km), ``vertices``
        (the bends between its ends) and free ``attributes`` only describe the link.

        >>> import reltool as rt
        >>> net = rt.Network()
        >>> net.add_link("s", "t", failure=0.1), net.add_link("t", "s", mttf=9000, mttr=8)
        ('s-t', 's-t#2')
        """
        if breaker or switch or standby or attributes or length is not None or vertices is not None:
            failure.update(breaker=breaker, switch=switch, standby=standby)
            failure.update(length=length, vertices=vertices, attributes=attributes)
        if capacity is not None:
            failure["capacity"] = capacity
        if switching_time is not None:
            failure["switching_time"] = switching_time
        if is_written(failure):
            called = self._data.default_name(source, target, directed) if name is None else name
            failure = plain_keywords(failure, f"link {called!r}")
            perfect = failure.pop("perfect", perfect)
        return self._data.add_link(
            source, target, name=name, directed=directed, perfect=perfect, weight=weight, **failure
        )

    def change_link(self, link: str, /, **changes: Any) -> None:
        """Give a link other values for some keywords of :meth:`add_link`. None takes one away.

        A new ``rate`` leaves the repair time as it is, and the other way round.

        >>> import reltool as rt
        >>> net = rt.Network()
        >>> _ = net.add_link("a", "b", name="L1", rate=1e-4, mttr=8)
        >>> net.change_link("L1", rate=1e-5, switch="from")
        >>> net.links["L1"].model
        Repairable(rate=1e-05, mttr=8.0)
        """
        old = edits.link_called(self._data, link)
        edits.change_link(self._data, link, plain_changes(old, changes))

    def remove_link(self, link: str, /) -> None:
        """Take a link and its devices away, also from its shared risks. Its nodes stay."""
        edits.remove_link(self._data, link)

    def add_device(
        self,
        link: str,
        node: Hashable,
        *,
        kind: str = "switch",
        name: str | None = None,
        switching_time: float | str | None = None,
        stuck: Probability | str | None = None,
        **failure: Any,
    ) -> None:
        """Put a device on a link, at its end at ``node``, in place of any of that kind there.

        ``kind`` is ``"breaker"``, ``"switch"``, or a word such as ``"fuse"`` or ``"valve"``. It
        takes ``switching_time`` hours to open by hand or from afar, by default the study's.
        ``stuck`` is the probability that a breaker does not open on a fault when it must.

        With a failure model, as in :meth:`add_link`, the device is a component whose fault takes
        its link and its node down. It is called ``link@node``, unless it has a ``name``.

        >>> import reltool as rt
        >>> net = rt.Network()
        >>> _ = net.add_link("a", "b", name="L1", failure=0.01)
        >>> net.add_device("L1", "a", kind="fuse", stuck="5%", failure=0.001)
        >>> net.links["L1"].breaker, net.supply("a").lost_with("L1@a")
        ('from', ('a', 'b'))
        """
        own = {"kind": kind, "name": name, "switching_time": switching_time, "stuck": stuck}
        what = f"the device on {link!r} at {node!r}"
        edits.add_device(self._data, link, node, plain_device(own | failure, what))

    def add_shared_risk(self, name: str, members: Iterable[Hashable], **failure: Any) -> None:
        """Add an event, such as a cut duct, that takes several links and nodes down at once.

        The event is a component, with a failure model given as in :meth:`add_link`. Members keep
        their own failures, and may be perfect. Where a link and a node share a name, write
        ``link:3`` or ``node:3``.
        """
        self._data.add_shared_risk(name, members, **plain_model(failure, f"shared risk {name!r}"))

    def add_common_cause(
        self,
        name: str,
        members: Iterable[Hashable],
        beta: Probability | str | None = None,
        *,
        mgl: Iterable[Probability | str] | None = None,
        alpha: Iterable[Probability | str] | None = None,
    ) -> None:
        """Let a share ``beta`` of the failures of identical components strike them all at once.

        This is the beta-factor model: each member keeps ``1 - beta`` of its failure probability
        or rate, and a new component called ``name`` gets ``beta`` of it.

        Causes that strike only some of the members take ``mgl``, the Greek letters from beta on, or
        ``alpha``, the alpha factors from that of a single failure on. Each set of members then has
        a component of its own, such as ``name:a+b``.

        >>> import reltool as rt
        >>> net = rt.Network()
        >>> links = [net.add_link("s", "t", name=name, failure=0.01) for name in "abc"]
        >>> net.add_common_cause("cc", links, mgl=[0.1, 0.3])
        >>> net.connect("s", "t").components
        ('a', 'b', 'c', 'cc:a+b', 'cc:a+b+c', 'cc:a+c', 'cc:b+c')
        """
        shares = plain_shares([beta, mgl, alpha], f"common cause {name!r}")
        self._data.add_common_cause(name, members, *shares)

    def require(
        self,
        sources: object = None,
        targets: object = None,
        need: str | int | None = None,
        *,
        terminals: object = None,
        max_links: int | None = None,
        max_length: float | str | None = None,
        max_weight: float | None = None,
    ) -> None:
        """State the model's own requirement, which ``save`` writes and ``system()`` answers.

        Give what ``connect`` takes, or ``terminals=`` a list of nodes or ``"all"``. Either may
        have limits.
        """
        limits = _limits(max_links, max_length, max_weight)
        self._data.require(sources, targets, need, terminals=terminals, **limits)

    def copy(self) -> Self:
        """A network with the same content, which can be changed on its own."""
        twin = type(self).__new__(type(self))
        twin.__dict__ = self.__dict__ | {"_data": self._data.copy()}
        return twin

    def connect(
        self,
        sources: object,
        targets: object,
        need: str | int | None = None,
        *,
        max_links: int | None = None,
        max_length: float | str | None = None,
        max_weight: float | None = None,
    ) -> System:
        """The system that works when ``need`` of the targets can be reached from some source.

        Several nodes are given as a list or a set. With several targets, ``need`` is ``"any"``,
        ``"all"`` or a number, and has no default. Later changes to the network leave the system
        as it is.

        With limits, a target counts as reached when one working route to it meets them all: at
        most ``max_links`` links, ``max_length`` km (or text such as ``"500 m"``) and a sum of
        weights of ``max_weight``. Every link then needs a length, or a weight that is not negative.

        >>> import reltool as rt
        >>> net = rt.Network()
        >>> for name, start, end in ["asx", "bsy", "cxy", "dxt", "eyt"]:
        ...     _ = net.add_link(start, end, name=name, failure=0.1)
        >>> sorted(map(sorted, net.connect("s", "t", max_links=2).paths()))
        [['a', 'd'], ['b', 'e']]
        """
        limits = _limits(max_links, max_length, max_weight)
        return self._system_for(self._data.reach(sources, targets, need, **limits))

    def connect_all(
        self,
        terminals: object = None,
        *,
        max_links: int | None = None,
        max_length: float | str | None = None,
        max_weight: float | None = None,
    ) -> System:
        """The system that works when every terminal, by default every node, reaches every other.

        The limits are those of :meth:`connect`, and hold for every pair.
        """
        limits = _limits(max_links, max_length, max_weight)
        return self._system_for(self._data.mutual(terminals, **limits))

    def flow(
        self, sources: object = None, targets: object = None, demand: float | None = None
    ) -> System:
        """The system that works while the network can carry a demand within its capacities.

        Several sources or targets are pooled. By default the sources are the nodes that are marked
        as such, and every node's own demand must be met. A ``demand`` without targets is then the
        total, of which each node keeps its share. A link or a source without a capacity is
        unlimited, and a node that is down passes nothing.

        This is a transport model, in which flow takes any route that has room. Where physics
        decides the routes, as in a load flow, use :meth:`System.from_function`.

        >>> import reltool as rt
        >>> net = rt.Network()
        >>> _ = net.add_link("s", "t", name="a", capacity=2, failure=0.1)
        >>> _ = net.add_link("s", "t", name="b", capacity={0: 0.1, 1: 0.2, 3: 0.7})
        >>> system = net.flow("s", "t", demand=3)
        >>> round(system.reliability(), 9), sorted(system.paths().tuples())
        (0.88, [('a', 'b>=1'), ('b>=3',)])
        """
        from reltool.formats.capacities import for_flow

        data = for_flow(self._data, supply=any(x is None for x in (sources, targets, demand)))
        return self._system_for(flow_question(data, sources, targets, demand), data)

    def system(self) -> System:
        """The system of the requirement that the model file, or :meth:`require`, states."""
        if self._data.requirement is None:
            raise ModelError(
                "the model states no requirement: use connect(source, target) or connect_all()"
            )
        return self._system_for(self._data.requirement)

    def _system_for(self, asked: Asked, data: NetworkData | None = None) -> System:
        if finding := unheeded(self._data):
            warn(finding)
        return System(wire_network(data or self._data, asked))

    def supply(
        self,
        sources: object = None,
        *,
        switching_time: float | None = None,
        tolerance: float = 1e-6,
        failed: object = (),
        working: object = (),
        max_memory: int | str | None = None,
    ) -> Supply:
        """How often and how long every customer is without supply, and which parts cause it.

        ``sources`` replace the nodes that are marked as such. ``switching_time`` is the hours that
        it takes to open a switch or close a standby link that has no time of its own. Each node's
        figures hold within ``tolerance`` of their own value. The parts that are ``failed`` are out
        all year, with their segments, as in a planned outage; those ``working`` never fail.

        >>> import reltool as rt
        >>> net = rt.Network()
        >>> net.add_node("a", source=True)
        >>> net.add_node("b", customers=10)
        >>> _ = net.add_link("a", "b", rate=0.2 / 8760, mttr=5, breaker="from")
        >>> _ = net.add_link("b", "c", rate=0.3 / 8760, mttr=5, switch="from")
        >>> study = net.supply(switching_time=1)
        >>> round(study.saifi, 3), round(study.saidi, 3)
        (0.5, 1.3)
        """
        from reltool.studies.supply.study import supply

        return supply(
            self._data, System, sources, switching_time, tolerance, failed, working, max_memory
        )

    @classmethod
    def from_networkx(
        cls, graph: Any, *, link_failure: object = None, node_failure: object = None
    ) -> Self:
        """Read any of networkx's four graph classes.

        Attributes are read under the names of :meth:`add_link`'s and :meth:`add_node`'s keywords,
        and else as a table's columns are, so ``MTTR (days)`` or ``unavailability`` will do.
        A ``length`` without a unit is in km.
        ``link_failure`` and ``node_failure`` fill in where there is no failure model.
        """
        from reltool.formats.drafts.defaults import fill_defaults
        from reltool.formats.graphs.networkx_reader import read_graph

        network = cls()
        read_graph(graph, network._data)
        fill_defaults(network._data, link_failure, node_failure)
        return network

    def to_networkx(self, create_using: Any = None) -> Any:
        """A networkx graph that :meth:`from_networkx` reads back as this network.

        By default it is of the simplest class that holds the network. In a directed class, a
        two-way link is two arcs with one ``name`` and ``directed=False``.
        """
        from reltool.formats.graphs.networkx_graphs import write_graph

        return write_graph(self._data, create_using)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the network atomically, in the format that the file's ending names."""
        from reltool.formats.writing.saving import save_network

        save_network(self._data, path)

    def __setstate__(self, state: dict[str, Any]) -> None:
        if "_data" not in state:  # Release 0.1.0 had the data in the network itself.
            data = NetworkData(state.pop("name"))
            data.shared_risks = state.pop("_risks")
            for key in ("nodes", "links", "requirement", "reading"):
                setattr(data, key, state.pop(f"_{key}", None))
            state.pop("_last_parallel")
            state["_data"] = data
        vars(self).update(state)

    def __repr__(self) -> str:
        title = f" {self.name!r}" if self.name else ""
        return f"<Network{title}: {len(self.nodes):,} nodes, {len(self.links):,} links>"

    def _repr_svg_(self) -> str | None:
        from reltool.drawing.notebook import network_svg

        return network_svg(self._data)


def _limits(max_links: object, max_length: object, max_weight: object) -> dict[str, object]:
    length = plain_keywords({"length": max_length}, "max_length")["length"]
    return {"max_links": max_links, "max_length": length, "max_weight": max_weight}
