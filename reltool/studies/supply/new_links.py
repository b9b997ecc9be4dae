"""Ranks candidate links and ties by how much each would reduce SAIDI or EENS."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

from reltool.formats.reading import located
from reltool.methods.thresholds import COMPARING_SHARE
from reltool.model.demand_units import times_hours
from reltool.model.network_data import NetworkData
from reltool.model.parts import Link
from reltool.runtime.errors import ModelError, listed
from reltool.runtime.workers import spread
from reltool.studies.candidates import candidate_links, with_candidate
from reltool.studies.result_table import Table, rank_of
from reltool.studies.supply.solving import Solved, Terms, solve

if TYPE_CHECKING:
    from concurrent.futures import Executor

_COLUMNS = ("link", "source", "target", "saidi_saved", "eens_saved", "saidi", "eens", "saifi")
_ROUNDING = 1e-12


def rank_new_links(
    solved: Solved, candidates: object, by: str, link_failure: object, executor: Executor | None
) -> Table:
    if by not in ("saidi", "demand", "eens"):
        raise ModelError(f"by must be 'saidi' or 'demand' (also called 'eens'), not {by!r}")
    if by != "saidi" and not any(solved.setting.demand):
        raise ModelError("no node has a demand, so there is no EENS to reduce: rank by 'saidi'")
    network = solved.setting.origin.network
    links = candidate_links(network, candidates, link_failure)
    terms = replace(solved.terms, tolerance=solved.terms.tolerance * COMPARING_SHARE)
    before = solved if solved.repair.exact else solve(network, terms)
    study_each = partial(_study_each, network, terms, before.setting.has_frequencies, links)
    found = spread(study_each, range(len(links)), executor, "candidate links")

    def saved(old: float, new: float) -> float:
        return old - new if abs(old - new) > old * max(terms.tolerance, _ROUNDING) else 0.0

    rows: list[tuple[Any, ...]] = []
    for link, (saidi, eens, saifi) in zip(links, found, strict=True):
        savings = saved(before.saidi, saidi), saved(before.eens, eens)
        rows.append((link.name, link.source, link.target, *savings, saidi, eens, saifi))
    key = _COLUMNS.index("saidi_saved" if by == "saidi" else "eens_saved")
    rows.sort(key=lambda row: (rank_of(row[key]), row[0]))
    unit = times_hours(network.demand_unit)
    title = (
        f"Supply with each candidate link added; without any, SAIDI is {before.saidi:.6g} hours "
        f"and EENS is {before.eens:.6g} {unit} per year"
    )
    notes = []
    bare = [link.name for link in links if not (link.breaker or link.switch or link.standby)]
    if bare and solved.setting.devices.any():
        notes.append(
            f"A link with no switch or breaker merges the segments at its ends: {listed(bare, 3)}."
        )
    return Table(title, _COLUMNS, rows, notes=notes)


def _study_each(
    network: NetworkData, terms: Terms, rated: bool, links: list[Link], chunk: Sequence[int]
) -> list[tuple[float, float, float | None]]:
    found = []
    for link in map(links.__getitem__, chunk):
        with located(f"with the candidate {link.name!r}"):
            after = solve(with_candidate(network, link)[0], terms)
            if after.setting.has_frequencies != rated:
                raise ModelError(
                    "rates and fixed probabilities cannot be compared: "
                    "give it the same kind of failure data as the model has"
                )
        found.append((after.saidi, after.eens, after.saifi))
    return found
