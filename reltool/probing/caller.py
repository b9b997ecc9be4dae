"""Calls the user's function: never twice for a state, within ``max_calls``, keeping all replies."""

from __future__ import annotations

import os
import threading
import time
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from reltool.exact.core import native
from reltool.model.figures import counted
from reltool.model.provenance import warn
from reltool.probing.replies import Function, Reply, names_text, replies, state_text
from reltool.runtime.errors import ModelError, TooLargeError, did_you_mean, listed
from reltool.runtime.pickling import plainly_pickled

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from reltool.probing.cache import Cache


class _Call(NamedTuple):
    """A state and its reply, with components given by their input numbers."""

    down: Sequence[int]
    works: bool
    witness: Sequence[int] | None


@plainly_pickled
class Caller:
    """A function and all its replies so far. Pickling omits the cache and the executor.

    The inputs are the ``components`` followed by the ``perfect`` links and nodes, which can go down
    only through a shared risk added later. A witness that the system works is assumed to use all
    perfect inputs.
    """

    def __init__(
        self,
        function: Function,
        components: Sequence[str],
        perfect: Sequence[str] = (),
        monotone: bool = True,
        max_calls: int = 0,
    ) -> None:
        self._function, self.components, self._perfect = function, components, perfect
        self.monotone, self.max_calls = monotone, max_calls
        self._names = [*components, *perfect]
        self._numbers = {name: number for number, name in enumerate(self._names)}
        self.verdicts = native.Verdicts(len(self._names), monotone)
        self.lock = threading.RLock()
        self.executor: Executor | None = None
        # Whether a name was given as a non-string, such as a number. The function always gets text.
        self.had_other_names = False
        self.made = self.checks = 0  # ``checks`` includes those read from the cache.
        self._seconds = 0.0
        self._cache: Cache | None = None
        self._contradiction = ""

    def __getstate__(self) -> dict[str, Any]:
        with self.lock:
            return {
                "function": self._function,
                "components": self.components,
                "perfect": self._perfect,
                "monotone": self.monotone,
                "max_calls": self.max_calls,
                "calls": list(map(self.verdicts.call, range(len(self.verdicts)))),
                "counts": (self.made, self.checks, self._seconds),
            }

    def __setstate__(self, state: dict[str, Any]) -> None:
        calls, counts = state.pop("calls"), state.pop("counts")
        Caller.__init__(self, **state)
        self.made, self.checks, self._seconds = counts
        for call in calls:
            self._learn(_Call(*call))

    @property
    def calls_left(self) -> int:
        return self.max_calls - self.made

    def open_cache(self, path: str | os.PathLike[str]) -> None:
        """Load the calls in the file, and append every further call to it."""
        from reltool.probing.cache import Cache

        cache = Cache(path, self.components)
        for failed, reply, is_check in cache.read():
            if strangers := sorted(failed - self._numbers.keys()):
                raise ModelError(f"the cache {cache.name} has unknown names: {listed(strangers)}")
            call = self._numbered(sorted(map(self._numbers.__getitem__, failed)), reply)
            if (earlier := self.verdicts.answer_to(call.down)) is None:
                self._learn(call)
                self.checks += is_check
            elif earlier != reply.works:
                raise ModelError(
                    f"the cache {cache.name} says both that the system works and that it fails "
                    f"{state_text(failed)}"
                )
        self._cache = cache

    def require_consistent(self) -> None:
        """Raise an earlier contradiction again, because no inference can be trusted after it."""
        if self._contradiction:
            raise ModelError(self._contradiction)

    def works(self, down: list[int]) -> bool:
        """Return the verdict on a state, calling the function only if it is not yet known."""
        with self.lock:
            self.require_consistent()
            if self.verdicts.verdict(down) is None:
                if not self.calls_left:
                    raise TooLargeError(f"{self.shortage()}: raise max_calls")
                self.ask([down])
            return bool(self.verdicts.verdict(down))

    def ask(
        self,
        states: Sequence[list[int]],
        executor: Executor | None = None,
        are_checks: bool = False,
    ) -> None:
        """Call the function on new states. The first error is raised after all calls have ended.

        Replies are recorded in the order of the states, so the result does not depend on the
        workers.
        """
        named = [list(map(self._names.__getitem__, down)) for down in states]
        results: dict[int, _Call | Exception] = {}
        start = time.perf_counter()
        try:
            failed = list(map(frozenset, named))
            for place, reply in replies(self._function, failed, executor or self.executor):
                try:
                    if isinstance(reply, Exception):
                        raise reply
                    results[place] = self._numbered(states[place], reply)
                except Exception as error:
                    results[place] = error
                    continue
                if self._cache is not None:
                    self._cache.write(named[place], reply, are_checks)
        finally:
            self._seconds += time.perf_counter() - start
            self.made += len(results)
            for place in sorted(results):
                if isinstance(call := results[place], _Call):
                    self._learn(call)
                    self.checks += are_checks
        for place in sorted(results):
            if isinstance(failure := results[place], Exception):
                raise failure
        self.require_consistent()

    def shortage(self) -> str:
        return f"the function has reached its limit of {counted(self.max_calls, 'call')}"

    def account(self) -> str:
        """Describe the calls made so far."""
        text = f"{counted(self.made, 'call')} made, of at most {self.max_calls:,}"
        text += f", in {self._seconds:.3g} s" if self.made else ""
        if self._cache is not None:
            text += f"; {max(len(self.verdicts) - self.made, 0):,} read from the cache"
        if not self.monotone:
            return f"{text}; nothing is inferred"
        found = "a contradiction" if self._contradiction else "no contradiction"
        return f"{text}; assumed monotone, with {found} in {counted(self.checks, 'check')}"

    def _numbered(self, down: Sequence[int], reply: Reply) -> _Call:
        works, witness = reply
        if witness is None:
            return _Call(down, works, None)

        def refusal(names: list[str], fault: str) -> ModelError:
            verb = "used" if works else "blamed"
            return ModelError(f"{self._state(down)}, the function {verb} {listed(names)}, {fault}")

        if strangers := sorted(witness.difference(self._numbers)):
            hint = did_you_mean(strangers[0], self._names)
            raise refusal(strangers, f"which is not a component{hint}")
        members, failed = set(map(self._numbers.__getitem__, witness)), set(down)
        if wrong := members & failed if works else members - failed:
            names = sorted(self._names[number] for number in wrong)
            raise refusal(names, "which had failed" if works else "which had not failed")
        if works:
            members |= set(range(len(self.components), len(self._names))) - failed
        says_nothing = len(members) == (len(self._names) - len(failed) if works else len(failed))
        return _Call(down, works, None if says_nothing else list(members))

    def _learn(self, call: _Call) -> None:
        if self.had_other_names and call.works and len(call.down) == len(self.components):
            warn(
                "the function says that the system works with every component failed: "
                f"note that it receives their names as text, such as {self._names[0]!r}"
            )
        if (other := self.verdicts.add(*call)) < 0 or self._contradiction:
            return
        failing, working = sorted([call, _Call(*self.verdicts.call(other))], key=lambda x: x.works)
        if set(failing.down) <= set(working.down):
            self._contradiction = (
                f"the function is not monotone: the system fails {self._state(failing.down)}, but "
                f"works {self._state(working.down)}. Correct the function, or pass monotone=False"
            )
        else:
            self._contradiction = (
                f"a witness is false, or the function is not monotone: the system works "
                f"{self._claim(working)}, but fails {self._claim(failing)}. "
                "Correct the witness, or pass monotone=False"
            )

    def _claim(self, call: _Call) -> str:
        if call.witness is None:
            return self._state(call.down)
        own = sorted(self._names[n] for n in call.witness if n < len(self.components))
        return f"{self._state(call.down)} ({'used' if call.works else 'blamed'}: {names_text(own)})"

    def _state(self, down: Iterable[int]) -> str:
        return state_text(map(self._names.__getitem__, down))
