"""The files that commands write to."""

from __future__ import annotations

import os
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from reltool.cli.model import Model
from reltool.cli.options import option
from reltool.runtime.errors import ModelError

if TYPE_CHECKING:
    from reltool.studies.result_table import Table
    from reltool.studies.supply.result import Supply

geojson_option = option(
    "--geojson", metavar="FILE", help="Also write the results by link and node as GeoJSON."
)


def check_destination(model: Model, path: str | None, written: str | None = None) -> None:
    """Reject a bad output path before the analysis starts. ``written`` names the file format."""
    if path is None:
        return
    if not (folder := Path(path).parent).is_dir():
        raise ModelError(f"cannot write {path}: there is no folder {folder}")
    for source in (*model.files, model.reading.get("nodes")):
        with suppress(OSError):
            if source is not None and os.path.samefile(source, path):
                raise ModelError(f"{path} is the model itself: write to another file")
    if written is not None:
        from reltool.report.endings import check_ending

        check_ending(path, written)


def write_for_gis(model: Model, results: Supply | Table, path: str | None) -> None:
    if path is not None:
        from reltool.report.for_gis import write_geojson

        write_geojson(model.network("--geojson"), results, path)
