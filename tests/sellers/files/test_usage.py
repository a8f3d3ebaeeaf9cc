from decimal import Decimal

import pytest

from sellers.files.reading import text_table
from sellers.models import Bill
from tests.books import Books
from tests.sellers.files.conftest import bills

pytestmark = pytest.mark.usefixtures("known")

HEAD = "account,start,end,ccf,action\n"
JANUARY = "456,2024-01-10,2024-02-10,100,\n"


def test_a_rebill_replaces_and_a_cancel_makes_room(load):
    load("usage", HEAD + JANUARY + "456,2024-02-10,2024-03-10,90,\n")
    report = load(
        "usage",
        HEAD + "456,2024-01-10,2024-02-10,110,\n456,2024-02-10,2024-03-12,95,\n"
        "456,2024-02-10,2024-03-10,-90,Cancel\n",
    )
    assert (report.new, report.replaced, report.cancelled, report.total_ccf) == (1, 1, 1, "205")
    assert bills() == ["456 2024-01-10 2024-02-10 110", "456 2024-02-10 2024-03-12 95"]


def test_a_cancel_and_its_rebill_may_share_a_key(load):
    load("usage", HEAD + JANUARY)
    load("usage", HEAD + "456,2024-01-10,2024-02-10,7,\n456,2024-01-10,2024-02-10,,cancel\n")
    assert bills() == ["456 2024-01-10 2024-02-10 7"]


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("456,2024-02-09,2024-03-10,1,", "overlaps one on file (row 2"),
        ("456,2023-12-01,2024-01-11,1,", "overlaps one on file (row 2"),
        ("456,2023-12-01,2024-04-01,1,", "against 2024-01-10 to 2024-02-10"),
        (
            "A-7,2024-01-01,2024-04-01,1,\nA-7,2024-01-05,2024-01-09,1,\nA-7,2024-03-01,2024-03-09,1,",
            "row 4, column",
        ),
        (
            "A-7,2024-01-01,2024-02-01,1,\nA-7,2024-01-01,2024-02-01,2,",
            "Two different rows have the same key",
        ),
        ("456,2024-01-10,2024-02-11,,cancel", "nothing on file to cancel"),
        ("A-7,2024-01-10,2024-01-10,1,", "does not end after it starts"),
        ("A-7,2024-01-10,2024-02-10,1,remove?", "not a known action"),
    ],
)
def test_faulty_bills_are_refused_and_change_nothing(load, refused, rows, cause):
    load("usage", HEAD + JANUARY)
    assert cause in refused("usage", HEAD + rows)
    assert bills() == ["456 2024-01-10 2024-02-10 100"]


def test_an_old_overlap_is_found_in_a_file_of_many_customers(load, refused, monkeypatch):
    monkeypatch.setattr("sellers.db.frames.IDS_A_QUERY", 1)
    load("usage", HEAD + JANUARY)
    rows = "00123,2025-01-05,2025-02-05,1,\nA-7,2025-01-05,2025-02-05,1,\n456,2024-01-20,2024-02-20,1,\n"
    assert "overlaps one on file (row 4" in refused("usage", HEAD + rows)


def test_energy_converts_at_the_billing_months_factor_and_is_kept(load, refused):
    content = "account,start,end,usage,unit\n"
    content += "456,2024-01-02,2024-02-01,100,therms\nA-7,2024-01-10,2024-02-10,10,Dth\n"
    load("rates", "rate,from_month,value\nconversion_factor,2024-01,1.03\n")
    assert "Enter the conversion factor (conversion_factor) for 2024-02" in refused("usage", content)
    load("rates", "rate,from_month,value\nconversion_factor,2024-02,1.25\n")
    load("usage", content)
    assert list(Bill.objects.order_by("row").values_list("ccf", "given", "given_unit")) == [
        (Decimal("97.0874"), 100, "therms"),  # 100 ÷ 1.03 = 97.087378…
        (80, 10, "dth"),
    ]
    report = load("usage", HEAD + "456,2024-01-02,2024-02-01,97.0874,\nA-7,2024-01-10,2024-02-10,81,\n")
    assert (report.unchanged, report.replaced) == (1, 1)
    assert list(Bill.objects.order_by("row").values_list("given", "given_unit")) == [
        (100, "therms"),
        (None, ""),
    ]


def test_an_option_may_not_contradict_the_file(refused):
    assert "in ccf and in therms" in refused("usage", HEAD + JANUARY, unit="therms")
    assert "other accounts" in refused("usage", HEAD + JANUARY, account="A-7")
    assert "for account 456, not A-7" in refused(
        "usage", "Account: 456\nstart,end,ccf\n1/2/24,2/2/24,1", account="A-7"
    )


@pytest.mark.parametrize(
    "content",
    [
        HEAD + "456,2024-01-10,2024-02-09,1,\n456,2024-02-10,2024-03-09,2,\n",
        "account,start,end,days,ccf\n456,2024-01-10,2024-02-09,31,1\n",
    ],
)
def test_end_dates_that_are_plainly_the_last_day_are_read_so(load, content):
    report = load("usage", content)
    assert bills()[0] == "456 2024-01-10 2024-02-10 1"
    assert "a day was added" in report.read_as["End dates"]


def test_a_one_day_hole_against_the_bills_on_file_stops_and_asks(load, refused):
    load("usage", HEAD + JANUARY)
    before = HEAD + "456,2023-12-10,2024-01-09,5,\n"
    assert "one-day hole" in refused("usage", before)
    assert "one-day hole" in refused("usage", HEAD + "456,2024-02-11,2024-03-10,5,\n")
    assert "left unbilled" in load("usage", before, end_inclusive=False, dry_run=True).warnings[0]
    load("usage", before, end_inclusive=True)
    assert bills()[0] == "456 2023-12-10 2024-01-10 5"


@pytest.mark.parametrize(
    "rows",
    [
        "456,2024-01-01,2024-01-31,1,\nA-7,2024-01-01,2024-01-31,1,",
        "456,2024-01-05,2024-02-04,1,\n456,2024-02-05,2024-03-04,1,\nA-7,2024-01-05,2024-02-04,1,\n"
        "00123,2024-01-05,2024-02-04,1,",
    ],
)
def test_a_hint_of_last_days_is_a_question_not_a_guess(refused, rows):
    assert "--end-inclusive" in refused("usage", HEAD + rows)


def test_a_very_long_bill_is_a_warning(load):
    assert load("usage", HEAD + "456,2023-01-10,2024-02-10,100,\n").warnings == [
        "A bill is very long (row 2: 396 days)."
    ]


def test_a_preview_names_closed_months_and_a_bill_far_over_its_profile(load):
    books = Books().open()
    books.customer("B1", base=10, seller="ACME")
    books.settle("2021-01", "2021-02")
    report = load("usage", HEAD + "B1,2021-02-10,2021-03-12,3000,\n", dry_run=True)
    assert report.trued_up == ["2021-02"]
    assert report.warnings == ["A bill is over 5 times the customer's profile (row 2: 3000 Ccf against 300)."]


def test_a_large_files_text_is_set_aside_and_still_there_to_name_a_fault(load, refused, monkeypatch):
    monkeypatch.setattr(text_table, "LARGE", 2)
    rows = JANUARY + "A-7,2024-01-01,2024-02-01,1,\n00123,2024-01-02,2024-02-02,2,\n"
    said = refused("usage", HEAD + rows + "A-7,2024-03-01,2024-04-01,,cancel\n")
    assert "nothing on file to cancel (row 5" in said
    assert "A-7" in said
    load("usage", HEAD + rows)
    assert bills() == [
        "00123 2024-01-02 2024-02-02 2",
        "456 2024-01-10 2024-02-10 100",
        "A-7 2024-01-01 2024-02-01 1",
    ]


def test_a_preview_shows_what_it_would_replace_and_cancel(load):
    load("usage", HEAD + JANUARY + "00123,2024-01-02,2024-02-02,2,\n")
    rows = "456,2024-01-10,2024-02-10,1000.5,\n00123,2024-01-02,2024-02-02,,cancel\n"
    replaced, cancelled = load("usage", HEAD + rows, dry_run=True).replacements
    assert "456" in replaced["record"]
    assert replaced["record"].endswith("start: 2024-01-10; end: 2024-02-10")
    assert (replaced["before"], replaced["after"]) == ("Ccf: 100", "Ccf: 1,000.5")
    assert "00123" in cancelled["record"]
    assert (cancelled["before"], cancelled["after"]) == ("Ccf: 2", "Cancelled")


def test_a_preview_lists_only_the_first_ten_replacements(load):
    def year(ccf):
        return HEAD + "".join(f"456,2023-{n:02}-01,2023-{n + 1:02}-01,{ccf + n},\n" for n in range(1, 12))

    load("usage", year(100))
    report = load("usage", year(200), dry_run=True)
    assert report.replaced == 11
    assert [(each["before"], each["after"]) for each in report.replacements] == [
        (f"Ccf: {100 + n}", f"Ccf: {200 + n}") for n in range(1, 11)
    ]
