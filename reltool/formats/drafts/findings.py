"""Warns about likely data-entry mistakes that show only in the whole network."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Collection, Hashable, Sequence
from itertools import chain, compress, islice
from operator import itemgetter
from typing import Any

from reltool.formats.cells.notation import cleaned, folded
from reltool.formats.reading import Reading
from reltool.model.network_data import NetworkData
from reltool.model.parts import Link
from reltool.runtime.errors import listed

_SAMPLE = 10_000
# Greek and Cyrillic capitals that look Latin, typographic quotes, and invisible characters.
_TWINS = str.maketrans(
    "АВЕКМНОРСТХΑΒΕΗΚΜΝΟΡΤΧ‘’“”\u2014",  # noqa: RUF001
    "ABEKMHOPCTXABEHKMNOPTX''\"\"-",
    "\xad\u200b\u200c\u200d\u200e\u200f\u2060\ufeff",
)
_GAP = re.compile(r"(?<=[^\W_])[-_. \t]+(?=[^\W_])")
_PLACEHOLDERS = frozenset(
    [
        *("-", "--", "---", "–", "—", "?", "??", "???", "n/a", "n.a.", "n.a", "#n/a", "<na>", "na"),
        *("nan", "null", "<null>", "nil", "none", "(none)", "(blank)", "unknown", "tbd", "tba"),
        *("tbc", "total", "ditto", '"', "〃", "unused", "n/c", "not connected", "k.a."),
        *("#ref!", "#name?", "#value!"),
    ]
)


def lookalikes(names: Sequence[str]) -> list[list[str]]:
    """The groups of names that differ only in case, spaces, accents, or how a number is written.

    >>> lookalikes(["Bus 1", "bus_01", "1.1", "1.10", "7", "7.0", "1-11", "11-1"])
    [['Bus 1', 'bus_01'], ['7', '7.0']]
    """
    # Most names have only lower-case letters and digits without leading zeros, and need no key.
    odd = re.compile(r"[^a-z0-9]|(?<![0-9])0[0-9]")
    # Two separate searches, the second starting with a literal, are much faster than ``odd``.
    joined = "\n".join(names)
    if not (re.search(r"[^a-z0-9\n]", joined) or re.search(r"0(?<![0-9]0)[0-9]", joined)):
        return []
    keys = [_key(name) if odd.search(name) else name for name in names]
    counts = Counter(keys)
    groups: dict[str, list[str]] = {}
    for name, key in zip(names, keys, strict=True):
        if counts[key] > 1:
            groups.setdefault(key, []).append(name)
    return list(groups.values())


def warn_of_stray_names(
    network: NetworkData, declared: Collection[Hashable], reading: Reading
) -> None:
    """Warn about typos and placeholders in link ends, each of which creates an unintended node."""
    names: list[Any] = list(network.nodes)  # Node names read from a file are strings.
    joined = "\n".join(names)
    if alike := [own for own in lookalikes(names) if not all(name in declared for name in own)]:
        groups = "; ".join(listed(group, 3) for group in alike[:3])
        more = f"; and {len(alike) - 3:,} more groups" if len(alike) > 3 else ""
        reading.warn(
            "some node names are nearly identical but are treated as different nodes: "
            f"{groups}{more}. Use one spelling for each node, or list both in the node table if "
            "they really differ",
            "look-alike",
        )
    if alike := lookalikes(list(network.shared_risks)):
        reading.warn(
            f"the shared risks {listed(alike[0])} have similar names but are treated as different"
        )
    if any(mark in joined for mark in ";,&"):
        parts = {name: re.split(" ?[;,&] ?", name) for name in names if name not in declared}
        lists = [n for n, own in parts.items() if len(own) > 1 and set(own) <= network.nodes.keys()]
        if lists:
            reading.warn(f"{listed(lists, 3)} is read as one node: give each link its own row")
    suspects = () if _PLACEHOLDERS.isdisjoint(joined.lower().split("\n")) else names
    blanks = [name for name in suspects if name.lower() in _PLACEHOLDERS and name not in declared]
    blanks = [name for name in blanks if not _is_like_the_rest(name, names)]
    for name in ("spare", "Spare", "SPARE", "open", "Open"):
        if name in network.nodes and name not in declared:
            sides = [link.target == name for link in network.links.values() if name in link[1:3]]
            blanks += [name] * (len(sides) > 1 and all(sides))
    if blanks:
        reading.warn(
            f"{listed(blanks)} looks like a placeholder but is read as a node, so the links that "
            "end there are connected: delete those links if they lead nowhere, or list it in the "
            "node table"
        )


def warn_of_doubled_links(network: NetworkData, reading: Reading) -> None:
    """Warn if two-way links are listed once from each end, which overstates the redundancy."""
    links = network.links.values()
    sample = islice(links, 0, None, len(links) // _SAMPLE + 1)
    pairs = {link[1:3]: link for link in sample if not link.directed and link.source != link.target}
    starts = set(chain.from_iterable(pairs))
    twins: dict[object, tuple[Link, Link]] = {}
    same_way = set()
    for link in compress(links, map(starts.__contains__, map(itemgetter(1), links))):
        first = pairs.get((link.target, link.source))
        if first is not None and not link.directed:
            twins[frozenset(link[1:3])] = first, link
        if pairs.get(link[1:3], link) is not link and not link.directed:
            same_way.add(frozenset(link[1:3]))
    joined = len(set(map(frozenset, pairs)))
    equal = sum(
        math.isclose(a.length, b.length, rel_tol=0.01)
        if a.length and b.length
        else a.model == b.model
        for a, b in twins.values()
    )
    # Real parallel links are written in the same direction at least as often as in opposite ones.
    meet = len({end for pair in twins.values() for end in pair[0][1:3]}) < 2 * len(twins)
    most = len(twins) == joined or 2 * equal >= max(joined, 4)
    some = len(twins) < joined and equal - 2 * len(same_way) >= (3 if meet else 6)
    if some or (most and (meet or len(twins) > 100)):
        one, other = sorted(link.name for link in next(iter(twins.values())))
        reading.warn(
            f"{'the' if len(twins) == joined else 'some'} two-way links are listed from both ends, "
            f"such as {one!r} and {other!r}, so they count twice: use --directed if each row is "
            "one direction, or give real parallel links the same 'from' and 'to'"
        )


def _key(name: str) -> str:
    text = folded(name if name.isascii() else cleaned(name.translate(_TWINS))).strip()
    if re.fullmatch(r"-?[0-9]+(?:\.0+|,00?)", text):
        text = re.sub(r"[.,]0+$", "", text)
    elif re.fullmatch(r"[0-9]{1,3}(?:[,' ][0-9]{3})+", text):
        text = re.sub("[^0-9]", "", text)
    elif re.fullmatch(r"-?[0-9]*\.[0-9]+", text):
        return text

    def gap(found: re.Match[str]) -> str:
        return "-" if (text[found.start() - 1] + text[found.end()]).isdecimal() else ""

    return re.sub(r"(?<![0-9])0+(?=[0-9])|\s", "", _GAP.sub(gap, text))


def _is_like_the_rest(name: str, names: Sequence[str]) -> bool:
    """Whether an apparent placeholder is a real name, such as NA among EU and SA, or - with +."""
    if name == "-":
        return "+" in names
    others = [other for other in names[:50] if other != name]
    coded = sum(other.isalpha() and other.isupper() and 1 < len(other) < 5 for other in others)
    return name == "Nan" or (name in ("NA", "TBA", "TBC", "NIL") and 2 * coded > len(others))
