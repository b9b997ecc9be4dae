"""Reads and decodes files, within size limits."""

from __future__ import annotations

import codecs
import os
from pathlib import Path

from reltool.formats.reading import Reading
from reltool.runtime.errors import ModelError, did_you_mean

MOST_BYTES = 512 * 2**20
MOST_UNPACKED_BYTES = 1024 * 2**20
MOST_NESTING = 200

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp932", "gb18030", "cp949", "cp950"]
_NOT_TEXT = {
    b"\xd0\xcf\x11\xe0": "this is an old or a password-protected Excel file: save it as plain xlsx",
    b"\x1f\x8b": "the file is compressed: unpack it first",
    b"PK\x03\x04": "this is a zip archive or a workbook, not a text file",
    b"%PDF-": "this is a PDF, not a model",
}


def path_of(source: object) -> Path:
    if not isinstance(source, str | os.PathLike):
        raise ModelError(f"expected the path of a file, not a {type(source).__name__}")
    return Path(source)


def read_bytes(path: Path) -> bytes:
    too_large = f"the file is larger than the limit of {MOST_BYTES // 2**20} MB"
    try:
        if path.stat().st_size > MOST_BYTES:
            raise ModelError(too_large)
        # A pipe has no size, and one read of the whole limit would reserve that much memory.
        chunks: list[bytes] = []
        with path.open("rb") as file:
            while chunk := file.read(2**20):
                chunks.append(chunk)
                if len(chunks) * 2**20 > MOST_BYTES:
                    raise ModelError(too_large)
    except FileNotFoundError:
        beside = [other.name for other in path.parent.glob("*")]
        raise ModelError(f"no such file{did_you_mean(path.name, beside)}") from None
    except ModelError:
        raise
    except (OSError, ValueError) as error:
        raise ModelError(f"cannot be read: {getattr(error, 'strerror', None) or error}") from None
    return b"".join(chunks)


def decode(data: bytes, encoding: str | None, reading: Reading, declared: str | None = None) -> str:
    """Use ``encoding``, else a byte order mark, ``declared`` or UTF-8, else guess and warn."""
    for start, cause in _NOT_TEXT.items():
        if data.startswith(start):
            raise ModelError(cause)
    reading.options_used.add("encoding")
    name = encoding or _marked(data) or declared
    if name is None:
        try:
            text, name = data.decode("utf-8"), "utf-8"
        except UnicodeDecodeError:
            name = _guess(data)
            text = _decoded(data, name)
            reading.warn(f"not UTF-8, so it is read as {name}; if names look wrong, use --encoding")
    else:
        text = _decoded(data, name)
    if "\0" in text:
        raise ModelError("this is not a text file, or it needs --encoding")
    reading.encoding = reading.encoding or name
    # Old DOS programs end a file with Ctrl-Z.
    return text.lstrip("\ufeff").removesuffix("\x1a")


def lines_of(text: str) -> list[str]:
    """Split at line ends only: ``splitlines`` also splits at characters that a name may hold."""
    return text.replace("\r\n", "\n").replace("\r", "\n").split("\n")


def _decoded(data: bytes, name: str) -> str:
    try:
        return data.decode(name)
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise ModelError(f"line {line} is not valid {name}: fix it, or use --encoding") from None
    except (LookupError, TypeError, ValueError):
        raise ModelError(f"unknown encoding {name!r}: try utf-8, utf-16 or cp1252") from None


def _marked(data: bytes) -> str | None:
    for mark, name in _MARKS:
        if data.startswith(mark):
            return name
    even, odd = data[0:400:2].count(0), data[1:400:2].count(0)
    if max(even, odd) > len(data[:400]) / 8:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _guess(data: bytes) -> str:
    nearly = data.decode("utf-8", "replace")
    strays = nearly.count("\ufffd")
    if len(nearly) - len(nearly.encode("ascii", "ignore")) >= 3 * strays:
        return "utf-8"  # UTF-8 with a stray byte; the decoding error will give its line.
    sample = b"\n".join([line for line in data.splitlines() if not line.isascii()][:2000])
    # Non-ASCII letters that occur singly or in pairs are accents of a Western language.
    # Statistical detection is unreliable on so little text.
    western = sample.decode("cp1252", "replace")
    runs = "".join(" " if letter.isascii() else "x" for letter in western)
    if "xxx" not in runs and not set(western) & set("\ufffd³¹¿ŒŸœ¯£¥"):
        return "cp1252"
    from charset_normalizer import from_bytes

    best = from_bytes(sample, cp_isolation=_CODE_PAGES).best()
    return "latin-1" if best is None else best.encoding
