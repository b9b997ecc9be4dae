"""Reads XML without expanding entities or fetching resources, and writes XML."""

from __future__ import annotations

import re
from itertools import chain
from xml.etree import ElementTree
from xml.etree.ElementTree import Element
from xml.parsers import expat

from reltool.formats.reading import Reading
from reltool.formats.text.files import MOST_NESTING, decode
from reltool.runtime.errors import ModelError

_DECLARED = re.compile(rb"""\s*<\?xml[^>]*encoding\s*=\s*["']([-\w.]+)["']""")


def parse_xml(data: bytes, encoding: str | None, reading: Reading) -> Element:
    """Return the root element, with namespaces stripped from all tags."""
    declared = match[1].decode() if (match := _DECLARED.match(data)) else None
    if declared and declared.lower().startswith("utf"):
        declared = None  # An ASCII declaration rules out UTF-16, and UTF-8 is tried anyway.
    text = decode(data, encoding, reading, declared).lstrip()
    try:
        root = _guarded(text) if "<!DOCTYPE" in text else ElementTree.fromstring(text)
    except ElementTree.ParseError as error:
        line, cause = error.position[0], expat.ErrorString(error.code)
        raise ModelError(f"line {line}: broken XML: {cause}") from None
    except UnicodeError:
        raise ModelError("broken XML: it contains an invalid Unicode character") from None
    level = [root]
    for _ in range(MOST_NESTING):
        level = list(filter(len, chain.from_iterable(level)))
    if level:
        raise ModelError(f"the XML is nested deeper than the limit of {MOST_NESTING}")
    if "xmlns" in text:
        for element in root.iter():
            element.tag = element.tag.rpartition("}")[2]
    return root


def _guarded(text: str) -> Element:
    """Parse with the slower defusedxml, needed only if a DOCTYPE could declare entities."""
    from defusedxml import DefusedXmlException
    from defusedxml.ElementTree import fromstring

    try:
        return fromstring(text)
    except DefusedXmlException:
        raise ModelError("the XML declares entities, which are rejected for safety") from None


def xml_document(root: Element) -> str:
    ElementTree.indent(root)
    body = ElementTree.tostring(root, encoding="unicode").replace("\r", "&#13;")
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{body}\n'
