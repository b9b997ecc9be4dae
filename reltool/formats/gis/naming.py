"""Names features after the file's own ids, where those are unique."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from contextlib import suppress
from typing import NamedTuple

from reltool.formats.cells.grid import Grid
from reltool.formats.cells.notation import key_of
from reltool.formats.cells.values import is_blank, text_of
from reltool.formats.gis.features import Feature, Layer
from reltool.formats.reading import Options, Reading
from reltool.formats.roles.choices import chosen_columns, column_called
from reltool.formats.roles.ends import find_ends
from reltool.formats.roles.names import is_known
from reltool.runtime.errors import ModelError

# A database's row numbers change when it is exported, so they come last.
_IDS = ("name", "id", "", "facilityid", "assetid", "pipeid", "cableid", "osmid")
_ROW_NUMBERS = ("objectid", "gid", "ogcfid", "fid")


class FeatureGroup(NamedTuple):
    """The line features or the point features of one layer, and their column names."""

    layer: Layer
    features: Sequence[Feature]
    header: list[str]

    @classmethod
    def of(cls, layer: Layer, features: Sequence[Feature]) -> FeatureGroup:
        """Drop empty columns, since a file with both lines and points has the columns of both."""
        cells = (item for feature in features for item in feature.properties.items())
        return cls(layer, features, list(dict.fromkeys(k for k, cell in cells if cell is not None)))

    def grid(self, features: Sequence[Feature], further: Mapping[str, Iterable[object]]) -> Grid:
        """The features' attributes, and further columns."""
        rows = [list(map(feature.properties.get, self.header)) for feature in features]
        for column in further.values():
            for row, cell in zip(rows, column, strict=True):
                row.append(cell)
        return Grid([*self.header, *further], rows, lambda row: self.layer.place(features[row]))

    def not_ignored(self, options: Options) -> list[str]:
        """The columns that the user has not asked to ignore."""
        given = options.columns.get("ignore", ())
        wanted = [given] if isinstance(given, str | int) else given
        ignored = {column_called(name, self.header) for name in wanted}
        return [column for number, column in enumerate(self.header) if number not in ignored]

    def ends(self, options: Options, reading: Reading) -> tuple[list[str], list[str]]:
        """Return each line's start and end node, or "" where its attributes name none."""
        grid = self.grid(self.features, {})
        columns = chosen_columns(grid, ("from", "to"), options, reading)
        find_ends(grid, columns, reading)
        if not (columns.has("from") and columns.has("to")):
            if columns.chosen:
                raise ModelError("name the columns of both ends: --column from=A --column to=B")
            return [""] * len(self.features), [""] * len(self.features)
        for role in ("from", "to"):
            reading.columns[role] = self.header[columns.numbers[role]]
        return self.texts(reading.columns["from"]), self.texts(reading.columns["to"])

    def texts(self, column: str) -> list[str]:
        found = []
        for feature in self.features:
            cell = feature.properties.get(column)
            try:
                found.append("" if is_blank(cell) and not isinstance(cell, str) else text_of(cell))
            except ModelError as error:
                raise ModelError(f"{self.layer.place(feature)}: {column!r}: {error}") from None
        return found

    def chosen(self, role: str, options: Options, reading: Reading) -> str | None:
        """The column that the user gave this role."""
        wanted = options.columns.get(role)
        if wanted is None or (number := column_called(wanted, self.header)) is None:
            return None
        reading.options_used.add(f"{role}={wanted}")
        return self.header[number]


def own_names(
    group: FeatureGroup, role: str, options: Options, reading: Reading, known: Collection[str] = ()
) -> list[str]:
    """Return each feature's name, or "". Columns that contain ``known`` names are preferred."""
    label = "name" if role == "name" else "node name"
    if chosen := group.chosen(role, options, reading):
        reading.columns[label] = chosen
        return group.texts(chosen)
    order = (*_IDS, *_ROW_NUMBERS)
    keys = {column: key_of(column) for column in group.not_ignored(options)}
    likely = [c for c, key in keys.items() if (key and key in order) or is_known(c, role)]
    columns = {}
    for column in sorted(likely, key=lambda c: order.index(keys[c] if keys[c] in order else "")):
        with suppress(ModelError):
            given = list(filter(None, texts := group.texts(column)))
            if len(set(given)) == len(given):
                columns[column] = texts
    ranked = sorted(columns, key=lambda column: -sum(text in known for text in columns[column]))
    if not ranked:
        return [""] * len(group.features)
    reading.columns[label] = ranked[0]
    rows = zip(*(columns[column] for column in ranked), strict=True)
    names = [next(filter(None, row), "") for row in rows]
    given = list(filter(None, names))
    return names if len(set(given)) == len(given) else max(columns.values(), key=all)


def disambiguated(groups: Sequence[FeatureGroup], names: Sequence[list[str]]) -> list[list[str]]:
    """Prefix names with their layer's name in any layers that have a name in common."""
    uses = Counter(name for own in names for name in set(own) if name)
    return [
        [name and f"{group.layer.name}:{name}" for name in own]
        if any(uses[name] > 1 for name in own)
        else own
        for group, own in zip(groups, names, strict=True)
    ]
