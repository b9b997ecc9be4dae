"""Assembles layers of lines and points into a network."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from itertools import chain
from statistics import median
from typing import Any

import numpy as np

from reltool.formats.drafts.builder import Builder
from reltool.formats.drafts.draft import Draft
from reltool.formats.drafts.record_drafts import link_draft
from reltool.formats.gis import gaps
from reltool.formats.gis.attributes import records_of
from reltool.formats.gis.courses import (
    DrawnLink,
    cut,
    joined,
    name_the_rest,
    orient,
    stated_junctions,
)
from reltool.formats.gis.crs import Crs, Ruler
from reltool.formats.gis.features import Feature, Layer
from reltool.formats.gis.junctions import SNAP, Junctions
from reltool.formats.gis.naming import FeatureGroup, disambiguated, own_names
from reltool.formats.gis.pieces import divide
from reltool.formats.gis.points import Points
from reltool.formats.roles.choices import argument
from reltool.formats.roles.headings import rank_of, unit_in
from reltool.formats.roles.names import LINK_ROLES
from reltool.model.figures import counted
from reltool.model.requirement import several
from reltool.model.survey import Line, Point, Survey
from reltool.runtime.errors import ModelError

_ROLES = [role for role in LINK_ROLES if role not in ("name", "from", "to", "beta")]
_DRAWN = "drawn length (m)"
_ACROSS_A_SITE = 50  # metres; lines may end at a substation's fence, far from its node
_MOST_STRETCH = 1.25


class Assembly:
    """Call ``run`` to add the layers' links and nodes to the builder."""

    def __init__(self, layers: Sequence[Layer], crs: Crs, into: Builder) -> None:
        self._into, self._crs, self._ruler = into, crs, Ruler(crs)
        self._options, self._reading = into.options, into.reading
        self._reading.options_used |= {"snap", "join", "ignore=z"}
        if (join := into.options.join) not in (None, "ends", "tees", "vertices"):
            raise ModelError(f"join must be 'ends', 'tees' or 'vertices', not {join!r}")
        self._splits = join in ("tees", "vertices")
        self._snap = SNAP if into.options.snap is None else into.options.snap
        self._groups = [FeatureGroup.of(one, one.lines + one.bare) for one in layers if one.lines]
        self._lines: list[Line] = []
        self._routes = self._features()
        height = np.nan if "z" in several(into.options.columns.get("ignore", [])) else crs.height
        heights = np.array([z for one in self._groups for x in one.features for z in x.heights])
        places = np.column_stack([list(chain.from_iterable(self._lines)), heights * height])
        counts = np.array(list(map(len, self._lines)))
        self._junctions = Junctions(places, counts, self._ruler, self._snap, levels=bool(join))
        self._named = {end for route in self._routes for end in (route.start, route.end) if end}
        self._points = Points(layers, self._named, height, into)
        self._points.find(self._junctions)
        self._shapes: dict[str, Sequence[Line]] = {}
        self._pieces: dict[str, list[dict[str, Any]]] = {}

    def run(self) -> None:
        self._join_parts()
        points = self._points
        places = points.places_by_name()
        orient(self._routes, self._junctions.positions, places)
        if self._splits:
            self._split()
        spots = self._junctions.positions
        names: dict[int, str] = {}
        for (name, junction), _ in stated_junctions(self._routes).most_common():
            names.setdefault(junction, name)
            places.setdefault(name, spots[junction])
        self._check_named_ends(places)
        self._check_drawing()
        names = points.names_by_junction() | names
        taken = {*self._named, *names.values(), *(route.name for route in self._routes)}
        name_the_rest(
            [*self._routes, *(x for own in self._routes for x in own.pieces)], names, taken
        )
        places = {name: spots[junction] for junction, name in names.items()} | places
        for number, group in enumerate(self._groups):
            self._add(group, [route for route in self._routes if route.group == number], places)
        network = self._into.network
        nodes = list(map(str, network.nodes))
        self._into.add_nodes(Draft({"name": nodes, "position": list(map(places.get, nodes))}))
        points.add(names)
        used = set(self._reading.columns.values())
        self._reading.ignored = [name for name in self._reading.ignored if name not in used]
        network.survey = Survey(self._crs.name, self._crs.degrees, self._shapes)

    def _features(self) -> list[DrawnLink]:
        """Make a link for each line feature, with any end nodes that its attributes name."""
        options, reading = self._options, self._reading
        names = [own_names(group, "name", options, reading) for group in self._groups]
        ends = [group.ends(options, reading) for group in self._groups]
        for group, own, (starts, _) in zip(self._groups, names, ends, strict=True):
            if not any(starts):
                own[:] = [
                    name or f"L{x.number}" for name, x in zip(own, group.features, strict=True)
                ]
        routes, lost = [], []
        for number, own in enumerate(disambiguated(self._groups, names)):
            group = self._groups[number]
            for feature, name, start, end in zip(group.features, own, *ends[number], strict=True):
                lines = list(range(len(self._lines), len(self._lines) + len(feature.parts)))
                self._lines += feature.parts
                if lines or (start and end):
                    routes.append(DrawnLink(number, feature, name, start, end, lines))
                else:
                    lost.append(group.layer.place(feature))
        if lost:
            reading.warn(f"features without a geometry are left out: {gaps.examples(lost)}")
        return routes

    def _split(self) -> None:
        """Plan the splits. They are applied last, so that data given by name reach every piece."""
        vertices = self._options.join == "vertices"
        self._junctions, self._lines, firsts = self._junctions.split(self._points.places, vertices)
        self._points.find(self._junctions)
        for route in self._routes:
            if route.lines:
                cut(route, firsts, self._junctions, self._points.busy)
        self._into.last_steps.append(lambda: divide(self._into.network, self._pieces))

    def _join_parts(self) -> None:
        routes, parted, busy = [], [], () if self._splits else self._points.busy
        for route in self._routes:
            pieces = joined(route, self._junctions, busy) if route.lines else [route]
            routes += pieces
            if len(pieces) > 1:
                parted.append(f"{route} as {pieces[0]} to {pieces[-1]}")
        self._routes = routes
        if parted:
            self._reading.warn(
                "a feature whose parts branch or lie apart is read as several links, each with "
                f"its own length and a copy of the feature's other data: {gaps.examples(parted)}"
            )

    def _length(self, route: DrawnLink) -> float | None:
        lengths = self._junctions.lengths
        return float(sum(lengths[max(n, ~n)] for n in route.lines)) if route.lines else None

    def _check_named_ends(self, places: dict[str, Point]) -> None:
        """Warn if named ends are far from the drawn ones: 'from' and 'to' may mean other things."""
        spots = self._junctions.positions
        ends = [
            (route, name, tip)
            for route in self._routes
            for name, tip in zip((route.start, route.end), route.tips or (), strict=False)
            if name and places[name] != spots[tip]
        ]
        if not ends:
            return
        drawn = self._ruler.in_space(np.array([spots[tip] for _, _, tip in ends]))
        nodes = self._ruler.in_space(np.array([places[name] for _, name, _ in ends]))
        far = [
            f"{route} ends {gaps.metres(gap)} from {name!r}"
            for (route, name, _), gap in zip(ends, self._ruler.lengths(drawn, nodes), strict=True)
            if gap > max(_ACROSS_A_SITE, self._snap, (self._length(route) or 0) / 2)
        ]
        if far:
            self._reading.warn(
                "the ends are read from attributes, which disagree with the drawing "
                f"({gaps.examples(far)}): to use the drawing instead, give "
                + " ".join(argument("ignore", self._reading.columns[r]) for r in ("from", "to"))
            )

    def _check_drawing(self) -> None:
        unnamed = [route for route in self._routes if not (route.start and route.end)]
        if not unnamed:
            return
        open_ends = {
            tip
            for route in unnamed
            for name, tip in zip((route.start, route.end), route.tips or (), strict=True)
            if not name
        }
        names = {max(n, ~n): str(route) for route in self._routes for n in route.lines}
        near = self._junctions.approaches(sorted(self._points.junctions))
        near = [approach for approach in near if approach.junction in open_ends]
        if self._options.join == "ends":
            near = [approach for approach in near if not (approach.middle or approach.rise)]
        loose = {max(n, ~n) for route in unnamed for n in route.lines}
        crossings = [] if self._options.join else self._junctions.crossings()
        crossings = [crossing for crossing in crossings if not loose.isdisjoint(crossing[:2])]
        for finding in gaps.unjoined(near, crossings, self._junctions, names):
            self._reading.warn(finding)
        drops = [] if self._options.join else self._junctions.drops()
        if steps := [
            f"{names[a]} above {names[b]}, {gaps.at(place)}"
            for a, b, place in drops
            if a in loose or b in loose
        ]:
            self._reading.warn(
                f"lines end at different heights in {counted(len(steps), 'place')}, and are "
                f"joined there ({gaps.examples(steps)}): give --join ends to keep them apart, or "
                "--column ignore=z to confirm that they meet"
            )
        loops = [route for route in unnamed if route.tips and route.tips[0] == route.tips[1]]
        if short := [str(route) for route in loops if 0 < (self._length(route) or 0) <= self._snap]:
            self._reading.warn(
                f"snapping joins both ends of {counted(len(short), 'short line')}, whose failure "
                f"then has no effect: {gaps.examples(short)}"
            )

    def _add(
        self, group: FeatureGroup, routes: Sequence[DrawnLink], places: dict[str, Point]
    ) -> None:
        into, stated = self._into, self._stated_length(group, routes)
        further = {} if stated else {_DRAWN: map(self._length, routes)}
        grid = group.grid([route.feature for route in routes], further)
        options = replace(
            self._options, columns={**self._options.columns, "length": stated or _DRAWN}
        )
        records = records_of(grid, _ROLES, options, self._reading)
        ends = [route.start for route in routes], [route.end for route in routes]
        one_way = (_implies_one_way(route.feature) for route in routes)
        draft = link_draft(records, [route.name for route in routes], ends, one_way, into)
        routes = [routes[row] for row in draft.columns["row"]]
        draft.columns["vertices"] = [tuple(route.course(self._lines)[1:-1]) for route in routes]
        names = into.add_links(records.turn(draft))
        records.report()
        ratios = []
        for name, route, row in zip(names, routes, draft.columns["row"], strict=True):
            link = into.network.links[name]
            if route.pieces:
                self._plan_pieces(name, route, -1 if row in records.backward else 1, places)
            else:
                self._keep_shape(name, route, places)
            if stated and link.length and (drawn := self._length(route)):
                ratios.append(1000 * link.length / drawn)
        if ratios and not 1 / _MOST_STRETCH < (usual := median(ratios)) < _MOST_STRETCH:
            self._reading.warn(
                f"the lengths in {stated!r} are used, and are about {usual:.3g} times those of "
                "the drawn lines: to use the drawn lengths, give "
                f"{argument('ignore', stated or '')}"
            )

    def _plan_pieces(self, name: str, route: DrawnLink, way: int, places: dict[str, Point]) -> None:
        for rank, piece in enumerate(route.pieces[::way], 1):
            start, end = (piece.start, piece.end)[::way]
            self._into.network.add_node(end)
            self._keep_shape(own := f"{name}/{rank}", piece, places)
            share = (self._length(piece) or 0) / (self._length(route) or 1)
            vertices = tuple(piece.course(self._lines)[1:-1][::way])
            self._pieces.setdefault(name, []).append(
                {"name": own, "source": start, "target": end, "vertices": vertices, "share": share}
            )

    def _keep_shape(self, name: str, route: DrawnLink, places: dict[str, Point]) -> None:
        own, bends = [self._lines[max(n, ~n)] for n in route.lines], route.course(self._lines)[1:-1]
        if own and [*map(list, own)] != [[places[route.start], *bends, places[route.end]]]:
            self._shapes[name] = own

    def _stated_length(self, group: FeatureGroup, routes: Sequence[DrawnLink]) -> str | None:
        """Return the length column to use instead of the drawn lengths, if any.

        Unless the user chose it, it must have a unit and a value for every link.
        """
        if chosen := group.chosen("length", self._options, self._reading):
            return chosen
        if len(routes) > len({route.feature.number for route in routes}):
            return None
        for column in group.not_ignored(self._options):
            fits = rank_of(column, "length") is not None and unit_in(column, "length")
            if fits and all(route.feature.properties.get(column) for route in routes):
                return column
        return None


def _implies_one_way(feature: Feature) -> bool:
    """OpenStreetMap's roundabouts and motorways are one-way by default."""
    tags = feature.properties
    return tags.get("junction") == "roundabout" or tags.get("highway") == "motorway"
