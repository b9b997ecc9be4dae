"""A zip archive of XML parts, as xlsx and ods files are."""

from __future__ import annotations

import io
import zipfile
from collections.abc import Callable, Iterator
from xml.parsers import expat

from reltool.formats.text.files import MOST_UNPACKED_BYTES
from reltool.runtime.errors import ModelError

Opened = Callable[[str, dict[str, str]], None]


class Package:
    def __init__(self, data: bytes) -> None:
        self._archive = zipfile.ZipFile(io.BytesIO(data))
        self._parts = {
            part.filename.replace("\\", "/").casefold(): part for part in self._archive.infolist()
        }
        if sum(part.file_size for part in self._archive.infolist()) > MOST_UNPACKED_BYTES:
            limit = MOST_UNPACKED_BYTES // 2**20
            raise ModelError(f"the workbook unpacks to more than the limit of {limit} MB")

    def __contains__(self, path: str) -> bool:
        return path.casefold() in self._parts

    def size(self, path: str) -> int:
        return self._parts[path.casefold()].file_size

    def chunks(self, path: str) -> Iterator[bytes]:
        with self._archive.open(self._parts[path.casefold()]) as part:
            while chunk := part.read(2**20):
                yield chunk

    def elements(self, path: str) -> list[tuple[str, dict[str, str]]]:
        """The tags and attributes of a small part, without their prefixes."""
        found: list[tuple[str, dict[str, str]]] = []

        def opened(tag: str, attributes: dict[str, str]) -> None:
            found.append((local(tag), {local(key): text for key, text in attributes.items()}))

        if path in self:
            parse(self.chunks(path), opened, lambda tag: found.append((f"/{local(tag)}", {})))
        return found


def parse(
    chunks: Iterator[bytes],
    opened: Opened,
    closed: Callable[[str], None],
    text: Callable[[str], None] | None = None,
) -> None:
    """Stream XML to three callbacks. Tags keep their prefixes."""
    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = opened, closed
    parser.CharacterDataHandler, parser.StartDoctypeDeclHandler = text, _reject_entities
    for chunk in chunks:
        parser.Parse(chunk)
    parser.Parse(b"", True)


def local(tag: str) -> str:
    return tag.rpartition(":")[2]


def _reject_entities(*_: object) -> None:
    raise ModelError("the workbook declares XML entities, which are rejected for safety")
