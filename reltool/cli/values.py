"""The types of option values, and their parsers."""

from __future__ import annotations

import re
from collections.abc import Callable
from fractions import Fraction
from functools import partial
from typing import Any

import click

from reltool.model.failure import as_failure_model
from reltool.runtime.memory import parse_size


class _Parsed(click.ParamType):  # type: ignore[type-arg]  # Generic only in newer click.
    def __init__(self, name: str, parse: Callable[[str], Any]) -> None:
        self.name = name
        self._parse = parse

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        try:
            return self._parse(value) if isinstance(value, str) else value
        except ValueError as error:
            self.fail(str(error), param, ctx)


class _Failure(_Parsed):
    """Keeps 1/3 as a Fraction under ``--exact``, an eager option. Otherwise floats are faster."""

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        failure = super().convert(value, param, ctx)
        exact = ctx and ctx.params.get("exact") and isinstance(value, str) and "/" in value
        if not exact or isinstance(failure, str):
            return failure
        if not isinstance(failure, dict):
            return Fraction(value)
        texts = [part.partition("=")[2] for part in value.split(",")]
        pairs = zip(failure.items(), texts, strict=True)
        return {key: Fraction(text) if "/" in text else number for (key, number), text in pairs}


def _number(text: str) -> float:
    """A decimal, a percentage or a fraction, rounded to a float only once."""
    try:
        if "/" in text:
            return float(Fraction(text))
        if text.endswith("%"):
            return float(Fraction(repr(float(text[:-1]))) / 100)
        return float(text)
    except (ValueError, ArithmeticError):
        raise ValueError(f"{text!r} is not a number") from None


def _whole_number(text: str, least: int) -> int:
    if not text.isdecimal() or int(text) < least:
        raise ValueError(f"{text!r} is not a whole number of at least {least}")
    return int(text)


def _failure(text: str) -> float | dict[str, float] | str:
    """A probability, or the keys of a failure model, as in ``rate=1e-5,mttr=8``.

    Text with units or other words is checked here, and returned as it is for ``load`` to parse.
    """
    try:
        failure = _plain_failure(text)
    except ValueError:
        if not any(re.search(r"[^\W\d_]", part.split("=")[-1]) for part in text.split(",")):
            raise
        from reltool.formats.drafts.defaults import rule_of

        rule_of(text, "the failure")
        return text
    as_failure_model(failure, "the failure")
    return failure


def _plain_failure(text: str) -> float | dict[str, float]:
    failure: float | dict[str, float]
    if "=" in text:
        pairs = [part.partition("=") for part in text.split(",")]
        failure = {key.strip(): _number(value.strip()) for key, _, value in pairs}
        if len(failure) < len(pairs):
            raise ValueError(f"{text!r} gives a key twice")
    else:
        failure = _number(text.strip())
    return failure


def _hours(text: str) -> float:
    from reltool.formats.cells.units import hours_of

    if (hours := hours_of(text)) < 0:
        raise ValueError(f"a time must not be negative, but {text} was given")
    return hours


def _length(text: str) -> float | str:
    """A number of km. Text with a unit is left for the network to read and check."""
    try:
        return _number(text)
    except ValueError:
        return text


def _need(text: str) -> str | int:
    if text.lower() in ("any", "all"):
        return text.lower()
    if text.isdecimal():
        return int(text)
    raise ValueError(f"{text!r} is not any, all or a number")


def _column(text: str) -> tuple[str, str]:
    role, equals, heading = text.partition("=")
    if not (equals and role.strip() and heading):
        raise ValueError(f"{text!r} is not ROLE=HEADING, as in failure=p")
    return role.strip(), heading


COUNT = _Parsed("n", partial(_whole_number, least=0))
POSITIVE = _Parsed("n", partial(_whole_number, least=1))
NUMBER = _Parsed("x", _number)
FAILURE = _Failure("q", _failure)
HOURS = _Parsed("t", _hours)
LENGTH = _Parsed("km", _length)
NEED = _Parsed("any|all|n", _need)
COLUMN = _Parsed("role=heading", _column)
SIZE = _Parsed("size", parse_size)
