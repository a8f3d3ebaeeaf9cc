"""Extracts with one date to a row, with no separators, or with formulas."""

import io
import re
import zipfile
from datetime import timedelta

import pytest
import xlsxwriter
from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils import timezone

from balancing.models import Delivery
from sellers.files import drop, releasing
from sellers.files.held import open_rows
from sellers.models import Layout, Upload
from tests.books import Books
from tests.sellers.files.conftest import bills

pytestmark = pytest.mark.usefixtures("known")

WIDTHS = "account=3-8,start=9-16,end=17-24,ccf=25-31:1"
JANUARY, FEBRUARY = "D 0004562024010520240205", "D 0004562024020520240305"


def test_daily_readings_are_bills_of_one_day(load):
    load("usage", "account,Date,ccf\n456,1/2/2024,2\n456,1/1/2024,4\nA-7,1/2/2024,3\n")
    assert bills() == [
        "456 2024-01-01 2024-01-02 4",
        "456 2024-01-02 2024-01-03 2",
        "A-7 2024-01-02 2024-01-03 3",
    ]


def test_daily_readings_may_be_headed_as_starts(load):
    load("usage", "account,Start Date,ccf\n456,1/1/2024,4\n456,1/2/2024,2\n")
    assert bills() == ["456 2024-01-01 2024-01-02 4", "456 2024-01-02 2024-01-03 2"]


def test_hourly_readings_are_not_repeats(refused):
    content = "account,gas day,ccf\n456,2024-01-01 01:00,2\n456,2024-01-01 02:00,2\n"
    assert "differ in the time of day" in refused("usage", content)


def test_a_date_beside_a_period_is_some_other_date(load):
    load("usage", "account,Date,Day,start,end,ccf\n456,soon,Mon,2024-01-05,2024-02-05,2\n")
    assert bills() == ["456 2024-01-05 2024-02-05 2"]


def test_read_dates_start_each_bill_at_the_accounts_read_before(load):
    rows = ["456,2024-03-05,7,", "A-7,2024-01-09,1,", "456,2024-01-05,9,", "A-7,2024-02-09,2,"]
    rows += ["456,2024-02-04,80,", "456,2024-02-04,80,cancel", "456,2024-02-05,8,"]
    report = load("usage", "account,read date,ccf,action\n" + "\n".join(rows))
    assert bills() == [
        "456 2024-01-05 2024-02-05 8",
        "456 2024-02-05 2024-03-05 7",
        "A-7 2024-01-09 2024-02-09 2",
    ]
    assert "was skipped (row 3: 2024-01-09; row 4: 2024-01-05)" in report.warnings[0]


def test_a_missing_read_is_a_warning_and_a_faulty_one_cannot_be_held(load, refused):
    content = "account,read date,ccf\n456,2024-01-05,1\n456,2024-02-05,2\n456,2024-04-05,3\n"
    assert "no row can be held" in refused("usage", content.replace(",2\n", ",x\n"), hold=True)
    assert "a read may be missing from the file (row 4: 60 days)" in load("usage", content).warnings[1]


@pytest.mark.parametrize(
    "lines",
    [
        [f"{JANUARY}001205", f"{FEBRUARY}000980"],
        [f"{JANUARY}001205+", f"{FEBRUARY}000500 ", f"{FEBRUARY}000500-", f"{FEBRUARY}000980 "],
        [f"{JANUARY}000120E", f"{FEBRUARY}000050{{", f"{FEBRUARY}000050}}", f"{FEBRUARY}000098{{"],
        [f"{JANUARY}  120.5", f"{FEBRUARY}    980"],
        ["HDR20240306 BILLING", f"{JANUARY}0001205", f"{FEBRUARY}0000980", "TRL000004"],
        ["H20240306", f"{JANUARY}0001205", f"{FEBRUARY}0000980", "T0000002"],
        [
            "  ACCT  FROM    TO      CCF",
            "-" * 31,
            f"{JANUARY}0001205",
            "",
            f"{FEBRUARY}0000980",
            "TOTAL" + " " * 19 + "0002185",
        ],
    ],
    ids=["trimmed", "trailing signs", "zoned", "blanks", "header and trailer", "record types", "printed"],
)
def test_fixed_width_forms_give_the_same_bills(load, lines):
    load("usage", "\r\n".join(lines), widths=WIDTHS)
    assert bills() == ["456 2024-01-05 2024-02-05 120.5", "456 2024-02-05 2024-03-05 98"]


@pytest.mark.parametrize(
    ("lines", "widths", "cause"),
    [
        (
            [f"{JANUARY}0001205", f"{FEBRUARY}00009"],
            WIDTHS,
            "row 2, column ccf: '0000.9 (the line stops short)'",
        ),
        ([f"{JANUARY}0001205-"], WIDTHS, "minus sign in position 32"),
        (
            [f"{JANUARY}0001205 M1", f"{JANUARY}0001205 M2"],
            WIDTHS,
            "differ in the column 'positions from 32'",
        ),
        ([f"{JANUARY}0001205", "TRL000009"], WIDTHS, "counts 9 records"),
        ([f"{JANUARY}0001205"], "account=3-8,start=8-16", "overlap"),
        ([f"{JANUARY}0001205"], "account=3-8,start=9-16,end=17-24", "No positions were given for ccf"),
        ([f"{JANUARY}0001205"], "acount=3-8", "no column 'acount'"),
        ([f"{JANUARY}0001205"], None, "fixed positions"),
    ],
)
def test_faults_of_fixed_width_files(refused, lines, widths, cause):
    assert cause in refused("usage", "\n".join(lines), widths=widths)


def test_positions_are_remembered_with_their_unit_for_the_drop_folder(load, refused, settings, tmp_path):
    Books().rates("2024-02", conversion_factor=2)
    Books().rates("2024-03", conversion_factor=2)
    load("usage", f"{JANUARY}0001200\n", widths=WIDTHS.replace(":1", ""))
    load("usage", f"{JANUARY}0001200\n", widths=WIDTHS, unit="therms", again=True)
    assert Layout.objects.count() == 1
    settings.DROP_FOLDER = tmp_path / "drop"
    (settings.DROP_FOLDER / "usage").mkdir(parents=True)
    (settings.DROP_FOLDER / "usage" / "next.txt").write_text(f"{FEBRUARY}0000980\n")
    assert [drop.take(file) for file in drop.ready(timezone.now() + timedelta(minutes=5))] == ["done"]
    assert bills() == ["456 2024-01-05 2024-02-05 60", "456 2024-02-05 2024-03-05 49"]
    assert "No header was found" in refused("usage", "000456 2024030520240405 0000980\n")


def test_a_held_first_line_keeps_its_decimals(load):
    load(
        "deliveries",
        "SOUTH202401010012345\nNORTH202401010000005\n",
        widths="seller=1-5,date=6-13,dth=14-20:3",
        hold=True,
    )
    upload = Upload.objects.get()
    load("sellers", "seller,name\nSOUTH,South Gas\n")
    releasing.retry(upload, open_rows(), by="clerk")
    assert [str(each.dth.normalize()) for each in Delivery.objects.order_by("dth")] == ["0.005", "12.345"]


def test_columns_marked_in_the_preview_are_remembered(signed_in, run_jobs, load):
    clerk, file = signed_in("clerk"), SimpleUploadedFile("a.txt", f"{JANUARY}0001205\n".encode())
    address = clerk.post("/imports/upload/", {"kind": "usage", "file": file}).url
    run_jobs()
    assert f"<pre data-line>{JANUARY}" in clerk.get(address).text
    marks = {"span_decimals_ccf": 1, "unit": "ccf"}
    for name, first, last in re.findall(r"(\w+)=(\d+)-(\d+)", WIDTHS):
        marks |= {f"span_first_{name}": first, f"span_last_{name}": last}
    assert "Choose the unit" in clerk.post(address, {"read": "", **marks, "unit": ""}).text
    for posted in ({"read": "", **marks}, {"load": "", "remember": "on"}):
        clerk.post(address, posted)
        run_jobs()
    load("usage", f"{FEBRUARY}0000980\n")
    assert bills() == ["456 2024-01-05 2024-02-05 120.5", "456 2024-02-05 2024-03-05 98"]


def with_formulas(rows, without_results=False):
    """A workbook as a program writes it: with 0 for each result, or with none."""
    stream, bare = io.BytesIO(), io.BytesIO()
    with xlsxwriter.Workbook(stream) as book:
        sheet = book.add_worksheet()
        for number, row in enumerate(rows):
            for at, cell in enumerate(row):
                sheet.write(number, at, *((cell[0], None, cell[1]) if isinstance(cell, tuple) else (cell,)))
    with zipfile.ZipFile(stream) as source, zipfile.ZipFile(bare, "w") as target:
        for name in source.namelist():
            target.writestr(name, source.read(name).replace(b"</f><v>0</v>", b"</f><v/>"))
    return (bare if without_results else stream).getvalue()


@pytest.mark.parametrize("without_results", [False, True])
def test_a_formula_that_was_never_calculated_is_named_wherever_it_is_used(refused, without_results):
    rows = [
        ["account", "name", "rate_class", "closed_on"],
        ["9", "=A2", "home", "=TODAY()"],
        ["8", "#REF!", "home"],
    ]
    said = refused("customers", with_formulas(rows, without_results))
    assert "never calculated (row 2, column name: '#UNCALCULATED B2')" in said
    assert "column closed_on: '#UNCALCULATED D2'" in said
    assert "a spreadsheet's error (row 3" in said


def test_calculated_formulas_and_those_in_unused_cells_load(load):
    rows = [
        ["account", "start", "end", "ccf", "cost"],
        ["456", "2024-01-05", "2024-02-05", ("=1+2", 3), "=D2*2"],
    ]
    load("usage", with_formulas([*rows, ["", "", "", "", "=D3*2"], ["Total", "", "", "=SUM(D2:D3)"]], True))
    assert bills() == ["456 2024-01-05 2024-02-05 3"]
