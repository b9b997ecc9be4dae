"""Decides whether a device normally blocks its link, as an open switch or a closed valve does."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Mapping

from reltool.formats.cells.devices import is_valve
from reltool.formats.cells.grid import Grid
from reltool.formats.cells.notation import key_of, word_set, words_of
from reltool.formats.cells.values import is_blank, known_flag, label_in
from reltool.formats.cells.words import (
    CLOSED,
    IN_SERVICE,
    NORMALLY_CLOSED,
    NORMALLY_OPEN,
    OPEN,
    OUT_OF_SERVICE,
)
from reltool.formats.reading import Reading
from reltool.formats.roles.choices import Columns, argument
from reltool.formats.roles.spare import TIE

_OPEN, _CLOSED = OPEN | NORMALLY_OPEN | {"o"}, CLOSED | NORMALLY_CLOSED | {"c"}
_CARRIES = {"on": True, "ein": True, "off": False, "aus": False}
_OF_A_STATE = re.compile("stat|position|normal|zustand|stellung|estado|etat")
_OF_WATER = word_set("pipe junction main rohr")
_OF_POWER = word_set("bus switch breaker feeder kv")


class States:
    """Finds the column of states, unless the user has chosen it, and reads its cells."""

    def __init__(self, grid: Grid, columns: Columns, reading: Reading) -> None:
        self._columns, self._header, self._reading = columns, grid.header, reading
        # If there is both a normal and a present state, use the normal one.
        shared = [columns.numbers[role] for role in columns.true_at]
        candidates = (*columns.free(grid), *shared)
        found = [n for n in candidates if _holds_states(grid.header[n], grid.sample(n))]
        if found := sorted(found, key=lambda n: "normal" not in key_of(grid.header[n])):
            columns.numbers.setdefault("state", found[0])
        self._rarest = ""  # Few devices block their link, so the rarest value probably means that.
        self._heading, self._cutting = "", columns.true_at.get("state", set())
        if (number := columns.numbers.get("state")) is not None:
            self._heading = grid.header[number]
            counts = Counter(filter(None, map(label_in, grid.column(number))))
            self._rarest = min(counts, key=counts.__getitem__, default="")
            off = {cell for cell in grid.values(number) if key_of(cell) in OUT_OF_SERVICE}
            columns.switched_off.setdefault(number, set()).update(off - self._cutting)
        words = set(words_of(" ".join(grid.header)))
        water = words & _OF_WATER or any(map(is_valve, words)) or "EPANET" in reading.format
        self._valves = True if water else False if words & _OF_POWER else None

    def blocks(self, cells: Mapping[str, str], standby: bool = False) -> bool:
        """Whether this row's device blocks its link. Warns and returns False if that is unclear."""
        cell, kind = cells.get("state", ""), cells.get("kind", "")
        # If the user chose "open" or "closed" as the blocking state, the other one does not block.
        if cell in self._cutting or any(key_of(own) in _OPEN | _CLOSED for own in self._cutting):
            return cell in self._cutting
        if key_of(cell) in _CARRIES:
            return not _CARRIES[key_of(cell)]
        if is_blank(cell) or key_of(cell) in IN_SERVICE:
            if TIE.search(kind) and not (standby or is_valve(kind)):
                self._warn_if_unclear(self._header[self._columns.numbers["kind"]], kind)
            return False
        if "standby" in key_of(self._heading) and known_flag(cell) is not None:
            return bool(known_flag(cell))
        # In a water network, "switch" may stand for a valve.
        valve = is_valve(kind) or (
            self._valves if is_blank(kind) else None if self._valves else False
        )
        if (is_open := _is_open(self._heading, cell)) is None or valve is None:
            sure = is_open is None and _is_open(self._heading, self._rarest) is not None
            self._warn_if_unclear(self._heading, cell if sure else self._rarest)
            return False
        return is_open != valve

    def warn_if_stuck(self, cells: Mapping[str, str]) -> None:
        """Warn about an out-of-service device in a blocking state: it may be removed, or stuck."""
        off = self._columns.switched_off.get(self._columns.numbers.get("state", -1), ())
        if cells.get("state", "") not in {"", *off} and self.blocks(cells):
            self._reading.warn(
                f"the device on {cells['link']!r} is {cells['state']!r} but out of service, so it "
                "is left out: if it blocks the link, mark the link as out of service too"
            )

    def _warn_if_unclear(self, heading: str, cell: str) -> None:
        number = self._header.index(heading)
        if not (self._cutting or number in self._columns.questioned):
            self._columns.questioned.add(number)
            self._reading.warn(
                f"the column {heading!r} is not read for values such as {cell!r}, so those links "
                "stay in use. If the value means an open switch or a closed valve, use "
                f"{argument('state', f'{heading}:{cell}')}; if the device is absent, use "
                f"{argument('out_of_service', f'{heading}:{cell}')}; otherwise use "
                f"{argument('ignore', heading)}"
            )


def _holds_states(heading: str, cells: list[str]) -> bool:
    keys, key = set(map(key_of, cells)), key_of(heading)
    if not keys or any(own in key for own in (*IN_SERVICE, *OUT_OF_SERVICE)):
        return False
    if all(known_flag(cell) is not None for cell in cells):
        return _says_open(heading) is not None or bool(_OF_A_STATE.search(key)) or "standby" in key
    worded = keys & {*_OPEN, *_CLOSED} - {"o", "c"} or keys == {"o", "c"}
    worded = worded or (keys <= _CARRIES.keys() and bool(_OF_A_STATE.search(key)))
    return bool(worded) or any(re.match(r"(?i)n[./]o\b", cell) for cell in cells)


def _says_open(heading: str) -> bool | None:
    """True if "yes" under this heading means open, False if closed, None if unclear."""
    words = {*words_of(heading), key_of(heading)}
    is_open, closed = bool(words & _OPEN or key_of(heading) == "no"), bool(words & _CLOSED)
    return None if is_open == closed else is_open


def _is_open(heading: str, cell: str) -> bool | None:
    flag, said = known_flag(cell), _says_open(heading)
    if flag is not None and said is not None:
        return flag == said
    if (key := key_of(cell)) in _OPEN or (key == "no" and cell.isupper()):
        return True
    return False if key in _CLOSED else None
