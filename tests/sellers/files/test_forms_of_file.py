"""One pair of bills, saved in every ordinary way, is the same pair of bills."""

import gzip
import io
import zipfile
from datetime import date

import pytest
import xlsxwriter

from sellers.files import limits
from sellers.files.reading import grids
from sellers.models import Bill, Customer, Seller
from tests.sellers.files.conftest import bills, workbook

pytestmark = pytest.mark.usefixtures("known")

HEAD = "account,start,end,ccf\n"
ROWS = "00123,2024-01-15,2024-02-14,1234.5\n456,2024-01-02,2024-02-01,80\n"
CLEAN = HEAD + ROWS
BOTH = ["00123 2024-01-15 2024-02-14 1234.5", "456 2024-01-02 2024-02-01 80"]
CELLS = [
    ["Acct No.", "From", "To", "Usage (Ccf)"],
    [123, date(2024, 1, 15), date(2024, 2, 14), 1234.5],
    [456, date(2024, 1, 2), date(2024, 2, 1), 80],
]


def zipped(**members):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return stream.getvalue()


FORMS = {
    "tabs": CLEAN.replace(",", "\t"),
    "pipes": CLEAN.replace(",", "|"),
    "semicolons and decimal commas": CLEAN.replace(",", ";").replace("1234.5", "1.234,5"),
    "a sep line": "sep=~\n" + CLEAN.replace(",", "~"),
    "a byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.encode("utf-16"),
    "UTF-16 without a mark": CLEAN.encode("utf-16-le"),
    "bare CR": CLEAN.replace("\n", "\r"),
    "CR LF and an end-of-file mark": CLEAN.replace("\n", "\r\n") + "\x1a",
    "gzip": gzip.compress(CLEAN.encode()),
    "zip": zipped(**{"a.csv": CLEAN, "__MACOSX/._a.csv": "x"}),
    "xlsx": workbook(Notes=[["Exported for a test"]], Bills=[["Bills"], [], *CELLS]),
    "zipped xlsx": zipped(a=workbook(Bills=CELLS)),
    "titles, blanks and notes": f"Usage, by account\n\n{HEAD}\n{ROWS},,,\n"
    "* Estimated, in part\nEnd of report\n",
    "a total": CLEAN + 'Grand Total,,,"1,314.50"\n',
    "subtotals": HEAD + ROWS.replace("\n", "\nSubtotal,,,1234.5\n", 1) + "Subtotal,,,80\nTotal,,,1314.5\n",
    "a count": CLEAN + "\n(2 rows affected)\n",
    "a trailer": CLEAN + "Record count:,2\n",
    "a row of units": HEAD + ",yyyy-mm-dd,,(Ccf)\n" + ROWS,
    "a header on each page": HEAD + ROWS.replace("\n", "\n" + HEAD, 1),
    "another order and more columns": "Note, CCF ,End Date,ACCOUNT #,Start_Date\n"
    '"a, ""b""\nc","1,234.50",2/14/24,'
    '="00123",1/15/24\n5" pipe, 80 ,2/1/2024 12:00:00 AM,456.0,02-JAN-24\n',
    "day first": HEAD + "00123,15/01/2024,14/02/2024,1234.5\n456,02/01/2024,01/02/2024,80\n",
    "day numbers": HEAD + "00123,45306,45336,1.2345E+03\n456,20240102,2024-02-01T00:00:00Z,80\n",
    "an end and days": "account,read date,days,mcf\n00123,2024-02-14,30,123.45\n456,2024-02-01,30,8\n",
    "a repeated row": CLEAN + "456,2024-01-02,2024-02-01,80.0\n",
}


@pytest.mark.parametrize("form", FORMS)
def test_an_ordinary_file_gives_the_same_bills(load, form):
    load("usage", FORMS[form])
    assert bills() == BOTH


FAULTS = {
    "is empty": "",
    "a header but no rows": HEAD,
    "No header was found": ROWS,
    "No column was recognised as ccf": CLEAN.replace("ccf", "Menge"),
    "could each be ccf": "account,start,end,ccf,ccf\n456,2024-01-02,2024-02-01,1,2\n",
    "may be a misspelling of action": "account,start,end,ccf,acton\n456,2024-01-02,2024-02-01,1,cancel\n",
    "more cells than the header (row 2": CLEAN.replace("1234.5", "1,234.5"),
    "more cells than the header (row 4": "account,start,end,ccf,note\n"
    + ROWS.replace("\n", ",\n")
    + "A-7,2024-01-02,2024-02-01,1,234,\n",
    "quotation marks in row 2": CLEAN.replace("1234.5", '"1234.5'),
    "runs on over whole rows": "account,start,end,ccf,note\n" + ROWS.replace("\n", ',"\n'),
    "but the rows add up to 1314.5": CLEAN + "Total,,,1400\n",
    "counts 3 records, but there are 2": CLEAN + "Records: 3\n",
    "blank (row 4, column start": CLEAN + "A-7\n",
    "month first in row 2, column start ('1/15/2024') but day first in row 3": HEAD
    + "456,1/15/2024,2/1/2024,1\nA-7,15/1/2024,1/2/2024,1\n",
    "may be day first or month first": HEAD + "456,01.02.2024,01.03.2024,1\n",
    "may have a decimal mark or a thousands mark": CLEAN.replace(",", ";").replace("1234.5", "1.234"),
    "a decimal point in row 2, column ccf ('1234.5') but a decimal comma in row 3": CLEAN.replace(
        "80", '"8,5"'
    ),
    "'20.259') may have a decimal mark": workbook(Bills=[*CELLS[::2], [*CELLS[1][:3], "20.259"]]),
    "not a date (row 3, column start: '2024-02-30')": CLEAN.replace("2024-01-02", "2024-02-30"),
    "lost digits (row 3, column account: '4.56E+11')": CLEAN.replace("456", "4.56E+11"),
    "account is not on file (row 3": CLEAN.replace("456", "457"),
    "more than 4 decimal places": CLEAN.replace("80", "80.00001"),
    "amount of money": CLEAN.replace("80", "$80"),
    "not from 0 to": CLEAN.replace("80", "(80)"),
    "holds 2 files": zipped(a=CLEAN, b=CLEAN),
    "damaged, cut short": gzip.compress(CLEAN.encode())[:-12],
    "another archive": gzip.compress(gzip.compress(b"a")),
    "web page": "<html><table></table></html>",
    "workbook cannot be read": b"\xd0\xcf\x11\xe0" + bytes(600),
    "Several sheets": workbook(January=CELLS, February=CELLS),
    "lost digits (row 2": workbook(Bills=[CELLS[0], [1234567890123456789, *CELLS[1][1:]]]),
    "not in UTF-8, UTF-16 or Windows-1252": ("Отчёт о потреблении\n" + CLEAN).encode("cp1251"),
}


@pytest.mark.parametrize("cause", FAULTS)
def test_a_fault_is_named_and_nothing_is_stored(refused, cause):
    assert cause in refused("usage", FAULTS[cause])
    assert bills() == []


def test_every_fault_is_listed_at_once(refused):
    message = refused(
        "usage", HEAD + "457,2024-01-02,2024-02-01,1\n\n456,soon,2024-02-01,NaN\nA-7,2024-01-02,2024-02-01,\n"
    )
    for place in ("row 2, column account: '457'", "row 4, column start: 'soon'", "row 4, column ccf: 'NaN'"):
        assert place in message
    assert "The cell is blank (row 5, column ccf" in message


@pytest.mark.parametrize(
    ("cause", "answer", "bill"),
    [
        ("may be day first or month first", {"date_order": "day-first"}, "456 2024-02-01 2024-03-01 1"),
        (
            "may have a decimal mark or a thousands mark",
            {"decimal": "comma"},
            "00123 2024-01-15 2024-02-14 1234",
        ),
        ("No column was recognised as ccf", {"columns": {"ccf": "menge"}, "unit": "ccf"}, BOTH[0]),
        ("Several sheets", {"sheet": "february"}, BOTH[0]),
        ("not in UTF-8, UTF-16 or Windows-1252", {"encoding": "cp1251"}, BOTH[0]),
    ],
)
def test_an_option_answers_what_a_file_leaves_open(load, cause, answer, bill):
    load("usage", FAULTS[cause], **answer)
    assert bills()[0] == bill


@pytest.mark.parametrize("content", ["Zoë’s Café".encode("cp1252"), "Zoë’s".encode() + b" Caf\xe9"])
def test_windows_text_keeps_its_letters(load, content):
    load("customers", b"account,name,rate_class\n9," + content + b",home\n")
    assert Customer.objects.get(account="9").name == "Zoë’s Café"


@pytest.mark.parametrize(("name", "encoding"), [("等芥咳圭", "gbk"), ("룟럭슝 쇄누", "cp949")])
def test_other_scripts_are_asked_about_even_if_some_bytes_are_utf8(refused, name, encoding):
    assert "--encoding" in refused("sellers", f"seller,name\nX,{name}\n".encode(encoding))


def test_a_seller_called_total_is_not_a_total(load):
    load("sellers", "seller,name\nNORTH,North Gas\nTOTAL,Total Two\n")
    assert Seller.objects.get(code="TOTAL").name == "Total Two"
    assert load("deliveries", "seller,date,dth\nNORTH,20240101,5\nTOTAL,20240101,5\n").new == 2


def test_dropped_zeros_are_restored_only_if_one_account_fits(load, refused):
    row = HEAD + "123,2024-01-02,2024-02-01,1\n"
    assert "taken as '00123', with its leading zeros restored" in load("usage", row).notes[0]
    load("customers", "account,name,rate_class\n0123,Other,home\n")
    assert "More than one account on file fits" in refused("usage", row + "\n")


def test_a_spreadsheet_error_is_not_a_blank(refused):
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream) as book:
        sheet = book.add_worksheet()
        sheet.write_row(1, 1, ["account", "name", "rate_class", "closed_on"])
        sheet.write_row(2, 1, ["456", "Two", "home"])
        sheet.write_formula(2, 4, "=A1", None, "#REF!")
    assert "row 3, column closed_on: '#REF!'" in refused("customers", stream.getvalue())


def test_rows_keep_their_numbers_from_block_to_block(load, monkeypatch):
    monkeypatch.setattr(grids, "BLOCK_CHARACTERS", 30)
    load("usage", "Title\n" + HEAD + "\n" + ROWS + '\nA-7,2024-01-02,2024-02-01,"1,000"\n')
    assert list(Bill.objects.order_by("row").values_list("row", "ccf")) == [(4, 1234.5), (5, 80), (7, 1000)]


@pytest.mark.parametrize(
    ("limit", "most", "content", "said"),
    [
        ("FILE_BYTES", 50, CLEAN, "The file is over the limit"),
        ("UNPACKED_BYTES", 1000, gzip.compress(b"0" * 5000), "Unpacked, the file is over"),
        ("UNPACKED_BYTES", 1000, workbook(Bills=CELLS), "Unpacked, the file is over"),
        ("ROWS", 2, CLEAN, "limit of 2 rows"),
        ("COLUMNS", 1000, CLEAN + "1," * 1001, "Row 4 is over the limit of 1,000 columns"),
        ("CELL_CHARACTERS", 4000, CLEAN + "x" * 4001, "A cell in row 4 is over the limit"),
    ],
    ids=lambda value: value if isinstance(value, str) and value.isupper() else "",
)
def test_a_file_over_a_limit_is_refused(refused, monkeypatch, limit, most, content, said):
    monkeypatch.setattr(limits, limit, most)
    assert said in refused("usage", content)


def test_a_cell_in_a_workbooks_far_corner_is_refused_within_the_memory_limit(refused):
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream) as book:
        sheet = book.add_worksheet()
        sheet.write("A1", "account")
        sheet.write("XFD1048576", "x")
    assert "limit" in refused("usage", stream.getvalue())


def test_a_number_cell_with_three_decimals_is_in_no_doubt(load):
    load("usage", workbook(Bills=[*CELLS[::2], [*CELLS[1][:3], 20.259]]))
    assert bills()[0].endswith(" 20.259")


@pytest.mark.parametrize("name", ["Corner Deli", "*Star Deli", "Source Energy", "Bill", "Total"])
def test_a_last_row_that_reads_like_a_note_is_still_a_row(load, name):
    load("rate-classes", "rate_class,base_ccf_per_day,ccf_per_hdd\n1,1,1\n")
    report = load("customers", f"name,account,rate_class,opened_on\nFirst,8,1,2024-01-01\n\n{name},9,1,\n")
    assert report.new == 2
