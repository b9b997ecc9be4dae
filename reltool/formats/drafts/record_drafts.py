"""Makes drafts of links and of nodes from rows whose columns have roles."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence

from reltool.formats.cells.models import Failure, common_cause_in
from reltool.formats.cells.values import is_blank
from reltool.formats.drafts.builder import Builder
from reltool.formats.drafts.draft import Draft
from reltool.formats.drafts.record_details import detail_columns
from reltool.formats.drafts.records import Records
from reltool.formats.drafts.risks import RiskColumn, risk_names
from reltool.formats.roles.json_columns import FACTOR_KEYS, NESTED_KEYS, json_rows
from reltool.model.parts import LINK_DETAILS, NODE_DETAILS
from reltool.runtime.errors import listed


def node_draft(records: Records, nodes: Sequence[Hashable]) -> Draft:
    draft = _draft(records, name=nodes, position=records.positions(), failure=records.failures())
    for role in ("id", "label"):
        draft.columns[role] = [text or None for text in records.texts(role)]
    nested = [key for key in NESTED_KEYS if key in NODE_DETAILS]
    draft.columns.update(detail_columns(records, nested))
    return draft


def edge_draft(
    records: Records,
    ends: tuple[Sequence[str], Sequence[str]],
    usually_directed: Iterable[bool],
    sided: Sequence[bool] | None = None,
) -> Draft:
    """One link per row. ``sided[row]`` is False if the order of that row's ends is unknown."""
    draft = _draft(
        records,
        source=ends[0],
        target=ends[1],
        directed=records.directions(usually_directed),
        weight=records.numbers("weight"),
        failure=records.failures(),
    )
    # Vertices run from the first end to the second, so they need the order of the ends.
    nested = [k for k in NESTED_KEYS if k in LINK_DETAILS and (sided is None or k != "vertices")]
    draft.columns.update(detail_columns(records, nested, ends, sided))
    for row, devices in enumerate(draft.columns.get("devices", ())):
        if devices and sided is not None and not sided[row]:
            raise records.fault(
                row, "a link with devices needs the attribute 'from' to identify its ends"
            )
    return draft


def link_draft(
    records: Records,
    names: Sequence[str],
    ends: tuple[Sequence[str], Sequence[str]],
    usually_directed: Iterable[bool],
    into: Builder,
) -> Draft:
    """The links in a table: none for an out-of-service row, several for a row of parallel links.

    In a table with shared risks, a row without ends defines a risk and goes to ``into.risks``.
    """
    draft = edge_draft(records, ends, usually_directed)
    draft.columns["name"] = names
    if (rows := _rows_of_links(records, draft, into.risks)) is None:
        return draft
    draft = draft.only([row for row, _ in rows])
    draft.columns["name"] = [f"{names[r]}#{n}" if names[r] and n > 1 else names[r] for r, n in rows]
    joined = {*draft.columns["source"], *draft.columns["target"], *into.network.nodes}
    unused = dict.fromkeys(side[row] for row in sorted(records.left_out) for side in ends)
    if gone := [end for end in unused if not is_blank(end) and end not in joined]:
        records.reading.warn(
            f"all links at {listed(gone, 3)} are out of service, so each such node is left out too"
        )
    return draft


def _draft(records: Records, **columns: Sequence[object]) -> Draft:
    if records.columns.has("shared_risk"):
        columns["shared_risk"] = records.cells("shared_risk")
    columns["row"] = range(len(records.grid.rows))
    return Draft(columns, records.grid.place, records.misfits)


def _rows_of_links(
    records: Records, draft: Draft, risks: RiskColumn
) -> list[tuple[int, int]] | None:
    """The (row, copy number) of each link, or None if every row is exactly one link."""
    copies, has_risks = records.copies(), records.columns.has("shared_risk")
    causes = dict(json_rows(records.grid, FACTOR_KEYS, common_cause_in))
    columns = [draft.columns[key] for key in ("name", "source", "target", "failure")]
    special = copies or causes or has_risks or records.columns.has("beta")
    if not special and all(columns[1]) and all(columns[2]):
        return None
    cells = records.cells("shared_risk")
    named = {n for cell in set(records.texts("shared_risk")) for n in (cell, *risk_names(cell, ()))}
    links: list[tuple[int, int]] = []
    for row, (name, source, target, failure) in enumerate(zip(*columns, strict=True)):
        if row in causes and failure != Failure():
            raise records.fault(
                row,
                "give only one of these: MGL or alpha factors, a beta factor, or a failure model",
            )
        failure, factors = causes.get(row, (failure, None))
        if name and name in named and is_blank(source) and is_blank(target):
            source = target = ""
        if row in records.left_out and (source or target or not has_risks):
            risks.note(cells[row], "gone", name)
        elif source and target:
            if failure.beta is not None:
                raise records.fault(row, _misplaced_beta(records))
            links += [(row, copy + 1) for copy in range(copies[row] if copies else 1)]
        elif source or target or not (has_risks and name):
            missing = "'to' node" if source else "'from' node" if target else "ends"
            fix = "delete the row if it is not a link"
            raise records.fault(row, f"the link has no {missing}; {fix}")
        elif name in risks.own_rows:
            raise records.fault(row, f"the shared risk {name!r} has two rows")
        else:
            risks.own_rows[name] = (records.grid.place(row), failure, factors)
    return links


def _misplaced_beta(records: Records) -> str:
    number = records.columns.numbers.get("beta")
    what = "a list of factors" if number is None else f"beta ({records.grid.header[number]!r})"
    return f"{what} belongs in the common cause's own row, with 'from' and 'to' blank"
