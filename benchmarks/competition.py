"""Count the paths of the ICGCA 2023 instances with the default, search and diagram methods.

The last two are stopped when they reach the default's time, since they can then no longer win.
The exit status is 1 if a count is wrong.
"""

from __future__ import annotations

import sys

from benchmarks.measure import Run, measure
from benchmarks.subjects import DATA, reference

_SECONDS = 15


def main() -> int:
    if not (instances := reference("icgca/expected.csv")):
        sys.exit(f"{DATA} has no folder icgca")
    solved, wrong, lags = 0, 0, {}
    print("| instance | default | search | diagram |\n|---|--:|--:|--:|")
    for file, known in instances.items():
        run = Run("reltool", "limited_count", f"icgca:{file}")
        default = measure(run, _SECONDS)
        cap = default.seconds if default.status == "done" else _SECONDS / 2
        found = [default, *(measure(run._replace(variant=x), cap) for x in ("search", "diagram"))]
        done = [each for each in found if each.status == "done"]
        wrong += sum(known["paths"] not in ("", str(each.answer)) for each in done)
        solved += default.status == "done"
        if done:
            lags[file] = (default.seconds or _SECONDS) / min(each.seconds for each in done)
        cells = (f"{each.seconds:.3f} s" if each in done else each.status for each in found)
        print("|", " | ".join([file, *cells]), "|", flush=True)
    worst = max(lags, key=lags.__getitem__)
    print(f"\nThe default solves {solved} of {len(instances)} in {_SECONDS} s. {wrong} are wrong.")
    print(f"At worst it takes {lags[worst]:.2g} times as long as a named method, on {worst}.")
    return int(wrong > 0)


if __name__ == "__main__":
    sys.exit(main())
