"""The rows of the report's tables of inputs and of sets by order."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from markupsafe import Markup, escape

from reltool.drawing.marks import ends_text, is_named_by_ends
from reltool.model.devices import Device
from reltool.model.figures import amount_text, share_text
from reltool.model.link_devices import component_name, node_of
from reltool.model.parts import Link
from reltool.model.problem import Problem
from reltool.model.requirement import label_of
from reltool.report.failure_text import model_text
from reltool.report.wording import figure_text
from reltool.symbolic.fault_tree.picture import labels_of

# A table shows its first rows, and holds up to the most rows for a search.
FIRST_ROWS, MOST_ROWS = 12, 50_000
_SINGLE_ORDERS, _RANGES = 8, 6
_SPELLINGS: dict[str, Callable[[float], str]] = {
    "share": share_text,
    "amount": amount_text,
    "figure": figure_text,
}


class OrderRow(NamedTuple):
    """``length`` is that of a bar, from 0 to 1."""

    orders: str
    sets: int
    length: float


class InputRow(NamedTuple):
    name: str
    role: str
    model: str
    down: float


class DeviceRow(NamedTuple):
    what: str
    switching_time: float | None
    stuck: float


def order_rows(by_order: Mapping[int, int]) -> list[OrderRow]:
    """The low orders one by one, and the rest in a few ranges."""
    orders = sorted(by_order)
    step = max(1, math.ceil((len(orders) - _SINGLE_ORDERS) / _RANGES))
    groups = [[order] for order in orders[:_SINGLE_ORDERS]]
    groups += [orders[start : start + step] for start in range(_SINGLE_ORDERS, len(orders), step)]
    counts = [sum(by_order[order] for order in group) for group in groups]
    longest = math.log(max(counts, default=1) + 1)
    return [
        OrderRow(
            f"{group[0]}–{group[-1]}" if len(group) > 1 else str(group[0]),
            count,
            math.log(count + 1) / longest,
        )
        for group, count in zip(groups, counts, strict=True)
    ]


def input_rows(problem: Problem, down: Sequence[float]) -> list[InputRow]:
    roles, labels = _roles(problem), labels_of(problem)
    origin, shares = problem.origin, {share.name: share for share in problem.shares}
    links = zip(origin.link_components, origin.links, strict=True) if origin else ()
    lengths = {name: link.length for name, link in links}
    rows = []
    for name in problem.parts[:MOST_ROWS]:
        number, length = problem.index(name), lengths.get(name)
        if share := shares.get(name):
            text = f"{float(100 * share.fraction):.6g}% of: {model_text(share.whole, length)}"
        else:
            text = model_text(problem.models[number], length)
        role = roles.get(name) or labels.get(name, "basic event")
        text = _with_capacities(text, problem, name, down)
        rows.append(InputRow(name, role, text, float(down[number])))
    return rows


def _with_capacities(text: str, problem: Problem, name: str, down: Sequence[float]) -> str:
    number, levels = problem.index(name), problem.levels.get(name)
    if levels is None or not levels.capacities:
        return text
    if not levels.stated:
        return f"{text}; capacity {levels.capacities[1]}"
    reached, texts = 1.0, []
    stops = [*(float(down[step]) for step in problem.chains.get(number, [number])), 1.0]
    for capacity, stop in zip(levels.capacities, stops, strict=True):
        texts.append(f"{capacity} ({reached * stop:.6g})")
        reached *= 1 - stop
    return f"capacity {', '.join(texts)}"


def device_rows(problem: Problem) -> list[DeviceRow]:
    """The devices and the standby links that have their own switching or failure data."""
    rows = []
    for link in problem.origin.links if problem.origin else ():
        if link.standby and link.switching_time is not None:
            rows.append(DeviceRow(f"standby link {link.name}", link.switching_time, 0.0))
        for device in link.devices:
            what = f"{device.name}, " * bool(device.name) + _device_text(link, device)
            rows.append(DeviceRow(what, device.switching_time, device.stuck))
    return rows


def _device_text(link: Link, device: Device) -> str:
    return f"{device.kind} on {link.name} at {label_of(node_of(link, device))}"


def link_ends(problem: Problem) -> dict[str | None, str]:
    """Where each link runs, for those whose name does not say."""
    origin = problem.origin
    links = zip(origin.link_components, origin.links, strict=True) if origin else ()
    return {name: ends_text(link) for name, link in links if not is_named_by_ends(link)}


def _roles(problem: Problem) -> dict[str | None, str]:
    if (origin := problem.origin) is None:
        return {}
    roles = dict.fromkeys(origin.node_components, "node")
    for name, link in zip(origin.link_components, origin.links, strict=True):
        roles[name] = f"link {ends_text(link)}"
    for name, risk in origin.risks.items():
        whole = origin.network.shared_risks.get(name)
        share = "beta" if whole and not whole.factors else "share"
        kind = (
            "shared risk" if risk.beta is None else f"common cause ({share} {float(risk.beta):g})"
        )
        roles[name] = f"{kind} of {', '.join([*risk.links, *map(label_of, risk.nodes)])}"
    for link in origin.links:
        roles |= {component_name(link, x): _device_text(link, x) for x in link.devices if x.model}
    return roles


def cell(value: float | None, kind: str) -> Markup:
    """A number in a table that can be sorted, with more digits to sort by than it shows."""
    number = value or 0
    text, exact = _SPELLINGS[kind](number), f"{number:.7g}"
    order = "" if text == exact else f' data-v="{exact}"'
    return Markup(f"<td{order}>{escape(text)}</td>")
