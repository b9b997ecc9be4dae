"""Families of capacity vectors in the core. A member is a step of a multi-state component.

In a path set it means that the step and all earlier ones are up; in a cut set, that it is down.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from reltool.exact.core import native
from reltool.exact.quota import Quota
from reltool.model.circuit import Kind


def with_chains_together(order: Iterable[int], chains: Iterable[Sequence[int]]) -> list[int]:
    """The order with each chain's variables moved together, to where the first one occurs."""
    chain_of = {step: chain for chain in chains for step in chain}
    return list(dict.fromkeys(step for own in order for step in chain_of.get(own, (own,))))


def as_vectors(
    family: native.Diagram, chains: Iterable[Sequence[int]], kind: Kind, allowed: Quota
) -> native.Diagram:
    """Convert minimal sets of steps to minimal or maximal vectors. Chains must be contiguous."""
    return native.as_vectors(family, _follows(family, chains), kind == "cuts", *allowed)


def as_steps(
    paths: native.Diagram, chains: Iterable[Sequence[int]], allowed: Quota
) -> native.Diagram:
    """Expand path vectors, which have at most one member per chain, to all their steps."""
    return native.as_steps(paths, _follows(paths, chains), *allowed)


def _follows(family: native.Diagram, chains: Iterable[Sequence[int]]) -> list[bool]:
    later = {step for chain in chains for step in chain[1:]}
    return [variable in later for variable in family.variables]
