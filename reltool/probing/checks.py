"""Which states a function is called on, only to check that it is monotone."""

from __future__ import annotations

from reltool.exact.core import native
from reltool.probing.caller import Caller
from reltool.probing.weights import Weights

# A function gets this many checks, and one more for every so many other calls: often until there
# have been enough for every single failure, and seldom from then on.
_LEAST_CHECKS, _CALLS_A_CHECK_AT_FIRST, _CALLS_A_CHECK = 20, 10, 50
# Most go to any inferred state. One in ten tries a witness, and as many, or this many of the
# first, try a state that is inferred to fail: there a further failure may relieve an overload.
_FIRST_CHECKS_OF_FAILURES = 8


def checks_due(caller: Caller, more_calls: int = 0) -> int:
    """The checks that it would be owed after so many more calls. They take half at the most."""
    if not caller.monotone:
        return 0
    others = len(caller.verdicts) - caller.checks + more_calls
    early = min(others // _CALLS_A_CHECK_AT_FIRST, len(caller.components))
    due = _LEAST_CHECKS + max(early, others // _CALLS_A_CHECK)
    return max(min(due, (len(caller.verdicts) + caller.calls_left) // 2) - caller.checks, 0)


def states_to_check(
    evaluator: native.Evaluator, number: int, caller: Caller, likeliest: Weights
) -> list[list[int]]:
    """The likeliest states whose verdict was only inferred, for the function of this number."""
    if not (due := min(checks_due(caller), caller.calls_left)):
        return []
    first = due + _FIRST_CHECKS_OF_FAILURES - _LEAST_CHECKS
    failures = max(due // 10, min(first, _FIRST_CHECKS_OF_FAILURES))
    looked_at = 2000 + len(caller.verdicts) + 10 * due
    states = caller.verdicts.unconfirmed(due // 10)
    for count, failing_only in ((failures, True), (due, False)):
        found = evaluator.inferred_states(likeliest, number, count, failing_only, looked_at)
        states += [down for _, down in found]
    return list(map(list, dict.fromkeys(map(tuple, states))))[:due]
