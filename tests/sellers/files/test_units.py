"""A unit that a file states is converted exactly, or refused by name."""

from decimal import Decimal

import pytest

from balancing.models import Delivery, OpeningBalance, Price, PropanePeriod
from sellers.files import releasing
from sellers.files.held import open_rows
from sellers.models import Rate, Upload
from sellers.parsing import units
from tests.books import Books
from tests.sellers.files.conftest import bills

ROW = "456,2024-01-01,2024-02-01"


@pytest.fixture
def factor(known):
    Books().rates("2024-01", conversion_factor="1.25")


@pytest.mark.parametrize(
    ("text", "target", "shift"),
    [
        ("MCF (million cubic feet)", units.CCF, 4),
        ("kcf (thousand cubic feet)", units.CCF, 1),
        ("Usage (100 cu. ft.)", units.CCF, 0),
        ("cf", units.CCF, -2),
        ("kBtu (thousand Btu)", units.THERMS, -2),
        ("MBtu/MMBtu (million Btu)", units.THERMS, 1),
        ("Therms (000s)", units.DTH, 2),
        ("UsageTherms", units.DTH, -1),
        ("$/therm", units.DOLLARS_PER_DTH, 1),
        ("Price per therm (cents)", units.DOLLARS_PER_DTH, -1),
        ("Dollars per Million Btu", units.DOLLARS_PER_DTH, 0),
        ("$/Mcf", units.DOLLARS_PER_CCF, -1),
        ("$/Mcf", units.DOLLARS_PER_DTH, None),
        ("C$/MMBtu", units.DOLLARS_PER_DTH, None),
        ("MBtu", units.THERMS, None),
        ("kWh", units.THERMS, None),
        ("m³", units.CCF, None),
    ],
)
def test_the_table_of_units(text, target, shift):
    [unit] = units.units_in(text)
    assert unit.shift_to(target) == shift


@pytest.mark.parametrize("text", ["therms per Ccf", "Therm factor", "12th Street", "Plan C", "start dt"])
def test_prose_that_only_mentions_a_unit_names_none(text):
    assert units.units_in(text, prose=True) == ()


@pytest.mark.parametrize(
    "content",
    [
        f"account,start,end,Usage (MMcf)\n{ROW},0.012\n",
        f"account,start,end,Cubic Feet\n{ROW},12000\n",
        f"account,start,end,Usage (kBtu)\n{ROW},15000\n",
        f"account,start,end,Usage (Btu)\n{ROW},15000000\n",
        f"account,start,end,usage\n{ROW},150 therms\n",
        f"account,start,end,usage\n,,,ft3\n{ROW},12000\n",
        f"Monthly usage in Mcf\naccount,start,end,usage\n{ROW},12\n",
        f"account,start,end,usage\n{ROW},12\n* All volumes are in Mcf\n",
        f"account,start,end,usage,Meas\n{ROW},12,MCF\n",
        f"account,start,end,usage,Billing UOM,Cost,Cost unit\n{ROW},15,DTH,9.5,USD\n",
        f"account,start,end,ccf,Billed energy,Billed unit\n{ROW},120,150,therms\n",
        "account,Unit,start,end,ccf\n456,4B,2024-01-01,2024-02-01,120\n",
        f"Name,Therm Supply (therms)\naccount,start,end,ccf\n{ROW},120\n",
        f"account,start,end,ccf\n{ROW},120\nNote: usage is charged in therms\n",
        f"Usage (therms)\naccount,start,end,ccf,therms\n{ROW},120,151\n",
        f"account,start,end,Usage (MMcf)\n{ROW},0.012\nTotal,,,0.012\n",
    ],
)
def test_a_stated_unit_gives_the_same_bill(factor, load, content):
    load("usage", content)
    assert bills() == ["456 2024-01-01 2024-02-01 120"]


@pytest.mark.parametrize(
    ("content", "options", "said"),
    [
        (f"account,start,end,Usage (m³)\n{ROW},5\n", {}, "is in m³, which cannot"),
        (f"account,start,end,Q (GJ)\n{ROW},5\n", {"columns": {"ccf": "Q (GJ)"}, "unit": "ccf"}, "in GJ"),
        (f"Usage in kWh\naccount,start,end,usage\n{ROW},5\n", {"unit": "ccf"}, "in kWh"),
        (f"Usage in therms\naccount,start,end,ccf\n{ROW},5\n", {}, "in ccf and in therms"),
        (f"account,start,end,usage,Read unit\n{ROW},5,therms\n", {"unit": "ccf"}, "The unit is not Ccf"),
        (f"account,start,end,usage,Read unit\n{ROW},5,XQ\n", {"unit": "ccf"}, "'XQ' is not one"),
        (
            f"account,start,end,Q (000s)\n{ROW},5\n",
            {"columns": {"ccf": "Q (000s)"}, "unit": "ccf"},
            "of what",
        ),
        (f"account,start,end,usage,uom\n{ROW},5,MBtu\n", {}, "a thousand Btu, or a million"),
        (f"account,start,end,usage,uom\n{ROW},5 therms,ccf\n", {}, "disagree"),
        (f"account,start,end,Due ($)\n{ROW},5\n", {"columns": {"ccf": "Due ($)"}, "unit": "ccf"}, "in $"),
    ],
)
def test_a_unit_that_cannot_be_taken_is_named(factor, refused, content, options, said):
    assert said in refused("usage", content, **options)


def test_other_kinds_convert_too(known, load):
    load("deliveries", "seller,date,volume,units\nNORTH,2024-01-01,55,therms\nNORTH,2024-01-02,55,MMBtu\n")
    assert [each.dth for each in Delivery.objects.order_by("date")] == [Decimal("5.5"), 55]
    load("opening-balances", "Balances in therms\nseller,option,balance\nNORTH,wbs,(125)\n")
    assert OpeningBalance.objects.get().dth == Decimal("-12.5")
    load("propane", "last_month,Cost ($000),SC1 (Mcf),sc2,sc5,sc6\n2024-03,1.5,7,1,0,0\n")
    assert PropanePeriod.objects.values_list("cost", "sc1_ccf", "sc2_ccf").get() == (1500, 70, 1)


@pytest.mark.parametrize("headings", ["Volume,Volume unit", "Volume,Units"])
def test_the_unit_of_a_volume_is_not_the_prices(known, load, headings):
    load("prices", f"date,point,midpoint,{headings}\n2024-01-06,Hub,3,500,therms\n")
    assert Price.objects.get().midpoint == 3


def test_a_held_row_keeps_the_unit_of_its_files_title(known, load):
    load("deliveries", "Confirmed therms\nseller,date,volume\nSOUTH,2024-01-01,50\n", hold=True)
    upload = Upload.objects.get()
    load("sellers", "seller,name\nSOUTH,South Gas\n")
    releasing.retry(upload, open_rows(), by="clerk")
    assert Delivery.objects.get().dth == 5


@pytest.mark.parametrize(
    ("rate", "value", "unit", "stored"),
    [
        ("wacot", "0.065", "$/therm", "0.65"),
        ("wacot", "65 cents/Dth", "", "0.65"),
        ("wacot", "0.65", "USD", "0.65"),
        ("balancing_fee", "0.5", "$/Mcf", "0.05"),
        ("fuel_loss", "4", "%", "0.04"),
        ("fuel_loss", "0.04", "fraction", "0.04"),
        ("conversion_factor", "1025", "Btu/cf", "1.025"),
        ("conversion_factor", "1.025", "therms per Ccf", "1.025"),
        ("wacot", "0.65", "$/GJ", None),
        ("wacot", "0.65", "per month", None),
        ("balancing_fee", "0.05", "$/therm", None),
        ("fuel_loss", "0.5", "%", None),
    ],
)
def test_each_rate_is_turned_into_its_own_unit_or_refused(load, refused, rate, value, unit, stored):
    content = f"rate,month,value,units\n{rate},2024-01,{value},{unit}\n"
    if stored:
        load("rates", content)
        assert Rate.objects.get().value == Decimal(stored)
    else:
        assert unit in refused("rates", content)
