"""Tells a file's format, by its ending or else by how it starts."""

from __future__ import annotations

import re
from pathlib import Path

OPENING_BYTES = 65536

_ENDINGS = {
    "toml": ".toml",
    "json": ".json",
    "yaml": ".yaml .yml",
    "gml": ".gml",
    "xml": ".graphml .xml .opsa .mef",
    "galileo": ".dft .galileo",
    "dot": ".dot .gv",
    "xlsx": ".xlsx .xlsm",
    "table": ".csv .tsv",
}
_OPENINGS = {
    "xml": r"<(?:[?!]|graphml|opsa-mef)",
    "json": r'\{\s*"',
    "galileo": r"toplevel\s",
    "gml": r"(?:Creator\s.*\s+)?(?:Version\s.*\s+)?graph\s*\[",
    "toml": r"format\s*=|\[(?:links|nodes|defaults)\]",
    "yaml": r"format\s*:|links\s*:",
}


def kind_of(path: Path, data: bytes) -> str:
    """One of the keys of ``_ENDINGS``, or "open-psa". The first ``OPENING_BYTES`` are enough."""
    if data.startswith(b"PK\x03\x04"):
        return "xlsx"
    # Good enough to find a keyword in any encoding.
    opening = data[:OPENING_BYTES].replace(b"\0", b"").decode("ascii", "ignore")
    kind = next((kind for kind in _ENDINGS if path.suffix.lower() in _ENDINGS[kind].split()), None)
    if kind is None:
        lines = [line for line in map(str.strip, opening.splitlines()) if line]
        start = "\n".join(line for line in lines if not line.startswith(("#", "//")))
        kind = next((kind for kind, form in _OPENINGS.items() if re.match(form, start)), "table")
    return "open-psa" if kind == "xml" and re.search(r"<(\w{1,20}:)?opsa-mef", opening) else kind
