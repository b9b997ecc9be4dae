"""Export a study's results as GeoJSON, attached to the network's links and nodes."""

from __future__ import annotations

import os
from typing import Any

from reltool.formats.gis.results import Figures, geojson_text
from reltool.formats.text.atomic import write_atomically
from reltool.model.network_data import NetworkData, data_of
from reltool.model.requirement import Carry, Mutual, label_of
from reltool.model.wiring import wire_network
from reltool.network import Network
from reltool.report.endings import check_ending
from reltool.runtime.errors import ModelError, listed
from reltool.runtime.out_of_memory import refusing
from reltool.studies.result_table import Table, cells_of
from reltool.studies.supply.result import Supply
from reltool.system import System, problem_of


@refusing
def write_geojson(
    model: Network | System, results: Supply | Table, path: str | os.PathLike[str]
) -> None:
    """Write a network's links and nodes to a GeoJSON file, with their results as properties.

    ``model`` is a network with coordinates, or a system built from one. ``results`` is the result
    of :meth:`Network.supply` or :meth:`System.importance` for that model; nothing is recomputed. An
    existing file at ``path`` is replaced.

    Each link and node becomes a feature with its name, geometry and attributes. A shared risk, or
    an element without coordinates, becomes a feature without geometry. Infinite and nan values are
    written as null. An attribute whose name clashes with a result gets the prefix ``original_``.

    If the model's coordinate reference system is known, coordinates are converted to longitude and
    latitude (RFC 7946). Otherwise they are written unchanged, with a warning.

    Raises :class:`ModelError` if the model has no coordinates, if the results name a component or
    node that the model does not have, or if ``path`` has the extension of another format.

    >>> import json, pathlib, tempfile
    >>> import reltool as rt
    >>> net = rt.load("models/town.geojson", link_failure=0.001)
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     rt.write_geojson(net, net.supply(), path := pathlib.Path(folder, "supply.geojson"))
    ...     "customers_lost" in json.loads(path.read_text())["features"][0]["properties"]
    True
    """
    check_ending(path, "GeoJSON")
    network = _network_of(model)
    if isinstance(results, Supply):
        components, nodes = _rows(results.components), _rows(results.nodes)
    elif isinstance(results, Table) and cells_of(results, 1)[0][:1] == ("component",):
        components, nodes = _rows(results), {}
    else:
        raise ModelError("results must be the value returned by supply() or importance()")
    own = problem_of(model).origin if isinstance(model, System) else None
    is_flow = own is not None and isinstance(own.requirement, Carry) and not nodes
    origin = own if is_flow else wire_network(network, Mutual(None)).origin
    assert origin is not None
    links = {
        link.name: components.pop(name or "", {})
        for link, name in zip(origin.links, origin.link_components, strict=True)
    }
    of_nodes = {
        label_of(node): components.pop(name or "", {}) | nodes.pop(label_of(node), {})
        for node, name in zip(origin.nodes, origin.node_components, strict=True)
    }
    if unknown := [*nodes, *(name for name in components if name not in origin.risks)]:
        raise ModelError(f"the results are for another model: this one has no {listed(unknown, 3)}")
    write_atomically(path, geojson_text(network, Figures(links, of_nodes, components)))


def _network_of(model: object) -> NetworkData:
    if isinstance(model, Network):
        return data_of(model)
    if isinstance(model, System) and (origin := problem_of(model).origin):
        return origin.network
    raise ModelError("GeoJSON needs a Network, or a System that was built from a network")


def _rows(table: Table) -> dict[str, dict[str, Any]]:
    columns, rows = cells_of(table)
    cells = (dict(zip(columns[1:], row[1:], strict=True)) for row in rows)
    return dict(zip(table, cells, strict=True))
