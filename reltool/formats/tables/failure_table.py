"""Reads a table of failure data, matching rows to components by name, ends or attribute values."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

from reltool.formats.cells.grid import Grid
from reltool.formats.cells.notation import key_of
from reltool.formats.cells.values import is_blank, label_in
from reltool.formats.cells.words import PARTS
from reltool.formats.drafts.defaults import Rule, apply_rule, counted
from reltool.formats.drafts.records import Records
from reltool.formats.reading import Options, Reading, located
from reltool.formats.roles.headings import rank_of
from reltool.formats.roles.names import LEADING_ROLES, MODEL_ROLES, is_known
from reltool.formats.roles.spare import only_describes, unread
from reltool.formats.tables.part_index import PartIndex, class_and_unit
from reltool.formats.tables.sheets import MOST_TITLE_ROWS, Sheet, grid_under, lacking, options_for
from reltool.formats.tables.totals import without_totals
from reltool.model.capacities import has_levels
from reltool.model.network_data import NetworkData
from reltool.model.parts import lacks_model
from reltool.runtime.errors import ModelError, listed

_ROLES = (*MODEL_ROLES, "repair_rate", "perfect", "length")
_OF_ANY_PART = re.compile(r"name|u?id|(?:component|part|element|asset)(?:id|name)?")
_OF_A_KIND = ("type", "class", "category", "component", "part", "element", "asset", "equipment")
_REMARK = re.compile(r"note|comment|remark|source|ref|descr|basis|unnamed")


@dataclass(eq=False)
class _Row:
    """A ``named`` row selects components by name or ends; any other row by attribute values."""

    place: str
    rule: Rule
    keys: int
    named: bool
    of_nodes: bool
    parts: set[Hashable]


def read_failure_data(
    sheet: Sheet, network: NetworkData, options: Options, reading: Reading, has_default: bool
) -> None:
    """Apply the table. Only rows that name a component replace its existing failure data."""
    rows = list(_Table(sheet, network, options, reading).rows())
    if not any(row.parts for row in rows):
        raise ModelError(f"no row matches a component of the model{_model_hint(network, reading)}")
    if idle := [row.place for row in rows if not row.parts]:
        more = f" and {len(idle) - 3:,} more" if len(idle) > 3 else ""
        reading.warn(f"failure data that match no component: {', '.join(idle[:3])}{more}")
    for of_nodes in (False, True):
        _apply([row for row in rows if row.of_nodes == of_nodes], of_nodes, network, reading)
    if bare := list(filter(lacks_model, network.links.values())):
        finding = f"no row of the failure data matches {counted(bare)}"
        if has_default:
            reading.leave_out(f"{finding}: the default is used")
        else:
            reading.warn(finding)


def _apply(rows: Sequence[_Row], of_nodes: bool, network: NetworkData, reading: Reading) -> None:
    parts = network.nodes if of_nodes else network.links
    rivals: dict[Hashable, tuple[_Row, ...]] = defaultdict(tuple)
    for row in rows:
        for key in row.parts:
            rivals[key] += (row,)
    winners: dict[tuple[_Row, ...], _Row] = {}
    won: dict[_Row, list[Hashable]] = defaultdict(list)
    kept = 0
    for key, part in parts.items():
        if own := rivals.get(key):
            row = winners.get(own) or winners.setdefault(own, _narrowest(own, key))
            if row.named and has_levels(part.capacity):
                raise ModelError(
                    f"{row.place}: {key!r} has capacity levels, which already define how it fails, "
                    "so it takes no failure data"
                )
            if row.named or lacks_model(part):
                won[row].append(key)
            else:
                kept += not part.perfect
    for row, keys in won.items():
        if not of_nodes:
            if rest := apply_rule(network, [network.links[str(key)] for key in keys], row.rule):
                raise ModelError(
                    f"{row.place}: a rate per length cannot be applied to {counted(rest)} with no "
                    "length: add a separate row for such links"
                )
        elif row.rule.unit is not None:
            raise ModelError(f"{row.place}: the rate is per length, but nodes have no length")
        else:
            model, perfect, _ = row.rule.failure
            for key in keys:
                network.nodes[key] = network.nodes[key]._replace(model=model, perfect=perfect)
    what = "nodes" if of_nodes else "links"
    if won:
        count = sum(map(len, won.values()))
        reading.notes.append(f"{what} with failure data from the table: {count}")
    if kept:
        reading.warn(
            f"{kept:,} {what} keep their own failure data: only a row that names a component "
            "replaces them"
        )


def _narrowest(rows: Sequence[_Row], key: Hashable) -> _Row:
    """The most specific of the rows that match a component. Raises if that is ambiguous."""
    best = min(rows, key=lambda row: (not row.named, len(row.parts), -row.keys))
    for row in rows:
        narrower = best.parts < row.parts or (best.parts == row.parts and best.keys > row.keys)
        if row.rule != best.rule and row.named == best.named and not narrower:
            raise ModelError(
                f"{best.place} and {row.place} both match {key!r}, and neither is more specific: "
                "narrow one of them, or add a row for the components that both match"
            )
    return best


def _model_hint(network: NetworkData, reading: Reading) -> str:
    classes = PartIndex(network.links, reading.units).classes
    by_class = f" and the attributes {listed(classes)}" if classes else ""
    return f"; its links have names such as {listed(list(network.links)[:2])}{by_class}"


class _Table:
    def __init__(
        self, sheet: Sheet, network: NetworkData, options: Options, reading: Reading
    ) -> None:
        self._network, self._reading = network, reading
        self._options = options_for(sheet, options)
        self._links = PartIndex(network.links, reading.units)
        self._nodes = PartIndex(network.nodes, reading.units)
        grid = grid_under(sheet, self._header_in(sheet), reading)
        self._grid = without_totals(grid, reading, self._is_a_part, by_sum=False)

    def _is_a_part(self, cells: list[str]) -> bool:
        label = next(filter(None, cells), "")
        classed = any(label in link.attributes.values() for link in self._network.links.values())
        return classed or label in self._links_called or bool(self._nodes_called(label))

    def rows(self) -> Iterator[_Row]:
        """Yield the rows. Reading the table for both 1 km and 2 km reveals the rates per length."""
        grid, quiet = self._grid, Reading("", quiet=True)
        records = Records(self._for_length("1 km"), _ROLES, self._options, self._reading)
        twice = Records(self._for_length("2 km"), _ROLES, self._options, quiet).failures()
        keys = self._keys([n for n in records.columns.free(grid) if grid.header[n]])
        for number in {*records.columns.unquestioned(grid)} - {*keys.values()}:
            if grid.numbers(number) and not only_describes(grid.header[number]):
                self._reading.warn(unread(grid.header[number]))
        for role, number in records.columns.numbers.items():
            if number < len(grid.header):
                self._reading.columns[f"failure data {role}"] = grid.header[number]
        units = zip(records.failures(), twice, records.units("rate"), strict=True)
        for number, (failure, doubled, unit) in enumerate(units):
            texts = {key: label_in(grid.rows[number][column]) for key, column in keys.items()}
            cells = {key: text for key, text in texts.items() if text not in ("", "*")}
            place = grid.place(number) + (f" ({listed(cells.values())})" if cells else "")
            if failure.model is None and not failure.perfect:
                continue
            rule = Rule(failure, None if failure == doubled else (unit and unit.length) or 1)
            with located(place):
                yield _Row(place, rule, len(cells), *self._parts(cells, records.mark))

    def _header_in(self, sheet: Sheet) -> int:
        chosen = {key_of(str(own)) for own in self._options.columns.values()}
        for index, row in enumerate(sheet.rows[:MOST_TITLE_ROWS]):
            names = [name for cell in row[:1000] if (name := label_in(cell))]
            for name in names if len(names) > 1 else ():
                roles = (*LEADING_ROLES, "perfect")
                if key_of(name) in chosen or any(rank_of(name, r) is not None for r in roles):
                    return index
        raise lacking(
            sheet,
            "expected a column that selects components, such as name or kind, and a column of "
            "failure data, such as failure, rate or mttf",
            "ROLE",
        )

    def _for_length(self, length: str) -> Grid:
        """A copy of the table with this length in every row that has none."""
        grid, width = self._grid, len(self._grid.header)
        own = next((i for i, name in enumerate(grid.header) if rank_of(name, "length") == 0), width)
        header = grid.header if own < width else [*grid.header, "length"]
        rows = [[row[i] if i < width else None for i in range(len(header))] for row in grid.rows]
        for row in rows:
            row[own] = length if is_blank(row[own]) else row[own]
        return Grid(header, rows, grid.place, grid.mark, grid.units, grid.remarks)

    def _keys(self, free: Sequence[int]) -> dict[str, int]:
        """The selector columns: attributes by heading, and the others as "#name", "#from" etc."""
        keys: dict[str, int] = {}
        strange = []
        for number in free:
            if (key := self._key_for(number)) in keys:
                headings = self._grid.header[keys[key]], self._grid.header[number]
                raise ModelError(
                    f"the columns {listed(headings)} could each name the component: ignore one "
                    "with --column ignore=NAME"
                )
            if key is not None:
                keys[key] = number
            elif not _REMARK.match(key_of(self._grid.header[number])) and self._grid.sample(number):
                strange.append(self._grid.header[number])
        if ("#from" in keys) != ("#to" in keys):
            strange.append(self._grid.header[keys.pop("#from" if "#from" in keys else "#to")])
        if strange and not any(key.startswith("#") for key in keys):
            raise ModelError(
                "no attribute of the model matches the column "
                f"{listed(strange)}{_model_hint(self._network, self._reading)}. Rename the "
                "column, or use --column ignore=NAME"
            )
        named = [self._grid.column(n) for key, n in keys.items() if key.startswith("#")]
        if strange and any(all(map(is_blank, cells)) for cells in zip(*named, strict=True)):
            self._reading.warn(f"no attribute of the model matches the column {listed(strange)}")
        self._reading.ignored += strange
        return keys

    def _key_for(self, number: int) -> str | None:
        heading = self._grid.header[number]
        key, classes = class_and_unit(heading)[0], {*self._links.classes, *self._nodes.classes}
        for role in ("kind", "name", "node", "from", "to"):
            if key_of(chosen := str(self._options.columns.get(role, ""))) == key_of(heading) != "":
                self._reading.options_used.add(f"{role}={chosen}")
                return role if role == "kind" else f"#{role}"
        if key in _OF_A_KIND and not self._fit(heading, number) and self._fit("kind", number):
            return "kind"
        if key in classes and key not in ("name", "id"):
            return heading
        if _OF_ANY_PART.fullmatch(key):
            return "#name"
        if part := next((part for part in PARTS if key in PARTS[part]), None):
            return f"#{part}"
        ends = (f"#{end}" for end in ("from", "to") if is_known(heading, end))
        has_both = any(is_known(other, "to") for other in self._grid.header)
        return next(ends, None) if has_both else None

    def _fit(self, heading: str, number: int) -> bool:
        """Whether any value of this column occurs in the model's attribute ``heading``."""
        values = self._grid.sample(number)[:50]
        indexes = (self._links, self._nodes)
        return any(own.matching({heading: value}, ".") for value in values for own in indexes)

    def _parts(self, cells: dict[str, str], mark: str | None) -> tuple[bool, bool, set[Hashable]]:
        """Return (whether the row is by name, whether it selects nodes, what it selects)."""
        classes = {key: cell for key, cell in cells.items() if not key.startswith("#")}
        kinds = {key: cell for key, cell in classes.items() if key_of(key) == "kind"}
        if name := cells.get("#link") or cells.get("#name"):
            links = self._links_called.get(name.removeprefix("link:"), set())
            nodes = set() if "#link" in cells else self._nodes_called(name.removeprefix("node:"))
            if self._options.generators == "units" and "#link" not in cells:
                nodes = self._bus_or_generator(name, nodes, kinds, mark)
            if nodes and (not links or (kinds and nodes & self._nodes.matching(kinds, mark))):
                return True, True, nodes
            if links or "#from" not in cells:
                return True, False, links
        if "#node" in cells:
            return True, True, self._nodes_called(cells["#node"])
        if "#from" in cells or "#to" in cells:
            starts, ends = (self._nodes_called(cells.get(end, "")) for end in ("#from", "#to"))
            found = {x for a in starts for b in ends for x in self._between.get((a, b), ())}
            narrowed = found & self._links.matching(classes, mark) if classes else found
            return True, False, narrowed or found
        if not classes:
            return False, False, set(self._network.links)
        links = self._links.matching(classes, mark)
        # A voltage that matches no line must not select the buses instead.
        only_of_nodes = any(class_and_unit(key)[0] not in self._links.classes for key in classes)
        if not links and (kinds or only_of_nodes):
            return False, True, self._nodes.matching(classes, mark)
        return False, False, links

    def _bus_or_generator(
        self, name: str, nodes: set[Hashable], kinds: dict[str, str], mark: str | None
    ) -> set[Hashable]:
        """Choose between a bus and a generator with the same name, using the row's kind."""
        called = nodes | self._node_aliases.get(name, set())
        units = called & self._nodes.matching({"kind": "generator"}, mark)
        if not units or units == called:
            return nodes
        if not kinds:
            raise ModelError(f"{name!r} is a bus and a generator: specify which in a 'kind' column")
        return called & self._nodes.matching(kinds, mark)

    def _nodes_called(self, name: str) -> set[Hashable]:
        return {name} if name in self._network.nodes else self._node_aliases.get(name, set())

    @cached_property
    def _links_called(self) -> dict[str, set[Hashable]]:
        """Links by name or alias. A name also selects its parallel links, "name#2" and so on."""
        own: dict[str, set[Hashable]] = defaultdict(set)
        aliases: dict[str, set[Hashable]] = defaultdict(set)
        for name, link in self._network.links.items():
            own[name].add(name)
            if (first := re.sub(r"#[0-9]+$", "", name)) in self._network.links:
                own[first].add(name)
            for heading, value in link.attributes.items():
                if heading.casefold() in ("name", "id"):
                    aliases[label_in(value)].add(name)
        return {**aliases, **own}

    @cached_property
    def _node_aliases(self) -> dict[str, set[Hashable]]:
        aliases: dict[str, set[Hashable]] = defaultdict(set)
        for key, node in self._network.nodes.items():
            for alias in filter(None, (node.id, node.label)):
                aliases[alias].add(key)
        return aliases

    @cached_property
    def _between(self) -> dict[tuple[Hashable, Hashable], list[Hashable]]:
        links: dict[tuple[Hashable, Hashable], list[Hashable]] = defaultdict(list)
        for name, link in self._network.links.items():
            links[link.source, link.target].append(name)
            if not link.directed:
                links[link.target, link.source].append(name)
        return links
