"""Files as their publishers give them. They are not in the repository; the figures are from their README."""

import itertools
import re
from datetime import date
from decimal import Decimal
from pathlib import Path

import pytest

from balancing.models import Price
from sellers.exact import r4
from sellers.models import Bill, Normal, Weather
from sellers.month import Month

DATA = Path(__file__).resolve().parents[4] / "shared" / "data"
pytestmark = pytest.mark.skipif(not DATA.is_dir(), reason="../shared/data is not beside the checkout")


def public(name):
    return (DATA / name).read_bytes()


def prices_in(year, month):
    midpoints = [price.midpoint for price in Price.objects.filter(date__year=year, date__month=month)]
    return len(midpoints), r4(sum(midpoints) / len(midpoints))


@pytest.fixture
def hub(load):
    load("index-points", "point\nHenry Hub\n")


@pytest.fixture
def household(known, load):
    load("customers", "account,name,rate_class\n9000000001,Household,home\n")
    months = Month(2015, 11).through(Month(2025, 8))
    load("rates", "rate,from_month,value\n" + "".join(f"conversion_factor,{m},1.025\n" for m in months))


@pytest.mark.parametrize(
    "name",
    [
        "henry_hub_daily.csv",
        "eia_henry_hub_daily.xls",
        "eia_henry_hub_daily_web_download.csv",
        "fred_DHHNGSP_dots.csv",
        "fred_DHHNGSP_blanks.csv",
    ],
)
def test_published_daily_prices_load_as_they_are(hub, load, name):
    report = load("prices", public(f"prices/{name}"), point="Henry Hub")
    assert prices_in(2019, 1) == (21, Decimal("3.1086"))
    assert "may be trade dates" in report.warnings[0]
    written_zeros = len(re.findall(rb",0\r?\n", public(f"prices/{name}"))) if name.endswith("csv") else 0
    assert Price.objects.filter(midpoint=0).count() == written_zeros
    assert any("price of 0" in warning for warning in report.warnings) == bool(written_zeros)
    if name == "henry_hub_daily.csv":
        assert prices_in(2021, 2) == (19, Decimal("5.3537"))
        assert not Price.objects.filter(date__range=(date(2005, 9, 23), date(2005, 10, 6))).exists()


def test_daily_prices_by_trade_date(hub, load):
    load("prices", public("prices/henry_hub_daily.csv"), point="Henry Hub", dates="trade")
    assert prices_in(2024, 1) == (31, Decimal("4.0287"))
    assert not Price.objects.filter(date__range=(date(2005, 9, 24), date(2005, 10, 7))).exists()


def test_monthly_prices_are_refused(hub, refused):
    assert "monthly" in refused(
        "prices", public("prices/eia_henry_hub_MONTHLY_web_download.csv"), point="Henry Hub"
    )


@pytest.mark.parametrize("name", ["central_park_cdo_2009_2024.csv", "central_park_1960_2022.csv"])
def test_published_weather_loads_as_it_is(load, name):
    load("weather", public(f"weather/{name}"))
    assert sum(day.hdd for day in Weather.objects.filter(date__year=2014, date__month=1)) == Decimal("1128.5")


def test_published_daily_normals_add_up_to_months(load):
    load("normals", public("weather/white_plains_daily_normals_2006_2020.csv"))
    assert [normal.hdd for normal in Normal.objects.all()][:2] == [Decimal("1064.8"), Decimal("925.4")]


@pytest.mark.parametrize(
    ("name", "count", "therms", "gaps"),
    [
        ("iso_a", 38, 3935, 0),
        ("iso_b", 35, 3716, 0),
        ("mdyy", 86, 12619, 1),
        ("mdyyyy", 25, 1055, 0),
        ("therms_in_header", 32, 1244, None),
    ],
)
def test_national_grids_bill_downloads_load_as_they_are(household, load, name, count, therms, gaps):
    report = load("usage", public(f"bills/national_grid_{name}.csv"))
    in_therms = list(
        Bill.objects.filter(customer__account="9000000001", given_unit="therms").order_by("start")
    )
    assert (len(in_therms), sum(bill.given for bill in in_therms)) == (count, therms)
    assert report.settled["end_inclusive"]
    if gaps is not None:
        assert sum(one.end != other.start for one, other in itertools.pairwise(in_therms)) == gaps


def test_eversource_with_both_units(household, load):
    report = load("usage", public("bills/eversource_utf16_tabs.csv"), account="9000000001")
    first = Bill.objects.order_by("start")[0]
    assert (report.new, report.total_ccf) == (36, "5712")
    assert (first.start, first.end) == (date(2018, 7, 10), date(2018, 8, 8))


def test_eversource_without_a_unit(household, load, refused):
    content = public("bills/eversource_cr_endings.csv")
    assert "names no unit" in refused("usage", content, account="9000000001")
    load("usage", content, account="9000000001", unit="therms")
    assert (Bill.objects.count(), sum(bill.given for bill in Bill.objects.all())) == (36, 3354)
