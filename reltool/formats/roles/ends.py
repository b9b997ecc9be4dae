"""Finds the two columns that hold the link ends, by paired headings and shared values."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import islice, pairwise, product
from typing import NamedTuple

from reltool.formats.cells.grid import Grid
from reltool.formats.cells.notation import folded, key_of, word_set
from reltool.formats.cells.values import label_in
from reltool.formats.reading import Reading
from reltool.formats.roles.choices import Columns, argument
from reltool.formats.roles.headings import LIKELY_RANK, rank_of
from reltool.formats.roles.names import LEADING_ROLES, USUAL
from reltool.runtime.errors import ModelError, listed

_PLAIN = (
    "from:to von:nach von:bis von:zu de:à de:vers desde:hasta desde:hacia de:para da:a van:naar "
    "van:tot från:till fra:til od:do от:до mistä:mihin"
)
_WORDS = (
    "source:target source:destination source:dest source:sink src:dst src:dest src:tgt start:end "
    "begin:end start:stop origin:destination origin:dest orig:dest tail:head sending:receiving "
    "upstream:downstream anfang:ende anfangs:end start:ziel quelle:ziel origine:destination "
    "origine:extrémité départ:arrivée début:fin origen:destino origem:destino "
    "origine:destinazione inicio:fin inicial:final начало:конец 起点:终点 始点:終点"
)
_LETTERS = "u:v 1:2 0:1 a:b a:z i:j f:t hv:lv us:ds"
_SIDES = [
    (kind, pair.split(":"))
    for kind, pairs in enumerate((_PLAIN, _WORDS, _LETTERS))
    for pair in folded(pairs).split()
]
_THINGS = word_set(
    "node bus busbar id no nr num number name site station substation junction vertex end endpoint "
    "terminal point city location router device pop manhole knoten noeud nodo nudo barra poste "
    "knoop nod węzeł węzła узел узла"
)
_THING = re.compile(f"(?:{'|'.join(sorted(_THINGS, key=len, reverse=True))}){{0,3}}")
_DATE_OR_MEASURE = re.compile(
    r"\?|[0-9]{4}-[0-9]{2}-[0-9]{2}.*|[0-9]{1,2}([./])[0-9]{1,2}\1[0-9]{2,4}|[0-9]{1,2}:[0-9]{2}.*"
    r"|-?[0-9]*[.,][0-9]*[1-9][0-9]*"
)


class _Pair(NamedTuple):
    """A candidate pair of end columns. Pairs sort best first.

    Tiers: 0 is From/To, 1 another matched pair with shared values, 2 From/To with unshared numbers,
    3 any two columns with shared values, 4 the rest. Numbers under Start or U are ``vague``.
    """

    misfit: bool
    tier: int
    vague: bool
    mismatch: int
    rank: tuple[int, int]
    columns: tuple[int, int]


def names_both_ends(names: Sequence[str], usual_only: bool = False) -> bool:
    """Whether a row could be the header of a table of links."""
    keys = {key_of(name) for name in names}
    if all(not keys.isdisjoint(USUAL[role]) for role in ("from", "to")):
        return True
    if usual_only or not (pairs := list(_matched(names, range(len(names))))):
        return False
    # A data row can look like a header: nodes may be called "a" and "b", or "Bus 0" and "Bus 1".
    if any(_match(names[start], names[end])[0] < 2 for start, end in pairs):
        return not any(re.fullmatch(r"[-+.,0-9eE]*[0-9]", name) for name in names)
    return any(rank_of(name, role) is not None for name in names for role in LEADING_ROLES) or any(
        len(names[start]) > 3 and not re.search("[0-9]", "".join(names)) for start, _ in pairs
    )


def find_ends(grid: Grid, columns: Columns, reading: Reading) -> None:
    """Assign the roles 'from' and 'to', unless the user has chosen them."""
    header, free, chosen = grid.header, columns.free(grid), columns.numbers
    if "from" in chosen and "to" in chosen:
        return
    starts, ends = (
        [chosen[role]] if role in chosen else [i for i in free if key_of(header[i]) in USUAL[role]]
        for role in ("from", "to")
    )
    candidates = dict.fromkeys(islice(product(starts, ends), 400))
    if not columns.has("from", "to"):
        candidates |= dict.fromkeys(islice(_matched(header, free), 400))
    if not candidates:
        return
    if len(candidates) == 1 and _match(*(header[i] for i in next(iter(candidates)))) == (0, 0):
        chosen["from"], chosen["to"] = next(iter(candidates))
        return
    pairs = sorted(_ranked_pair(grid, *pair) for pair in candidates)
    best = pairs[0]
    tied = [pair for pair in pairs[1:] if pair[:-1] == best[:-1] and pair.rank[0] < LIKELY_RANK]
    if tied:
        side = int(tied[0].columns[0] == best.columns[0])
        role = ("from", "to")[side]
        rival_names = [header[pair.columns[side]] for pair in (best, tied[0])]
        raise ModelError(
            f"more than one column could have the role {role} ({listed(rival_names)}): pick one by "
            f"name or number with --column {role}=NAME"
        )
    rivals = [
        pair
        for pair in pairs[1:]
        if not (pair.misfit or pair.mismatch or set(pair.columns) & set(best.columns))
    ]
    # A pair of name columns and a pair of id columns may describe the same network.
    twins = [
        pair for pair in rivals if _determines(grid, best, pair) and _determines(grid, pair, best)
    ]
    taken = min([best, *twins], key=lambda pair: (pair.vague, pair.rank))
    unsure = (taken.misfit or taken.tier == 4) and not columns.has("from", "to")
    chosen["from"], chosen["to"] = taken.columns
    if unsure and (likelier := _better_pair(grid, taken, columns.free(grid))):
        start, end = (header[i] for i in taken.columns)
        reading.warn(
            f"the link ends are read from {start!r} and {end!r}, which have no node in common, "
            f"although {listed(header[i] for i in likelier)} do: choose with --column from=NAME "
            "--column to=NAME"
        )
    for pair in rivals:
        as_likely = pair.tier < 2 and (pair.tier <= best.tier or _is_bare_number(grid, best))
        if as_likely and not _is_bare_number(grid, pair) and not _determines(grid, best, pair):
            (start, end), (one, other) = ([header[i] for i in own.columns] for own in (taken, pair))
            reading.warn(
                f"the link ends are read from {start!r} and {end!r}, not from {one!r} and "
                f"{other!r}: confirm this with {argument('from', start)} {argument('to', end)}, or "
                "name the other pair"
            )
            return


@lru_cache(maxsize=4096)
def _sides(heading: str) -> tuple[dict[tuple[int, str], None], ...]:
    """For each end, the ways a heading can name it, as (index in _SIDES, remaining text)."""
    key = key_of(heading) if len(heading) < 40 else ""
    found: tuple[dict[tuple[int, str], None], ...] = ({}, {})
    for number, (_, words) in enumerate(_SIDES):
        for side, word in enumerate(words):
            if word in key:
                for rest in (key.replace(word, "", 1), "".join(key.rsplit(word, 1))):
                    if _THING.fullmatch(rest):
                        found[side][number, rest] = None
    return found


def _matched(header: Sequence[str], numbers: Sequence[int]) -> Iterator[tuple[int, int]]:
    named = [i for i in numbers if header[i] and not header[i].isdecimal()]
    starts, ends = ([i for i in named if _sides(header[i])[side]][:20] for side in (0, 1))
    for start, end in product(starts, ends):
        if start != end and _sides(header[start])[0].keys() & _sides(header[end])[1].keys():
            yield start, end


def _match(start: str, end: str) -> tuple[int, int]:
    """The kind of word pair (an index) that two headings use, and their mismatch from 0 to 2."""
    ways = [
        (int(own != other), _SIDES[number][0])
        for (number, own), (same, other) in product(_sides(start)[0], _sides(end)[1])
        if number == same
    ]
    mismatch, kind = min(ways, default=(2, 3))
    return kind, mismatch


def _ranked_pair(grid: Grid, start: int, end: int) -> _Pair:
    samples = grid.sample(start), grid.sample(end)
    misfit = any(2 * sum(map(bool, map(_DATE_OR_MEASURE.fullmatch, s))) >= len(s) for s in samples)
    shared = not set(samples[0]).isdisjoint(samples[1])
    if not shared and len(grid.rows) > len(samples[0]):
        shared = not set(samples[0]).isdisjoint(map(label_in, grid.column(end)))
    kind, mismatch = _match(grid.header[start], grid.header[end])
    first = USUAL["from"].get(key_of(grid.header[start]), LIKELY_RANK)
    second = USUAL["to"].get(key_of(grid.header[end]), LIKELY_RANK)
    plain = kind == 0 and LIKELY_RANK not in (first, second)
    misfit = misfit and not (shared and plain)  # Nodes may be called 1.1 and 1.2.
    rows = [(label_in(row[start]), label_in(row[end])) for row in grid.rows[:200]]
    misfit = misfit or 2 * sum(a == b != "" for a, b in rows) >= max(len(rows), 1)
    numeric = bool(grid.numbers(start))
    if plain:
        tier = 0 if shared or not numeric else 2
    else:
        tier = 4 if not shared else 3 if mismatch else 1
    vague = numeric and key_of(grid.header[start]) in ("start", "begin", "u", "a", "i")
    return _Pair(misfit, tier, vague, mismatch, (first, second), (start, end))


def _better_pair(grid: Grid, pair: _Pair, free: Sequence[int]) -> tuple[int, int] | None:
    """Two columns that are more likely to be the ends than ``pair``, if there are any."""
    others = [number for number in free[:30] if len(grid.sample(number)) > 1]
    tried = list(pairwise(others))
    if pair.mismatch:
        tried += product(others, pair.columns)
    for start, end in tried:
        other = _ranked_pair(grid, start, end)
        worded = not grid.numbers(start) or pair.misfit or pair.mismatch
        if other.tier < 4 and worded and not other.misfit:
            return start, end
    return None


def _determines(grid: Grid, pair: _Pair, other: _Pair) -> bool:
    """Whether the nodes in ``pair`` determine those in ``other``, as buses determine stations."""
    seen: dict[str, str] = {}
    for own, theirs in zip(pair.columns, other.columns, strict=True):
        cells = (map(label_in, grid.column(number)) for number in (own, theirs))
        if any(seen.setdefault(a, b) != b for a, b in zip(*cells, strict=True)):
            return False
    return True


def _is_bare_number(grid: Grid, pair: _Pair) -> bool:
    """Whether these are numbers under a plain From and To, which may be years or chainages."""
    start = pair.columns[0]
    return any(not rest for _, rest in _sides(grid.header[start])[0]) and bool(grid.numbers(start))
