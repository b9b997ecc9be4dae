"""Applies default failure data, possibly a rate per length, to links and nodes that have none."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from numbers import Real
from typing import Any, NamedTuple

from reltool.formats.cells.keywords import cells_in, check_keys
from reltool.formats.cells.models import Failure, failure_in
from reltool.formats.cells.units import measured
from reltool.formats.cells.values import number_of
from reltool.formats.reading import Reading, located, shown, warn
from reltool.formats.roles.names import MODEL_ROLES
from reltool.formats.spellings import is_written
from reltool.model import figures
from reltool.model.capacities import has_levels
from reltool.model.failure import Exponential, Repairable, as_failure_model, real_number
from reltool.model.network_data import NetworkData
from reltool.model.parts import Link, lacks_model
from reltool.runtime.errors import ModelError, listed


class Rule(NamedTuple):
    """Failure data to apply to several components.

    For a rate per length, ``failure`` is for 1 km and ``unit`` is the size in km of the rate's unit
    of length. Otherwise ``unit`` is None.
    """

    failure: Failure
    unit: float | None = None


def rule_of(value: object, what: str) -> Rule:
    """Read a probability, a failure model's keywords, or text such as ``rate=2/yr,mttr=5``.

    >>> rule_of("rate=8.76/mile/yr,mttr=2 days", "it").unit
    1.609344
    """
    with located(what):
        cells = cells_in(value) if isinstance(value, str) else value
    if not (isinstance(cells, Mapping) and is_written(cells)):
        return Rule(Failure(as_failure_model(cells, what)))
    with located(what):
        check_keys(cells, (*MODEL_ROLES, "repair_rate"))
        failure = failure_in({**cells, "length": "1 km"}, {})
        if failure.model is None and not failure.perfect:
            raise ModelError(f"{shown(value)} gives no failure model")
        by_length = failure != failure_in({**cells, "length": "2 km"}, {})
        unit = measured(cells["rate"], "rate")[1] if by_length and "rate" in cells else None
    return Rule(failure, unit.length if unit else None)


def default_text(value: object, parts: str) -> str:
    """A default as the user wrote it, and the links or nodes that it applies to."""
    if isinstance(value, Mapping):
        value = ", ".join(
            f"{k}={type(v).__name__ if hasattr(v, 'cdf') else v}" for k, v in value.items()
        )
    elif isinstance(value, Real):
        value = f"failure={value}"
    return f"{value}, for {parts} without other failure data"


def fill_defaults(
    network: NetworkData, link_failure: object, node_failure: object = None
) -> tuple[str, ...]:
    """Apply the defaults, and describe those that were used.

    Given several for links, one that is per length is used for the links that have a length.
    """
    used: list[tuple[object, int, str]] = []
    given = link_failure if isinstance(link_failure, list | tuple) else [link_failure]
    given = [value for value in given if value is not None]
    rules = [rule_of(value, "the default link failure") for value in given]
    if rules:
        gaps = [link for link in network.links.values() if lacks_model(link)]
        if not gaps:
            _warn(
                network,
                "the default link failure was not used: every link has its own failure data",
            )
        plain = max((i for i, rule in enumerate(rules) if rule.unit is None), default=None)
        first = max((i for i, rule in enumerate(rules) if rule.unit is not None), default=-1)
        if (rest := apply_rule(network, gaps, rules[first])) and plain is None:
            raise ModelError(
                f"a rate per length cannot be applied to {counted(rest)} with no length: add a "
                "second --link-failure (in Python, a list of two), such as rate=0.1/yr,mttr=24 or "
                "perfect, or add rows to --failure-data"
            )
        used.append((given[first], len(gaps) - len(rest), "link"))
        if plain is not None:
            apply_rule(network, rest, rules[plain])
            used.append((given[plain], len(rest), "link"))
    if node_failure is not None:
        failure, unit = rule_of(node_failure, "the default node failure")
        if unit is not None:
            raise ModelError(
                "the default node failure is a rate per length, but nodes have no length"
            )
        nodes = network.nodes
        bare = [name for name, node in nodes.items() if lacks_model(node)]
        if not bare:
            _warn(
                network,
                "the default node failure was not used: every node has its own failure data",
            )
        for name in bare:
            nodes[name] = nodes[name]._replace(model=failure.model, perfect=failure.perfect)
        used.append((node_failure, len(bare), "node"))
    return tuple(default_text(value, figures.counted(n, noun)) for value, n, noun in used if n)


def default_keywords(keywords: Mapping[str, Any], link_failure: object) -> dict[str, Any]:
    """The failure keywords that the default adds to a new link with these keywords."""
    stated = not keywords.keys().isdisjoint((*MODEL_ROLES, "perfect"))
    if stated or link_failure is None or has_levels(keywords.get("capacity")):
        return {}
    alone = NetworkData()
    name = alone.add_link("from", "to", name="the new link", length=keywords.get("length"))
    fill_defaults(alone, link_failure)
    model = alone.links[name].model
    return {"perfect": True} if model is None else model.fields()


def apply_rule(network: NetworkData, links: Sequence[Link], rule: Rule) -> list[Link]:
    """Apply the rule to the links, and return those skipped because they have no length."""
    (model, perfect, _), own = rule.failure, network.links
    if rule.unit is None or model is None:
        own.update((link.name, link._replace(model=model, perfect=perfect)) for link in links)
        return []
    lengths = [_length(link, rule.unit, network.reading) for link in links]
    assert isinstance(model, Exponential | Repairable)
    models = {
        length: replace(model, rate=real_number(model.rate * length, "rate"))
        for length in set(lengths)
        if length is not None
    }
    pairs = list(zip(links, lengths, strict=True))
    for link, length in pairs:
        if length is not None:
            own[link.name] = link._replace(model=models[length], perfect=False)
    if rule.unit != 1 and any(x.length and x.attributes.get("length") == x.length for x in links):
        _warn(
            network,
            "a length without a unit is read in km, although the rate uses another unit of length: "
            "state the unit of the lengths, as in length_km or length_miles",
        )
    if nothing := [link for link, length in pairs if length == 0]:
        _warn(network, f"with a length of 0, {counted(nothing)} cannot fail")
    if list(models) == [1] and len(links) > 2 and {x.length for x in own.values()} <= {1, None}:
        _warn(network, "every length is 1 km, which may be a placeholder: check the lengths")
    return [link for link, length in pairs if length is None]


def counted(links: Sequence[Link]) -> str:
    """Describe links for a message, as in ``2 links (pump: 2; '10', '335')``."""
    kinds = Counter(str(link.attributes["kind"]) for link in links if "kind" in link.attributes)
    by_kind = ", ".join(f"{kind}: {count:,}" for kind, count in kinds.most_common(4))
    names = listed((link.name for link in links), 3)
    count = "1 link" if len(links) == 1 else f"{len(links):,} links"
    return f"{count} ({by_kind}; {names})" if by_kind else f"{count} ({names})"


def _length(link: Link, unit: float, reading: Reading | None) -> float | None:
    """A link's length in km. A length without a unit is in the rate's unit of length."""
    if link.length is not None or reading is None or "length" in reading.units:
        return link.length
    heading = reading.columns.get("length", "")
    with suppress(ModelError):
        mark = "," if "decimal-comma" in reading.codes else "."
        if (number := number_of(link.attributes.get(heading), mark)) is not None and number >= 0:
            reading.warn(
                f"the column {heading!r} has no unit, so the rate's unit of length is assumed: to "
                f"state the unit, rename it '{heading} (km)' or '{heading} (m)'"
            )
            return number * unit
    return None


def _warn(network: NetworkData, message: str) -> None:
    (warn if network.reading is None else network.reading.warn)(message)
