"""Time reltool against other tools, check that the answers agree, and print the speed ratios.

Install the other tools with the "benchmark" extra, and SCRAM as the program "scram". Reference
networks are read from the folder named by RELTOOL_DATA. Missing tools and data are skipped. The
exit status is 1 if an answer disagrees or reltool fails. A missed speed target is only reported.
"""

from __future__ import annotations

import argparse
import re
import sys
from pathlib import Path

from benchmarks.output import HEADER, table_row, write_all
from benchmarks.results import run_rows
from benchmarks.rows import all_rows
from benchmarks.subjects import DATA


def _pattern(text: str) -> re.Pattern[str]:
    try:
        return re.compile(text)
    except re.error as error:
        raise argparse.ArgumentTypeError(f"{text!r} is not a valid regex: {error}") from None


def main() -> int:
    parser = argparse.ArgumentParser("python -m benchmarks", description=__doc__)
    parser.add_argument(
        "patterns", nargs="*", type=_pattern, help="regular expressions selecting the rows to run"
    )
    parser.add_argument("--quick", action="store_true", help="run only the fast rows")
    parser.add_argument("--list", action="store_true", help="list the row names and exit")
    parser.add_argument(
        "-o", "--output", type=Path, help="a folder for the results as JSON, Markdown and SVG"
    )
    options = parser.parse_args()
    rows = [
        row
        for row in all_rows()
        if (row.quick or not options.quick)
        and (not options.patterns or any(wanted.search(row.name) for wanted in options.patterns))
    ]
    if not rows:
        parser.error("no row matches; use --list to see the row names")
    if options.list:
        print(*(row.name for row in rows), sep="\n")
        return 0
    if not DATA.is_dir():
        print(f"{DATA} is missing, so only generated networks are run", file=sys.stderr)

    results = []
    print(HEADER)
    for result in run_rows(rows):
        results.append(result)
        print(table_row(result), flush=True)
        for run, found in result.measurements[1:]:
            if found.status in ("failed", "absent"):
                print(f"{run}: {found.status} {found.error}", file=sys.stderr)
    if options.output:
        write_all(results, options.output)
    return int(any(result.faults for result in results))


if __name__ == "__main__":
    sys.exit(main())
