"""Shorthand for small tables: a triangle of links, with columns as 'Heading = a | b | c'."""

import csv
import io
import warnings

import reltool as rt

ENDS = ["From = Ashby | Brook | Ashby", "To = Brook | Croft | Croft"]
LINKS = ["Ashby-Brook", "Brook-Croft", "Ashby-Croft"]
FIXED = ["Failure = 0.02 | 0.03 | 0.05"]
REPAIRED = ["Failures per year = 0.2 | 0.3 | 0.5", "MTTR (h) = 4 | 6 | 8"]


def lines(text):
    return [line.strip() for line in text.strip().splitlines()]


def rows_of(*columns):
    """One value stands for all three rows."""
    parts = [column.rsplit(" = ", 1) for line in columns for column in line.split(" & ")]
    cells = [[cell.strip() for cell in values.split("|")] for _, values in parts]
    return [
        [name for name, _ in parts],
        *zip(*(own * (3 // len(own)) for own in cells), strict=True),
    ]


def text_of(rows):
    csv.writer(text := io.StringIO()).writerows(rows)
    return text.getvalue()


def outcome(load, content, name="links.csv", **options):
    """The network or None, and the text of all its warnings and errors."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            net, refusal = load(content, name, **options), []
        except rt.ModelError as error:
            net, refusal = None, [error]
    said = [str(own).partition(f"{name}: ")[2] or str(own) for own in [w.message for w in caught]]
    return net, "\n".join([*said, *map(str, refusal)])
