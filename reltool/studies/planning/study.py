"""The entry points of planning, for a system's unreliability and for a supply index."""

from __future__ import annotations

import math
import time
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from reltool.methods import thresholds
from reltool.methods.solver import Solver
from reltool.model.demand_units import times_hours
from reltool.model.failure import Repairable, as_written, checked_amount
from reltool.model.network_data import NetworkData
from reltool.model.probabilities import probabilities_of
from reltool.model.provenance import warn
from reltool.model.user_function import callers_of, caveat_of
from reltool.runtime.errors import ModelError, listed
from reltool.runtime.progress import progress
from reltool.runtime.task import check_executor
from reltool.studies.measure import at_time
from reltool.studies.planning.catalogue import Choice, catalogue_of
from reltool.studies.planning.changes import NewDevice, NewLink, built
from reltool.studies.planning.objective import Objective
from reltool.studies.planning.result import Plan
from reltool.studies.planning.search import Found, Search
from reltool.studies.result_table import Table, rank_of

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from reltool.studies.supply.solving import Solved

_INDICES = {"saidi": "saidi", "saifi": "saifi", "eens": "eens", "demand": "eens"}


class Interrupted(KeyboardInterrupt):
    """Ctrl-C during a search, with the best plan so far."""

    def __init__(self, plan: Plan) -> None:
        self.plan = plan


class Limits:
    """The budget and the time limit of a plan. The clock starts when this object is created."""

    def __init__(self, budget: object, max_seconds: object, executor: Executor | None) -> None:
        self.budget = checked_amount(budget, "the budget")
        self.seconds = math.inf
        if max_seconds is not None and max_seconds != math.inf:
            self.seconds = checked_amount(max_seconds, "max_seconds")
        check_executor(executor)
        self.deadline, self.executor = time.time() + self.seconds, executor


def plan_for_system(solver: Solver, options: object, limits: Limits, when: float | None) -> Plan:
    from reltool.studies.planning.unreliability import Unreliability

    problem = solver.problem
    probabilities_of(problem, when)  # Report the system's own missing data before any option's.
    catalogue = catalogue_of(options, problem)
    links = [entry.change.link for entry in catalogue if isinstance(entry.change, NewLink)]
    if solver.has_flows and (bare := [link.name for link in links if link.capacity is None]):
        warn(f"the new link {listed(bare, 3)} has no capacity, so it is treated as unlimited")
    devices = [x.name for x in catalogue if isinstance(x.change, NewDevice)]
    if ignored := devices + [x.name for x in links if x.standby or x.breaker or x.switch]:
        warn(
            f"only the failure data of the option {listed(ignored, 3)} are used: "
            "devices and standby links have an effect only in a supply study"
        )
    repaired = any(isinstance(entry.change.model, Repairable) for entry in catalogue)
    label = f"un{'availability' if repaired else problem.measure}{at_time(when)}"
    network = problem.origin.network if problem.origin else None
    if callers_of(problem.circuit):
        limits.executor = None  # Each worker would repeat the function's calls.
    objective = Unreliability(catalogue, solver, when)
    return _plan(objective, limits, network, "unreliability", label, caveat_of(problem.circuit))


def plan_for_supply(solved: Solved, options: object, limits: Limits, by: str) -> Plan:
    from reltool.studies.planning.supply_index import SupplyIndex

    setting, network = solved.setting, solved.setting.origin.network
    if (index := _INDICES.get(by)) is None:
        raise ModelError(f"by must be 'saidi', 'saifi' or 'eens', not {by!r}")
    if index == "eens" and not any(setting.demand):
        raise ModelError("no node has a demand, so there is no EENS to reduce: plan by 'saidi'")
    if index == "saifi" and not setting.has_frequencies:
        raise ModelError("with fixed probabilities, interruptions are not counted: plan by 'saidi'")
    catalogue, terms = catalogue_of(options, setting.problem), solved.terms
    if not setting.devices.any() and any(isinstance(x.change, NewDevice) for x in catalogue):
        warn(
            "the model has no switch or breaker, so every fault is assumed to be isolated on its "
            "own and no new device can help: add the existing devices to the model"
        )
    if terms.tolerance <= thresholds.SUPPLY_TOLERANCE:
        terms = replace(terms, tolerance=terms.tolerance * thresholds.COMPARING_SHARE)
    unit = times_hours(network.demand_unit)
    label = {
        "saidi": "SAIDI (hours per customer per year)",
        "saifi": "SAIFI (interruptions per customer per year)",
        "eens": f"EENS ({unit} per year)",
    }[index]
    return _plan(SupplyIndex(catalogue, setting, terms, index), limits, network, index, label)


def _plan(
    objective: Objective,
    limits: Limits,
    network: NetworkData | None,
    by: str,
    label: str,
    caveat: str = "",
) -> Plan:
    catalogue, notes = objective.catalogue, []
    cheapest = min(catalogue, key=lambda entry: entry.cost)
    if cheapest.cost > limits.budget:
        message = (
            f"a budget of {limits.budget:,.12g} buys nothing: the cheapest option, "
            f"{cheapest.name!r}, costs {cheapest.cost:,.12g}"
        )
        warn(message)
        notes.append(f"{message[0].upper()}{message[1:]}.")
    before = objective.price(frozenset()).value
    found = Search(objective, limits.budget, limits.seconds, limits.deadline, limits.executor).run()
    choice = found.best.choice
    after = objective.full_study(choice).value
    is_tight = found.bound == found.best.price.value
    plan = Plan(
        chosen=tuple(
            catalogue[x].name for x in sorted(choice, key=lambda x: catalogue[x].position)
        ),
        cost=float(sum(as_written(catalogue[option].cost) for option in choice)),
        budget=limits.budget,
        by=by,
        before=before,
        after=after,
        bound=after if is_tight else max(min(found.bound, after), 0.0),
        optimal=found.optimal,
        notes=tuple(notes or _verdict(found, limits, caveat)),
        label=label,
        network=None if network is None else built(network, catalogue.changes(choice)),
        tabulate=partial(_losses, objective, choice),
    )
    if found.ending == "interrupt":
        raise Interrupted(plan)
    return plan


def _verdict(found: Found, limits: Limits, caveat: str) -> list[str]:
    value = found.best.price.value
    gap = f"{math.ceil(1000 * min(1 - found.bound / value, 1.0) if value else 0) / 10:g}%"
    stopped = {
        "time": f"The search reached its limit of {limits.seconds:g} s: this is its best plan.",
        "interrupt": "The search was interrupted: this is the best plan so far.",
        "close": "The search stopped near the lower bound: there are too many choices to try all.",
        "finished": "The search is complete, but each plan was evaluated only within a tolerance.",
    }[found.ending]
    if not found.optimal:
        return [
            stopped,
            f"It is not proved optimal: another plan may be up to {gap} better{caveat}.",
        ]
    proof = f"The plan is optimal: no affordable choice does better{caveat}."
    return (
        [proof]
        if found.ending == "finished"
        else [stopped, f"{proof} An equally good plan may cost less."]
    )


def _losses(objective: Objective, choice: Choice) -> Table:
    catalogue = objective.catalogue
    known, after, rows = objective.known_losses(choice), objective.price(choice).value, []
    with progress("leaving out each option") as tick:
        for option in sorted(choice):
            entry = catalogue[option]
            if (loss := known.get(option)) is None:
                loss = objective.price(choice - {option}).value - after
            rows.append((entry.name, entry.description, entry.cost, loss))
            tick(len(rows), len(choice))
    rows.sort(key=lambda row: rank_of(row[3]))
    title = "Chosen options (loss: how much the result rises if only that option is dropped)"
    return Table(title, ("option", "what", "cost", "loss"), rows)
