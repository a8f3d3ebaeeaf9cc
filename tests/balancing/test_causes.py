"""An imbalance's causes: they add up, each holds only its own, and they never change."""

import re
from datetime import date, timedelta
from decimal import Decimal as D

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from balancing.explain.causes import causes_of
from balancing.explain.why import Why
from balancing.models import Imbalance
from sellers.models import Reading, Weather
from sellers.month import Month
from sellers.rules.readings import READINGS
from sellers.terms import OPTIONS
from tests.balancing.test_invariants import undone
from tests.books import days_of
from tests.office import seller_client, text

JANUARY = Month(2021, 1)


def parts(pool):
    return {name: dth for name, dth in causes_of(pool).parts.items() if dth}


def sentence(pool):
    return Why(causes_of(pool)).sentence


@pytest.fixture
def january(books):
    """A1 is planned at 7,000 + 100 × 30 Ccf, or 1,000 Dth, a day, and GOES at 10 Dth."""
    books.customer("A1", base=7_000, heat=100, seller="ACME")
    books.customer("GOES", base=100, seller="ACME")
    books.notice(JANUARY)
    return books


def test_each_cause_takes_its_own_part(january):
    january.weather(JANUARY, hdd=36)  # 6 × 31 × 100 Ccf
    january.enroll("GOES", JANUARY, "BOLT")
    january.customer("COMES", base=300, seller="ACME", start=JANUARY)
    january.bill("COMES", JANUARY, ccf=9_300)
    january.bill("A1", JANUARY, ccf=310_000 + 18_600 - 5_000)
    january.rates(JANUARY, conversion_factor="1.01")
    january.close(JANUARY)
    pool = january.imbalance(JANUARY)
    assert parts(pool) == {"weather": 1_860, "membership": 930 - 310, "use": -500, "factor": D("332.9")}
    assert sentence(pool) == (
        "Customers used 2,313 Dth more than was provided, a cash-out charge of $11,564.50, mainly because "
        "January was 20% colder than normal (1,860 Dth more), and 1 customer joined and "
        "1 left after the notice (620 Dth more), even though they used less than their profiles "
        "expect in that weather (500 Dth less)."
    )
    assert [part.amount for part in Why(causes_of(pool)).parts] == [9_300, 3_100, -2_500, D("1664.5"), 0]

    page = text(seller_client("ACME").get(f"/portal/imbalances/{pool.pk}/"))
    assert sentence(pool) in page
    assert re.findall(r"Made-up (\w+) (\S+) (\S+) (\S+)", page)[:3] == [
        ("A1", "31,000.0000", "32,683.6000", "1,683.6000"),
        ("COMES", "0.0000", "939.3000", "939.3000"),
        ("GOES", "310.0000", "0.0000", "−310.0000"),
    ]
    assert "bolt" not in page.lower()
    missing = january.imbalance(JANUARY, "BOLT")
    assert parts(missing) == {"membership": 310}
    assert "because the notice had no customer in this pool (310 Dth more)" in sentence(missing)


def test_only_the_weather_of_the_days_that_are_billed_counts(january):
    cold = days_of(JANUARY)[10:20]
    january.weather(JANUARY)
    january.put(*(Weather(date=day, hdd=40) for day in cold))
    january.bill("A1", "2021-01-16", "2021-02-01", ccf=160_000 + 5_000)  # five of its days are cold
    january.close(JANUARY)
    assert parts(january.imbalance(JANUARY)) == {"weather": 500}


def test_a_bill_spread_by_days_brings_in_the_weather_of_its_other_month(january):
    january.weather("2020-12", hdd=40)
    january.weather(JANUARY)
    january.bill(
        "A1", "2020-12-22", "2021-01-11", ccf=10 * 11_000 + 10 * 10_000
    )  # just as its profile has it
    january.close(JANUARY)
    pool = january.imbalance(JANUARY)
    assert parts(pool) == {"weather": 500}
    assert "because the days billed were colder than normal (500 Dth more)" in sentence(pool)


def test_unbilled_days_at_their_weather_and_usage_at_the_meter_are_weather_and_a_factor(books):
    books.rates("2020-04", factor_of_adjustment="1.25")
    books.customer("A1", base=5_000, heat=100, seller="ACME")  # 8,000 Ccf, or 1,000 Dth, a day
    books.put(
        Reading(name="unbilled", from_month=JANUARY, choice="weather"),
        Reading(name="usage_at", from_month=JANUARY, choice="meter"),
    )
    books.weather(JANUARY, hdd=40)  # 9,000 Ccf a day
    books.settle(JANUARY)
    pool = books.imbalance(JANUARY)
    assert parts(pool) == {"weather": 125 * 31, "factor": -225 * 31}
    assert "Usage is taken at the meter" in Why(causes_of(pool)).parts[3].about


def test_weather_that_was_not_on_file_is_said_to_be_missing_and_a_later_fact_changes_nothing(january):
    january.bill("A1", JANUARY, ccf=328_600)
    january.close(JANUARY)
    pool = january.imbalance(JANUARY)
    january.weather(JANUARY, hdd=36)
    january.redate("GOES", closed_on="2021-01-11")
    january.bill("A1", JANUARY, ccf=1)
    assert parts(pool) == {"use": 1_860}
    assert "No weather for the month was on file" in Why(causes_of(pool)).parts[0].about


def test_a_part_month_of_service_is_a_customer_who_left(january):
    january.redate("GOES", closed_on="2021-01-11")
    january.close(JANUARY)
    pool = january.imbalance(JANUARY)
    assert parts(pool) == {"membership": -210}
    assert "credit of $1,050.00, because 1 customer had service for only part of the month" in sentence(pool)


def test_a_cash_out_that_is_high_for_its_price_says_so(january):
    january.close(JANUARY)
    assert sentence(january.imbalance(JANUARY)) == "The pool is in balance."
    january.prices("2021-02", 19)
    january.bill("GOES", "2021-02", ccf=2_900)
    january.settle("2021-02")
    assert sentence(january.imbalance("2021-02")).endswith(
        "the rate rose to $20.0000 per Dth, from $5.0000 the month before."
    )


def assert_only_rounding_is_left(pool):
    causes = causes_of(pool)
    assert sum(causes.parts.values()) == pool.dth
    # Half a Dth a day in the ADCQ, and a few ten-thousandths in each customer's day.
    noticed = pool.notice.dcq - pool.base_adcq if pool.notice else 0
    assert abs(noticed) <= D("0.5")
    assert (
        abs(causes.parts["rounding"] - noticed * pool.days)
        <= D("0.0002") * pool.days * causes.customers.height
    )
    why = Why(causes)
    assert why.sentence.endswith(".")
    if why.amount is not None:
        assert sum(part.amount for part in why.parts) == why.amount


def test_the_releases_closes_are_split_too(released_books):
    pools = Imbalance.objects.order_by("id")
    assert pools.count() > 5
    for pool in pools:
        assert_only_rounding_is_left(pool)


DAY = st.none() | st.dates(date(2020, 12, 20), date(2021, 2, 10))
STORIES = st.fixed_dictionaries(
    {
        "seller": st.sampled_from(["ACME", "ACME", "BOLT", None]),
        "option": st.sampled_from(list(OPTIONS)),
        "dates": st.tuples(DAY, DAY),
        "reads": st.lists(st.integers(-20, 50), unique=True, max_size=4).map(sorted),
        "ccf": st.lists(st.none() | st.decimals(0, 90_000, places=4), min_size=3, max_size=3),
    }
)


def test_the_parts_add_up_and_rounding_is_only_rounding_whatever_happens_after_the_notice(books):
    books.rates("2020-04", factor_of_adjustment="1.0173", conversion_factor="1.029")
    accounts = [f"C{number}" for number in range(7)]
    for number, (account, option) in enumerate(zip(accounts, [*OPTIONS, *OPTIONS, None], strict=True)):
        books.customer(
            account, base=D("97.31") * number, heat="41.77", seller=option and "ACME", option=option
        )
        books.bill(account, "2020-07", ccf=1_000 * number)
    books.notice(JANUARY)

    @settings(max_examples=5)
    @given(
        st.dictionaries(st.sampled_from(accounts), STORIES, min_size=4),
        st.lists(st.decimals(0, 60, places=1), min_size=31, max_size=59),
        st.decimals("0.95", "1.1", places=4),
        st.fixed_dictionaries(
            {name: st.sampled_from(list(kind.choices)[::-1]) for name, kind in READINGS.items()}
        ),
    )
    def check(stories, hdd, conversion, choices):
        with undone():
            days = days_of(JANUARY, JANUARY + 1)
            books.put(*(Weather(date=day, hdd=each) for day, each in zip(days, hdd, strict=False)))
            books.rates(JANUARY, conversion_factor=conversion)
            books.put(
                *(Reading(name=name, from_month=JANUARY - 1, choice=each) for name, each in choices.items())
            )
            for account, story in stories.items():
                books.enroll(account, JANUARY, story["seller"], story["option"])
                opened, closed = story["dates"]
                if not (opened and closed and opened >= closed):
                    books.redate(account, opened_on=opened, closed_on=closed)
                reads = [JANUARY.start + timedelta(offset) for offset in story["reads"]]
                for start, end, ccf in zip(reads, reads[1:], story["ccf"], strict=False):
                    if ccf is not None:
                        books.bill(account, start, end, ccf=ccf)
            books.close(JANUARY)
            for pool in Imbalance.objects.all():
                assert_only_rounding_is_left(pool)

    check()
