"""Open-PSA's common-cause failure (CCF) groups, expanded into one basic event for each cause."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property
from xml.etree.ElementTree import Element

from reltool.formats.reading import shown
from reltool.formats.trees.open_psa_laws import Laws, constant_of, model_of, operated
from reltool.formats.trees.open_psa_names import name_of
from reltool.model.cause_groups import Kind, common_events, shares_of
from reltool.model.failure import FailureModel, Share, probability_of
from reltool.runtime.errors import ModelError, listed

_MODELS: dict[str, Kind] = {
    "beta-factor": "beta",
    "MGL": "mgl",
    "alpha-factor": "alpha",
    "phi-factor": "phi",
}


class CcfGroup:
    """A CCF group over the basic events ``members``. It is validated only when one is used."""

    def __init__(self, element: Element, scope: str, members: Sequence[str], laws: Laws) -> None:
        self.name = name_of(element)
        self.members = members
        self._element, self._scope, self._laws = element, scope, laws
        self._kind = element.get("model", "")

    def causes(self, name: str) -> dict[str, tuple[str, ...]]:
        """Map the name of each common-cause event, which starts with ``name``, to its members."""
        return dict(common_events(name, self.members, self._factors()))

    def share(self, name: str, order: int, causes: Sequence[str]) -> tuple[Share, FailureModel]:
        """Return the share and model of an event that fails ``order`` members.

        The share is a fraction of the total probability, not of the rate.
        """
        if len(found := self._element.findall("distribution")) != 1:
            raise ModelError(f"it must hold one <distribution>, and holds {len(found)}")
        total = self._laws.value_in(found[0], self._scope)
        share = Share(name, model_of(total), self._shares[order], tuple(causes))
        if isinstance(total, float):
            return share, share.model
        return share, model_of(operated("mul", [float(share.fraction), total]))

    @cached_property
    def _shares(self) -> dict[int, Fraction]:
        values = (self._laws.value_in(factor, self._scope) for factor in self._factors().values())
        factors = [probability_of(constant_of(value, "a factor"), "a factor") for value in values]
        return shares_of(_MODELS[self._kind], factors, len(self.members))

    def _factors(self) -> dict[int, Element]:
        """Return the factor elements by level, lowest first."""
        size = len(self.members)
        if self._kind not in _MODELS:
            raise ModelError(f"its model must be one of {listed(_MODELS)}, not {shown(self._kind)}")
        if size < 2 or len(set(self.members)) < size:
            raise ModelError("it needs two or more different members")
        lowest = {"beta-factor": size, "MGL": 2}.get(self._kind, 1)
        levels, factors = [lowest - 1], list(self._element.iter("factor"))
        for factor in factors:
            text = factor.get("level", str(levels[-1] + 1)).strip()
            levels.append(int(text) if text.isdecimal() and len(text) < 9 else 0)
        wanted = list(range(lowest, lowest + len(factors)))
        if sorted(levels[1:]) != wanted or not wanted or not 2 <= wanted[-1] <= size:
            raise ModelError(
                f"its factors must have consecutive levels from {lowest} up to at most {size}, "
                f"not {shown(levels[1:])}"
            )
        return {level: factors[levels.index(level, 1) - 1] for level in wanted}
