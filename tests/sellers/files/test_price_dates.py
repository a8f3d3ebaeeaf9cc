"""Prices by trade date, and in other units. Every figure is made up."""

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from balancing.models import Price
from sellers.exact import plain
from sellers.models import Upload
from tests.books import command
from tests.office import text

pytestmark = pytest.mark.usefixtures("known")
# Thursday, Friday and, after Martin Luther King Day, Tuesday.
SERIES = "Date,Price\n2024-01-11,3.10\n2024-01-12,12.00\n2024-01-16,3.30\n"
BY_FLOW_DAY = "12:3.1 13:12 14:12 15:12 16:12 17:3.3"
AS_DATED = "11:3.1 12:12 16:3.3"


def prices(point="Hub"):
    rows = Price.objects.filter(point=point).order_by("date")
    return " ".join(f"{each.date.day}:{plain(each.midpoint)}" for each in rows)


@pytest.mark.parametrize(
    ("content", "options", "stored"),
    [
        (SERIES, {"dates": "trade"}, BY_FLOW_DAY),
        (SERIES, {"dates": "flow"}, AS_DATED),
        (SERIES + "2024-01-15,.\n", {"dates": "trade"}, BY_FLOW_DAY),
        ("Date,Price\n2024-01-16,3.3\n2024-01-12,12\n2024-01-11,3.1\n", {"dates": "trade"}, BY_FLOW_DAY),
        ("Date,Price\n2024-01-12,12\n", {"dates": "trade"}, "13:12 14:12 15:12 16:12"),
        (SERIES.replace("Date", "Trade Date"), {}, BY_FLOW_DAY),
        ("Spot prices by trade date\n" + SERIES, {}, BY_FLOW_DAY),
        (SERIES.replace("Date", "Flow Date"), {}, AS_DATED),
        ("Date,Flow date,Price\n2024-01-11,2024-01-12,3\n", {}, "12:3"),
    ],
)
def test_each_price_covers_its_flow_days(load, content, options, stored):
    assert load("prices", content, point="Hub", **options).warnings == []
    assert prices() == stored


def test_a_point_that_did_not_trade_is_not_given_the_price_before(load):
    load("prices", 'Date,Hub,"Line, 500 Leg"\n2024-01-09,3,4\n2024-01-10,,5\n2024-01-11,6,7\n', dates="trade")
    assert (prices(), prices("Line, 500 Leg")) == ("10:3 12:6", "10:4 11:5 12:7")


def test_a_hole_in_the_series_is_not_filled(load):
    report = load("prices", "Date,Price\n2024-01-05,3\n2024-01-24,4\n", point="Hub", dates="trade")
    assert (prices(), "stops for a time" in report.warnings[0]) == ("6:3 7:3 8:3 25:4", True)


def test_a_cancel_by_trade_date_withdraws_its_flow_days(load):
    load("prices", SERIES, point="Hub", dates="trade")
    load("prices", "Date,Price,action\n2024-01-12,,cancel\n", point="Hub", dates="trade")
    assert prices() == "12:3.1 17:3.3"


def test_a_flag_does_not_override_the_file(refused):
    assert "has flow dates" in refused(
        "prices", SERIES.replace("Date", "Gas Day"), point="Hub", dates="trade"
    )
    assert "has trade dates" in refused(
        "prices", SERIES.replace("Date", "Trade day"), point="Hub", dates="flow"
    )


def test_the_command_warns_and_loads_as_dated(tmp_path):
    (path := tmp_path / "hub.csv").write_text(SERIES)
    assert "Warning: No price is dated on a weekend" in command("load", "prices", path, "--point", "Hub")
    assert prices() == AS_DATED


@pytest.mark.parametrize("header", ["Day,Hub price", "date,point,midpoint"])
def test_the_browser_asks_once_and_remembers(signed_in, run_jobs, load, header):
    clerk, point = signed_in("clerk"), "Hub," if "point" in header else ""

    def content(*days):
        return f"{header}\n" + "".join(f"2024-02-{day:02},{point}{day}\n" for day in days)

    def upload(*days):
        file = SimpleUploadedFile("hub.csv", content(*days).encode())
        address = clerk.post("/imports/upload/", {"kind": "prices", "file": file}).url
        run_jobs()
        return address

    first = upload(2, 5)
    page = clerk.get(first)
    assert "may be trade dates" in text(page)
    assert "Load the file" not in text(page)
    shown = {box.name: box.value() or "" for box in page.context["form"]}
    clerk.post(first, shown | {"read": "", "dates": "trade"})
    run_jobs()
    assert 'name="remember"' in clerk.get(first).content.decode()
    clerk.post(first, {"load": "", "remember": "on"})
    run_jobs()
    assert prices() == "3:2 4:2 5:2 6:5"
    assert "Prices are dated by the day of the trade" in text(clerk.get(upload(9, 12)))
    assert Upload.objects.latest("id").status == Upload.Status.READY
    load("prices", content(17, 18))  # a weekend's rows can only be flow dates
    assert prices().endswith("17:17 18:18")


@pytest.mark.parametrize(
    "content",
    [
        "Date,Point,Price,Units\n2024-01-02,Hub,0.25,$/therm\n",
        "Date,Point,Price ($/therm)\n2024-01-02,Hub,0.25\n",
        "Date,Hub (cents per therm)\n2024-01-02,25\n",
        "Prices in cents per Dth\nDate,Hub\n2024-01-02,250\n",
        "Price hub,Trade date,Delivery start date,Delivery end date,High $/MMBtu,Wtd avg price $/MMBtu\n"
        "Hub,2024-01-01,2024-01-02,2024-01-02,2.7,2.5\n",
    ],
)
def test_a_price_in_a_stated_unit_is_converted(load, content):
    load("prices", content)
    assert prices() == "2:2.5"


@pytest.mark.parametrize("unit", ["$/Mcf", "$/GJ", "EUR/MWh"])
def test_a_price_with_no_exact_conversion_is_refused_by_name(refused, unit):
    assert unit.split("/")[1] in refused("prices", f"Date,Hub ({unit})\n2024-01-02,2.5\n")
