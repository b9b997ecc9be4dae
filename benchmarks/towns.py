"""Generate a town's water mains as GeoJSON. ``python -m benchmarks.towns`` prints the example."""

import json
import math
import random

import networkx as nx
import numpy as np
from scipy.spatial import Delaunay

_METRES_A_DEGREE = 111_200
_WEST, _SOUTH, _BLOCK = 9.0, 50.0, 110


def town(size: int, seed: int = 1) -> dict:
    """Return a network with two sources, loops near the centre and dead ends on the outskirts."""
    rng = random.Random(seed)
    places = _places(size, rng)
    corners = Delaunay([(place.real, place.imag) for place in places]).simplices.tolist()
    streets = nx.Graph()
    for a, b, c in corners:
        for start, end in ((a, b), (b, c), (c, a)):
            streets.add_edge(start, end, weight=abs(places[start] - places[end]))
    mains = nx.minimum_spanning_tree(streets)
    reach = max(map(abs, places))
    for start, end, length in streets.edges(data="weight"):
        if length < 1.25 * _BLOCK and rng.random() < 0.95 - 1.25 * abs(places[start]) / reach:
            mains.add_edge(start, end)
    works, tower = (
        int(np.argmin([abs(place - reach * at) for place in places]))
        for at in (-0.3 + 0.1j, 0.3 - 0.05j)
    )
    names = {works: "Waterworks", tower: "Tower"}
    features = []
    for number, (start, end) in enumerate(sorted(mains.edges), 1):
        a, b = places[start], places[end]
        course = (a, (a + b) / 2 + (b - a) * 1j * rng.uniform(-0.06, 0.06), b)
        material = "iron" if abs(a) < 0.35 * reach else "PE"
        properties = {"id": f"P{number}", "material": material}
        features.append(_feature(properties, "LineString", list(map(_degrees, course))))
    for node, place in enumerate(places):
        served = {"source": True} if node in names else {"customers": rng.randint(4, 40)}
        properties = {"id": names.get(node, f"N{node}"), **served}
        features.append(_feature(properties, "Point", _degrees(place)))
    return {"type": "FeatureCollection", "features": features}


def _places(size: int, rng: random.Random) -> list[complex]:
    """Return the points of a distorted grid within an irregular outline, in metres."""
    side = math.isqrt(size) + 4
    waves = [(rng.uniform(0, math.tau), lobes) for lobes in (3, 5, 7)]

    def remoteness(cell: complex) -> float:
        angle = math.atan2(1.7 * cell.imag, cell.real)
        outline = 1 + sum(0.13 * math.sin(lobes * angle + phase) for phase, lobes in waves)
        return math.hypot(cell.real, 1.7 * cell.imag) / outline

    def warped(cell: complex) -> complex:
        bend = complex(math.sin(cell.imag / 3.1), math.sin(cell.real / 4.3 + 1))
        return _BLOCK * (cell + 0.9 * bend + complex(rng.gauss(0, 0.12), rng.gauss(0, 0.12)))

    cells = [complex(x, y) for x in range(-side, side) for y in range(-side, side)]
    return list(map(warped, sorted(cells, key=remoteness)[:size]))


def _degrees(place: complex) -> list[float]:
    east = place.real / (_METRES_A_DEGREE * math.cos(math.radians(_SOUTH)))
    return [round(_WEST + east, 5), round(_SOUTH + place.imag / _METRES_A_DEGREE, 5)]


def _feature(properties: dict, kind: str, coordinates: list) -> dict:
    geometry = {"type": kind, "coordinates": coordinates}
    return {"type": "Feature", "properties": properties, "geometry": geometry}


if __name__ == "__main__":
    lines = (json.dumps(one, separators=(",", ":")) for one in town(220)["features"])
    print('{"type":"FeatureCollection","features":[\n' + ",\n".join(lines) + "\n]}")
