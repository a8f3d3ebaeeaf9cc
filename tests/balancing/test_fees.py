from decimal import Decimal as D

import pytest
from django.urls import reverse

from balancing.closing import months
from balancing.explain.fees import fee_reason
from balancing.models import CustomerFee, PropanePeriod
from balancing.rules.fees import peak_shaving_rate
from balancing.verify import verify
from sellers import facts
from sellers.models import Bill
from sellers.month import Month
from sellers.refusal import Refusal
from tests.books import Books


@pytest.fixture
def home(books):
    """Its profile has an ADSU of 5, but last summer it used 2 Ccf a day. The fee is 3 cents a Ccf."""
    books.rates("2020-04", balancing_fee="0.03")
    books.customer("A1", base=5, seller="ACME")
    books.bill("A1", "2020-06", ccf=60)
    books.bill("A1", "2020-12-10", "2021-01-11", ccf=214)
    return books


def test_the_balancing_fee_is_on_winter_use_above_last_summers_daily_use(home):
    home.settle("2020-12", "2021-01")
    assert home.fees() == [("2021-01", "A1", "balancing_fee", 150, D("4.50"))]  # 214 − 2 × 32


def test_without_a_summer_bill_the_profiles_adsu_stands_in(home):
    home.customer("A2", base=5, seller="ACME")
    home.bill("A2", "2021-01", ccf="155.5")
    home.settle("2021-01")
    assert home.fees()[1] == ("2021-01", "A2", "balancing_fee", D("0.5"), D("0.02"))


def test_only_standard_customers_above_their_adsu_owe_the_balancing_fee(home):
    home.bill("A1", "2020-12-10", "2021-01-11", ccf=63)
    for account, option in (("W1", "wbs"), ("F1", "functional_storage")):
        home.customer(account, seller="ACME", option=option)
        home.bill(account, "2021-01", ccf=500)
    home.settle("2021-01")
    assert home.fees() == []


@pytest.mark.parametrize(("first", "second", "owed"), [("2020-10", "2020-11", 1), ("2021-03", "2021-04", 0)])
def test_the_balancing_fee_starts_in_november_and_ends_in_march(home, first, second, owed):
    for month in (first, second):
        home.bill("A1", month, ccf=500)
    home.settle(first, second)
    assert [fee[0] for fee in home.fees()] == [(first, second)[owed]]


def test_a_rebilled_summer_bill_trues_up_the_winters_fees(home):
    home.settle("2021-01")
    home.bill("A1", "2020-06", ccf=90)
    home.settle("2021-02")
    assert home.fees("2021-02") == [("2021-01", "A1", "balancing_fee", -32, D("-0.96"))]
    assert verify().differences == []


@pytest.mark.parametrize("correction", ["rate", "enrollment"])
def test_a_fee_that_was_never_due_is_given_back(home, correction):
    home.settle("2021-01")
    if correction == "rate":
        home.rates("2020-04", balancing_fee=0)
    else:
        home.enroll("A1", "2021-01")
    home.settle("2021-02")
    assert home.fees("2021-02") == [("2021-01", "A1", "balancing_fee", -150, D("-4.50"))]


def test_a_fee_rate_that_was_never_entered_blocks_a_winter_close_only(installed):
    books = Books().open(without=["balancing_fee"])
    books.customer("A1", seller="ACME")
    books.settle("2020-10")
    with pytest.raises(Refusal, match=r"balancing_fee\) is missing for 2020-11"):
        books.settle("2020-11")


def test_propanes_cost_is_shared_over_the_gas_delivered_to_four_service_classes():
    assert peak_shaving_rate(D(2_000), map(D, (100_000, 50_000, 50_000, 100_000))) == D("0.006667")


def test_the_peak_shaving_fee_is_on_twelve_billing_months_of_standard_and_wbs_customers(books):
    books.propane("2020-07", cost=2_000, ccf=100_000)
    for account, option in (("A1", "standard"), ("F1", "functional_storage"), ("W1", "wbs")):
        books.customer(account, seller="ACME", option=option, start="2020-07")
        books.bill(account, "2019-07", ccf=7_000)
        books.bill(account, "2019-08", ccf=100)
        books.bill(account, "2020-07-01", "2020-07-15", ccf=50)
        books.bill(account, "2020-07-15", "2020-08-02", ccf=9_000)
    books.settle("2020-07")
    assert books.fees() == [("2020-07", account, "peak_shaving_fee", 150, 3) for account in ("A1", "W1")]


def test_a_propane_period_that_comes_late_is_charged_trued_up_and_withdrawn_like_anything_else(home):
    home.settle("2020-07")
    home.propane("2020-07", cost=2_000, ccf=100_000)
    home.settle("2020-08")
    home.bill("A1", "2019-09", ccf=40)
    home.settle("2020-09")
    home.withdraw(PropanePeriod)
    home.settle("2020-10")
    assert [fee[3:] for fee in home.fees()] == [(60, D("1.20")), (40, D("0.80")), (-100, -2)]


def test_a_period_withdrawn_just_as_a_close_begins_does_not_hide_a_true_up_from_it(home):
    home.propane("2020-07", cost=2_000, ccf=100_000)
    home.settle("2020-07")
    home.bill("A1", "2019-09", ccf=40)
    as_of = facts.latest_change()
    home.withdraw(PropanePeriod)
    assert months.awaiting_true_up(as_of) == [Month(2020, 7)]


@pytest.mark.parametrize(
    ("correct", "said"),
    [
        (
            lambda books: books.bill("A1", "2020-12-10", "2021-01-11", ccf=300),
            "A rebill took the use from 214 Ccf in 32 days to 300 Ccf in 32 days.",
        ),
        (
            lambda books: books.bill("A1", "2021-01-11", "2021-01-21", ccf=100),
            "A late bill took the use from 214 Ccf in 32 days to 314 Ccf in 42 days.",
        ),
        (lambda books: books.bill("A1", "2020-06", ccf=90), "The ADSU went from 2.0000 to 3.0000 Ccf a day."),
        (
            lambda books: books.rates("2020-04", balancing_fee="0.05"),
            "The rate went from $0.0300 to $0.0500 per Ccf.",
        ),
        (lambda books: books.rates("2020-04", balancing_fee=0), "The rate went from $0.0300 to none."),
        (
            lambda books: books.enroll("A1", "2021-01"),
            "A correction moved the customer from Standard to no pool in January 2021.",
        ),
        (
            lambda books: books.withdraw(Bill, end="2021-01-11"),
            "The bills that it was based on were cancelled, or moved to another month.",
        ),
    ],
)
def test_a_fees_true_up_says_what_changed(home, signed_in, correct, said):
    home.settle("2021-01")
    correct(home)
    home.settle("2021-02")
    first, true_up = CustomerFee.objects.order_by("id")
    assert fee_reason(first) == ""
    assert said in signed_in("viewer").get(reverse("fee", args=[true_up.pk])).text
