"""Splits MATLAB text into statements, and literal matrices into cells. No code is run."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Mapping
from typing import NamedTuple, TypeAlias

from reltool.formats.reading import shown
from reltool.runtime.errors import ModelError

Row: TypeAlias = tuple[int, list[str]]  # Its line and its cells.

# Marks a continued line. It is white space within a row, but counts as a line.
_CONTINUED = "\v"
# A quote directly after a value is a transpose, not the start of a string.
_NOT_CODE = re.compile(
    r"""'(?<![\w\])}.']')(?:[^'\n]|'')*+'|"[^"\n]*+"|%[^\n]*|#[^\n]*|\.\.\.[^\n]*\n?"""
)
_BLOCK_MARK = re.compile(r"^[ \t]*[%#]([{}])[ \t]*$", re.MULTILINE)
_BRACKET = re.compile(r"[\[\]{}()]")
_BRACKET_OR_END = re.compile(r"[\[\]{}();,\n]")
_LONE_OPERATOR = re.compile(r"[-+*/^:\[\]](?:\s|(?<=\s[*/^])|(?<=[:\[\]]))")


class Statement(NamedTuple):
    line: int
    code: str


class Script:
    """Code without its comments. Each string is replaced by its index, in quotes."""

    def __init__(self, text: str) -> None:
        self._texts: list[str] = []
        text = text.replace("\r\n", "\n").replace("\r", "\n").replace(_CONTINUED, " ")
        self._code = _NOT_CODE.sub(self._stand_in, _without_block_comments(text)) + "\n"

    def statements(self) -> Iterator[Statement]:
        code, line, start, at, depth = self._code, 1, 0, 0, 0
        while mark := (_BRACKET if depth else _BRACKET_OR_END).search(code, at):
            at = mark.end()
            depth += (mark[0] in "[{(") - (mark[0] in "]})")
            if depth < 0:
                line += _lines_in(code[start:at])
                raise ModelError(f"line {line}: {mark[0]!r} has no opening bracket")
            if mark[0] in ";,\n":
                if statement := code[start : at - 1].strip():
                    yield Statement(line, statement)
                line += _lines_in(code[start:at])
                start = at
        if depth:
            raise ModelError(f"line {line}: a bracket is never closed; is the file cut short?")

    def texts_in(self, code: str) -> list[str]:
        numbers = map(int, re.findall(r"'([0-9]{1,9})'", code))
        return [self._texts[number] for number in numbers if number < len(self._texts)]

    def _stand_in(self, match: re.Match[str]) -> str:
        first = match[0][0]
        if first not in "'\"":
            return _CONTINUED if first == "." else ""
        self._texts.append(match[0][1:-1].replace(first * 2, first))
        return f"'{len(self._texts) - 1}'"


def matrix_rows(code: str, line: int) -> list[Row] | None:
    """Return the rows of a literal matrix, or None for any other expression."""
    body = code[1:-1]
    if code[:1] + code[-1:] != "[]" or _LONE_OPERATOR.search(body):
        return None
    rows = []
    for text in body.replace(",", " ").replace(";\n", "\n").split("\n"):
        for piece in text.split(";"):
            if cells := piece.split():
                rows.append((line, cells))
            if _CONTINUED in piece:
                line += piece.count(_CONTINUED)
        line += 1
    width = len(rows[0][1]) if rows else 0
    for line, cells in rows:
        if len(cells) != width:
            raise ModelError(
                f"line {line}: the row that starts with {shown(cells[0])} has "
                f"{len(cells)} values, and the first row has {width}"
            )
    return rows


def product(code: str, scalars: Mapping[str, float]) -> float:
    """Evaluate numbers and known names joined by *, / and ^. Return NaN for anything else."""

    def value(word: str) -> float:
        return scalars[word] if word in scalars else float(word.replace("_", " "))

    def plain(code: str) -> float:
        result, pieces = 1.0, re.split(r"\.?([*/])", "*" + "".join(code.split()))
        for operator, factor in zip(pieces[1::2], pieces[2::2], strict=True):
            base, *power = re.split(r"\.?\^", factor, maxsplit=1)
            if power and base.startswith("-"):  # The sign binds less tightly than the power.
                return math.nan
            number = math.pow(value(base), value(power[0])) if power else value(base)
            result = result * number if operator == "*" else result / number
        return result

    try:
        return plain(re.sub(r"(?<![\w.)])\(([^()]*)\)", lambda own: str(plain(own[1])), code))
    except (ValueError, ArithmeticError):
        return math.nan


def _lines_in(code: str) -> int:
    return code.count("\n") + code.count(_CONTINUED)


def _without_block_comments(text: str) -> str:
    if "%{" not in text and "#{" not in text:
        return text
    pieces, depth, start = [], 0, 0
    for mark in _BLOCK_MARK.finditer(text):
        piece = text[start : mark.end()]
        pieces.append("\n" * piece.count("\n") if depth else piece)
        depth = depth + 1 if mark[1] == "{" else max(depth - 1, 0)
        start = mark.end()
    return "".join(pieces) + ("" if depth else text[start:])
