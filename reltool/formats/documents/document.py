"""Reads reltool's own format, whose keys are the same in TOML, JSON and YAML."""

from __future__ import annotations

from collections.abc import Collection, Hashable, Iterator, Mapping
from typing import Any

from reltool.formats.cells.fields import value_in
from reltool.formats.cells.models import Failure, common_cause_in, failure_in
from reltool.formats.cells.units import KM, kilometres, length_unit_of
from reltool.formats.cells.values import Spellings, flag_of, is_blank, number_of, plain_number
from reltool.formats.drafts.builder import Builder
from reltool.formats.drafts.defaults import default_text
from reltool.formats.drafts.draft import Draft
from reltool.formats.drafts.risks import add_risk
from reltool.formats.drafts.saved_unit import with_unit_split
from reltool.formats.reading import located, shown
from reltool.formats.spellings import plain_keywords
from reltool.model.capacities import has_levels
from reltool.model.failure import FAILURE_KEYS
from reltool.model.fields import FIELDS, checked_details
from reltool.model.network_data import NetworkData
from reltool.model.parts import LINK_DETAILS, NODE_DETAILS, lacks_model
from reltool.model.route_limits import LIMIT_KEYS
from reltool.runtime.errors import ModelError, did_you_mean

FORMATS = (1, 2, 3)

_QUESTION_KEYS = ("shared_risks", "common_causes", "system")
_TOP_KEYS = ("format", "name", "defaults", "nodes", "links", *_QUESTION_KEYS)
_MODEL_KEYS = (*FAILURE_KEYS, "perfect")
_SYNONYMS = {word: field for field in FIELDS.values() for word in field.synonyms.split()}
_LINK_KEYS, _NODE_KEYS = (
    (*own, *_MODEL_KEYS, *details, *(w for w in _SYNONYMS if _SYNONYMS[w].name in details))
    for own, details in (
        (("from", "to", "directed", "weight"), LINK_DETAILS),
        (("position", "id", "label"), NODE_DETAILS),
    )
)
SYSTEM_KEYS = ("sources", "targets", "need", "terminals", *LIMIT_KEYS)
_MEMBER_KEYS = ("members", "links", "nodes")


def read_document(document: object, into: Builder) -> None:
    network = into.network
    if isinstance(document, dict):
        _check_format(document.get("format", FORMATS[0]))
    top = _table(document, _TOP_KEYS)
    if "links" not in top and "nodes" not in top:
        raise ModelError("the model has no links")
    with located("name"):
        network.name = None if top.get("name") in (None, "") else _name(top["name"])
    with located("defaults"):
        defaults = _table(top.get("defaults"), ("link", "node"))
        link_default = _default(defaults, "link", (*_MODEL_KEYS, "directed"))
        node_default = _default(defaults, "node", _MODEL_KEYS)
    for parts, default in (("links", link_default), ("nodes", node_default)):
        if cells := {key: cell for key, cell in default.items() if key != "directed"}:
            into.reading.defaults += (default_text(cells, parts),)
    nodes = _nodes(top)
    into.add_nodes(Draft.of_rows(list(nodes.values())))
    into.add_links(_links(top, link_default, Spellings(nodes)))
    into.declared = nodes.keys()
    _check_spelling(network, into.declared)
    if (failure := _failure(node_default)) != Failure():
        bare = [name for name, node in network.nodes.items() if lacks_model(node)]
        into.add_nodes(Draft({"name": bare, "failure": [failure] * len(bare)}))
    read_risks_and_system({key: top[key] for key in _QUESTION_KEYS if key in top}, network)


def read_risks_and_system(document: object, network: NetworkData) -> None:
    """Read the shared risks, common causes and requirement, once the links and nodes exist."""
    if not (top := _table(document, _QUESTION_KEYS)):
        return
    spellings = Spellings([*map(str, network.nodes), *network.links])
    kinds = [
        ("shared_risks", "shared risk", FAILURE_KEYS),
        ("common_causes", "common cause", ["beta", "mgl", "alpha"]),
    ]
    for key, kind, own_keys in kinds:
        for name, entry in _entries(top, key):
            with located(f"{kind} {name!r}"):
                fields = _table(entry, (*_MEMBER_KEYS, *own_keys))
                failure, factors = _failure(fields), None
                if "beta" in own_keys:
                    failure, factors = common_cause_in(fields, failure.beta)
                risk = _name(name)
                add_risk(network, risk, *_members(fields, network, spellings), failure, factors)
    with located("system"):
        if system := _table(top.get("system"), SYSTEM_KEYS):
            _require(network, system, spellings)


def _check_format(number: object) -> None:
    if str(number).removesuffix(".0") in map(str, FORMATS):
        return
    if str(number).isdecimal() and str(number).strip("0"):
        raise ModelError(
            f"the file is in format {number}, but this version reads formats up to {FORMATS[-1]}: "
            "upgrade reltool"
        )
    raise ModelError(f"format must be 1, 2 or 3, not {shown(number)}")


def _table(value: object, keys: Collection[str]) -> dict[str, Any]:
    if is_blank(value):
        return {}
    if not isinstance(value, dict):
        raise ModelError(f"expected keys such as {', '.join(list(keys)[:3])}, not {shown(value)}")
    for key in value:
        if key not in keys:
            meant = {"source": "from", "target": "to"}.get(key)
            hint = did_you_mean(meant if meant in keys else key, keys)
            hint = hint or f"; the keys are {', '.join(keys)}"
            raise ModelError(f"unknown key {shown(key)}{hint}")
    return value


def _entries(top: Mapping[str, Any], key: str) -> Iterator[tuple[str | None, object]]:
    """The entries of a section: a table by name, or a list whose items may have a ``name``."""
    section = top.get(key)
    if isinstance(section, dict):
        yield from section.items()
    elif isinstance(section, list):
        for entry in section:
            name: str | None
            with located(key):
                if not isinstance(entry, dict):
                    name, rest = _name(entry), {}
                else:
                    rest = {key: value for key, value in entry.items() if key != "name"}
                    name = _name(entry["name"]) if "name" in entry else None
            yield name, rest
    elif not is_blank(section):
        raise ModelError(f"{key} must be a table keyed by name, or a list, not {shown(section)}")


def _name(value: object) -> str:
    if isinstance(value, bool) or not isinstance(value, str | int) or value == "":
        raise ModelError(f"expected a name, in quotes, not {shown(value)}")
    return str(value)


def _names(value: object, spellings: Spellings) -> list[str]:
    return [spellings.of(_name(item)) for item in (value if isinstance(value, list) else [value])]


def _flag(fields: Mapping[str, Any], key: str) -> bool | None:
    if (value := fields.get(key)) is None or isinstance(value, bool):
        return value
    with located(key):
        return flag_of(value)


def _default(defaults: Mapping[str, Any], kind: str, keys: Collection[str]) -> dict[str, Any]:
    with located(kind):
        fields = _table(defaults.get(kind), keys)
        _flag(fields, "directed")
        _failure(fields, length=1)
    return fields


def _failure(fields: Mapping[str, Any], length: object = None) -> Failure:
    cells = {key: cell for key, cell in fields.items() if key in FAILURE_KEYS or key == "beta"}
    if "failure" in cells and "reliability" in cells:
        raise ModelError("give either failure or reliability, not both")
    for key, cell in cells.items():
        if is_blank(cell):
            raise ModelError(f"{key} has no value: give one, or leave the key out")
        if isinstance(cell, str) and "," in cell and key != "life":
            raise ModelError(f"{key}: write numbers without commas, not {shown(cell)}")
    return failure_in(cells | {"length": length}, {}, perfect=bool(_flag(fields, "perfect")))


def _links(top: Mapping[str, Any], default: Mapping[str, Any], spellings: Spellings) -> Draft:
    rows: list[dict[str, Any]] = []
    names: list[str | None] = []

    def place(row: int) -> str:
        return f"link {row + 1}" if names[row] is None else f"link {names[row]!r}"

    for name, entry in _entries(top, "links"):
        names.append(name)
        try:
            rows.append(_link(name, _table(entry, _LINK_KEYS), default, spellings))
        except ModelError as error:
            raise ModelError(f"{place(len(rows))}: {error}") from None
    return Draft.of_rows(rows)._replace(place=place)


def _link(
    name: str | None, fields: Mapping[str, Any], default: Mapping[str, Any], spellings: Spellings
) -> dict[str, Any]:
    for key in ("from", "to"):
        if key not in fields:
            raise ModelError(f"the key {key!r} is missing")
    source, target = spellings.of(_name(fields["from"])), spellings.of(_name(fields["to"]))
    failure = _failure(fields, fields.get("length"))
    details = _details(fields, default)
    if failure == Failure() and default and not has_levels(details.get("capacity")):
        failure = _failure(default, fields.get("length"))
        if _flag(fields, "perfect") is False:
            failure = failure._replace(perfect=False)
    if (directed := _flag(fields, "directed")) is None:
        directed = bool(_flag(default, "directed"))
    return {
        "name": None if name is None else _name(name),
        "source": source,
        "target": target,
        "directed": directed,
        "failure": failure,
        "weight": number_of(fields.get("weight")),
        **details,
    }


def _details(fields: Mapping[str, Any], default: Mapping[str, Any]) -> dict[str, Any]:
    """Parse the optional fields. A length's default unit is that of the rate, or else km."""
    given: dict[str, Any] = {}
    for word, cell in fields.items():
        if word == "length":
            rate = fields.get("rate", default.get("rate", 0))
            given[word] = kilometres(cell, length_unit_of(rate) or KM)
        elif field := FIELDS.get(word) or _SYNONYMS.get(word):
            with located(word):
                if field.name in given:
                    raise ModelError(f"the {field.name} is given twice")
                given[field.name] = value_in(field, cell)
    return checked_details(given)


def _nodes(top: Mapping[str, Any]) -> dict[str, dict[str, Any]]:
    nodes, demand_units = {}, set[str]()
    for name, entry in _entries(top, "nodes"):
        with located(f"node {name!r}"):
            if (name := _name(name)) in nodes:
                raise ModelError("it is given twice")
            fields = with_unit_split(_table(entry, _NODE_KEYS), demand_units)
            nodes[name] = {"name": name, **_node(fields)}
    return nodes


def _node(fields: Mapping[str, Any]) -> dict[str, Any]:
    position: Any = fields.get("position")
    if position is not None:
        numbers = [number_of(number) for number in position] if isinstance(position, list) else []
        if len(numbers) != 2 or None in numbers:
            raise ModelError(f"position must be a list of two numbers, not {shown(position)}")
        position = tuple(numbers)
    aliases = {key: _name(fields[key]) for key in ("id", "label") if fields.get(key) is not None}
    return {"position": position, "failure": _failure(fields), **aliases, **_details(fields, {})}


def _check_spelling(network: NetworkData, declared: Collection[Hashable]) -> None:
    """Reject a likely typo: a failing node with no links and a name close to an undeclared one."""
    ends = {end for link in network.links.values() for end in (link.source, link.target)}
    lonely = [node for node in declared if node not in ends and network.nodes[node].model]
    undeclared = [node for node in network.nodes if node not in declared]
    for node in lonely[:20]:
        if hint := did_you_mean(node, undeclared):
            raise ModelError(
                f"node {node!r}: no link ends at it{hint} If both are meant, list both as nodes"
            )


def _members(
    fields: Mapping[str, Any], network: NetworkData, spellings: Spellings
) -> tuple[Collection[str], Collection[Hashable]]:
    links: dict[str, None] = {}
    for name in _names(fields.get("links", []), spellings):
        if name not in network.links:
            raise ModelError(f"no link is called {name!r}{did_you_mean(name, network.links)}")
        links[name] = None
    nodes = dict.fromkeys(map(network.find, _names(fields.get("nodes", []), spellings)))
    for link, node in map(network.find_member, _names(fields.get("members", []), spellings)):
        if link is None:
            nodes[node] = None
        else:
            links[link] = None
    if not links and not nodes:
        raise ModelError("it has no members")
    return links, nodes


def _require(network: NetworkData, system: Mapping[str, Any], spellings: Spellings) -> None:
    nodes: dict[str, Any] = {
        key: "all" if (key, value) == ("terminals", "all") else _names(value, spellings)
        for key, value in system.items()
        if key not in ("need", *LIMIT_KEYS) and value is not None
    }
    need = system.get("need")
    if isinstance(need, str) and need.isdecimal() and len(need) < 10:
        need = int(need)
    limits = {key: _limit(key, system[key]) for key in LIMIT_KEYS if key in system}
    network.require(need=None if is_blank(need) else need, **nodes, **limits)


def _limit(key: str, cell: object) -> object:
    if is_blank(cell):
        raise ModelError(f"{key} has no value: give one, or leave the key out")
    if key == "max_length" and isinstance(cell, str) and plain_number(cell) is None:
        return plain_keywords({"length": cell}, key)["length"]
    with located(key):
        number = number_of(cell)
    return int(number) if key == "max_links" and number is not None and number % 1 == 0 else number
