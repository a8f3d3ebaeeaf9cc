"""Bills and unbilled days by weather."""

from datetime import date, timedelta
from decimal import Decimal as D
from fractions import Fraction

import polars as pl
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from balancing.accounts.customer import monthly_use
from balancing.forecasts.outlook import outlook
from sellers import facts
from sellers.models import Customer, Plan, Profile, Weather
from sellers.month import Month
from sellers.planning import spreading, summers
from sellers.planning.batch import Batch
from sellers.rules import bills
from sellers.rules.degree_days import DailyWeather
from sellers.tariff import Overlay, Tariff
from tests.balancing.readings.conftest import choose
from tests.books import days_of

DECEMBER, JANUARY = Month(2020, 12), Month(2021, 1)
EIGHT_MONTHS = Month(2020, 8).through(Month(2021, 3))


def parts(account):
    used = monthly_use(Customer.objects.get(account=account), [DECEMBER, JANUARY])
    return [ccf for ccf, _ in used.values()]


def test_use_above_the_summers_level_goes_to_the_colder_days(winter):
    # Half of the 300 Ccf of base load, and 15 × 40 ÷ (15 × 40 + 15 × 10) of the 1,000 above it.
    assert parts("A1") == [950, 350]
    assert winter.imbalance("2020-12").ccf == 2 * 950


def test_a_flat_load_is_spread_evenly(winter):
    winter.bill("A1", "2020-12-17", "2021-01-16", ccf=280)
    assert parts("A1") == [140, 140]


def test_a_bill_goes_by_days_without_its_summer_or_a_day_of_its_weather(winter):
    winter.customer("NEW")
    winter.bill("NEW", "2020-12-17", "2021-01-16", ccf=1_300)
    assert parts("NEW") == [650, 650]
    winter.withdraw(Weather, date="2021-01-15")
    assert parts("A1") == [650, 650]


def test_a_bill_follows_the_choice_of_the_month_in_which_it_starts(winter):
    choose(winter, "2021-01", spread="days")
    assert parts("A1") == [950, 350]


def test_a_large_batch_finds_the_same_summers_whatever_is_loaded_meanwhile(books, monkeypatch):
    monkeypatch.setattr(summers, "FEW", 0)
    ids = pl.Series([books.customer(account).pk for account in ("LONG", "EDGES", "NONE")])
    books.bill("LONG", "2019-11-01", "2020-06-02", ccf=428)  # 214 days
    books.bill("EDGES", "2020-05", ccf=999)
    books.bill("EDGES", "2020-06", ccf=100)
    books.bill("EDGES", "2020-09", ccf=200)
    books.bill("NONE", "2020-09-02", "2020-10-02", ccf=999)
    batch = Batch(facts.latest_change(), 0, ids[-1] + 1)
    for start in ("2020-07", "2020-06"):  # a new bill, and then a rebill
        books.bill("EDGES", start, ccf=7_777)
        adsus = summers.summer_use_of(batch, 2020, ids).sort("customer_id")
        assert adsus.select("customer_id", "adsu").rows() == [(ids[0], 20_000), (ids[1], 50_000)]


@settings(max_examples=25, deadline=None, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(
    choices=st.dictionaries(st.sampled_from(EIGHT_MONTHS), st.sampled_from(["days", "weather"]), max_size=4),
    reads=st.lists(st.integers(0, 242), min_size=2, max_size=7, unique=True).map(sorted),
    ccf=st.lists(st.integers(0, 10**13), min_size=6, max_size=6),
    summer_ccf=st.integers(0, 10**9),
    missing=st.sets(st.integers(0, 242), max_size=2),
    step=st.integers(1, 1_500),
)
def test_a_bills_parts_add_up_under_any_change_of_reading(
    installed, monkeypatch, choices, reads, ccf, summer_ccf, missing, step
):
    days = days_of(EIGHT_MONTHS[0], EIGHT_MONTHS[-1])
    hdd = {day: number * step % 1_501 for number, day in enumerate(days) if number not in missing}
    weather = DailyWeather(pl.DataFrame({"date": list(hdd), "hdd": list(hdd.values())}))
    monkeypatch.setattr(Tariff, "weather", weather)
    rows = [(1, date(year, 7, 1), date(year, 8, 1), summer_ccf) for year in (2019, 2020)]
    rows += [
        (1, days[start], days[end], units) for start, end, units in zip(reads, reads[1:], ccf, strict=False)
    ]
    frame = pl.DataFrame(rows, ["customer_id", "start", "end", "ccf"], orient="row")
    batch = Batch(facts.latest_change(), 1, 2, overlay=Overlay(readings={"spread": choices}))

    totals = dict.fromkeys(frame["start"][2:], 0)
    for month in EIGHT_MONTHS:  # one at a time, as closes take them
        spread = spreading.spread(batch, frame, [month], holding=Month(2019, 6).through(Month(2020, 9)))
        for start, part in spread.bills.select(
            "start", bills.part_as_spread(month, spread.weather).units()
        ).rows():
            assert part >= 0
            totals[start] = totals.get(start, 0) + part
    assert [totals[start] for start in frame["start"][2:]] == frame["ccf"][2:].to_list()


def test_the_largest_bill_is_spread_exactly_over_a_long_cold_period():
    days = [date(2020, 1, 1) + timedelta(offset) for offset in range(1_000)]
    weather = DailyWeather(pl.DataFrame({"date": days, "hdd": [1_500] * 31 + [1_499] * 969}))
    bill = pl.DataFrame({"start": [days[0]], "end": [days[-1] + timedelta(1)], "ccf": [10**13], "adsu": [7]})
    share = Fraction(31 * 1_510, 31 * 1_510 + 969 * 1_509)
    part = (
        bills.by_weather(bill, weather)
        .bills.select(bills.part_as_spread(Month(2020, 1), weather).units())
        .item()
    )
    assert part == round(7 * 31 + (10**13 - 7_000) * share)


def test_unbilled_days_count_at_their_own_weather_once_the_month_has_it_all(winter):
    # Each has 16 unbilled days in December, at 40 Ccf and 9 more for the cold.
    assert winter.imbalance("2020-12").unbilled == 2 * D("78.4")
    winter.put(*(Weather(date=day, hdd=0) for day in days_of("2021-03")[:-1]))
    winter.close("2021-03")
    assert winter.imbalance("2021-03").unbilled == (31 + 21) * 3  # as planned
    winter.put(Weather(date=date(2021, 3, 31), hdd=0))
    winter.close("2021-03", revise="The last day's weather")
    assert winter.imbalance("2021-03").unbilled == (31 + 21) * 1


def test_a_plan_year_freezes_the_choice_of_its_first_notices_month(books):
    books.customer("A1", seller="ACME")
    books.weather("2019-11", "2020-03", hdd=9)
    books.weather("2019-12", hdd=39)
    books.bill("A1", "2019-07-02", "2019-08-01", ccf=300)
    books.bill("A1", "2019-11-01", "2019-12-17", ccf=460)
    books.bill("A1", "2019-12-17", "2020-01-16", ccf=1_300)
    books.bill("A1", "2020-01-16", "2020-03-01", ccf=450)
    choose(books, "2020-12", spread="weather")  # after every one of those bills began
    books.notice("2020-12")
    choose(books, "2020-12", spread="days")
    assert Plan.objects.get().spread == "weather"
    assert Profile.objects.get().used_12 == 160 + 950


def test_the_outlook_starts_from_the_months_normal_use_where_unbilled_days_go_by_weather(books):
    books.weather("2019-04", "2020-03")
    books.customer("A1", seller="ACME")
    # Last January was far above the year's straight line.
    books.history("A1", "2019-04", "2020-03", lambda month: 200 if month.number == 1 else 100)
    books.notice("2021-01")
    books.weather("2021-01")
    assert outlook("2021-02-01")[0].dth < -200
    choose(books, "2021-01", unbilled="weather")
    assert outlook("2021-02-01")[0].dth == 0


def test_the_outlook_leaves_a_month_its_own_weather_where_bills_are_spread_by_it(books):
    choose(books, "2020-04", spread="weather")
    books.customer("A1", base=7_000, heat=100, seller="ACME")
    books.notice("2021-01")
    books.bill("A1", "2020-12-18", "2021-01-17", ccf=300_000)
    books.weather("2021-01", hdd=32)
    books.weather("2021-02", hdd=50)
    # The coming bill's 15 days of January are 2 degrees colder than normal. February's cold stays there.
    assert [each.dth for each in outlook("2021-03-01")] == [300]


def test_usage_at_the_meter_and_fuel_on_the_index(books):
    choose(books, "2021-01", usage_at="meter", fuel="on_index")
    books.rates("2020-04", factor_of_adjustment="1.02")
    books.rates("2021-01", fuel_loss="0.04")
    books.customer("A1", base=10_000, seller="ACME")
    books.bill("A1", "2021-01", ccf=310_000)
    books.settle("2021-01")
    # The ADCQ keeps the factor, so the 2% of line losses go back, at $4 + $1 + $0.16.
    assert books.ledger() == [("2021-01", "ACME", "cashout", -620, D("-3199.20"))]
