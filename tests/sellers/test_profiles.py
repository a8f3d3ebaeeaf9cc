from decimal import Decimal as D

import pytest

from sellers.models import Plan, Profile, Weather
from sellers.refusal import Refusal
from tests.books import HDD_A_DAY, Books


def profile(account="A1", year=2020):
    return Profile.objects.filter(customer__account=account, plan__year=year).latest("id")


def heating(month):
    """2 Ccf a day, and half a Ccf for each degree day of normal weather."""
    return 2 + D(HDD_A_DAY[month.number]) / 2


@pytest.fixture
def home(books):
    books.weather("2018-04", "2020-03")
    books.customer("A1", seller="ACME")
    return books


def test_a_year_of_normal_weather_is_expected_again(home):
    home.history("A1", "2019-04", "2020-03", heating)
    home.notice("2020-04")
    determined = profile()
    assert (determined.basis, determined.adsu, determined.heat_factor) == ("history", 2, D("0.5"))
    assert (determined.ccf_07, determined.ccf_10, determined.ccf_01, determined.dth_01) == (
        2,
        7,
        17,
        D("1.7"),
    )
    assert determined.ccf_02 == 17  # from 29 days, against a normal of 28


def test_a_cold_month_is_taken_back_to_normal_weather(home):
    home.history("A1", "2019-04", "2020-03", heating)
    home.weather("2020-01", hdd=40)
    home.bill("A1", "2020-01", ccf=775)  # 25 a day
    home.notice("2020-04")
    # A normal year with 29 February has 4,560 degree days and 2,280 Ccf of heat; January adds 310 and 248.
    determined = profile()
    assert (determined.heat_hdd, determined.heat_ccf, determined.heat_factor) == (4_870, 2_528, D("0.5191"))
    assert determined.ccf_01 == D("19.809")  # 25 + 0.5191 × (30 − 40)


def test_the_adsu_is_from_bills_whose_last_day_is_in_june_to_september(home):
    home.bill("A1", "2019-05-02", "2019-06-01", ccf=900)
    home.bill("A1", "2019-06-01", "2019-06-02", ccf=4)
    home.bill("A1", "2019-09-02", "2019-10-01", ccf=96)
    home.bill("A1", "2019-10-01", "2020-04-01", ccf=3_000)
    home.notice("2020-04")
    assert (profile().summer_days, profile().adsu) == (30, D("3.3333"))


def test_a_month_not_wholly_billed_last_year_is_taken_from_the_year_before(home):
    home.history("A1", "2019-03", "2020-02", heating)
    home.bill("A1", "2020-03-01", "2020-03-31", ccf=9_999)
    home.notice("2020-04")
    assert (profile().years_back, profile().ccf_03) == ("111111111112", 12)


def test_a_month_with_no_reference_is_the_adsu_plus_its_normal_heat(home):
    home.history("A1", "2019-09", "2020-01", heating)
    home.notice("2020-04")
    determined = profile()
    assert (determined.basis, determined.years_back, determined.ccf_04, determined.ccf_02) == (
        "history",
        "000001111100",
        7,
        17,
    )


@pytest.mark.parametrize(("first", "last"), [("2019-04", "2019-12"), ("2019-10", "2020-03")])
def test_two_winter_months_or_no_summer_bill_is_too_short_a_history(home, first, last):
    home.history("A1", first, last, heating)
    home.notice("2020-04")
    determined = profile()
    assert (determined.basis, determined.adsu, determined.heat_factor, determined.ccf_01) == (
        "default",
        1,
        D("0.1"),
        4,
    )


def test_a_customers_own_defaults_count_only_if_it_has_both(books):
    books.customer("BOTH", base=5, heat=1, seller="ACME")
    half = books.customer("HALF", base=5, heat=1, seller="ACME")
    half.ccf_per_hdd = None
    books.put(half)
    books.notice("2020-04")
    assert (profile("BOTH").ccf_01, profile("HALF").ccf_01) == (35, 4)


def test_a_customer_that_uses_more_in_summer_has_no_heat_factor_and_keeps_its_shape(home):
    home.history("A1", "2019-04", "2020-03", lambda month: 10 if month.is_winter else 50)
    home.weather("2020-01", hdd=45)
    home.notice("2020-04")
    determined = profile()
    assert (determined.adsu, determined.heat_factor, determined.ccf_07, determined.ccf_01) == (50, 0, 50, 10)


def test_normal_use_is_never_negative(home):
    home.history("A1", "2019-04", "2020-03", heating)
    home.weather("2019-05", hdd=30)
    home.notice("2020-04")
    assert profile().ccf_05 == 0  # 2 + 0.4153 × (0 − 30)


def test_reference_months_without_one_degree_day_give_no_heat_factor(home):
    home.weather("2019-04", "2020-03", hdd=0)
    home.history("A1", "2019-04", "2020-03", heating)
    home.notice("2020-04")
    assert (profile().heat_factor, profile().ccf_01) == (0, 17)


def test_a_missing_day_of_weather_blocks_only_where_a_profile_refers_to_it(home):
    home.history("A1", "2019-04", "2020-03", heating)
    home.withdraw(Weather, date__in=["2018-12-05", "2019-12-05"])
    with pytest.raises(Refusal) as refusal:
        home.notice("2020-04")
    assert [each.message.split(",")[0] for each in refusal.value.problems] == [
        "Weather is missing for day 5 of 2019-12"
    ]


def test_a_profile_stands_for_its_year_and_a_newcomer_gets_one_from_the_bills_then_on_file(home):
    home.history("A1", "2019-04", "2020-03", heating)
    home.notice("2020-04")
    home.customer("A2", seller="ACME", start="2020-05")
    for account in ("A1", "A2"):
        home.history(account, "2019-04", "2020-03", lambda month: 100)
    home.notice("2020-05")
    assert (profile("A1").ccf_05, profile("A2").ccf_05, Profile.objects.count()) == (2, 100, 2)


def test_a_factor_changed_after_april_waits_for_the_next_april(installed):
    books = Books().open()
    books.customer("A1", base=1_000, seller="ACME")
    books.rates("2020-05", factor_of_adjustment="1.1")
    books.notice("2021-03")
    books.notice("2021-04")
    assert (books.pool("2021-03").adcq, books.pool("2021-04").adcq) == (100, 110)
    assert list(Plan.objects.order_by("year").values_list("k", flat=True)) == [D("0.1"), D("0.11")]
