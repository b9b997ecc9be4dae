"""How likely a flow is to fall short of its demand, and by how much on average."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from reltool.exact import core
from reltool.methods.flows import plain_flow_of
from reltool.model.failure import checked_amount
from reltool.model.figures import counted, range_text, telling_digits
from reltool.model.probabilities import Probabilities
from reltool.runtime.errors import ModelError, TooLargeError
from reltool.runtime.log import stage
from reltool.runtime.pickling import plainly_pickled
from reltool.studies.measure import is_array

if TYPE_CHECKING:
    from reltool.methods.solver import Solver


@plainly_pickled
@dataclass(frozen=True, eq=False)
class Shortfall:
    """The ``probability`` that the ``demand`` is not met, and the ``expected`` demand not served.

    For an array of demands, all three are arrays. For hourly loads, the sum of ``probability`` is
    the loss of load expectation (LOLE), and the sum of ``expected`` is the expected energy not
    served (EENS). ``tolerance`` bounds the relative error of each figure or, for arrays, of each
    sum. It is 0 if the figures are exact.
    """

    probability: Any
    expected: Any
    demand: Any
    tolerance: float = 0.0

    def __str__(self) -> str:
        within = f"within a tolerance of {self.tolerance:.2g}" if self.tolerance else "exact"
        if not is_array(self.demand):
            return (
                f"demand                 {self.demand:.12g}\n"
                f"shortfall probability  {self.probability:.6g}\n"
                f"expected shortfall     {self.expected:.6g} (in the unit of the demand)\n"
                f"precision              {within}"
            )
        periods, peak = self.demand.size, self.demand.max(initial=0)
        unmet, energy = self.probability.sum(), self.expected.sum()
        return (
            f"load profile           {counted(periods, 'period')}, peak demand {peak:.12g}\n"
            f"expected loss of load  {unmet:.6g} periods (LOLE, if the periods are hours)\n"
            f"expected shortfall     {energy:.6g} demand units × periods (EENS, if hours)\n"
            f"precision              {within}"
        )


def shortfall(solver: Solver, probabilities: Probabilities, demand: object) -> Shortfall:
    import numpy as np

    if (flow := plain_flow_of(solver)) is None:
        raise ModelError(
            "a shortfall needs a system from flow() or at_least() that is not combined with others"
            if solver.has_flows
            else "a shortfall needs a demand: get the system from flow() or at_least()"
        )
    core.require("a shortfall")
    from reltool.methods.flow_loads import load_bounds

    asked = _checked(float(flow.demand) if demand is None else demand)
    loads, places, counts = np.unique(asked, return_inverse=True, return_counts=True)
    low, high = np.zeros((2, 2, len(loads)))
    if (positive := loads > 0).any():
        with stage("the shortfall", solver.ledger):
            found = load_bounds(
                solver, flow, probabilities.as_floats(), loads[positive], counts[positive]
            )
        low[:, positive], high[:, positive] = found.low, found.high
        if found.obstacle:
            raise _too_large(solver, low @ counts, high @ counts, asked.size, found.obstacle)
    probability, expected = ((low + high) / 2)[:, places.ravel()].reshape(2, *asked.shape)
    tolerance = solver.aim.tolerance if (low < high).any() else 0.0
    if not is_array(demand):
        return Shortfall(min(float(probability), 1.0), float(expected), float(asked), tolerance)
    return Shortfall(np.minimum(probability, 1), expected, asked, tolerance)


def _checked(demand: object) -> Any:
    import numpy as np

    from reltool.studies.batch import floats_of

    if not is_array(demand):
        return np.array(checked_amount(demand, "the demand"))
    loads = np.array(floats_of(demand, "the demand"))
    if (wrong := np.flatnonzero(~(np.isfinite(loads) & (loads >= 0)))).size:
        raise ModelError(
            f"a demand must be finite and not negative, but the one at index {wrong[0]} "
            f"is {loads.flat[wrong[0]]}"
        )
    return loads


def _too_large(solver: Solver, low: Any, high: Any, count: int, obstacle: str) -> TooLargeError:
    probability, mean = (
        range_text(ends, telling_digits(ends)) for ends in zip(low, high, strict=True)
    )
    summed = f"summed over {counted(count, 'demand')}, " if count > 1 else ""
    return TooLargeError(
        f"a tolerance of {solver.aim.tolerance:g} is out of reach: {summed}the probability of a "
        f"shortfall lies between {probability} and its mean between {mean}, and {obstacle}, "
        "or ask for a larger tolerance (--tolerance)"
    )
