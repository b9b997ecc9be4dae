"""Splits one search among workers, and yields its sets in the order of the search tree."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import islice
from typing import TYPE_CHECKING, TypeAlias

from reltool.model.sets import Batch
from reltool.runtime.task import Task

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from reltool import _core

# A part of the tree, as the core's ``Walk.split`` gives it.
Stretch: TypeAlias = tuple[list[int], int, bool]
# The first sets of a stretch, the stretches that remain of it, and the steps taken.
_Found: TypeAlias = tuple[Batch, list[Stretch], int]

_TASKS_AHEAD, _MOST_TASKS_HELD = 16, 48


@dataclass
class _Part:
    stretch: Stretch
    task: Task[_Found] | None = None


@dataclass
class SharedWalk:
    """Each task calls ``start``, and runs for up to ``room`` members or ``task_work`` steps."""

    start: Callable[[], _core.Walk]
    executor: Executor
    room: int
    task_work: int
    work: int = 0  # the steps of the tasks whose sets have been yielded

    def batches(self, stretches: Sequence[Stretch]) -> Iterator[Batch]:
        """Yield batches, possibly empty, while the workers search the next stretches."""
        parts, held = list(map(_Part, reversed(stretches))), 0
        try:
            while parts:
                for place, part in enumerate(islice(reversed(parts), _TASKS_AHEAD)):
                    if part.task is None and (place == 0 or held < _MOST_TASKS_HELD):
                        work = partial(_run, self.start, part.stretch, self.room, self.task_work)
                        part.task = Task(self.executor, work)
                        held += 1
                assert parts[-1].task is not None
                batch, rest, steps = parts[-1].task.result()
                parts[-1:] = map(_Part, reversed(rest))
                held, self.work = held - 1, self.work + steps
                yield batch
        finally:
            for part in parts:
                if part.task is not None:
                    part.task.cancel()


def _run(start: Callable[[], _core.Walk], stretch: Stretch, room: int, work: int) -> _Found:
    before = (walk := start()).work
    walk.seek(stretch)
    return walk.next(room, work), walk.split(), walk.work - before
