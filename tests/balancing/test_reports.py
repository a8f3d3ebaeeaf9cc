from datetime import date

import pytest
from django.core.management import CommandError
from python_calamine import CalamineWorkbook

from balancing.models import Delivery
from balancing.reports import REPORTS, WorkedOut
from tests.books import command, report

MONTHS = ",".join(f"ccf_{number:02}" for number in (4, 5, 6, 7, 8, 9, 10, 11, 12, 1, 2, 3))
PROMISED = {
    "notices": "month,seller,option,customers,base_adcq,adjustment,adcq,max_adcq,wbsv,wbs_dth",
    "obligations": "month,seller,adcq,max_adcq,wbsv",
    "storage": "month,seller,tcr,pipeline_capacity,storage_capacity,peaking_capacity,fasc,purchase_dth",
    "profiles": f"plan_year,account,basis,adsu,heat_factor,{MONTHS}",
    "ledger": "close_month,flow_month,seller,option,kind,dth,rate,amount",
    "customer-fees": "close_month,flow_month,account,kind,ccf,rate,amount",
    "usage": "account,start,end,ccf",
    "weather": "date,hdd",
    "normals": "month,hdd",
    "prices": "date,point,midpoint",
    "deliveries": "seller,date,dth",
    "unassigned": "account,flow_month,ccf",
}


@pytest.fixture
def closed(books):
    books.rates("2020-04", balancing_fee="0.01")
    books.weather("2021-03", "2021-04")
    for seller in ("ACME", "BOLT"):
        for option in ("standard", "wbs", "functional_storage"):
            books.customer(f"{seller}-{option}", base=1_000, heat=10, seller=seller, option=option)
        books.bill(f"{seller}-standard", "2021-03", ccf=1_037_200)
        days = (date(2021, 3, 1), date(2021, 4, 1))
        books.put(*(Delivery(seller=books.seller(seller), date=day, dth=1_000) for day in days))
    books.settle("2021-03")
    books.bill("ACME-standard", "2021-03", ccf=1_037_300)
    books.bill("ACME-standard", "2021-04", ccf=33_000)
    books.settle("2021-04")
    return books


def test_scripts_find_the_columns_that_they_were_promised(installed):
    assert {name: command("report", name).strip("\ufeff\r\n") for name in PROMISED} == PROMISED


def test_every_report_narrows_by_month_and_those_about_sellers_by_seller(closed):
    for name, kind in REPORTS.items():
        if isinstance(kind, WorkedOut):  # each has a test of its own
            continue
        everything = report(name)
        march, april = report(name, "--month", "2021-03"), report(name, "--month", "2021-04")
        assert march, name
        assert april, name
        assert all(row in everything and row not in april for row in march), name
        if kind.seller:
            acme = report(name, "--seller", "ACME")
            assert acme == [row for row in everything if "ACME" in str(row)] != everything, name


def test_postings_are_reported_by_close_month_in_plain_numbers_and_to_a_file(closed, tmp_path):
    def lines(name, *more):
        return [",".join(row.values()) for row in report(name, *more) if "standard" in str(row)]

    assert lines("ledger", "--month", "2021-03", "--seller", "BOLT") == [
        "2021-03,2021-03,BOLT,standard,cashout,100000,5,500000"
    ]
    assert lines("customer-fees", "--month", "2021-04") == [
        "2021-04,2021-03,ACME-standard,balancing_fee,100,0.01,1"
    ]
    command("report", "usage", "--output", tmp_path / "usage.csv")
    command("report", "usage", "--output", tmp_path / "usage.xlsx")
    assert (tmp_path / "usage.csv").read_text().splitlines() == command("report", "usage").splitlines()
    cells = CalamineWorkbook.from_path(tmp_path / "usage.xlsx").get_sheet_by_index(0).to_python()
    assert [row[3] for row in cells] == ["ccf", 1_037_300, 33_000, 1_037_200]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["ledgers"], "Choose from: notices"),
        (["ledger", "--seller", "NONE"], "There is no Seller 'NONE'"),
        (["weather", "--seller", "ACME"], "the same for every Seller"),
        (["ledger", "--output", "ledger.pdf"], r"\.csv or \.xlsx"),
        (["ledger", "--month", "March"], "YYYY-MM"),
    ],
)
def test_a_report_that_cannot_be_made_says_why(installed, arguments, cause):
    with pytest.raises(CommandError, match=cause):
        command("report", *arguments)
