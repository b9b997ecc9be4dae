"""Warns about unread columns that could change the result."""

from __future__ import annotations

import re
from collections.abc import Collection

from reltool.formats.cells.grid import Grid
from reltool.formats.cells.notation import folded, key_of, word_set, words_of
from reltool.formats.cells.values import is_blank, known_direction, known_flag
from reltool.formats.reading import Options, Reading
from reltool.formats.roles.choices import Columns, argument
from reltool.formats.roles.headings import has_unrelated_unit, heading_of, rank_of, unit_in
from reltool.formats.roles.names import LEADING_ROLES, RATE_ROLES, REPAIR_ROLES, USUAL
from reltool.runtime.errors import ModelError, listed

# Advice for unread columns. Each key but "beta-alone" is the role to suggest in --column.
_ADVICE = {
    "ROLE": "if it holds failure data, give it a role (such as failure, rate or mttf)",
    "repair_rate": "if it is a repair rate, give it the role repair_rate",
    "mttr": "if it is the mean time to repair, give it the role mttr",
    "shared_risk": "if it names shared risks, give it the role shared_risk",
    "directed": "if some links are one-way, give it the role directed",
    "parallel": "if it counts parallel links, give it the role parallel",
    "rate": "a component has only one failure rate, so add the two rates together, give the second "
    "its own row, or read it instead of the first",
    "weight": "give it the role weight",
    "beta-alone": "a common cause needs a shared_risk column and its own row with the beta factor; "
    "a Weibull lifetime needs the columns shape and scale",
}
_AMBIGUOUS = ("p", "prob", "probability")
# Checked for typos in this order, so "unavailability" must precede "availability".
_SPELLED_OUT = (
    *("failure", "failureprobability", "unavailability", "unreliability", "reliability"),
    *("availability", "failurerate", "directed", "perfect", "sharedrisk", "lambda"),
)
_FAILING = re.compile(
    "fail|reliab|availabilit|unavail|probab|outage|lambda|λ|mt[tb]f|(?<!de)fault|uptime|downtime"
    "|break(?:s|rate|age)|burst|ausfall|verfugbark|zuverlass"
    "|storung|defaill|panne|fiabil|disponibil"
    "|fall[ao]|falha|averia|guast|storing|faal|awari|отказ|故障"
    "|^(?:afr|pfd|efor|for|rel|avail|q|life)$"
)
_REPAIRING = re.compile(
    "repair|^mt+r+$|mttr|mdt|restor|recover|down|outage(?!s|rate)|fix|^(?:r|mu|μ|ttr)$|repar|ripar"
    "|instandsetz|herstel|napraw|dauer|ремонт|восстановл|修复|修理"
)
_ABOUT_ANOTHER_THING = re.compile(
    "cost|price|kosten|date|last|inspect|visit|traffic|train|budget|crew|target|required|mode|cause"
    "|current|level|impedance|resistance|contact|phone|ticket"
)
_OTHER_TIME = re.compile(
    "age|life|switch|travel|mission|interval|test|operat|run|battery|backup|autonomy|lead"
    "|latency|delay|period|service|maint|response|warrant|install|patrol|storage"
)
_COUNTS = word_set(
    "parallel parallels inparallel numparallel nparallel circuits ckts ccts circuitcount count qty "
    "quantity multiplicity redundancy lines links cables strings pipes systems units anzahl "
    "systeme stromkreise nombre ternes circuitos cantidad aantal"
)
_COUNT_FILLERS = word_set("no nr n num number of de parallel anzahl nombre numero count")
_DOUBLED = re.compile(r"(?:double|dual|twin|two|2).?(?:circuit|ckt)|doppelleitung")
_IN_WORDS = re.compile(r"(?i)double|dual|twin|triple|two|[1n] ?[+:] ?1|2 ?[nx]")
_ONE_WAY = re.compile(r"\b(?:one.?way|unidirectional|check.?valve|non.?return|simplex only)\b")
_DIRECTION = re.compile(
    r"\b(?:direct(?:ed|ion\w*)|dir|one ?way|check ?valve|non ?return|reversible|sens|sentido"
    r"|\w*richtung|direccion|richting)\b"
)
_COMPASS = re.compile(r"(?:[nsew]{1,3}|(?:north|south|east|west)+(?:bound)?|[nsew]b)")
_RISK = re.compile(
    r"risk|srlg|\bsrg|\bccf|\bccg|common ?(?:cause|mode)"
    r"|\bshared\b|\bdependen|\bcc group|gemeinsame"
)
_GRADES = word_set("low medium high verylow veryhigh moderate critical l m h")


def warn_of_unread_columns(
    grid: Grid, roles: Collection[str], columns: Columns, options: Options, reading: Reading
) -> None:
    """Warn or raise for columns without a role that the user probably meant to be read."""
    by_code: dict[str, list[str]] = {}
    lacking = not columns.has(*LEADING_ROLES)
    for number in columns.free(grid):
        if not (name := grid.header[number]):
            continue
        if doubt := _ambiguity(grid, number, roles, columns, lacking):
            if not options.lenient:
                raise ModelError(doubt[0])
            reading.warn(f"the attribute {name!r} is not read{doubt[1]}")
        elif grid.sample(number) and (code := _advice(grid, number, roles, columns, lacking)):
            by_code.setdefault(code, []).append(name)
            columns.questioned.add(number)
    for code, names in by_code.items():
        kind = "attribute" if options.lenient else "column"
        subject = f"{kind} {names[0]!r} is" if len(names) == 1 else f"{kind}s {listed(names)} are"
        advice = _ADVICE[code]
        if not options.lenient:
            advice += "" if code == "beta-alone" else f" with {argument(code, names[0])}"
            advice += f"; to silence this warning, use {argument('ignore', names[0])}"
        reading.warn(f"the {subject} not read: {advice}")


def mentions_failure(heading: str) -> bool:
    return bool(_FAILING.search(key_of(heading))) and not _is_unrelated(heading)


def mentions_risk(heading: str) -> bool:
    return bool(_RISK.search(" ".join(words_of(heading))))


def is_compass(values: list[str]) -> bool:
    return bool(values) and all(_COMPASS.fullmatch(key_of(value)) for value in values)


def _is_unrelated(heading: str) -> bool:
    return bool(_ABOUT_ANOTHER_THING.search(key_of(heading))) or has_unrelated_unit(heading)


def _ambiguity(
    grid: Grid, number: int, roles: Collection[str], columns: Columns, lacking: bool
) -> tuple[str, str] | None:
    """For an ambiguous or misspelt heading, the error message and the hint for lenient mode."""
    name = grid.header[number]
    key, dismiss = key_of(name), argument("ignore", name)
    if key in _AMBIGUOUS and lacking and not (key == "p" and _is_power(grid, number)):
        return (
            f"is the column {name!r} the probability of failing or of working? Use "
            f"{argument('failure', name)} or {argument('reliability', name)} (in Python, "
            f"columns={{'failure': {name!r}}}), or {dismiss}",
            ": rename it 'failure' or 'reliability', whichever probability it holds",
        )
    for word in _SPELLED_OUT:
        if _one_typo_apart(key, word) and rank_of(name, "failure") is None:
            role = next(role for role in USUAL if word in USUAL[role])
            if role == "reliability" and key[0] != word[0] and key[1:] == word:
                role = "failure"
            if role in roles and not columns.has(role) and (lacking or not key.endswith("s")):
                hint = f"; did you mean {role!r}?"
                fix = f"Rename it, or use {argument(role, name)} or {dismiss}"
                return f"unknown column {name!r}{hint} {fix}", hint
            return None
    return None


def _is_power(grid: Grid, number: int) -> bool:
    numbers = grid.numbers(number)
    beside_q = any(key_of(name) == "q" for name in grid.header)
    return any(not 0 <= value <= (1 if beside_q else 100) for value in numbers)


def _advice(
    grid: Grid, number: int, roles: Collection[str], columns: Columns, lacking: bool
) -> str | None:
    """The key in _ADVICE for an unread column, or None if the column is harmless."""
    name, values = grid.header[number], grid.sample(number)
    key, words = key_of(name), " ".join(words_of(name))
    flags = [known_flag(value) for value in values[:20]]
    if _holds_failure_data(grid, number) and (lacking or _fills_gaps(grid, number, columns)):
        return "ROLE"
    if not lacking and _is_second_rate(grid, number, columns):
        return "rate"
    if _holds_repair_data(grid, number, columns, lacking):
        is_rate = "rate" in key or key in ("mu", "μ") or unit_in(name, "repair_rate")
        return "repair_rate" if is_rate else "mttr"
    if key in ("beta", "betafactor", "β", "βfactor", "ccfbeta") and any(grid.numbers(number)):
        return "beta-alone"
    if mentions_risk(name) and not columns.has("shared_risk"):
        scored = "score" in key or "cost" in key or _GRADES.issuperset(map(key_of, values))
        if not scored:
            return "shared_risk"
    if "directed" not in roles:
        return None
    if not columns.has("directed", "two_way") and not is_compass(values):
        two_way = all(known_direction(value) is False for value in values)
        none = set(flags) == {False} and "reversible" not in key
        said = _ONE_WAY.search(folded("\n".join(grid.values(number))))
        cv = key in ("type", "status") and "CV" in values
        cv = cv or {"simplex", "duplex"} <= set(map(str.casefold, values[:20]))
        if said or cv or (_DIRECTION.search(words) and not (two_way or none)):
            return "directed"
    if not columns.has("parallel") and _counts_links(grid, number):
        return "parallel"
    if not columns.has("weight") and re.fullmatch("w[ei]+g?[ht]+s?", key):
        return "weight"
    return None


def _holds_failure_data(grid: Grid, number: int) -> bool:
    name = grid.header[number]
    key, numbers = key_of(name), grid.numbers(number)
    if key == "r":
        resistance = any(key_of(other)[:1] in ("x", "g") for other in grid.header if len(other) < 9)
        return not resistance and any(0 < value <= 1 for value in numbers)
    if key == "q" and max(numbers, default=0) > 1:
        return not any(heading_of(other, "failure").name == ("p",) for other in grid.header)
    if key in ("a", "sla"):
        return bool(numbers) and all(0.9 <= value < 1 for value in numbers)
    if mentions_failure(name):
        return bool(numbers) or "perfect" in grid.sample(number)
    # An unrecognised heading, perhaps in another language, with the unit of a rate.
    heading = heading_of(name, "rate")
    rate = unit_in(name, "rate") and re.search(r"^1/|-1|^f/", heading.unit)
    return bool(rate and numbers) and max(numbers) < 20 and not _is_unrelated(name)


def _is_second_rate(grid: Grid, number: int, columns: Columns) -> bool:
    """Whether a column is a second failure rate, other than one the user chose not to use."""
    name = grid.header[number]
    usual = any(rank_of(name, role) is not None for role in RATE_ROLES)
    if (usual and columns.chosen & {*LEADING_ROLES}) or not mentions_failure(name):
        return False
    worded = re.search("rate|freq|lambda|λ|mt[tb]f|taux|tasa|taxa|haufig", key_of(name))
    timed = re.search("repair|restor|durat|dauer|time|hours|minutes", key_of(name))
    return bool((worded or unit_in(name, "rate")) and not timed) and any(grid.numbers(number))


def _fills_gaps(grid: Grid, number: int, columns: Columns) -> bool:
    """Whether a column has values in rows without failure data, which would get the default."""
    roles = [role for role in (*LEADING_ROLES, "perfect", "beta") if role in columns.numbers]
    read = [columns.numbers[role] for role in roles]
    read += [other for role in roles for other in columns.others.get(role, ())]
    rows = zip(*(map(is_blank, grid.column(own)) for own in (number, *read)), strict=True)
    return any(not blank and all(others) for blank, *others in rows)


def _holds_repair_data(grid: Grid, number: int, columns: Columns, lacking: bool) -> bool:
    name = grid.header[number]
    if columns.has(*REPAIR_ROLES) or not grid.numbers(number) or _is_unrelated(name):
        return False
    key = "".join(heading_of(name, "mttr").name)
    if not columns.has(*RATE_ROLES):
        return lacking and bool(re.search("repair|^mt+r+$|mttr", key))
    if key == "r":
        return not any(key_of(other)[:1] in ("x", "g") for other in grid.header if len(other) < 9)
    unit = unit_in(name, "mttr")
    timed = unit and unit.times in (1, 24) and re.search(r"[(\[][^/]*$", name)
    vague = key == "duration" and columns.chosen.isdisjoint(RATE_ROLES)
    return bool(_REPAIRING.search(key)) or vague or bool(timed and not _OTHER_TIME.search(key))


def _counts_links(grid: Grid, number: int) -> bool:
    words = words_of(grid.header[number])
    rest = "".join(word for word in words if word not in _COUNT_FILLERS)
    values, key = grid.values(number), "".join(words)
    if _DOUBLED.search(key) or key in ("parallel", "redundant", "duplicated"):
        flagged = any(known_flag(value) and value != "1" for value in values)
        if flagged or (key != "parallel" and "1" in values):
            return True
    if key in ("n", "number") and len(values) < len(grid.rows) and "1" in values:
        key = "count"  # Its values repeat, so they are not row numbers.
    if (key in _COUNTS or rest == "circuit") and any(map(_IN_WORDS.fullmatch, values[:50])):
        return True
    counted = rest in ("circuit", "line", "cable") and {"parallel", "count"} & set(words)
    if key in _COUNTS or rest in _COUNTS or counted or (not rest and "parallel" in words):
        numbers = grid.numbers(number)
        whole = all(value.is_integer() and value <= 12 for value in numbers)
        return whole and any(re.fullmatch(r"(?:[2-9]|1[0-2])(?:[.,]0+)?", v) for v in values)
    return len(values) < 50 and bool(_DOUBLED.search(folded("\n".join(values))))


def _one_typo_apart(typed: str, word: str) -> bool:
    """Whether one letter is missing, extra or wrong, or two adjacent letters are swapped."""
    if typed == word or abs(len(typed) - len(word)) > 1:
        return False
    same = next((i for i, (a, b) in enumerate(zip(typed, word, strict=False)) if a != b), None)
    if same is None:
        return True
    a, b = typed[same:], word[same:]
    return a[1:] in (b, b[1:]) or a == b[1:] or a[1::-1] + a[2:] == b
