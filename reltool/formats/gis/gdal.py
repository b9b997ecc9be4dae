"""GeoPackages and Shapefiles through pyogrio, and GeoDataFrames."""

from __future__ import annotations

import warnings
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from reltool.formats.gis.features import Layer
from reltool.formats.sources.source import Source
from reltool.formats.text.files import MOST_UNPACKED_BYTES
from reltool.runtime.errors import ModelError, import_extra

if TYPE_CHECKING:
    from reltool.formats.drafts.builder import Builder

# GDAL picks a driver by content, and some other formats can refer to further files or servers. So
# the signature is checked before GDAL sees a file.
_GEOPACKAGE, _SHAPEFILE = b"SQLite format 3\0", b"\0\0\x27\x0a"


def geopackage_layers(source: Source, into: Builder) -> list[Layer]:
    if not source.opening.startswith(_GEOPACKAGE):
        raise ModelError("this is not a GeoPackage")
    path = str(source.path.resolve())
    with _through_gdal(into) as pyogrio:
        names = [name for name, geometry in pyogrio.list_layers(path) if geometry]
        return [_layer(pyogrio, path, name, into) for name in names]


def shapefile_layers(source: Source, into: Builder) -> list[Layer]:
    """One Shapefile, or all those in a folder or a zip archive."""
    found = []
    with _through_gdal(into) as pyogrio:
        for path, opening in _shapefiles(source):
            if not opening.startswith(_SHAPEFILE):
                raise ModelError(f"{Path(path).name} is not a Shapefile")
            found.append(_layer(pyogrio, path, Path(path).stem, into))
    for layer in found:
        if {len(feature.properties) for feature in layer.lines + layer.points} == {1}:
            into.reading.warn(f"{layer.name!r} has no attributes: is its .dbf file missing?")
    return found


def frame_layers(source: Source, into: Builder) -> list[Layer]:
    frame = source.given
    if any(name is not None for name in frame.index.names):
        frame = frame.reset_index()
    if frame.active_geometry_name not in frame.columns:
        return [Layer("", None)]
    cells = frame.drop(columns=frame.active_geometry_name).astype(object)
    rows = cells.where(cells.notna(), None).to_numpy().tolist()
    crs = frame.crs and frame.crs.to_string()
    return [_filled(Layer("", crs), list(map(str, cells.columns)), rows, frame.geometry)]


def _shapefiles(source: Source) -> Iterator[tuple[str, bytes]]:
    path = source.path.resolve()
    if path.is_dir():
        for file in sorted(path.glob("*.shp")):
            yield str(file), Source(file).opening
    elif not source.opening.startswith(b"PK"):
        yield str(path), source.opening
    else:
        with zipfile.ZipFile(path) as archive:
            if sum(member.file_size for member in archive.infolist()) > MOST_UNPACKED_BYTES:
                raise ModelError("the archive is too large: unpack it first")
            names = [name for name in archive.namelist() if name.lower().endswith(".shp")]
            if not names:
                raise ModelError("the archive holds no Shapefile: unpack it first")
            for name in sorted(name for name in names if not name.startswith("__MACOSX")):
                with archive.open(name) as member:
                    yield f"/vsizip/{path}/{name}", member.read(len(_SHAPEFILE))


@contextmanager
def _through_gdal(into: Builder) -> Iterator[Any]:
    """Yield pyogrio, and convert its errors and warnings into reltool's."""
    pyogrio, shapely = import_extra("pyogrio", "gis"), import_extra("shapely", "gis")
    errors = pyogrio.errors
    faults = (errors.DataSourceError, errors.DataLayerError, shapely.errors.ShapelyError)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            yield pyogrio
        except (*faults, zipfile.BadZipFile, UnicodeError, LookupError) as error:
            raise ModelError(f"cannot be read: {error}") from None
    for warning in caught:
        if warning.category is RuntimeWarning:
            into.reading.warn(f"GDAL reports: {warning.message}")


def _layer(pyogrio: Any, path: str, name: str, into: Builder) -> Layer:
    shapely = import_extra("shapely", "gis")
    into.reading.options_used.add("encoding")
    about, ids, shapes, columns = pyogrio.raw.read(
        path,
        layer=name,
        encoding=into.options.encoding,
        return_fids=True,
        datetime_as_string=True,
    )
    cells = ([None if cell != cell else cell for cell in own.tolist()] for own in (ids, *columns))
    header = ["fid", *about["fields"]]
    rows = zip(*cells, strict=True)
    return _filled(Layer(name, about["crs"]), header, rows, shapely.from_wkb(shapes))


def _filled(
    layer: Layer, header: Sequence[str], rows: Iterable[Sequence[Any]], shapes: Iterable[Any]
) -> Layer:
    for number, (row, shape) in enumerate(zip(rows, shapes, strict=True), 1):
        if getattr(shape, "has_m", False) and not shape.has_z:  # An M value is not a height.
            shape = import_extra("shapely", "gis").force_2d(shape)
        geometry = None if shape is None or shape.is_empty else shape.__geo_interface__
        layer.add(number, dict(zip(header, row, strict=True)), geometry)
    return layer
