"""Puts layers of lines and points together as a network."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from itertools import repeat
from statistics import median

import numpy as np

from reltool.formats.drafts.builder import Builder
from reltool.formats.drafts.draft import Draft
from reltool.formats.drafts.record_drafts import link_draft
from reltool.formats.drafts.records import Records
from reltool.formats.gis import gaps
from reltool.formats.gis.courses import DrawnLink, joined, name_the_rest, orient, stated_junctions
from reltool.formats.gis.crs import Crs, Ruler
from reltool.formats.gis.features import Layer
from reltool.formats.gis.junctions import Junctions
from reltool.formats.gis.naming import Sheaf, own_names, told_apart
from reltool.formats.gis.points import Points
from reltool.formats.roles.choices import argument
from reltool.formats.roles.headings import rank_of, unit_in
from reltool.formats.roles.names import LINK_ROLES
from reltool.model.figures import counted
from reltool.model.survey import Line, Point, Survey

SNAP = 0.01

_ROLES = [role for role in LINK_ROLES if role not in ("name", "from", "to", "beta")]
_DRAWN = "drawn length (m)"
_ACROSS_A_SITE = 50  # Metres. Lines end at a station's fence, and its node is in the middle.
_MOST_STRETCH = 1.25


def add_layers(layers: Sequence[Layer], crs: Crs, into: Builder) -> None:
    _Assembly(layers, crs, into).run()


class _Assembly:
    def __init__(self, layers: Sequence[Layer], crs: Crs, into: Builder) -> None:
        self._into, self._crs, self._ruler = into, crs, Ruler(crs)
        self._options, self._reading = into.options, into.reading
        self._reading.options_used.add("snap")
        self._snap = SNAP if into.options.snap is None else into.options.snap
        self._sheaves = [Sheaf.of(one, one.lines + one.bare) for one in layers if one.lines]
        self._lines: list[Line] = []
        self._routes = self._features()
        self._junctions = Junctions(self._lines, self._ruler, self._snap)
        self._named = {end for route in self._routes for end in (route.start, route.end) if end}
        self._points = Points(layers, self._named, self._junctions, self._snap, into)
        self._shapes: dict[str, Sequence[Line]] = {}

    def run(self) -> None:
        self._join_parts()
        spots, points = self._junctions.positions, self._points
        places = points.places_by_name()
        orient(self._routes, spots, places)
        names: dict[int, str] = {}
        for (name, junction), _ in stated_junctions(self._routes).most_common():
            names.setdefault(junction, name)
            places.setdefault(name, spots[junction])
        self._question_the_ends(places)
        self._question_the_drawing()
        names = points.names_by_junction() | names
        taken = {*self._named, *names.values(), *(route.name for route in self._routes)}
        name_the_rest(self._routes, names, taken)
        places = {name: spots[junction] for junction, name in names.items()} | places
        for number, sheaf in enumerate(self._sheaves):
            self._add(sheaf, [route for route in self._routes if route.sheaf == number], places)
        network = self._into.network
        nodes = list(map(str, network.nodes))
        self._into.add_nodes(Draft({"name": nodes, "position": list(map(places.get, nodes))}))
        points.add(names)
        used = set(self._reading.columns.values())
        self._reading.ignored = [name for name in self._reading.ignored if name not in used]
        network.survey = Survey(self._crs.name, self._crs.degrees, self._shapes)

    def _features(self) -> list[DrawnLink]:
        """A route for each feature, with the ends that its attributes name."""
        options, reading = self._options, self._reading
        names = [own_names(sheaf, "name", options, reading) for sheaf in self._sheaves]
        ends = [sheaf.ends(options, reading) for sheaf in self._sheaves]
        for sheaf, own, (starts, _) in zip(self._sheaves, names, ends, strict=True):
            if not any(starts):
                own[:] = [
                    name or f"L{x.number}" for name, x in zip(own, sheaf.features, strict=True)
                ]
        routes, lost = [], []
        for number, own in enumerate(told_apart(self._sheaves, names)):
            sheaf = self._sheaves[number]
            for feature, name, start, end in zip(sheaf.features, own, *ends[number], strict=True):
                lines = list(range(len(self._lines), len(self._lines) + len(feature.parts)))
                self._lines += feature.parts
                if lines or (start and end):
                    routes.append(DrawnLink(number, feature, name, start, end, lines))
                else:
                    lost.append(sheaf.layer.place(feature))
        if lost:
            reading.warn(f"features without a geometry are left out: {gaps.examples(lost)}")
        return routes

    def _join_parts(self) -> None:
        routes, parted, occupied = [], [], self._points.junctions
        for route in self._routes:
            pieces = joined(route, self._junctions, occupied) if route.lines else [route]
            routes += pieces
            if len(pieces) > 1:
                parted.append(f"{route} as {pieces[0]} to {pieces[-1]}")
        self._routes = routes
        if parted:
            self._reading.warn(
                "a feature whose parts branch or lie apart is read as several links, each with its "
                f"own length and all of the feature's other data: {gaps.examples(parted)}"
            )

    def _length(self, route: DrawnLink) -> float | None:
        lengths = self._junctions.lengths
        return float(sum(lengths[max(n, ~n)] for n in route.lines)) if route.lines else None

    def _question_the_ends(self, places: dict[str, Point]) -> None:
        """Columns called from and to may hold dates or house numbers, or just a slip."""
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
                f"the ends are read from attributes, which disagree with the drawing "
                f"({gaps.examples(far)}): to go by the drawing, say "
                + " ".join(argument("ignore", self._reading.columns[r]) for r in ("from", "to"))
            )

    def _question_the_drawing(self) -> None:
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
        for finding in gaps.unjoined(near, self._junctions, names):
            self._reading.warn(finding)
        loops = [route for route in unnamed if route.tips and route.tips[0] == route.tips[1]]
        if short := [str(route) for route in loops if 0 < (self._length(route) or 0) <= self._snap]:
            self._reading.warn(
                f"snapping joins both ends of {counted(len(short), 'short line')}, whose failure "
                f"then has no effect: {gaps.examples(short)}"
            )

    def _add(self, sheaf: Sheaf, routes: Sequence[DrawnLink], places: dict[str, Point]) -> None:
        into, stated = self._into, self._stated_length(sheaf, routes)
        further = {} if stated else {_DRAWN: map(self._length, routes)}
        grid = sheaf.grid([route.feature for route in routes], further)
        options = replace(
            self._options, columns={**self._options.columns, "length": stated or _DRAWN}
        )
        records = Records(grid, _ROLES, options, self._reading)
        ends = [route.start for route in routes], [route.end for route in routes]
        draft = link_draft(records, [route.name for route in routes], ends, repeat(False), into)
        routes = [routes[row] for row in draft.columns["row"]]
        courses = [route.course(self._lines) for route in routes]
        draft.columns["vertices"] = [tuple(course[1:-1]) for course in courses]
        links = map(into.network.links.__getitem__, into.add_links(draft))
        records.report()
        ratios = []
        for link, route, course in zip(links, routes, courses, strict=True):
            own = [self._lines[max(n, ~n)] for n in route.lines]
            if own and [*map(list, own)] != [
                [places[route.start], *course[1:-1], places[route.end]]
            ]:
                self._shapes[link.name] = own
            if stated and link.length and (drawn := self._length(route)):
                ratios.append(1000 * link.length / drawn)
        if ratios and not 1 / _MOST_STRETCH < (usual := median(ratios)) < _MOST_STRETCH:
            self._reading.warn(
                f"the lengths in {stated!r} are used, and are about {usual:.3g} times those of "
                f"the lines on the ground: to use these, say {argument('ignore', stated or '')}"
            )

    def _stated_length(self, sheaf: Sheaf, routes: Sequence[DrawnLink]) -> str | None:
        """A column of lengths goes before the drawing if it has a unit, and every link a value."""
        if chosen := sheaf.chosen("length", self._options, self._reading):
            return chosen
        if len(routes) > len({route.feature.number for route in routes}):
            return None
        for column in sheaf.heeded(self._options):
            fits = rank_of(column, "length") is not None and unit_in(column, "length")
            if fits and all(route.feature.properties.get(column) for route in routes):
                return column
        return None
