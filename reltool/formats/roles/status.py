"""Columns that say whether a row is in service."""

from __future__ import annotations

import re
from collections.abc import Collection

from reltool.formats.cells.grid import Grid
from reltool.formats.cells.notation import folded, key_of, word_set, words_of
from reltool.formats.cells.values import known_flag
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
from reltool.runtime.errors import ModelError, listed

# Statuses that may or may not mean out of service; the user must decide.
_DOUBTFUL = word_set(
    "planned proposed future candidate projected underconstruction construction notbuilt unbuilt "
    "design spare reserve backup standby mothballed idle dark unused maintenance undermaintenance "
    "underrepair inrepair outage onoutage failed faulted faulty broken damaged down dead isolated "
    "suspended unavailable excluded geplant imbau planifié prévu projeté enprojet planificado "
    "proyectado previsto planejado gepland planerad"
)
_HARMLESS = word_set(
    "on in is service green amber up ok okay normal existing built asbuilt installed commissioned "
    "constructed connected working running available lit healthy good fair poor new old current "
    "approved verified checked reviewed confirmed surveyed validated draft final complete "
    "completed done estimated measured assumed unverified owned leased bestand vorhanden existant "
    "existente"
).union(IN_SERVICE, NORMALLY_CLOSED)
_STATUS = word_set(
    "status stat st statut stato estado estatus betriebsstatus betriebszustand schaltzustand "
    "статус 状态"
)
_LOOSE_STATUS = word_set(
    "state condition position service stage phase lifecycle use usage zustand état situação "
    "toestand tila stan durum состояние"
)
_SUBJECTS = word_set(
    "br branch line link edge pipe cable circuit asset equipment element node bus switch switching "
    "breaker cb valve operating operation operational op oper admin service life cycle lifecycle "
    "construction build initial normal current connection is flag code de"
)
_INCLUDES = word_set(
    "commissioned betrieb include included use used exists "
    "existing built installed available connected on onoff valid"
)
_EXCLUDES = word_set("exclude excluded ignore skip out off")
_SAYS_SO = re.compile(
    r"\b(?:out.of.(?:service|use)|not.in.(?:service|use)|decommissioned|abandoned|dismantled"
    r"|mothballed|not (?:yet )?built|under construction|normally.open|ausser betrieb|stillgelegt"
    r"|hors.service|fuera de servicio)\b|^(?:planned|proposed|retired|removed|future)$",
    re.MULTILINE,
)
_ABOUT_ANOTHER_THING = re.compile(
    "inspect|survey|ticket|order|review|upgrade|replace|project|data|audit|permit|maint|work|outage"
)
_ENDED = re.compile(
    "(?:date|year)?(?:retire|decommission|abandon|remov|outofservice)[a-z]{0,4}(?:date|year|on)"
    "|(?:date|year)(?:of)?(?:retire|decommission|abandon|remov)[a-z]{0,4}"
)
# Asset registers give equipment that is still in service an end date of 2100 or later.
_FAR_FUTURE = re.compile(r"\b(?:2[1-9]|[3-9][0-9])[0-9]{2}\b")
_OWN_CODES = re.compile(r"[(\[].*[0-9]")
_DATE = re.compile(r"\?|(?:18|19|20)[0-9]{2}(?:[-/.].*)?|.*[-/. ](?:18|19|20)[0-9]{2}")


def read_status(grid: Grid, roles: Collection[str], columns: Columns, reading: Reading) -> None:
    """Record the values that clearly mean out of service, and warn about ambiguous ones."""
    for role, means_out in (("in_service", False), ("out_of_service", True)):
        if (number := columns.numbers.get(role)) is not None:
            chosen = _chosen_off(grid, number, columns.true_at.get(role), means_out)
            columns.switched_off.setdefault(number, set()).update(chosen)
    for number in columns.free(grid):
        heading = grid.header[number]
        if not (values := grid.values(number)):
            continue
        off, doubtful = _classify(heading, values)
        ties = {value for value in doubtful if key_of(value) in NORMALLY_OPEN}
        may_be_standby = ties and "standby" in roles and not columns.has("standby")
        if may_be_standby and _subject(heading) in _STATUS | _LOOSE_STATUS:
            columns.numbers["standby"], columns.true_at["standby"] = number, ties
            doubtful = [value for value in doubtful if value not in ties]
        everything = len(off) == len(values) and all(grid.column(number))
        if off and (everything or "out_of_service" not in roles):
            off, doubtful = [], off + doubtful
        if off:
            columns.switched_off[number] = set(off)
        ticked = values in (["x"], ["X"], ["✓"], ["✔"]) and _subject(heading) in IN_SERVICE
        if ticked and not all(grid.column(number)):
            tick = argument("in_service", f"{heading}:{values[0]}")
            reading.warn(
                f"rows with a blank in the column {heading!r} are treated as in service: use "
                f"{tick} to leave them out"
            )
        if doubtful:
            columns.questioned.add(number)
            reading.warn(_status_warning(heading, doubtful, roles))
        elif _subject(heading) in _STATUS | IN_SERVICE | OUT_OF_SERVICE:
            columns.questioned.add(number)  # Understood, so it needs no "unread column" warning.


def _chosen_off(grid: Grid, number: int, true_at: set[str] | None, means_out: bool) -> set[str]:
    values = grid.values(number)
    if true_at is not None:
        return true_at if means_out else {*values, ""} - true_at
    states = {value: _state(value, means_out) for value in values}
    if unknown := [value for value, state in states.items() if state is None]:
        heading = grid.header[number]
        raise ModelError(
            f"the column {heading!r} holds {listed(unknown, 3)}: specify which values mean out of "
            f"service, as in {argument('out_of_service', f'{heading}:{unknown[0]}')}"
        )
    return {value for value, state in states.items() if not state}


def _state(value: str, yes_means_out: bool) -> bool | None:
    """True for in service."""
    key = key_of(value)
    if (flag := known_flag(value)) is not None and not value.startswith("-"):
        return flag != yes_means_out
    if key in OUT_OF_SERVICE or key in ("off", "out", "aus"):
        return False
    return True if key in _HARMLESS or key == "ein" else None


def _subject(heading: str) -> str:
    """The heading without words such as "line" or "switch" that name the equipment."""
    words = words_of(re.sub(r"[(\[].*", "", heading))
    if (whole := "".join(words)) in IN_SERVICE | OUT_OF_SERVICE | _LOOSE_STATUS | _DOUBTFUL:
        return whole
    for start in range(len(words)):
        for end in (len(words), len(words) - 1):
            rest = "".join(words[start:end])
            named = rest in IN_SERVICE or rest in OUT_OF_SERVICE
            if named and _SUBJECTS.union(_STATUS).issuperset(words[:start] + words[end:]):
                return rest
    rest = "".join(word for word in words if word not in _SUBJECTS)
    return "status" if rest.endswith("status") and rest[:-6] in _SUBJECTS else rest


def _classify(heading: str, values: list[str]) -> tuple[list[str], list[str]]:
    """Return the values that clearly mean out of service, and those that might."""
    subject = _subject(heading)
    if len(values) > 50 and subject not in OUT_OF_SERVICE:
        return [], _remarks(heading, values)
    keys = {value: key_of(value) for value in values}
    flags = {value: known_flag(value) for value in values}
    opened, closed = ([v for v in values if keys[v] in side] for side in (OPEN, CLOSED))
    if _ENDED.fullmatch(key_of(heading)):
        return [], [value for value in values if not _FAR_FUTURE.search(value)]
    if subject in OUT_OF_SERVICE:
        off = [value for value in values if _state(value, True) is False]
        return off, [value for value in values if _state(value, True) is None]
    if subject in IN_SERVICE or subject in _STATUS:
        # Under a plain "Status", N may be new, T temporary, X abandoned and NO normally open.
        coded = subject in _STATUS and any(
            (len(value) == 1 and value not in "01YN") or flags[value] is None for value in values
        )
        states = {v: None if coded and flags[v] is not None else _state(v, False) for v in values}
        off = [value for value, state in states.items() if state is False]
        rest = [v for v, state in states.items() if state is None and not _DATE.fullmatch(v)]
        if _OWN_CODES.search(heading) and not re.search(r"1 ?[=:] ?(in\b|on\b|y)", heading):
            return [], values if off and len(
                values
            ) > 1 else []  # The heading defines its own codes.
        if len(values) == 1 and rest and keys[rest[0]] not in _DOUBTFUL | NORMALLY_OPEN:
            return off, []
        return off, (opened + closed + [v for v in rest if v not in opened + closed])
    if None not in flags.values():
        yes, no = ([value for value in values if flags[value] is side] for side in (True, False))
        if subject in _DOUBTFUL - {"maintenance", "design"} or subject in _EXCLUDES:
            return [], yes
        if subject in OPEN or subject in CLOSED:
            return [], yes + no if no else []
        return [], no if subject in _INCLUDES or (yes and subject in ("state", "service")) else []
    switching = opened + closed if opened and closed else []
    if set(keys.values()) == {"no", "nc"}:
        switching = sorted(values, reverse=True)
    if subject in _LOOSE_STATUS or not subject:
        off = [value for value in values if _state(value, False) is False and flags[value] is None]
        doubtful = [value for value in values if keys[value] in _DOUBTFUL | NORMALLY_OPEN]
        return off, switching + doubtful or [v for v in _remarks(heading, values) if v not in off]
    beside_service = any(key in IN_SERVICE or key == "existing" for key in keys.values())
    unsure = [v for v in values if beside_service and keys[v] in OUT_OF_SERVICE | _DOUBTFUL]
    if _ABOUT_ANOTHER_THING.search(key_of(heading)):
        return [], unsure if "existing" in keys.values() else []
    return [], switching or unsure or _remarks(heading, values)


def _remarks(heading: str, values: list[str]) -> list[str]:
    if _ABOUT_ANOTHER_THING.search(key_of(heading)):
        return []
    if not _SAYS_SO.search(folded("\n".join(values))):
        return []
    return [value for value in values if _SAYS_SO.search(folded(value))]


def _status_warning(heading: str, values: list[str], roles: Collection[str]) -> str:
    said = (
        f"the column {heading!r} is not read, so rows marked {listed(values, 3)} are treated as in "
        "service"
    )
    dismiss = argument("ignore", heading)
    if "out_of_service" not in roles:
        return f"{said}: delete any that are out of service, or silence this warning with {dismiss}"
    if key_of(values[0]) in OPEN and any(key_of(value) in CLOSED for value in values):
        said += " (an open switch blocks supply, but an open valve does not)"
    # A heading with its own codes leaves open which value is meant, and the example must not guess.
    is_plain = re.fullmatch(r"[\w .-]{1,30}", values[0]) and not _OWN_CODES.search(heading)
    cell = values[0] if is_plain else "VALUE"
    may_be_standby = {*OPEN, *CLOSED, "no", "standby", "backup", "reserve"}
    if "standby" in roles and key_of(cell) in may_be_standby:
        dismiss += f"; {argument('standby', f'{heading}:{cell}')} makes them standby links"
    return (
        f"{said}: name the values that mean out of service, as in "
        f"{argument('out_of_service', f'{heading}:{cell}')}, or silence this warning with {dismiss}"
    )


def is_switch_state(values: list[str]) -> bool:
    """Whether the cells give a device's state (open or closed) rather than its location."""
    keys = set(map(key_of, values))
    return not keys.isdisjoint(OPEN) and not keys.isdisjoint(CLOSED)


def may_switch_off(heading: str, values: list[str]) -> bool:
    return bool(values) and any(_classify(heading, values))
