"""The table of optional fields of links and nodes, other than the failure model.

``add_link``, ``add_node``, every reader and writer, and the check that a saved file is complete all
use this table, so adding a field takes one entry.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from types import MappingProxyType
from typing import Any, Literal, NamedTuple, TypeAlias

from reltool.model.capacities import checked_capacity, checked_count
from reltool.model.devices import Ends as Ends
from reltool.model.devices import checked_devices
from reltool.model.failure import checked_amount, real_number
from reltool.runtime.errors import ModelError

Standby: TypeAlias = bool | Literal["from", "to"]
Measure: TypeAlias = Literal["probability", "rate", "time", "length"]
Cell: TypeAlias = (
    Literal["flag", "end", "count", "amount", "capacity", "points", "mapping", "devices"] | Measure
)


class Field(NamedTuple):
    """An optional field. ``of`` is ``"link"``, ``"node"`` or ``"link node"``.

    ``check(value, name)`` returns the value to store, or raises ModelError. ``cell`` selects the
    parser for values in files; measures may carry a unit there, and are stored as fractions, hours
    or km. ``format`` is the first version of the model file that has the field. A ``sided`` flag
    may also be ``"from"`` or ``"to"``, for one end only, which needs format 3.

    ``purpose`` decides how an invalid cell is treated. For ``"answer"`` it is always an error. For
    ``"supply"`` and ``"flow"`` it is an error only in that kind of study, because the heading may
    mean something else; a ``"flow"`` column is also kept as an attribute. A ``"description"`` is
    ignored in comparisons, and is read only on request, as ``max_length`` reads lengths.

    ``headings`` are alternative column headings (without spaces, most likely first), and
    ``synonyms`` are alternative keys in a model file.
    """

    name: str
    of: str
    check: Callable[[object, str], Any]
    cell: Cell
    format: int
    purpose: Literal["answer", "supply", "flow", "description"] = "answer"
    default: Any = None
    headings: str = ""
    synonyms: str = ""
    sided: bool = False

    def format_for(self, value: object) -> int:
        """The first version of the model file that can hold this value."""
        return 3 if self.sided and isinstance(value, str) else self.format

    @property
    def column(self) -> str:
        """The heading to write. A length includes its unit, which a reader could not guess."""
        return f"{self.name}_km" if self.cell == "length" else self.name

    @property
    def is_nested(self) -> bool:
        """Whether its value is a list or a mapping, which a table holds as JSON."""
        return self.cell in ("points", "mapping", "devices")


def fields_of(part: str) -> dict[str, Field]:
    """Return the fields of a ``"link"`` or of a ``"node"``, by name."""
    return {name: field for name, field in FIELDS.items() if part in field.of.split()}


def checked_details(given: Mapping[str, Any]) -> dict[str, Any]:
    """Validate and convert the fields whose value is not None."""
    return {key: FIELDS[key].check(value, key) for key, value in given.items() if value is not None}


def checked_position(position: Any, what: str = "position") -> tuple[float, float]:
    try:
        x, y = position
    except (TypeError, ValueError):
        raise ModelError(f"{what} must be two numbers, not {position!r}") from None
    return real_number(x, what), real_number(y, what)


def _ends(value: object, what: str) -> Ends | None:
    if value is False:
        return None
    options: tuple[Ends, ...] = ("from", "to", "both")
    for ends in options:
        if isinstance(value, str) and value == ends:
            return ends
    raise ModelError(f"{what} must name its end: 'from', 'to' or 'both', not {value!r}")


def checked_flag(value: object, what: str) -> bool:
    if value not in (True, False):
        raise ModelError(f"{what} must be True or False, not {value!r}")
    return bool(value)


def _standby(value: object, what: str) -> Standby:
    if value in (True, False):
        return bool(value)
    if not isinstance(value, str) or value not in ("from", "to", "both"):
        raise ModelError(f"{what} must be True, False, 'from' or 'to', not {value!r}")
    return True if value == "both" else "from" if value == "from" else "to"


def _vertices(value: object, what: str) -> tuple[tuple[float, float], ...]:
    if isinstance(value, str) or not isinstance(value, Iterable):
        raise ModelError(f"{what} must be a list of positions, not {value!r}")
    return tuple(checked_position(point, f"each of the {what}") for point in value)


def _attributes(value: object, what: str) -> dict[str, Any]:
    if not isinstance(value, Mapping) or not all(isinstance(key, str) for key in value):
        raise ModelError(f"{what} must map names to values, not {value!r}")
    return dict(value)


# fmt: off
FIELDS = {field.name: field for field in (
    Field("source", "node", checked_flag, "flag", 2, "supply", default=False,
          headings="issource sourcenode supplypoint supplysource supply infeed slack isslack "
          "einspeisung fuente"),
    Field("customers", "node", checked_count, "count", 2, "supply",
          headings="numberofcustomers noofcustomers numcustomers ncustomers nocustomers "
          "nrofcustomers customercount customersserved customer ncust cust consumers "
          "numberofconsumers subscribers households clients clientes clienti kunden anzahlkunden "
          "klanten kunder abonnés properties serviceconnections hausanschlüsse"),
    Field("demand", "node", checked_amount, "amount", 2, "supply",
          headings="averagedemand avgdemand meandemand averageload avgload meanload load "
          "basedemand pd pload loadlevel peakdemand peakload consumption last bedarf verbrauch "
          "demanda demande carga carico"),
    Field("breaker", "link", _ends, "end", 2, "supply", synonyms="fuse",
          headings="breakers circuitbreaker cb fuse fuses fused recloser leistungsschalter "
          "sicherung disjoncteur fusible"),
    Field("switch", "link", _ends, "end", 2, "supply", synonyms="valve disconnector",
          headings="switches valve valves isolationvalve shutoffvalve disconnector disconnectors "
          "disconnect disconnects disconnectswitch isolator sectionalizer sectionaliser "
          "loadbreakswitch trenner trennschalter schalter schieber sectionneur vanne seccionador "
          "válvula"),
    Field("standby", "link", _standby, "flag", 2, "supply", default=False,
          synonyms="normally_open", sided=True,
          headings="isstandby normallyopen normalopen normallyopenpoint normallyopentie nop "
          "openpoint openat openend trennstelle"),
    Field("switching_time", "link", checked_amount, "time", 3, "supply",
          headings="switchtime switchingduration timetoswitch closingtime transfertime "
          "schaltzeit umschaltzeit"),
    Field("devices", "link", checked_devices, "devices", 3, "supply", default=()),
    Field("capacity", "link node", checked_capacity, "capacity", 3, "flow",
          headings="linkcapacity linecapacity maxcapacity maximumcapacity ratedcapacity "
          "nominalcapacity installedcapacity flowcapacity sourcecapacity supplycapacity kapazität "
          "capacité capacidad capacidade capacità capaciteit cap bandwidth rating linerating "
          "thermalrating normalrating continuousrating contrating pmax"),
    Field("length", "link", checked_amount, "length", 1, "description",
          headings="linelength distance"),
    Field("vertices", "link", _vertices, "points", 2, "description", default=()),
    Field("attributes", "link node", _attributes, "mapping", 2, "description",
          default=MappingProxyType({})),
)}
# fmt: on
