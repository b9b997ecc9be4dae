"""The page's style and script, and a content security policy that allows only those two."""

from __future__ import annotations

import base64
import hashlib
from importlib.resources import files

from markupsafe import Markup

_STYLES = ("report.css", "maps.css")
_SCRIPTS = (
    "map_labels.js",
    "zoom.js",
    "dock.js",
    "tables.js",
    "search.js",
    "supply.js",
    "report.js",
)


def assets() -> dict[str, Markup]:
    style, script = _joined(_STYLES), f'"use strict";\n\n{_joined(_SCRIPTS)}'
    policy = (
        f"default-src 'none'; style-src {_digest(style)}; script-src {_digest(script)}; "
        "img-src data:; base-uri 'none'; form-action 'none'"
    )
    return {"style": Markup(style), "script": Markup(script), "policy": Markup(policy)}


def _joined(names: tuple[str, ...]) -> str:
    folder = files("reltool.report") / "templates"
    return "\n".join((folder / name).read_text("utf-8") for name in names)


def _digest(text: str) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()}'"
