"""Replaces a link by pieces in series, which together have the same reliability."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from reltool.model.capacities import has_levels
from reltool.model.details import open_ends
from reltool.model.devices import Ends
from reltool.model.failure import Exponential, FailureModel, Fixed, Repairable, Weibull
from reltool.model.network_data import NetworkData
from reltool.model.parts import Link, SharedRisk
from reltool.runtime.errors import ModelError


def divide(network: NetworkData, pieces: Mapping[str, Sequence[dict[str, Any]]]) -> None:
    """Split links. ``pieces`` gives each piece's name, ends, vertices and ``share``, by link."""
    links: dict[str, Link] = {}
    for name, link in network.links.items():
        own = pieces.get(name, ())
        if own and has_levels(link.capacity):
            raise ModelError(f"link {name!r} has levels of capacity, so it cannot be split")
        for rank, fields in enumerate(own):
            if fields["name"] in network.links:
                raise ModelError(
                    f"a piece of {name!r} would be called {fields['name']!r}, which is the name "
                    "of another link: rename that link"
                )
            side: Ends | None = "from" if rank == 0 else "to" if rank == len(own) - 1 else None
            links[fields["name"]] = _piece(link, side, **fields)
        if not own:
            links[name] = link
        elif link.model and not _share_of(link.model, 1):
            # Other lifetime distributions cannot be divided, so one risk fails all the pieces.
            network.shared_risks[name] = SharedRisk(name, (name,), (), link.model, None)
    network.links = links
    for name, risk in network.shared_risks.items():
        members = (x["name"] for old in risk.links for x in pieces.get(old, [{"name": old}]))
        network.shared_risks[name] = risk._replace(links=tuple(members))


def _piece(link: Link, side: Ends | None, share: float, **fields: Any) -> Link:
    """Build a piece. ``side`` is "from" for the first, "to" for the last, and otherwise None."""
    ends = {"breaker": link.breaker, "switch": link.switch, "standby": open_ends(link.standby)}
    fields |= {key: side if at in (side, "both") else None for key, at in ends.items()}
    # A self-loop's device is at both ends, but only one copy may keep the failure model.
    fields["devices"] = tuple(
        x._replace(end=side, model=None if (x.end, side) == ("both", "to") else x.model)
        for x in link.devices
        if side and x.end in (side, "both")
    )
    fields["switching_time"] = link.switching_time if fields["standby"] else None
    fields |= {key: x * share for key in ("length", "weight") if (x := getattr(link, key))}
    model = link.model and _share_of(link.model, share)
    return link._replace(
        model=model, perfect=link.perfect or bool(link.model and not model), **fields
    )


def _share_of(model: FailureModel, share: float) -> FailureModel | None:
    if isinstance(model, Exponential | Repairable):
        return replace(model, rate=model.rate * share)
    if isinstance(model, Weibull):
        return replace(model, scale=model.scale / share ** (1 / model.shape))
    if not isinstance(model, Fixed):
        return None
    working = float(model.reliability) ** share
    rare = model.failure < 0.5
    return Fixed(-math.expm1(share * math.log1p(-model.failure)) if rare else 1 - working, working)
