"""Formulas as text and LaTeX, with component names escaped so that none reads as an operator."""

from __future__ import annotations

import json
import re
from typing import Any

import sympy
from sympy.printing.str import StrPrinter

from reltool.model.text import printable

_PLAIN = re.compile(r"[A-Za-z0-9]+")
_LATEX_TEXT = str.maketrans(
    {sign: f"\\{sign}" for sign in "#$%&_{}"}
    | {
        "\\": r"\textbackslash{}",
        "^": r"\textasciicircum{}",
        "~": r"\textasciitilde{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
    }
)


def as_text(formula: Any, common: bool | None = None) -> str:
    """Write a component's reliability as ``p_a``, or as ``p["A-B"]`` unless it is alphanumeric.

    If the only symbol is ``p``, it is taken as the common reliability unless ``common`` is False.
    """
    names = {symbol: _text_name(symbol.name) for symbol in _components(formula, common)}
    printer = StrPrinter()
    printer._print_Symbol = lambda symbol: names.get(symbol, symbol.name)
    return str(printer.doprint(formula))


def as_latex(formula: Any, common: bool | None = None) -> str:
    """Write a component's reliability as p, with its escaped name as a subscript."""
    names = {symbol: _latex_name(symbol.name) for symbol in _components(formula, common)}
    return str(sympy.latex(formula, symbol_names=names))


def _components(formula: Any, common: bool | None) -> set[Any]:
    symbols = set(formula.free_symbols)
    if common is None:
        common = symbols == {sympy.Symbol("p")}
    return set() if common else symbols


def _text_name(name: str) -> str:
    if _PLAIN.fullmatch(name):
        return f"p_{name}"
    return f"p[{printable(json.dumps(name, ensure_ascii=False))}]"


def _latex_name(name: str) -> str:
    return rf"p_{{\text{{{printable(name).translate(_LATEX_TEXT)}}}}}"
