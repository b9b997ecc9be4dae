"""The industrial fault trees of the Aralia set, against SCRAM's answers."""

import csv
import re
import shutil
import subprocess

import pytest

import reltool as rt
from tests.samples import REFERENCE, reference

TABLE = REFERENCE / "aralia" / "expected.csv"
ROWS = list(csv.DictReader(TABLE.read_text().splitlines())) if TABLE.exists() else []
ANSWERED = [row for row in ROWS if row["probability"]]

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("row", ANSWERED, ids=lambda row: row["tree"])
def test_published_answers(row):
    system = rt.load_fault_tree(reference("aralia", f"{row['tree']}.xml"))
    assert system.unreliability() == pytest.approx(float(row["probability"]), rel=1e-5, abs=0)
    if row["cuts"]:
        counts = enumerate(map(int, row["cuts_by_order_from_1"].split()), 1)
        assert system.cuts().count_by_order() == {order: n for order, n in counts if n}


@pytest.mark.parametrize(
    ("tree", "total", "listable_order"),
    [
        ("das9209", 82_000_000_000, None),  # Its lowest order alone has ten million cuts.
        ("edf9206", 7_159_688_704, 9),
        ("edfpa14b", 105_955_422, 3),
        ("edfpa14o", 105_927_244, 3),
        ("edfpa14q", 105_950_670, 3),
        ("edfpa14r", 380_412, 4),
    ],
)
def test_counts_too_large_for_scram(tree, total, listable_order):
    """The totals come from reltool. SCRAM checks the low orders; the rest are sampled."""
    path = reference("aralia", f"{tree}.xml")
    system = rt.load_fault_tree(path)
    cuts, works = system.cuts(), system._problem.circuit.works
    assert cuts.count() == total
    for cut in cuts.sample(10):
        failed = set(map(system.components.index, cut))
        assert not works(failed)
        assert all(works(failed - {member}) for member in failed)
    if listable_order is None:
        return
    if not shutil.which("scram"):
        pytest.skip("SCRAM is not installed")
    command = ["scram", "--bdd", "--limit-order", str(listable_order), path]
    report = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    listed = int(re.search(r'<sum-of-products[^>]* products="(\d+)"', report)[1])
    assert cuts.filter(max_order=listable_order).count() == listed
