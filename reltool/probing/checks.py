"""Chooses the extra calls that check whether a function is really monotone."""

from __future__ import annotations

from reltool.exact.core import native
from reltool.probing.caller import Caller
from reltool.probing.weights import Weights

# A function gets _LEAST_CHECKS checks, plus one for every few other calls. The extra checks are
# frequent until they number as many as the components, and rare afterwards.
_LEAST_CHECKS, _CALLS_A_CHECK_AT_FIRST, _CALLS_A_CHECK = 20, 10, 50
# One check in ten tests a witness. Another one in ten, but at least this many of the first checks,
# tests a state inferred to fail, where a further failure might relieve an overload. The rest test
# any inferred state.
_FIRST_CHECKS_OF_FAILURES = 8


def checks_due(caller: Caller, more_calls: int = 0) -> int:
    """The number of checks owed after ``more_calls`` more calls, at most half of all calls."""
    if not caller.monotone:
        return 0
    others = len(caller.verdicts) - caller.checks + more_calls
    early = min(others // _CALLS_A_CHECK_AT_FIRST, len(caller.components))
    due = _LEAST_CHECKS + max(early, others // _CALLS_A_CHECK)
    return max(min(due, (len(caller.verdicts) + caller.calls_left) // 2) - caller.checks, 0)


def states_to_check(
    evaluator: native.Evaluator, number: int, caller: Caller, likeliest: Weights
) -> list[list[int]]:
    """Return the most likely states whose verdict was only inferred, for function ``number``."""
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
