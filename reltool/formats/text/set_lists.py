"""Reads lists of minimal path or cut sets: one set per line, or reltool's JSON or CSV output."""

from __future__ import annotations

import json
import os
import re
import sys

from reltool.formats.reading import Reading, located, shown
from reltool.formats.text.files import decode, lines_of, path_of, read_bytes
from reltool.formats.text.syntax import parse_json
from reltool.model.text import from_spreadsheet_text
from reltool.runtime.errors import ModelError
from reltool.runtime.memory import collector_paused

_BARE = r"""[^\s,;"'{}\[\]#\\]+"""
_MEMBER = re.compile(r"""[\s,;]*(?:("(?:[^"\\]|\\.)*")|'([^']*)'|([^\s,;"'{}\[\]#][^\s,;"{}]*))""")
_INCOMPLETE = "the list is incomplete, so it cannot be dualized or checked: list every set"
_CSV_HEADERS = ("order,members", "order,count", "order,members,probability")


def member_text(name: str) -> str:
    """A name as written in a list: bare, or as a JSON string if it could be misread."""
    if name.isprintable() and re.fullmatch(_BARE, name):
        return name
    return json.dumps(name, ensure_ascii=not name.isprintable())


@collector_paused()
def read_sets(path: str | os.PathLike[str], kind: str) -> list[list[str]]:
    """Read the ``kind`` ("paths" or "cuts") in a file. A list marked incomplete is an error.

    Members are separated by spaces, commas or semicolons, and may be enclosed in braces. ``{}`` is
    the empty set, and ``#`` starts a comment.
    """
    file = path_of(path)
    with located(str(file)):
        text = decode(read_bytes(file), None, Reading(str(file)))
        if re.match(r'\s*(\{\s*"[^"]*"\s*:|\[\s*\[)', text) or file.suffix.lower() == ".json":
            return _from_json(parse_json(text), kind)
        sets, members_of = list[list[str]](), _members
        for number, line in enumerate(map(str.strip, lines_of(text)), 1):
            if line.startswith("# incomplete"):
                raise ModelError(_INCOMPLETE)
            if not sets and line in _CSV_HEADERS:
                if line != _CSV_HEADERS[0]:
                    raise ModelError(
                        "this table is not a complete list: print it without --count or --top"
                    )
                members_of = _members_of_row
            elif line.strip(",;") and not line.startswith("#"):
                try:
                    # Equal names share one string, or a million sets would take gigabytes.
                    sets.append(list(map(sys.intern, members_of(line))))
                except ModelError as error:
                    raise ModelError(f"line {number}: {error}") from None
        return sets


def _members_of_row(line: str) -> list[str]:
    """A row as ``--csv`` prints it: the order, and then the members in one cell."""
    order, _, cell = line.partition(",")
    cell = cell[1:-1].replace('""', '"') if cell[:1] == cell[-1:] == '"' else cell
    if order != str(len(members := _members(from_spreadsheet_text(cell)))):
        raise ModelError(f"the order {shown(order)} is not the number of members")
    return members


def _members(line: str) -> list[str]:
    if enclosed := re.fullmatch(r"\{(.*)\},?|\[(.*)\],?", line):
        line = enclosed[1] or enclosed[2] or ""
    if not re.search(r"""["'{}\[\]#]""", line):
        return line.replace(",", " ").replace(";", " ").split()
    members, position = [], 0
    while match := _MEMBER.match(line, position):
        members.append(parse_json(match[1]) if match[1] else match[2] or match[3] or "")
        position = match.end()
    if (rest := line[position:].strip(" \t,;")) and not re.match(r"#(\s|$)", rest):
        raise ModelError(f"cannot read {shown(rest)}: put such a name in double quotes")
    return members


def _from_json(content: object, kind: str) -> list[list[str]]:
    if isinstance(content, dict):
        if content.get("complete", True) is not True:
            raise ModelError(_INCOMPLETE)
        if content.get("kind", kind) != kind:
            raise ModelError(f"the file holds {shown(content['kind'])}, and not {kind}")
        count, content = content.get("count"), content.get("sets", content.get(kind))
        if content is None:
            raise ModelError("the JSON has no 'sets': print the list without --count")
        if isinstance(content, list) and isinstance(count, int) and count > len(content):
            raise ModelError(f"the JSON counts {count:,} sets but lists only {len(content):,}")
    if not isinstance(content, list):
        raise ModelError(f"expected a list of {kind}, not {shown(content)}")
    for members in content:
        if not isinstance(members, list) or any(type(name) not in (str, int) for name in members):
            raise ModelError(f"each of the {kind} must be a list of names, not {shown(members)}")
    return [list(map(str, members)) for members in content]
