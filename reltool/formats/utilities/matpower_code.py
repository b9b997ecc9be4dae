"""Finds the tables in a MATPOWER file, and checks whether the code around them changes them."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass, field

from reltool.formats.capacities import CAVEAT, keep_for_flow
from reltool.formats.reading import Reading, shown
from reltool.formats.utilities.matlab import Row, Script, matrix_rows, product
from reltool.runtime.errors import ModelError

# Each table's columns, as idx_bus, idx_gen, idx_brch and idx_dcline name them.
COLUMNS = {
    "bus": "BUS_I BUS_TYPE PD QD GS BS BUS_AREA VM VA BASE_KV ZONE VMAX VMIN",
    "gen": "GEN_BUS PG QG QMAX QMIN VG MBASE GEN_STATUS PMAX PMIN PC1 PC2 QC1MIN QC1MAX QC2MIN "
    "QC2MAX RAMP_AGC RAMP_10 RAMP_30 RAMP_Q APF",
    "branch": "F_BUS T_BUS BR_R BR_X BR_B RATE_A RATE_B RATE_C TAP SHIFT BR_STATUS ANGMIN ANGMAX "
    "PF QF PT QT",
    "dcline": "F_BUS T_BUS BR_STATUS PF PT QF QT VF VT PMIN PMAX QMINF QMAXF QMINT QMAXT "
    "LOSS0 LOSS1",
}
_TOPOLOGY = {"BUS_I", "BUS_TYPE", "GEN_BUS", "GEN_STATUS", "F_BUS", "T_BUS", "BR_STATUS"}
_READ = _TOPOLOGY | {"PD", "BUS_AREA", "BASE_KV", "ZONE", "PG", "PMAX", "PMIN", "TAP", "RATE_A"}
_UNREAD_TABLES = ("branchdc", "convdc", "dcbranch", "dcconv", "switch", "storage", "line3p")
_OPENS_BLOCK = re.compile(r"(?:if|for|parfor|while|switch|try)\b(?!\s*=)")
_CLOSES_BLOCK = re.compile(r"end(?:if|for|while|switch|_try_catch)?$")
_ASSIGNMENT = re.compile(r"([^=]*)=(?!=)\s*(.*)", re.DOTALL)
_ALL_ROWS = re.compile(r"\(\s*(?::|1\s*:\s*end)\s*,")
_HARMLESS = re.compile(
    r"(?:define_constants|endfunction|clear|clc|close|format|disp|fprintf|warning|assert|tic|toc)\b"
)
_WAY_OUT = (
    "reltool does not evaluate MATLAB code, so run savecase in MATPOWER and read the file that "
    "it writes"
)


@dataclass
class Case:
    name: str | None = None
    tables: dict[str, list[Row]] = field(default_factory=dict)
    bus_names: list[str] = field(default_factory=list)
    generator_names: list[str] = field(default_factory=list)


class CaseFile:
    """Applies code that sets or scales whole columns by constants, and reports all other code."""

    def __init__(self, text: str, reading: Reading) -> None:
        self._script, self._reading, self._warn = Script(text), reading, reading.warn
        self._case, self._holder = Case(), "mpc"
        self._scalars: dict[str, float] = {"true": 1, "false": 0}
        # By table and column: the value that replaces all its cells, if any, and then a factor.
        self._changes: dict[str, dict[int, tuple[float | None, float]]] = {}
        self._unfollowed: dict[tuple[str, str], int] = {}  # Lines, by table and column.
        # For each open block, whether the code in it runs. None is unknown.
        self._runs: list[bool | None] = [True]

    def read(self) -> Case:
        for number, (line, code) in enumerate(self._script.statements()):
            if header := re.match(r"function\s+([^=]*+)=\s*(\w*)", code):
                if number:
                    break
                # Version 1 returns each table as a variable of its own.
                self._holder = "" if "," in header[1] else header[1].strip("[] \t")
                self._case.name = header[2]
            elif not (code := self._after_keyword(code)) or self._runs[-1] is False:
                continue
            elif code == "return" and self._runs[-1]:
                break
            elif _HARMLESS.match(code) and not re.match(r"\w+\s*=", code):
                continue
            elif assignment := _ASSIGNMENT.match(code):
                self._assign(assignment[1].strip(), assignment[2], line)
            else:
                self._warn(f"line {line}: {shown(code)} is not run; the tables are read as written")
        self._finish()
        return self._case

    def _after_keyword(self, code: str) -> str:
        """Open, switch or close a block, and return any code that follows in the same statement."""
        runs, (word, *rest) = self._runs, re.split(r"\b", code, maxsplit=2)[1:] or [""]
        if _CLOSES_BLOCK.match(code):
            del runs[max(len(runs) - 1, 1) :]
            return ""
        if word in ("else", "otherwise") and len(runs) > 1:
            runs[-1] = None if runs[-1] is None else runs[-2] and not runs[-1]
            return "".join(rest).strip()
        if _OPENS_BLOCK.match(code):
            test = product("".join(rest), self._scalars) if word == "if" else math.nan
            runs.append(runs[-1] and (None if math.isnan(test) else test != 0))
            if counter := re.match(r"(?:par)?for\W+(\w+)", code):
                self._scalars.pop(counter[1], None)
        elif word in ("elseif", "case", "catch") and len(runs) > 1:
            runs[-1] = runs[-2] and None
        else:
            return code
        # No comma is needed between a condition and an assignment.
        target = rf"{re.escape(self._holder)}\.\w++\s*+(?:\([^=]{{0,200}}\))?"
        own = re.search(rf"(?<=[\w)])\s++({target}\s*+=(?!=).*)", code, re.DOTALL)
        return own[1] if own else ""

    def _assign(self, target: str, value: str, line: int) -> None:
        case, holder, sure = self._case, self._holder, self._runs[-1]
        prefix = f"{holder}." if holder else ""
        computed = ModelError(f"line {line}: {shown(target)} is computed: {_WAY_OUT}")
        outputs = re.split(r"[\s,]+", target.strip("[]")) if target.startswith("[") else []
        if holder in (target, *filter(None, outputs)) or target.startswith(f"{prefix}("):
            if case.tables or not re.fullmatch(r"struct(\(\))?|\[\]", value):
                raise computed
        elif any(prefix + table in outputs for table in COLUMNS):
            raise computed
        number = product(value, self._scalars) if sure and value[:1] != "[" else math.nan
        for name in outputs or re.findall(r"^[\w.]+", target):
            self._scalars[name] = number if name == target else math.nan
        if not (own := re.fullmatch(rf"{re.escape(prefix)}(\w+)\s*(.*)", target, re.DOTALL)):
            return
        table, index = own.groups()
        if table == "bus_name" and not index:
            case.bus_names = [name.strip() for name in self._script.texts_in(value)]
        elif table == "gen_name" and not index:
            case.generator_names = [name.strip() for name in self._script.texts_in(value)]
        elif table in _UNREAD_TABLES and re.search(r"\d", value):
            self._warn(f"line {line}: {target} is an extension of the format, and is not read")
        elif table in COLUMNS and not index:
            if not sure or (rows := matrix_rows(value, line)) is None:
                raise computed
            case.tables[table], self._changes[table] = rows, {}
        elif table in COLUMNS:
            names = COLUMNS[table].split()
            if (columns := _columns_picked(index, names)) is None or value == "[]":
                raise computed
            if not (sure and _ALL_ROWS.match(index) and self._follow(table, columns, value)):
                if (changed := {names[column] for column in columns}) & _TOPOLOGY:
                    raise computed
                self._unfollowed |= {(table, name): line for name in sorted(changed & _READ)}

    def _follow(self, table: str, columns: list[int], value: str) -> bool:
        """Apply an assignment of a constant or a scaling of the columns. Return False otherwise."""
        names, rows = COLUMNS[table].split(), self._case.tables.get(table)
        name = re.escape(f"{self._holder}.{table}".lstrip("."))
        own = re.search(rf"(?:^|(?<=\*))\s*+{name}(\(\s*+:\s*+,[^()]*+\))(?!\s*+\.?\^)", value)
        if own and _columns_picked(own[1], names) == columns:
            before, after = value[: own.start()], value[own.end() :]
            # Inside brackets it might be a divisor.
            value = f"{before}1{after}" if before.count("(") == before.count(")") else ""
        number = product(value, self._scalars)
        if math.isnan(number) or not rows or max(columns, default=0) >= len(rows[0][1]):
            return False
        for column in {column for column in columns if names[column] in _READ}:
            constant, factor = self._changes[table].get(column, (None, 1))
            self._changes[table][column] = (constant, factor * number) if own else (number, 1)
        return True

    def _finish(self) -> None:
        for table, changes in self._changes.items():
            for column, (constant, factor) in changes.items():
                for _, cells in self._case.tables[table]:
                    old = product(cells[column], {}) if constant is None else constant
                    cells[column] = cells[column] if math.isnan(old) else f"{old * factor:.15g}"
        # PG and PMIN have no effect on a generator that has a capacity.
        generators = self._case.tables.get("gen", ())
        rated = all(product("".join(cells[8:9]), {}) > 0 for _, cells in generators)
        for (table, name), line in self._unfollowed.items():
            finding = f"line {line} changes {name}, and is not run: {_WAY_OUT}"
            if name == "RATE_A":
                keep_for_flow(self._reading, CAVEAT, finding)
            elif not (rated and table == "gen" and name in ("PG", "PMIN")):
                self._warn(finding)


def _columns_picked(index: str, names: list[str]) -> list[int] | None:
    """Return the 0-based columns of ``(rows, columns)``, or None unless they are literal."""
    if not (picked := re.search(r",\s*+(\[[\w\s,.:]*+\]|[\w\s.:]++)\s*+\)$", index)):
        return None
    numbers = {name: number for number, name in enumerate(names, 1)}
    columns: list[int] = []
    for span in re.findall(r"[\w.:]+", ":".join(map(str.strip, picked[1].split(":")))):
        words = [word.rpartition(".")[2] for word in span.replace(":end", ":99").split(":")]
        ends = [int(w) if re.fullmatch(r"[1-9][0-9]{0,3}", w) else numbers.get(w, 0) for w in words]
        if len(ends) > 2 or not all(ends):
            return None
        columns += range(ends[0] - 1, min(ends[-1], len(names)))
    return columns
