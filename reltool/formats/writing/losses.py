"""Describes what a network loses when it is saved and read back."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from reltool.formats.cells.attributes import changed_keys
from reltool.model.fields import FIELDS
from reltool.model.network_data import NetworkData
from reltool.model.parts import LINK_DETAILS, NODE_DETAILS, SharedRisk, details_of
from reltool.model.survey import Survey
from reltool.runtime.errors import listed

# Fields that messages call by another word.
_WORDS = {
    "link": {"source": "ends", "target": "ends", "directed": "ends"},
    "node": {"id": "id or label", "label": "id or label"},
}
_DESCRIBING = [name for name, field in FIELDS.items() if field.purpose == "description"]
_FAILURE = {"model": "failure", "perfect": "failure"}
# A graph file may give a node an id where it had none, which loses nothing.
_MAY_BE_GAINED = ("id", "label")


def losses(network: NetworkData, copy: NetworkData) -> Iterator[str]:
    """Describe what is missing or changed in the copy that was read back from a file."""
    found = [
        *_of_parts("link", network.links, copy.links, LINK_DETAILS),
        *_of_parts("node", network.nodes, copy.nodes, NODE_DETAILS),
    ]
    # Losses that affect results come first.
    yield from (loss for word, loss in found if word not in _DESCRIBING)
    yield from _of_risks(network.shared_risks, copy.shared_risks)
    if network.requirement != copy.requirement:
        yield "the requirement"
    if network.name and network.name != copy.name:
        yield "the model's name"
    yield from (loss for word, loss in found if word in _DESCRIBING)


def never_saved(network: NetworkData) -> Iterator[str]:
    """Describe data from the original file that no output format can store."""
    if network.supply_misfits:
        yield f"the invalid supply data ({network.supply_misfits[0]})"
    if (survey := network.survey) is None:
        return
    places = [node.position for node in network.nodes.values() if node.position is not None]
    # Positions that look like degrees are taken as longitude and latitude anyway.
    implied = survey.crs == "EPSG:4326" and Survey.guessed(places).degrees
    if survey.crs and places and not implied:
        yield f"the coordinate reference system ({survey.crs[:40]}), so load it with crs= (--crs)"
    if drawn := [name for name in survey.shapes if name in network.links]:
        yield f"the drawn geometry of link {listed(drawn, 3)}, apart from the vertices"


def _of_parts(
    kind: str, parts: Mapping[Any, Any], kept: Mapping[Any, Any], details: Iterable[str]
) -> Iterator[tuple[str, str]]:
    """Yield (the word for the lost field, a description) for each loss."""
    if missing := [name for name in parts if name not in kept]:
        yield kind, f"the {kind} {listed(missing, 3)}"
    pairs = [
        (name, part, copy)
        for name, part in parts.items()
        if (copy := kept.get(name)) is not None and (part != copy or details_of(part))
    ]
    words = _WORDS[kind] | _FAILURE
    changed: dict[str, dict[Any, None]] = {}
    keys: dict[str, None] = {}
    for field in (*pairs[0][1]._fields, *details) if pairs else ():
        for name, part, copy in pairs:
            old, new = getattr(part, field), getattr(copy, field)
            if field == "attributes":
                keys.update(dict.fromkeys(lost := changed_keys(old, new)))
                differs = bool(lost)
            else:
                differs = old != new and not (old is None and field in _MAY_BE_GAINED)
            if differs:
                changed.setdefault(words.get(field, field), {})[name] = None
    for word, names in changed.items():
        which = f" ({listed(keys, 3)})" if word == "attributes" else ""
        yield word, f"the {word} of {kind} {listed(names, 3)}{which}"


def _of_risks(risks: Mapping[str, SharedRisk], kept: Mapping[str, SharedRisk]) -> Iterator[str]:
    def but_for_factors(risk: SharedRisk) -> object:
        return set(risk.links), set(risk.nodes), risk.model, risk.beta

    changed, flattened = [], []
    for name, risk in risks.items():
        if name not in kept or but_for_factors(risk) != but_for_factors(kept[name]):
            changed.append(name)
        if name in kept and risk.factors != kept[name].factors:
            flattened.append(name)
    if changed:
        yield f"all of the shared risk {listed(changed, 3)}"
    if flattened:
        yield (
            f"the MGL or alpha factors of the shared risk {listed(flattened, 3)}, so only its beta "
            "factor is saved, which gives different results"
        )
