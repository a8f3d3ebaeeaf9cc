import csv
import io
import zipfile
from datetime import UTC, date, datetime
from decimal import Decimal

import pytest
from python_calamine import CalamineWorkbook

from sellers import exports
from sellers.exports import Sheet, download, write_csv, write_xlsx
from sellers.month import Month

FORMULAS = ["=1+1", "+1", "-2+3", "@SUM(A1)", " =1", "\t1", "'=1"]


def as_csv(*rows):
    stream = io.StringIO()
    write_csv(Sheet("s", ["a"], rows), stream)
    return list(csv.reader(io.StringIO(stream.getvalue(), newline="")))[1:]


def as_xlsx(*rows):
    stream = io.BytesIO()
    write_xlsx([Sheet("a/b", ["a"], rows)], stream)
    stream.seek(0)
    return stream


def test_csv_has_plain_numbers_and_local_times():
    row = [Decimal("-1.5000"), Decimal("1E+3"), Decimal("1E-8"), -3, None, Month(2024, 1), date(2024, 1, 2)]
    assert as_csv(row, [datetime(2024, 1, 2, 17, tzinfo=UTC)], ["a\rb"]) == [
        ["-1.5", "1000", "0.00000001", "-3", "", "2024-01", "2024-01-02"],
        ["2024-01-02 12:00:00"],
        ["a\rb"],
    ]


@pytest.mark.parametrize("text", FORMULAS)
def test_csv_text_is_never_a_formula(text):
    assert as_csv([text]) == [["'" + text]]


def test_xlsx_keeps_types_and_holds_no_formula():
    row = ["007", Decimal("-1.25"), date(2024, 1, 2), "=1+1", "<r>x</r>", Decimal("123456789012345.6789")]
    book = as_xlsx(row)
    assert b"<f>" not in zipfile.ZipFile(book).read("xl/worksheets/sheet1.xml")
    book.seek(0)
    read = CalamineWorkbook.from_filelike(book).get_sheet_by_index(0).to_python()
    assert read[1] == ["007", -1.25, date(2024, 1, 2), "=1+1", "<r>x</r>", "123456789012345.6789"]


def test_xlsx_spills_onto_further_sheets(monkeypatch):
    monkeypatch.setattr(exports, "EXCEL_ROWS", 3)
    book = CalamineWorkbook.from_filelike(as_xlsx([1], [2], [3], [4], [5]))
    assert {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names} == {
        "a b": [["a"], [1], [2]],
        "a b (2)": [["a"], [3], [4]],
        "a b (3)": [["a"], [5]],
    }


def test_a_download_streams_under_a_safe_name():
    response = download(Sheet("s", ["a"], [["é"]]), 'x"\r\ny', "csv")
    assert response["Content-Disposition"] == 'attachment; filename="x_y.csv"'
    assert b"".join(response.streaming_content) == "\ufeffa\né\n".encode()
