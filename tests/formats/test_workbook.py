import datetime
import io
import zipfile

import openpyxl
import pytest

import reltool as rt
from reltool.formats.tables import workbook
from tests.formats.contents import links_of, model_of

pytestmark = pytest.mark.filterwarnings("error::reltool.ReltoolWarning")

HEADER = ["name", "from", "to", "failure"]


def book_of(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return book


@pytest.fixture
def load_book(load):
    def load_book(book, **options):
        book.save(data := io.BytesIO())
        return load(data.getvalue(), "book.xlsx", **options)

    return load_book


def test_cells_are_read_as_they_show(load_book):
    rows = [
        ["Lines"],
        [],
        [None, "From", "To", "Failure (%)"],
        [None, 7, 8.0, 0.02],
        [None, 8, 9, 3],
    ]
    book = book_of(Cover=[["Read me"]], Data=rows, Nodes=[["node", "q"], [8, "0,5"]])
    book["Data"]["B4"].number_format, book["Data"]["D4"].number_format = "000", "0.0%"
    net = load_book(book)
    assert links_of(net) == {
        "007-8": ("007", "8", False, {"failure": 0.02}),
        "8-9": ("8", "9", False, {"failure": 0.03}),
    }
    assert model_of(net.nodes["8"]) == {"failure": 0.5}


def test_a_merged_cell_holds_for_all_its_rows(load_book):
    book = book_of(links=[["from", "to", "shared risk"], ["s", "x", "duct"], ["s", "y"]])
    book["links"].merge_cells("C2:C3")
    assert load_book(book).shared_risks["duct"].links == ("s-x", "s-y")


@pytest.mark.parametrize(
    ("row", "message"),
    [
        (["a", "s", "t", "=1/10"], "no stored value"),
        (["a", "s", "#REF!", 0.1], "the error #REF!"),
        ([datetime.date(2020, 1, 2), "s", "t", 0.1], "a date"),
        (["a", "s", "t", True], "expected a number"),
    ],
)
def test_a_cell_that_cannot_be_read_is_an_error_only_where_it_is_used(load_book, row, message):
    with pytest.raises(rt.ModelError, match=f"sheet 'links', row 2: .*{message}"):
        load_book(book_of(links=[HEADER, row]))
    assert list(load_book(book_of(links=[HEADER, ["a", "s", "t", 0.1, *row]])).links) == ["a"]


def test_one_of_several_sheets_must_be_picked(load_book):
    book = book_of(old=[HEADER, ["a", "s", "t"]], new=[HEADER, ["b", "s", "t"]])
    with pytest.raises(rt.ModelError, match="--sheet"):
        load_book(book)
    assert list(load_book(book, sheet="New").links) == ["b"]


def test_node_data_on_a_sheet_of_another_name_are_not_passed_over_silently(load_book):
    book = book_of(links=[HEADER, ["a", "s", "t"]], Sheet2=[["node", "failure"], ["s", 0.1]])
    with pytest.warns(rt.ReltoolWarning, match="'Sheet2' is not read"):
        load_book(book)


def test_a_workbook_that_unpacks_too_far_is_refused(load, monkeypatch):
    monkeypatch.setattr(workbook, "MOST_UNPACKED_BYTES", 2**20)
    with zipfile.ZipFile(data := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/workbook.xml", " " * 2**21)
    with pytest.raises(rt.ModelError, match="limit of 1 MB"):
        load(data.getvalue(), "book.xlsx")
