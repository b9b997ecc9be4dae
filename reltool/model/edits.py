"""Edits to a network's existing links. A rejected edit leaves the network unchanged."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from dataclasses import replace
from typing import Any

from reltool.model.capacities import has_levels
from reltool.model.devices import device_of
from reltool.model.failure import FAILURE_KEYS, failure_model, laid_over, real_number
from reltool.model.fields import FIELDS, checked_details, checked_flag
from reltool.model.link_devices import devices_in_place, end_at, fitted
from reltool.model.network_data import NetworkData, check_switching_time
from reltool.model.parts import LINK_DETAILS, Link, check_levels_alone
from reltool.model.requirement import label_of
from reltool.runtime.errors import ModelError, did_you_mean

_DETAILS = [key for key in LINK_DETAILS if key != "devices"]
_CHANGEABLE = ("directed", "perfect", "weight", *_DETAILS, *FAILURE_KEYS)


def link_called(network: NetworkData, name: Hashable) -> Link:
    text = label_of(name)
    if link := network.links.get(text) or network.links.get(text.removeprefix("link:")):
        return link
    raise ModelError(f"no link is called {text!r}{did_you_mean(text, network.links)}")


def add_device(
    network: NetworkData, name: Hashable, node: Hashable, keywords: Mapping[str, Any]
) -> None:
    link = link_called(network, name)
    end = end_at(network.find(node), link.name, link[1:3])
    try:
        if "end" in keywords:
            raise ModelError("unknown key 'end'")
        network.links[link.name] = fitted(link, device_of({**keywords, "end": end}))
    except ModelError as error:
        raise ModelError(f"the device on {link.name!r} at {label_of(node)!r}: {error}") from None


def change_link(network: NetworkData, name: Hashable, changes: Mapping[str, Any]) -> None:
    link = link_called(network, name)
    try:
        network.links[link.name] = _changed(link, changes)
    except ModelError as error:
        raise ModelError(f"link {link.name!r}: {error}") from None


def remove_link(network: NetworkData, name: Hashable) -> None:
    gone, risks = link_called(network, name).name, {}
    for risk in network.shared_risks.values():
        if gone in risk.links and risk.factors is not None:
            raise ModelError(
                f"link {gone!r} is in the common cause {risk.name!r}, whose factors depend on the "
                "size of the group: treat the link as failed with given(), or build the model "
                "without it"
            )
        links = tuple(link for link in risk.links if link != gone)
        if links or risk.nodes:
            risks[risk.name] = risk._replace(links=links)
    del network.links[gone]
    # Update in place, because users may hold a view of this dict.
    network.shared_risks.clear()
    network.shared_risks.update(risks)
    if (survey := network.survey) and gone in survey.shapes:
        shapes = {link: lines for link, lines in survey.shapes.items() if link != gone}
        network.survey = replace(survey, shapes=shapes)


def _changed(link: Link, changes: Mapping[str, Any]) -> Link:
    for key in changes:
        if key not in _CHANGEABLE:
            fixed = key in ("name", "source", "target")
            hint = ": remove the link and add another" if fixed else did_you_mean(key, _CHANGEABLE)
            raise ModelError(f"{key!r} cannot be changed{hint}")
    details = {key: changes[key] for key in _DETAILS if key in changes}
    fields = {key: FIELDS[key].default for key in details} | checked_details(details)
    if "directed" in changes:
        fields["directed"] = checked_flag(changes["directed"], "directed")
    if "weight" in changes:
        weight = changes["weight"]
        fields["weight"] = None if weight is None else real_number(weight, "weight")
    if has_levels(fields.get("capacity")):
        fields.update(model=None, perfect=False)
    if perfect := checked_flag(changes.get("perfect", False), "perfect"):
        fields["model"] = None
    if failure := {key: changes[key] for key in FAILURE_KEYS if key in changes}:
        fields["model"] = failure_model(laid_over(link.model, failure))
        if perfect and fields["model"] is not None:
            raise ModelError("it is perfect, so it cannot have a failure model")
    if fields.get("model") or "perfect" in changes:
        fields["perfect"] = perfect
    link = link._replace(**fields)
    if "switching_time" in changes:
        check_switching_time(link)
    elif "standby" in changes and not link.standby:
        link = link._replace(switching_time=None)
    check_levels_alone(link)
    return link._replace(devices=devices_in_place(link))
