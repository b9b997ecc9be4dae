"""The picture that a notebook displays for a network. It computes no probabilities."""

from __future__ import annotations

from reltool.drawing.marks import Parts
from reltool.drawing.network_map import network_scene
from reltool.drawing.svg import svg_of
from reltool.model.network_data import NetworkData
from reltool.model.requirement import Mutual
from reltool.model.wiring import wire_network
from reltool.runtime.errors import ModelError

_MOST_PARTS = 2000


def network_svg(network: NetworkData) -> str | None:
    """Return the SVG, or None if the network is empty, large or not yet a valid model."""
    if not 0 < len(network.nodes) + len(network.links) <= _MOST_PARTS:
        return None
    try:
        origin = wire_network(network, network.requirement or Mutual(None)).origin
    except ModelError:
        return None
    assert origin is not None
    return svg_of(network_scene(Parts(origin, {})))
