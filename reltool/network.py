"""The network that users build, load and ask questions of."""

from __future__ import annotations

import os
from typing import TYPE_CHECKING, Any, Self

from reltool.model.errors import ModelError
from reltool.model.network import NetworkData
from reltool.model.wiring import wire_network
from reltool.system import System

if TYPE_CHECKING:
    from reltool.formats.reading import Reading


class Network(NetworkData):
    """Nodes joined by two-way and one-way links, any of which may fail.

    >>> import reltool as rt
    >>> net = rt.Network()
    >>> for name, start, end in ["asx", "bsy", "cxy", "dxt", "eyt"]:
    ...     _ = net.add_link(start, end, name=name, failure=0.1)
    >>> round(net.connect("s", "t").reliability(), 12)
    0.97848
    """

    _reading: Reading | None = None

    def connect(self, sources: object, targets: object, need: str | int | None = None) -> System:
        """The system that works when ``need`` of the targets can be reached from some source.

        Several nodes are given as a list or a set. With several targets, ``need`` is ``"any"``,
        ``"all"`` or a number, and has no default. Later changes to the network leave the system
        as it is.
        """
        return System(wire_network(self, self._reach(sources, targets, need)))

    def connect_all(self, terminals: object = None) -> System:
        """The system that works when every terminal, by default every node, reaches every other."""
        return System(wire_network(self, self._mutual(terminals)))

    def system(self) -> System:
        """The system of the requirement that the model file, or :meth:`require`, states."""
        if self._requirement is None:
            raise ModelError(
                "the model states no requirement: use connect(source, target) or connect_all()"
            )
        return System(wire_network(self, self._requirement))

    @classmethod
    def from_networkx(
        cls, graph: Any, *, link_failure: object = None, node_failure: object = None
    ) -> Self:
        """Read any of networkx's four graph classes.

        Attributes are read under the names of :meth:`add_link`'s and :meth:`add_node`'s keywords.
        ``link_failure`` and ``node_failure`` fill in where there is no failure model.
        """
        from reltool.model.networkx_graphs import read_graph

        network = cls()
        read_graph(graph, network)
        network._fill_gaps(link_failure, node_failure)
        return network

    def to_networkx(self, create_using: Any = None) -> Any:
        """A networkx graph that :meth:`from_networkx` reads back as this network.

        By default it is of the simplest class that holds the network. In a directed class, a
        two-way link is two arcs with one ``name`` and ``directed=False``.
        """
        from reltool.model.networkx_graphs import write_graph

        return write_graph(self, create_using)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the network atomically, in the format that the file's ending names."""
        from reltool.formats.saving import save_network

        save_network(self, path)

    def __repr__(self) -> str:
        title = f" {self.name!r}" if self.name else ""
        return f"<Network{title}: {len(self._nodes):,} nodes, {len(self._links):,} links>"

    def _repr_svg_(self) -> str | None:
        from reltool.report.notebook import network_svg

        return network_svg(self)
