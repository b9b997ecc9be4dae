import html
import re

import pytest

import reltool as rt


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    """Writes a report, and gives the text of each of its sections by id."""
    path = tmp_path_factory.mktemp("page") / "report.html"

    def sections(system, **options):
        rt.write_report(system, path, **options)
        found = re.findall(
            r'<section[^>]* id="([\w-]+)">(.*?)</section>', path.read_text("utf-8"), re.S
        )
        return {name: plain(body) for name, body in found}

    sections.path = path
    return sections


def plain(markup):
    spaced = re.sub("</?strong>", "", markup)
    return " ".join(html.unescape(re.sub("<[^>]*>", " ", spaced)).split())
