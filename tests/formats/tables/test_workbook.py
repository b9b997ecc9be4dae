import datetime
import io
import tracemalloc
import zipfile

import openpyxl
import pytest
import xlsxwriter
import xlwt

import reltool as rt
from reltool.formats.workbooks import package, xlsx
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


def test_node_data_on_a_sheet_of_another_name_are_not_ignored_silently(load_book):
    book = book_of(links=[HEADER, ["a", "s", "t"]], Sheet2=[["node", "failure"], ["s", 0.1]])
    with pytest.warns(rt.ReltoolWarning, match="'Sheet2' is not read"):
        load_book(book)


def test_a_workbook_that_unpacks_too_far_is_rejected(load, monkeypatch):
    monkeypatch.setattr(package, "MOST_UNPACKED_BYTES", 2**20)
    with zipfile.ZipFile(data := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/workbook.xml", " " * 2**21)
    with pytest.raises(rt.ModelError, match="limit of 1 MB"):
        load(data.getvalue(), "book.xlsx")


def xlsx_of(rows):
    """A cell is a value, or a number with its format."""
    with xlsxwriter.Workbook(data := io.BytesIO()) as book:
        sheet = book.add_worksheet()
        for i, row in enumerate(rows):
            for j, cell in enumerate(row):
                value, layout = cell if isinstance(cell, tuple) else (cell, "General")
                sheet.write(i, j, value, book.add_format({"num_format": layout}))
    return data.getvalue()


def xls_of(rows):
    sheet = (book := xlwt.Workbook()).add_sheet("Sheet1")
    for i, row in enumerate(rows):
        for j, cell in enumerate(row):
            value, layout = cell if isinstance(cell, tuple) else (cell, "General")
            value = xlwt.Formula(value[1:]) if str(value).startswith("=") else value
            sheet.write(i, j, value, xlwt.easyxf(num_format_str=layout))
    book.save(data := io.BytesIO())
    return data.getvalue()


@pytest.mark.parametrize(("ending", "made"), [("xlsx", xlsx_of), ("xls", xls_of)])
class TestFormats:
    @pytest.mark.parametrize(
        ("heading", "cell"),
        [
            ("MTTR", (1.5, '0.0 "days"')),
            ("MTTR", (1.5, r"0.0\ \d")),
            ("MTTR (h)", (2160, '[Blue]#,##0" min";-0')),
            ("MTTR", (1.5, "[h]:mm")),
            ("MTTR (h)", (1.5, "h:mm")),
            ("MTTR", (36, '_(* #,##0.00_);_(* \\(#,##0.00\\);_(* "-"??_)')),
            ("MTTR", (36, "0.00E+00")),
        ],
    )
    def test_a_unit_in_the_format(self, load, ending, made, heading, cell):
        rows = [["from", "to", "rate", heading], [(1, '"Bus "0'), 2, (876, '0 "/yr"'), cell]]
        net = load(made(rows), f"book.{ending}")
        assert model_of(net.links["1-2"]) == pytest.approx({"rate": 0.1, "mttr": 36})

    @pytest.mark.parametrize("cell", [(0.02, "0%"), (2, '0.0"%"'), 2, "2%"])
    def test_a_percentage_counts_once(self, load, ending, made, cell):
        net = load(made([["from", "to", "Failure (%)"], ["s", "t", cell]]), f"book.{ending}")
        assert model_of(net.links["s-t"]) == {"failure": 0.02}

    @pytest.mark.parametrize(
        ("cell", "message"),
        [
            ("=1/10", "never calculated"),
            ((3, '0 "shifts"'), "3.* shifts"),
            ((3, "d-mmm"), "a date"),
        ],
    )
    def test_what_cannot_be_read(self, load, ending, made, cell, message):
        with pytest.raises(rt.ModelError, match=f"row 2: .*{message}"):
            load(made([["from", "to", "mttf"], ["s", "t", cell]]), f"book.{ending}")


def test_a_formula_may_truly_give_0(load):
    with xlsxwriter.Workbook(data := io.BytesIO()) as book:
        sheet = book.add_worksheet()
        for row, cells in enumerate([["from", "to", "q"], ["s", "x"], ["x", "t"]]):
            sheet.write_row(row, 0, cells)
        sheet.write_formula(1, 2, "=0/2", None, 0)
        sheet.write_formula(2, 2, "=1/2", None, 0.5)
    assert load(data.getvalue(), "book.xlsx").connect("s", "t").unreliability() == 0.5


def ods_of(*rows):
    def cell(text):
        return (
            text
            if text[0] == "<"
            else f"<table:table-cell><text:p>{text}</text:p></table:table-cell>"
        )

    body = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows)
    rest = (
        '<table:table-row table:number-rows-repeated="1048000">'
        '<table:table-cell table:number-columns-repeated="16384"/></table:table-row>'
    )
    with zipfile.ZipFile(data := io.BytesIO(), "w") as archive:
        archive.writestr("content.xml", f'<table:table table:name="L">{body}{rest}</table:table>')
    return data.getvalue()


def typed(kind, value, shown, more=""):
    return (
        f'<table:table-cell office:value-type="{kind}" office:value="{value}" {more}>'
        f"<office:annotation><text:p>a note</text:p></office:annotation><text:p>{shown}</text:p>"
        "</table:table-cell>"
    )


def test_ods(load):
    gap = '<table:table-cell table:number-columns-repeated="2"/>'
    data = ods_of(
        ["from", "to", "Failure (%)", "mttf", "mttr"],
        [typed("float", 7, "007"), "New<text:s/>Town", typed("percentage", 0.02, "2,0 %")],
        [
            "s",
            "t",
            gap.replace("2", "1"),
            typed("float", 1000, "1.000 h"),
            typed("float", 2, "2 d"),
        ],
    )
    assert links_of(load(data, "book.ods")) == {
        "007-New Town": ("007", "New Town", False, {"failure": 0.02}),
        "s-t": ("s", "t", False, {"rate": 0.001, "mttr": 48}),
    }
    formula = 'table:formula="of:=1/10"'
    for cell in (typed("float", 0, "0", formula), f"<table:table-cell {formula}/>"):
        with pytest.raises(rt.ModelError, match="never calculated"):
            load(ods_of(["from", "to", "q"], ["s", "t", cell]), "book.ods")
    with pytest.raises(rt.ModelError, match="larger than the limit"):
        load(ods_of([typed("float", 1, "1", 'table:number-columns-repeated="99999999"')]), "b.ods")


def test_text_that_is_called_xls_is_text(load):
    assert list(load("from\tto\ns\tt\n", "export.xls").links) == ["s-t"]


def test_memory_follows_the_cells_that_hold_something(load):
    book = book_of(links=[["from", "to"], *([i, i + 1] for i in range(300))])
    for row in range(1, 300):
        book["links"][f"XFD{row}"] = "x"
    book.save(data := io.BytesIO())
    wide = "from,to" + "," * 20000 + "\n" + "".join(f"{i},{i + 1}\n" for i in range(300))
    for content, name in ((data.getvalue(), "book.xlsx"), (wide, "wide.csv")):
        tracemalloc.start()
        count, peak = len(load(content, name).links), tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        assert (count, peak < 15e6) == (300, True)  # A pointer for each cell would take 39 MB.


def test_a_sheet_over_the_limit_is_rejected_before_it_is_parsed(load_book, monkeypatch):
    monkeypatch.setattr(xlsx, "MOST_CELLS", 10)
    monkeypatch.setattr("reltool.formats.workbooks.sparse.MOST_CELLS", 10)
    monkeypatch.setattr(xlsx, "_read_cells", None)
    with pytest.raises(rt.ModelError, match="larger than the limit"):
        load_book(book_of(links=[HEADER] * 3))


LINES = [HEADER, ["L1", "Ash", "Elm", 0.1], ["L2", "Elm", "Oak", 0.1]]


@pytest.mark.parametrize(
    ("name", "rows"),
    [
        ("Trafos", [["Trafo", "Primary", "Secondary"], ["T1", "Ash", "Oak"]]),
        ("Other", [["Id", "HV bus", "LV bus", "Failure"], ["T1", "Ash", "Fir", 0.1]]),
        ("Stations", [["Title"], ["Station", "Ausfallrate (1/a)"], ["Elm", 0.01]]),
        ("Ducts", [["Shared risk", "Members", "Failure"], ["D1", "L1; L2", 0.01]]),
        ("CCF", [["Group", "Line", "Beta"], ["G", "L1", 0.1]]),
        ("Outages", [["Line", "Status"], ["L1", "Out of service"]]),
        ("Repair", [["Line", "MTTR (h)"], ["L1", 8]]),
    ],
)
def test_another_sheet_that_could_change_the_answer_is_named(load_book, name, rows):
    with pytest.warns(rt.ReltoolWarning, match=f"'{name}' is not read"):
        load_book(book_of(Lines=LINES, **{name: rows}))


def test_other_sheets_that_cannot_are_not(load_book):
    book = book_of(
        Notes=[["Failure data come from the survey"], ["Version", 2]],
        Lines=LINES,
        Costs=[["Line", "Repair cost", "Rate"], ["L1", 900, 80], ["L2", 700, 80]],
        Places=[["Town", "Lat", "Lon", "Nearest"], ["Ash", 50.1, 8.6, "Elm"]],
        Changes=[["Date", "Who", "Status"], ["2021", "Kim", "Done"]],
    )
    assert list(load_book(book).links) == ["L1", "L2"]


def test_several_sheets_of_links_can_be_joined(load_book):
    book = book_of(Lines=LINES, Cables=[HEADER, ["C1", "Ash", "Oak", 0.5]])
    with pytest.warns(rt.ReltoolWarning, match="'Cables' is not read"):
        load_book(book, sheet="Lines")
    assert list(load_book(book, sheet="Lines, Cables").links) == ["L1", "L2", "C1"]
