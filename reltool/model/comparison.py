"""The result of checking that a list of path sets and a list of cut sets are dual."""

from __future__ import annotations

from typing import Literal, NamedTuple, TypeAlias


class Comparison(NamedTuple):
    """Counterexamples, as component numbers. All fields are None if the lists are dual."""

    redundant_path: tuple[int, ...] | None = None  # contains another listed path set
    extra_cut: tuple[int, ...] | None = None  # listed, but not a minimal transversal
    missing_cut: tuple[int, ...] | None = None  # a minimal transversal that is not listed


# What a system's path sets and cut sets were checked against, besides each other.
Check: TypeAlias = Literal["lists", "circuit", "search", "rebuilt", "sampled"]
