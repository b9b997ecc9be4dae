"""Open-PSA names: their scopes, the legal characters, and how illegal names survive an export."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import NamedTuple
from xml.etree.ElementTree import Element

from reltool.runtime.errors import ModelError

# On a fault tree, this attribute says that the labels of basic events are their real names.
LABELS_ARE_NAMES = "reltool-labels-are-names"
# On a basic event: its real name.
REAL_NAME = "reltool-name"


class Definition(NamedTuple):
    element: Element
    scope: str


class Names:
    """One namespace. A public definition's key is its name; a private one's is its full path."""

    def __init__(self) -> None:
        self.definitions: dict[str, Definition] = {}
        self._paths: dict[str, str] = {}

    def define(self, element: Element, scope: str, private: bool) -> None:
        name = name_of(element)
        key = scope + name if private else name
        if key in self.definitions or scope + name in self._paths:
            raise ModelError(f"{key!r} is defined twice")
        self.definitions[key] = Definition(element, scope)
        self._paths[scope + name] = key

    def find(self, name: str, scope: str) -> str | None:
        """Look in the container, then among public names, then in the containers around it."""
        if key := self._paths.get(scope + name):
            return key
        if name in self.definitions:
            return name
        while scope:
            scope = scope[: scope.rfind(".", 0, -1) + 1]
            if key := self._paths.get(scope + name):
                return key
        return None


def legal_name(name: str) -> str:
    """A name that the format allows: letters, digits and _, with single hyphens inside."""
    legal = re.sub(r"[^A-Za-z0-9_-]|-(?![A-Za-z0-9_])", "_", name.replace("->", "-to-"))
    return legal if re.match("[A-Za-z_]", legal) else f"_{legal}"


def original_names(definitions: Mapping[str, Definition], events: set[str]) -> dict[str, str]:
    """Return the labels as component names, except those that were edited after the export."""
    labels = {
        key: definitions[key].element.findtext("label") for key in events & definitions.keys()
    }
    names = {
        key: label
        for key, label in labels.items()
        if label and re.fullmatch(r"(_\d+)?", key.replace(legal_name(label), "", 1))
    }
    return names if len({names.get(key, key) for key in events}) == len(events) else {}


def name_of(element: Element) -> str:
    if not (name := element.get("name", "").strip()):
        raise ModelError(f"a <{element.tag}> has no name")
    return name


def attribute_of(definition: Element, name: str) -> str | None:
    for attributes in definition.findall("attributes"):
        for attribute in attributes:
            if attribute.get("name") == name:
                return attribute.get("value", "")
    return None
