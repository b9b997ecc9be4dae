"""Names for features, from the file's own ids wherever those tell them apart."""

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


class Sheaf(NamedTuple):
    """The lines of one layer, or its points."""

    layer: Layer
    features: Sequence[Feature]
    header: list[str]

    @classmethod
    def of(cls, layer: Layer, features: Sequence[Feature]) -> Sheaf:
        """A file with both has every column for both, so the empty ones are dropped."""
        cells = (item for feature in features for item in feature.properties.items())
        return cls(layer, features, list(dict.fromkeys(k for k, cell in cells if cell is not None)))

    def grid(self, features: Sequence[Feature], further: Mapping[str, Iterable[object]]) -> Grid:
        """The features' attributes, and further columns."""
        rows = [list(map(feature.properties.get, self.header)) for feature in features]
        for column in further.values():
            for row, cell in zip(rows, column, strict=True):
                row.append(cell)
        return Grid([*self.header, *further], rows, lambda row: self.layer.place(features[row]))

    def heeded(self, options: Options) -> list[str]:
        """The columns that the user has not said to ignore."""
        given = options.columns.get("ignore", ())
        wanted = [given] if isinstance(given, str | int) else given
        ignored = {column_called(name, self.header) for name in wanted}
        return [column for number, column in enumerate(self.header) if number not in ignored]

    def ends(self, options: Options, reading: Reading) -> tuple[list[str], list[str]]:
        """The nodes at which each line starts and ends, as far as its attributes name them."""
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
    sheaf: Sheaf, role: str, options: Options, reading: Reading, known: Collection[str] = ()
) -> list[str]:
    """Each feature's name, or nothing. A column with ``known`` names goes before the others."""
    label = "name" if role == "name" else "node name"
    if chosen := sheaf.chosen(role, options, reading):
        reading.columns[label] = chosen
        return sheaf.texts(chosen)
    order = (*_IDS, *_ROW_NUMBERS)
    keys = {column: key_of(column) for column in sheaf.heeded(options)}
    likely = [c for c, key in keys.items() if (key and key in order) or is_known(c, role)]
    columns = {}
    for column in sorted(likely, key=lambda c: order.index(keys[c] if keys[c] in order else "")):
        with suppress(ModelError):
            given = list(filter(None, texts := sheaf.texts(column)))
            if len(set(given)) == len(given):
                columns[column] = texts
    ranked = sorted(columns, key=lambda column: -sum(text in known for text in columns[column]))
    if not ranked:
        return [""] * len(sheaf.features)
    reading.columns[label] = ranked[0]
    rows = zip(*(columns[column] for column in ranked), strict=True)
    names = [next(filter(None, row), "") for row in rows]
    given = list(filter(None, names))
    return names if len(set(given)) == len(given) else max(columns.values(), key=all)


def told_apart(sheaves: Sequence[Sheaf], names: Sequence[list[str]]) -> list[list[str]]:
    """Where layers have names in common, as ids from 1 do, theirs begin with the layer's own."""
    uses = Counter(name for own in names for name in set(own) if name)
    return [
        [name and f"{sheaf.layer.name}:{name}" for name in own]
        if any(uses[name] > 1 for name in own)
        else own
        for sheaf, own in zip(sheaves, names, strict=True)
    ]
