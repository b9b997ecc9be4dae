"""Check that an output file's extension matches the format that is written to it."""

from __future__ import annotations

import os
from pathlib import Path

from reltool.formats.reading import warn
from reltool.formats.sources.registry import FORMATS
from reltool.runtime.errors import ModelError

_OWN = {"HTML": (".html", ".htm"), "GeoJSON": (".geojson", ".json")}
# These only cause a warning, because the programs that open them often accept other formats.
_LOOSE = (".txt", ".md", ".doc", ".xls")
_OTHERS = (
    ".html .htm .pdf .ps .eps .svg .png .jpg .jpeg .gif .tif .tiff .bmp .webp .docx .odt .rtf .tex "
    ".rst .epub .pptx .ppt .odp .ipynb .xml .gz .tar .7z .kmz .gpx .dxf .dwg .dbf .fgb .gdb "
    ".sqlite .parquet .topojson"
)


def check_ending(path: str | os.PathLike[str], written: str) -> None:
    """Reject the extension of another format. An unknown one, such as ``.tmp``, is accepted."""
    ending = Path(path).suffix.lower()
    if ending in _OWN[written]:
        return
    fix = f"give a name that ends in {_OWN[written][0]}"
    if ending in _LOOSE:
        warn(f"{os.fspath(path)} is written as {written} despite its extension: {fix}")
    elif ending in " ".join([_OTHERS, *(known.endings for known in FORMATS)]).split():
        if (written, ending) == ("HTML", ".pdf"):
            fix += ", and print that page to PDF from a browser"
        raise ModelError(f"cannot write {written} to {os.fspath(path)}: {fix}")
