import subprocess
import sys

import pytest

from reltool.formats.documents.document import FORMATS
from reltool.model.fields import FIELDS
from tests.samples import ROOT


def printed(*arguments):
    run = subprocess.run([sys.executable, *arguments], cwd=ROOT, capture_output=True, text=True)
    assert run.returncode == 0, run.stderr
    return run.stdout.strip()


@pytest.mark.slow
def test_a_new_field_is_one_entry(tmp_path):
    assert printed("-m", "tests.formats.made_up_fields", tmp_path) == "all passed"


def test_every_field_is_saved_in_a_format_that_can_be_read():
    assert {field.format for field in FIELDS.values()} <= set(FORMATS)


def test_plain_numbers_load_no_reader():
    script = """
import sys, reltool as rt
net = rt.Network()
net.add_link("s", "t", rate=1e-5, mttr=8, length=2)
net.connect("s", "t").reliability()
print(*(name for name in sys.modules if name.startswith("reltool.formats.")))
"""
    assert printed("-c", script) == "reltool.formats.spellings"
