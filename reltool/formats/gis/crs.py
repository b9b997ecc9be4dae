"""Coordinate reference systems, and true distances in any of them."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from reltool.formats.reading import shown
from reltool.runtime.errors import ModelError, import_extra

Floats: TypeAlias = NDArray[np.float64]

WGS84 = "EPSG:4326"
UNPLACED = (
    'ENGCRS["unknown",EDATUM["unknown"],CS[Cartesian,2],AXIS["x",east],AXIS["y",north],'
    'LENGTHUNIT["unknown",1]]'
)

_EQUATOR_RADIUS, _FLATTENING, _MEAN_RADIUS = 6378137.0, 1 / 298.257223563, 6371008.8
_PLAN_UNITS = {"m": 1.0, "metres": 1.0, "meters": 1.0, "ft": 0.3048, "feet": 0.3048}
_EPSG = re.compile(r"(?i)(?:(?:urn:ogc:def:crs:)?EPSG:(?:[\d.]*:)?)?(\d{4,6})")


class Crs:
    """A coordinate reference system, or a local plan that is not georeferenced.

    For a plan, ``name`` is None and ``unit`` is the coordinate unit in metres. ``height`` is the
    height unit in metres. Anything but a plan or WGS 84 longitude and latitude needs pyproj.
    """

    def __init__(self, given: str) -> None:
        given = given.strip()
        if code := _EPSG.fullmatch(given):
            given = f"EPSG:{code[1]}"
        if given == "EPSG:4979" or re.fullmatch(r"(?i)[\w:.]*CRS:?84h?", given):
            given = WGS84
        self.unit = _PLAN_UNITS.get(given.lower())
        self.name = None if self.unit else given
        self.title, self.degrees = given, given == WGS84
        self.unknown, self.height = False, self.unit or 1.0
        if not (self.unit or self.degrees):
            self._look_up(given)

    def _look_up(self, given: str) -> None:
        pyproj = import_extra("pyproj", "gis")
        try:
            known = pyproj.CRS(given)
        except (pyproj.exceptions.CRSError, UnicodeError):
            raise ModelError(
                f"unknown coordinate reference system {shown(given)}: "
                "give --crs with a code such as EPSG:25832, or with m or ft for a plan"
            ) from None
        self.title = given if _EPSG.fullmatch(given) else known.name
        self.degrees = known.is_geographic
        if len(known.axis_info) > (2 if self.degrees else 0):
            self.height = known.axis_info[-1].unit_conversion_factor
        # A GeoPackage has placeholder entries for undefined systems.
        self.unknown = known.name.lower().startswith("undefined")
        if known.is_engineering:
            self.unknown |= known.name.lower() == "unknown"
            self.name, self.unit = None, known.axis_info[0].unit_conversion_factor
        elif not (known.is_geographic or known.is_projected):
            raise ModelError(
                f"{self.title} is not the coordinate reference system of a map: give --crs with a "
                "geographic or projected one"
            )

    def converter(self, other: Crs) -> Callable[[Floats], Floats]:
        """Return a function that converts (x, y) rows from this system to ``other``."""
        if (self.name, self.unit) == (other.name, other.unit):
            return lambda places: places
        if self.name is None or other.name is None:
            raise ModelError(
                f"{self.title} and {other.title} cannot be combined, because one of them is a "
                "local plan: convert the layers to one system"
            )
        pyproj = import_extra("pyproj", "gis")
        try:
            transformer = pyproj.Transformer.from_crs(self.name, other.name, always_xy=True)
        except pyproj.exceptions.ProjError:
            raise ModelError(f"{self.title} cannot be converted to {other.title}") from None

        def convert(places: Floats) -> Floats:
            converted = np.array(transformer.transform(*places.T.tolist())).T
            self.check(places, np.isfinite(converted).all(axis=1))
            return converted

        return convert

    def check(self, places: Floats, fit: Any) -> None:
        if not fit.all():
            x, y = places[fit.argmin()]
            raise ModelError(
                f"({x:.10g}, {y:.10g}) is not a valid position in {self.title}: give the correct "
                "system with --crs"
            )


class Ruler:
    """Measures distances in metres on the WGS 84 ellipsoid, free of projection distortion."""

    def __init__(self, crs: Crs) -> None:
        self._crs = crs
        self._to_degrees = None if crs.unit else crs.converter(Crs(WGS84))

    def in_space(self, places: Floats) -> Floats:
        """Convert (x, y) rows to earth-centred Cartesian coordinates in metres."""
        if self._to_degrees is None:
            return np.column_stack([places * (self._crs.unit or 1), np.zeros(len(places))])
        degrees = self._to_degrees(places)
        self._crs.check(places, (np.abs(degrees) <= (360, 90)).all(axis=1))
        east, north = np.radians(degrees).T
        squashed = (1 - _FLATTENING) ** 2
        radius = _EQUATOR_RADIUS / np.sqrt(1 - (1 - squashed) * np.sin(north) ** 2)
        ring = radius * np.cos(north)
        height = squashed * radius * np.sin(north)
        return np.column_stack([ring * np.cos(east), ring * np.sin(east), height])

    def lengths(self, starts: Floats, ends: Floats) -> Any:
        """Ground distances between ``in_space`` points, accurate to 0.002% up to 1,000 km."""
        chords = np.linalg.norm(ends - starts, axis=1)
        if self._to_degrees is None:
            return chords
        return 2 * _MEAN_RADIUS * np.arcsin(np.minimum(chords / (2 * _MEAN_RADIUS), 1))
