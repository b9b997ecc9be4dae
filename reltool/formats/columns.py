"""Works out what each column of a table, or attribute of a graph file, is for."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from reltool.formats.models import MEASURES
from reltool.formats.reading import Options, Reading, shown
from reltool.formats.units import Unit, known_unit, unit_of
from reltool.model.errors import ModelError, did_you_mean, listed

MODEL_ROLES = ("failure", "reliability", "rate", "mttf", "mtbf", "mttr", "shape", "scale", "life")
LINK_ROLES = (
    *("name", "from", "to", "directed", "two_way", "perfect", "weight", "length"),
    *(*MODEL_ROLES, "shared_risk", "beta"),
)
NODE_ROLES = ("node", "id", "label", "perfect", "x", "y", *MODEL_ROLES, "shared_risk")


def _ends(words: str, others: str) -> str:
    things = ("node", "bus", "id", "nodeid", "busid", "busnumber", "busno", "site", "station")
    joined = [f"{word}{thing} {thing}{word}" for word in words.split() for thing in things]
    return f"{words} {' '.join(joined)} {others}"


# Without spaces or case. For the roles in _RANKED, an earlier name goes before a later one.
_NAMES = {
    "name": "name linkname linename edgename branchname uid id linkid lineid edgeid branchid "
    "link edge line branch component",
    "from": _ends("from source src start origin", "u node1 bus1 nodea sitea aend fbus tail"),
    "to": _ends("to target dst end destination dest", "v node2 bus2 nodeb siteb zend tbus head")
    + " sitez bend sink",
    "node": "node nodeid nodename name id uid bus busid busname busi site station label component",
    "id": "id",
    "label": "label",
    "directed": "directed isdirected oneway direction unidirectional",
    "two_way": "twoway bidirectional undirected",
    "perfect": "perfect",
    "weight": "weight",
    "length": "length linelength distance",
    "x": "longitude lon lng long x",
    "y": "latitude lat y",
    "failure": "failure failureprobability failureprob probabilityoffailure failprob "
    "failprobability pfail pfailure probfail q unavailability unreliability",
    "reliability": "reliability availability",
    "rate": "rate failurerate failrate lambda λ hazardrate",
    "mttf": "mttf meantimetofailure",
    "mtbf": "mtbf meantimebetweenfailures",
    "mttr": "mttr meantimetorepair repairtime meanrepairtime",
    "shape": "shape weibullshape",
    "scale": "scale weibullscale",
    "life": "life",
    "shared_risk": "sharedrisk sharedrisks srlg srlgs riskgroup riskgroups commoncause",
    "beta": "beta betafactor",
}
_RANKS = {role: {name: i for i, name in enumerate(names.split())} for role, names in _NAMES.items()}
_RANKED = ("name", "from", "to", "node", "x", "y", "length")
_RATES_WITH_A_UNIT = ("", "failure", "failures", "faults", "outages", "outagerate", "frequency")
_PART_OF_A_UNIT = re.compile(r"(?i)[%‰/^]|00|\de-?\d|thousand|million|(?<![a-z])per(?![a-z])")
_AMBIGUOUS = ("p", "prob", "probability")
_SPELLED_OUT = (
    *("failure", "failureprobability", "unavailability", "reliability", "availability"),
    *("failurerate", "directed", "perfect", "sharedrisk", "lambda"),
)
_TELLING = {
    "failure": "fail|reliab|availab|probab|outage|lambda|mt[tb]f|^r$",
    "mttr": "repair|^mt+r+$|mttr",
    "directed": "direct|oneway",
    "weight": "^w[ei]+g?[ht]+s?$",
    "shared_risk": "risk|srlg",
}


@dataclass
class Columns:
    """Column numbers and units by role. ``chosen`` are the roles that the user assigned."""

    numbers: dict[str, int] = field(default_factory=dict)
    units: dict[str, Unit] = field(default_factory=dict)
    chosen: set[str] = field(default_factory=set)
    dismissed: set[int] = field(default_factory=set)


def key_of(header: str) -> str:
    """A header without case, spaces and punctuation."""
    return re.sub(r"[\W_]+", "", header.casefold())


def is_known(header: str, role: str) -> bool:
    return key_of(header) in _RANKS[role]


def checked_choices(columns: object) -> dict[str, str | int | Sequence[str]]:
    """The ``columns=`` keyword, with each role under its own name."""
    if not isinstance(columns, Mapping):
        raise ModelError(f"columns must be like {{'failure': 'p'}}, not {shown(columns)}")
    choices: dict[str, str | int | Sequence[str]] = {}
    roles = [*_NAMES, "ignore"]
    for given, header in columns.items():
        matching = [role for role in _NAMES if is_known(str(given), role)]
        if given not in roles and not matching:
            hint = did_you_mean(given, roles) or f"; the roles are {', '.join(roles)}"
            raise ModelError(f"a column cannot be read as {shown(given)}{hint}")
        several = given == "ignore" and isinstance(header, list | tuple)
        if not (several or isinstance(header, str | int)):
            raise ModelError(f"the column for {given} must be a name or a number")
        choices[given if given in roles else matching[0]] = header
    return choices


def column_called(wanted: object, header: Sequence[str]) -> int | None:
    """The column with this name or, failing that, this number from 1."""
    name = str(wanted).strip()
    for spelled in (str, str.casefold, key_of):
        found = [i for i, own in enumerate(header) if spelled(own) == spelled(name) != ""]
        if len(found) > 1:
            raise ModelError(f"{len(found)} columns are called {name!r}: pick one by its number")
        if found:
            return found[0]
    numbered = re.fullmatch("[1-9][0-9]{0,4}", name) and int(name) <= len(header)
    return int(name) - 1 if numbered else None


def find_columns(
    header: Sequence[str], roles: Collection[str], options: Options, reading: Reading
) -> Columns:
    """Give the columns their roles, and refuse to guess at a name that could mean several."""
    columns = _chosen(header, roles, options, reading)
    free = set(range(len(header))) - columns.dismissed - set(columns.numbers.values())
    for role in roles:
        if role not in columns.numbers and (number := _usual(header, free, role)) is not None:
            columns.numbers[role] = number
            free.remove(number)
    _drop_lookalikes(header, columns)
    for role in MEASURES:
        if role in columns.numbers:
            _find_unit(header[columns.numbers[role]], role, columns, options, reading)
    _question_the_rest(header, sorted(free), roles, columns, reading)
    return columns


def _chosen(
    header: Sequence[str], roles: Collection[str], options: Options, reading: Reading
) -> Columns:
    columns = Columns()
    for role, choice in options.columns.items():
        if role not in roles and role != "ignore":
            continue
        for wanted in [choice] if isinstance(choice, str | int) else choice:
            if (number := column_called(wanted, header)) is None:
                continue
            reading.options_used.add(f"{role}={wanted}")
            if role == "ignore":
                columns.dismissed.add(number)
            elif number in columns.numbers.values() and role not in ("weight", "length"):
                raise ModelError(f"the column {header[number]!r} is given two roles")
            else:
                columns.numbers[role] = number
                columns.chosen.add(role)
    return columns


def _splits(header: str) -> Iterator[tuple[str, str]]:
    """Every way to see a header as a name and a unit, the longest unit first.

    No part of a unit is left with the name, or (1000 h) would be read as hours.
    """
    if len(header) <= 80:
        for gap in re.finditer(r"^|[\s_(\[/%,]|(?<=[a-z])(?=[A-Z])", header):
            name = header[: gap.start()]
            if not (_PART_OF_A_UNIT.search(name) or re.search(r"[(\[][^)\]]*$", name)):
                yield key_of(name), header[gap.start() :]


def _rank(header: str, role: str) -> int | None:
    ranks = _RANKS[role]
    if (rank := ranks.get(key_of(header))) is not None or role not in MEASURES:
        return rank
    for name, rest in _splits(header):
        if name in ranks and known_unit(rest, MEASURES[role]):
            return ranks[name]
        if name in ranks and rest.lstrip()[:1] in ("(", "[") and not known_unit(rest, "rate"):
            return ranks[name]
        per_time = role == "rate" and name in _RATES_WITH_A_UNIT and known_unit(rest, "rate")
        if per_time and (re.search("(?i)fit|fpmh", rest) or (name and "rate" in name)):
            return len(ranks)
        if per_time and name and re.search("(?i)/|per", rest):
            return len(ranks)
    return None


def _usual(header: Sequence[str], free: set[int], role: str) -> int | None:
    ranked = sorted((rank, i) for i in free if (rank := _rank(header[i], role)) is not None)
    rivals = [i for rank, i in ranked if role not in _RANKED or rank == ranked[0][0]]
    if len(rivals) > 1:
        raise ModelError(
            f"the columns {listed(header[i] for i in rivals)} could each give {role}: "
            f"pick one with --column {role}=NAME, or by its number"
        )
    return rivals[0] if rivals else None


def _drop_lookalikes(header: Sequence[str], columns: Columns) -> None:
    """Some names mean what we take them for only in company: a node's shape may be a circle."""
    numbers = columns.numbers
    company = {"shape": "scale", "scale": "shape", "beta": "shared_risk", "x": "y", "y": "x"}
    for role, other in company.items():
        if role in numbers and other not in numbers and role not in columns.chosen:
            del numbers[role]
    keys = [key_of(name) for name in header]
    # Beside q, a column p is the reliability, or both are powers. Their sum tells which.
    lone_q = "failure" in numbers.keys() - columns.chosen and keys[numbers["failure"]] == "q"
    if lone_q and "p" in keys and keys.index("p") not in {*columns.dismissed, *numbers.values()}:
        numbers.setdefault("reliability", keys.index("p"))


def _find_unit(
    header: str, role: str, columns: Columns, options: Options, reading: Reading
) -> None:
    measure = MEASURES[role]
    stated = (known_unit(rest, measure) for name, rest in _splits(header) if name or role == "rate")
    if unit := next(filter(None, stated), None):
        columns.units[role] = unit
    elif given := {"rate": options.rate_unit, "time": options.time_unit}.get(measure):
        columns.units[role] = unit_of(given, measure)
        reading.options_used.add(f"{measure}_unit")
    elif _states_a_unit(header, role, role in columns.chosen):
        if measure == "length" and not any(unit.length for unit in columns.units.values()):
            return
        fix = f"say it with --{measure}-unit" if measure in ("rate", "time") else "rename it"
        raise ModelError(f"the unit of the column {header!r} is unknown: {fix}")


def _states_a_unit(header: str, role: str, chosen: bool) -> bool:
    """What stands in brackets is a unit, unless it is a symbol, as in 'failure (q)'."""
    if chosen and MEASURES[role] == "probability":
        return bool(re.search("[%‰^]", header))
    brackets = map(key_of, re.findall(r"[(\[]([^)\]]*)", header))
    symbols = (*_RANKS[role], "", "01", "p", "probability")
    return bool(_PART_OF_A_UNIT.search(header)) or any(text not in symbols for text in brackets)


def _question_the_rest(
    header: Sequence[str],
    free: Sequence[int],
    roles: Collection[str],
    columns: Columns,
    reading: Reading,
) -> None:
    """An unused column must not be one that the user meant us to read."""
    filled = set(columns.numbers)
    if filled & set(MODEL_ROLES) - {"mttr"}:
        filled.add("any model")
    for number in free:
        name, key = header[number], key_of(header[number])
        if number in columns.numbers.values():
            continue
        dismiss = f"--column {_argument('ignore', name)}"
        if key in _AMBIGUOUS and "any model" not in filled:
            raise ModelError(
                f"is the column {name!r} the probability of failing or of working? Say --column "
                f"{_argument('failure', name)} or --column {_argument('reliability', name)} "
                f"(in Python, columns={{'failure': {name!r}}}), or {dismiss}"
            )
        for word in _SPELLED_OUT:
            role = next(role for role in _NAMES if word in _RANKS[role])
            if role in roles and role not in filled and _one_slip_apart(key, word):
                raise ModelError(
                    f"unknown column {name!r}; did you mean {role!r}? "
                    f"Rename it, or say --column {_argument(role, name)} or {dismiss}"
                )
        for role, pattern in _TELLING.items():
            wanted = role in roles and ("any model" if role == "failure" else role) not in filled
            resistance = key == "r" and any(key_of(other) in ("x", "g") for other in header)
            if wanted and re.search(pattern, key) and not resistance:
                likely = "failure, reliability, rate or mttf" if role == "failure" else role
                reading.warn(
                    f"the column {name!r} is not read: give it a role, such as {likely}, with "
                    f"--column {_argument('ROLE', name)}, or say {dismiss}"
                )
                break


def _argument(role: str, header: str) -> str:
    return f"{role}={header}" if re.fullmatch(r"\w+", header) else f'"{role}={header}"'


def _one_slip_apart(typed: str, word: str) -> bool:
    """Whether one letter is missing, extra or wrong, or two have changed places."""
    if typed == word or abs(len(typed) - len(word)) > 1:
        return False
    same = next((i for i, (a, b) in enumerate(zip(typed, word, strict=False)) if a != b), None)
    if same is None:
        return True
    a, b = typed[same:], word[same:]
    return a[1:] in (b, b[1:]) or a == b[1:] or a[1::-1] + a[2:] == b
