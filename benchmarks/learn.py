"""The baseline for probing: a simple search that bounds the unreliability of a black box."""

from __future__ import annotations

import heapq
import math
import random
from collections.abc import Callable, Sequence

_MOST_BOXES = 300_000


def learn(
    works: Callable[[int], bool], failure: Sequence[float], gap: float
) -> tuple[float, float, int]:
    """Return lower and upper bounds on the unreliability, and the number of calls to ``works``.

    ``works`` is a monotone function of the bit mask of failed components. A box is a set of states
    with some components fixed as failed or working. The most probable box is resolved first, until
    the relative width of the bounds is at most ``gap``.
    """
    size, rng, calls = len(failure), random.Random(0), 0
    cuts: list[int] = []
    spares: list[int] = []

    def ask(failed: int) -> bool:
        nonlocal calls
        if any(cut & failed == cut for cut in cuts):
            return False
        if any(failed & ~known == 0 for known in spares):
            return True
        calls += 1
        return works(failed)

    def members(mask: int) -> list[int]:
        return [i for i in range(size) if mask >> i & 1]

    def widen(failed: int) -> int:
        rest = members(~failed)
        rng.shuffle(rest)
        step = len(rest) // 2
        while rest:
            more = sum(1 << i for i in rest[:step])
            if ask(failed | more):
                failed, rest, step = failed | more, rest[step:], step * 2
            elif step > 1:
                step = (step + 1) // 2
            else:
                rest = rest[step:]
        return failed

    lower, undecided, heap = 0.0, 1.0, [(-1.0, 0, 0)]
    for _ in range(_MOST_BOXES):
        if not heap or undecided <= gap * lower:
            break
        mass, failed, working = heapq.heappop(heap)
        mass = -mass
        undecided -= mass
        fits = [known for known in spares if failed & ~known == 0]
        if not fits and not ask(failed):
            lower += mass
            if not any(cut & failed == cut for cut in cuts):
                for i in members(failed):
                    failed &= -1 if ask(failed & ~(1 << i)) else ~(1 << i)
                cuts.append(failed)
            continue
        if not fits:
            fits = [widen(failed)]
            spares += fits
        best = max(fits, key=lambda known: (known | working).bit_count())
        for i in members(~(best | working)):
            heapq.heappush(heap, (-mass * failure[i], failed | 1 << i, working))
            undecided += mass * failure[i]
            mass, working = mass * (1 - failure[i]), working | 1 << i
    return lower, lower + math.fsum(-box[0] for box in heap), calls
