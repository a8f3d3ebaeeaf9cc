from datetime import date
from decimal import Decimal as D

import pytest

from balancing.models import IndexPoint, Price, Reckoning, Waiver
from balancing.rules import cashout, ledger
from sellers.refusal import Refusal
from tests.books import POINT


@pytest.fixture
def acme(books):
    """A cash-out pool with an ADCQ of 1,000, whose customer burns 34,500 Dth in January."""
    books.customer("A1", base=10_000, seller="ACME")
    books.bill("A1", "2021-01", ccf=345_000)
    books.notice("2021-01")
    return books


def test_gas_not_delivered_is_sold_at_the_index_plus_the_wacot_plus_fuel(acme):
    acme.rates("2021-01", wacot="0.65", fuel_loss="0.04")
    acme.close("2021-01")
    assert acme.ledger() == [("2021-01", "ACME", "cashout", 3_500, D("16858.45"))]
    reckoning = Reckoning.objects.get()
    assert (reckoning.index, reckoning.fuel, reckoning.cashout_rate) == (4, D("0.1667"), D("4.8167"))


def test_gas_delivered_beyond_use_is_bought_at_the_same_rate(acme):
    acme.rates("2021-01", wacot="0.65", fuel_loss="0.04")
    acme.bill("A1", "2021-01", ccf=275_000)
    acme.close("2021-01")
    assert acme.ledger() == [("2021-01", "ACME", "cashout", -3_500, D("-16858.45"))]


def test_the_index_is_the_mean_of_each_priced_days_highest_midpoint_at_the_index_points(acme):
    acme.put(IndexPoint(point="Second Hub"))
    acme.prices("2021-01", 99, point="Elsewhere")
    acme.put(*(Price(date=date(2021, 1, n), point="Second Hub", midpoint=p) for n, p in [(1, 10), (2, 3)]))
    acme.withdraw(Price, point=POINT, date__range=["2021-01-10", "2021-01-13"])
    acme.close("2021-01")
    assert Reckoning.objects.get().index == D("4.2222")  # (10 + 26 × 4) ÷ 27


def test_a_price_may_be_negative():
    rate = cashout.CashoutRate(cashout.index([D("-2.5"), D("-1.5")]), wacot=D("0.65"), fuel_loss=D("0.04"))
    assert (rate.fuel, rate.rate) == (D("-0.0833"), D("-1.4333"))


def test_half_a_cent_goes_away_from_zero():
    assert (ledger.amount(D("0.001"), D(5)), ledger.amount(D("-0.001"), D(5))) == (D("0.01"), D("-0.01"))


def test_five_days_without_a_price_block_until_waived_and_the_waiver_holds_for_true_ups(acme):
    acme.withdraw(Price, date__range=["2021-01-27", "2021-01-31"])
    with pytest.raises(Refusal, match="none from 2021-01-27 to 2021-01-31"):
        acme.close("2021-01")
    acme.close("2021-01", waiver="Not published", by="supervisor")
    assert list(Waiver.objects.values_list("reason", "by")) == [("Not published", "supervisor")]

    acme.bill("A1", "2021-01", ccf=345_100)
    acme.settle("2021-02")
    assert acme.ledger("2021-02") == [("2021-01", "ACME", "cashout", 10, 50)]


def test_a_month_with_no_price_at_all_cannot_be_waived(acme):
    acme.withdraw(Price, date__range=["2021-01-01", "2021-01-31"])
    with pytest.raises(Refusal, match="cannot be waived"):
        acme.close("2021-01", waiver="Not published")
    assert not Waiver.objects.exists()


def test_a_waiver_that_was_not_needed_is_not_kept_for_later(acme):
    acme.close("2021-01", waiver="Just in case")
    assert not Waiver.objects.exists()


def test_usage_is_taken_to_the_citygate_by_the_flow_months_own_factors(acme):
    acme.rates("2021-01", factor_of_adjustment="1.02", conversion_factor="1.03")
    acme.close("2021-01")
    assert acme.imbalance("2021-01").billed == D("36245.7")  # 345,000 × 0.10506


def test_last_months_monthly_rate_is_never_used_in_place_of_this_months(books):
    books.customer("A1", base=10_000, seller="ACME")
    books.notice("2021-07")
    with pytest.raises(Refusal, match=r"conversion_factor\) is missing for 2021-07"):
        books.close("2021-07")


def test_a_cash_out_pool_needs_its_rate_even_with_no_imbalance(acme):
    acme.bill("A1", "2021-01", ccf=310_000)
    acme.withdraw(Price, date__month=1)
    with pytest.raises(Refusal, match="no price at all"):
        acme.close("2021-01")
