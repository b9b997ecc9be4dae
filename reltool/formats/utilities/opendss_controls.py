"""The fuses, reclosers, relays and switch controls of an OpenDSS circuit, as devices on links."""

from __future__ import annotations

import re
from collections.abc import Mapping

import networkx as nx

from reltool.formats.utilities.opendss_elements import Engine
from reltool.formats.utilities.utility import Row, Utility, open_end, put_device
from reltool.runtime.errors import listed

_DEVICES = {"fuse": "breaker", "recloser": "breaker", "relay": "breaker", "swtcontrol": "switch"}


def add_controls(engine: Engine, links: Mapping[str, list[Row]], utility: Utility) -> None:
    """Add the devices. ``links`` maps each element to its link, or to one for each winding."""
    breakers, tripped, moved = [], [], []
    for control in engine.elements(*_DEVICES):
        target, terminal = control.text("switchedobj"), int(control.number("switchedterm"))
        states = re.findall(r"[a-z]+", control.text("normal"))
        if not control.enabled or target not in links:
            continue
        buses = engine.element(target).buses
        bus = buses[min(terminal, len(buses)) - 1]
        link = next(one for one in links[target] if bus in (one["source"], one["target"]))
        device = _DEVICES[control.kind]
        if states and all(state == "open" for state in states):
            open_end(link, bus)
        elif device == "breaker" and link.get("standby"):
            tripped.append(control.name)
        if device == "breaker":
            breakers.append((control.name, bus, link))
        else:
            put_device(link, device, bus)
    upstream = _upstream_ends(utility) if breakers else {}
    for name, bus, link in breakers:
        ends = link["source"], link["target"]
        side = bus if link.get("standby") else upstream.get(frozenset(ends), bus)
        moved += [name] * (side != bus)
        put_device(link, "breaker", side)
    warn = utility.reading.warn
    if tripped:
        warn(
            f"{listed(tripped, 3)} is normally closed but its link is open, so the link is "
            "treated as standby. If the device tripped during a solution, load the circuit "
            "before solving it"
        )
    if moved:
        warn(
            f"{listed(moved, 3)} switches the terminal away from the source. As in RelCalc, it is "
            "placed at the upstream terminal instead, so it also clears faults on its own link"
        )


def _upstream_ends(utility: Utility) -> dict[frozenset[str], str]:
    """Map the ends of each link that is fed from one side only to its upstream node."""
    grid = object()
    graph = nx.Graph((grid, name) for name, node in utility.nodes.items() if node.get("source"))
    graph.add_node(grid)
    links = (link for link in utility.links.values() if not link.get("standby"))
    graph.add_edges_from((link["source"], link["target"]) for link in links)
    depths = nx.single_source_shortest_path_length(graph, grid)
    bridges = nx.bridges(graph.subgraph(depths).copy())
    return {frozenset(ends): min(ends, key=depths.__getitem__) for ends in bridges}
