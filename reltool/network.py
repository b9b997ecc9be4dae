"""The Network class, which users build or load, and from which they make systems."""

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
from reltool.model.details import ignored_devices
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
    """A network of nodes and two-way or one-way links, any of which may fail.

    >>> import reltool as rt
    >>> net = rt.Network()
    >>> for name, start, end in ["asx", "bsy", "cxy", "dxt", "eyt"]:
    ...     _ = net.add_link(start, end, name=name, failure=0.1)
    >>> round(net.connect("s", "t").reliability(), 12)
    0.97848
    """

    @property
    def name(self) -> str | None:
        """The model's title. It can be assigned."""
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
        """Add a node, or update an existing one.

        The failure model is given as in :meth:`add_link`. A node without one cannot fail.
        ``perfect=True`` also exempts it from a ``node_failure=`` default. ``source``, ``customers``
        and ``demand`` describe supply (see :meth:`supply` and :meth:`flow`). ``capacity`` is a
        source's maximum output, or its capacity levels. ``attributes`` are free-form, and affect no
        calculation.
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
        """Add a link, and any end node that is new. Return the link's name.

        The default name is ``A-B``, or ``A->B`` if ``directed``, and then ``A-B#2`` and so on for
        parallel links. A ``perfect`` link cannot fail. Otherwise the failure model is one of:

        - ``failure=`` or ``reliability=``: a fixed probability.
        - ``rate=`` (per hour), ``mttf=`` or ``mtbf=`` (hours), plus ``mttr=`` if the link is
          repaired.
        - ``shape=`` and ``scale=`` (Weibull), or ``life=`` (a scipy.stats distribution).

        These values and ``length`` (km) may be text with a unit: ``"1%"``, ``"0.05/km/year"``,
        ``"8 h"``, ``"500 m"``. ``vertices`` (the bends between the ends) and ``attributes`` affect
        no calculation.

        For :meth:`flow`, ``capacity`` is the most that the working link carries. For a multi-state
        link, it maps levels to probabilities, as in ``{0: 0.1, 5: 0.2, 10: 0.7}``, and replaces the
        failure model. Other analyses treat such a link as down at level 0.

        For :meth:`supply`, ``breaker`` and ``switch`` place a device at the ``"from"`` end, the
        ``"to"`` end or ``"both"``. A ``standby`` link is a normally open tie: True opens both ends,
        and ``"from"`` or ``"to"`` only that end. Closing it takes ``switching_time`` hours, by
        default the study's switching time.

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
        """Change a link, using the keywords of :meth:`add_link`. None removes a value.

        A new ``rate`` keeps the old repair time, and vice versa.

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
        """Remove a link and its devices, and drop it from any shared risks. Its nodes remain."""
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
        """Place a switch or breaker on a link, at ``node``, replacing any of the same kind there.

        ``kind`` is ``"breaker"``, ``"switch"`` or a synonym such as ``"fuse"`` or ``"valve"``.
        Opening the device manually or remotely takes ``switching_time`` hours, by default the
        study's switching time. ``stuck`` is the probability that a breaker fails to open on a
        fault.

        With a failure model (see :meth:`add_link`), the device is a component whose failure takes
        down both the link and the node. Its default ``name`` is ``link@node``.

        >>> import reltool as rt
        >>> net = rt.Network()
        >>> _ = net.add_link("a", "b", name="L1", rate=1e-4, mttr=8)
        >>> net.add_device("L1", "a", kind="fuse", stuck="5%", rate=1e-6, mttr=2)
        >>> net.links["L1"].breaker, net.supply("a", switching_time=1).lost_with("L1@a")
        ('from', ('a', 'b'))
        """
        own = {"kind": kind, "name": name, "switching_time": switching_time, "stuck": stuck}
        what = f"the device on {link!r} at {node!r}"
        edits.add_device(self._data, link, node, plain_device(own | failure, what))

    def add_shared_risk(self, name: str, members: Iterable[Hashable], **failure: Any) -> None:
        """Add an event, such as a cut duct, that takes several links and nodes down at once.

        The event is a component, with a failure model as in :meth:`add_link`. Its members keep
        their own failure models, and may be perfect. If a link and a node share a name, write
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
        """Add a common-cause failure of components that have identical failure models.

        In the beta-factor model, each member keeps the fraction ``1 - beta`` of its failure
        probability or rate. A new component called ``name`` gets the fraction ``beta``, and fails
        all members at once.

        For causes that affect only some members, give ``mgl`` (multiple Greek letters, starting
        with beta) or ``alpha`` (alpha factors, starting with that of a single failure). Each
        combination of members then has its own component, such as ``name:a+b``.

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
        """Store a success criterion in the model, for :meth:`system` and :meth:`save`.

        Pass the arguments of :meth:`connect`, or ``terminals=`` with a list of nodes or ``"all"``.
        """
        limits = _limits(max_links, max_length, max_weight)
        self._data.require(sources, targets, need, terminals=terminals, **limits)

    def copy(self) -> Self:
        """Return an independent copy of the network."""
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
        """Return the system that works when ``need`` targets can be reached from some source.

        Give several nodes as a list or a set; a tuple is a single node. With several targets,
        ``need`` is required, and is ``"any"``, ``"all"`` or a number. Later changes to the network
        do not affect the system.

        With limits, a target counts as reached only if one working route has at most ``max_links``
        links, a length of at most ``max_length`` (km, or text such as ``"500 m"``) and a total
        weight of at most ``max_weight``. ``max_length`` needs a length on every link, and
        ``max_weight`` a non-negative weight. To allow for rounding, a sum may exceed its limit by a
        relative 1e-12.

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
        """Return the system that works when all terminals can reach each other.

        By default every node is a terminal. Limits are as in :meth:`connect`, and apply to every
        pair.
        """
        limits = _limits(max_links, max_length, max_weight)
        return self._system_for(self._data.mutual(terminals, **limits))

    def flow(
        self, sources: object = None, targets: object = None, demand: float | None = None
    ) -> System:
        """Return the system that works while the network can carry a demand within its capacities.

        Several sources or targets are pooled. By default, the nodes marked as sources must meet
        every node's own demand. A ``demand`` without targets is a new total, of which each node
        keeps its share. A link or source without a capacity is unlimited. A demand that can never
        be met gives an unreliability of 1.

        This is a transport model: flow takes any route with spare capacity. To use a power flow or
        a hydraulic model instead, see :meth:`System.from_function`.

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
        """Return the system for the criterion stated in the model file or by :meth:`require`."""
        if self._data.requirement is None:
            raise ModelError(
                "the model states no requirement: use connect(source, target) or connect_all()"
            )
        return self._system_for(self._data.requirement)

    def _system_for(self, asked: Asked, data: NetworkData | None = None) -> System:
        if finding := ignored_devices(self._data):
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
        """Compute the interruptions of every load point, and SAIFI, SAIDI, CAIDI, ASAI and EENS.

        ``sources`` defaults to the nodes marked as sources, or else those of the model's
        requirement. ``switching_time`` (hours) applies to switches and ties without their own time.
        ``tolerance`` is the guaranteed relative error for each load point. The ``failed``
        components and their segments are out of service all year, and the ``working`` components
        never fail.

        Capacities are ignored. The manual's page on supply reliability states all assumptions.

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
        """Create a network from a networkx Graph, DiGraph, MultiGraph or MultiDiGraph.

        Attributes are recognized by the keywords of :meth:`add_link` and :meth:`add_node`, or by
        table headings such as ``MTTR (days)``. A ``length`` without a unit is in km, so rename the
        lengths of an OSMnx graph to ``length_m``. ``link_failure`` and ``node_failure`` are default
        failure models.
        """
        from reltool.formats.drafts.defaults import fill_defaults
        from reltool.formats.graphs.networkx_reader import read_graph

        network = cls()
        read_graph(graph, network._data)
        defaults = fill_defaults(network._data, link_failure, node_failure)
        if reading := network._data.reading:
            reading.defaults += defaults
        return network

    def to_networkx(self, create_using: Any = None) -> Any:
        """Return a networkx graph that :meth:`from_networkx` reads back as this network.

        By default it has the simplest graph class that fits. In a directed graph, a two-way link
        becomes two arcs with the same ``name`` and ``directed=False``.
        """
        from reltool.formats.graphs.networkx_graphs import write_graph

        return write_graph(self._data, create_using)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the network atomically, in the format given by the file extension."""
        from reltool.formats.writing.saving import save_network

        save_network(self._data, path)

    def __setstate__(self, state: dict[str, Any]) -> None:
        if "_data" not in state:  # Pickles of release 0.1.0 hold the fields directly.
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
