from decimal import Decimal as D

import pytest

from balancing import books as accounts
from balancing.models import LedgerLine
from balancing.rules import rollover
from balancing.verify import verify
from sellers import facts
from sellers.terms import Pool


def balance(books, seller="ACME", option="standard"):
    return accounts.rollover_balances(facts.latest_change())[Pool(books.seller(seller).pk, option)].dth


@pytest.fixture
def acme(books):
    """A rollover pool whose ADCQ is 1,000 from December to February, 900 in March and 700 in summer."""
    books.elect("ACME", "rollover")
    books.customer("A1", base=7_000, heat=100, seller="ACME")
    return books


@pytest.mark.parametrize(
    ("owed", "adcq"),
    [("3500", 1020), ("2170", 1020), ("2169.9999", 1019), ("30.9999", 950), ("-30.9999", 950), ("-62", 948)],
)
def test_a_balance_moves_the_adcq_by_whole_dth_up_to_the_max_adcq(owed, adcq):
    assert rollover.adjusted_adcq(950, 1020, D(owed), 31) == adcq


def test_the_adcq_is_never_taken_below_zero():
    assert rollover.adjusted_adcq(950, 1020, D(-40_000), 31) == 0


def test_what_does_not_fit_under_the_max_adcq_is_carried_to_the_next_month(acme):
    acme.notice("2021-01")
    acme.notice("2021-02")
    acme.bill("A1", "2021-01", ccf=345_000)
    acme.close("2021-01")
    assert acme.ledger() == [("2021-01", "ACME", "rollover", 3_500, 0)]

    acme.notice("2021-03")  # 3,500 ÷ 31 is 112, but only 100 fit
    march = acme.pool("2021-03")
    assert (march.base_adcq, march.adjustment, march.adcq, march.max_adcq) == (900, 100, 1_000, 1_000)
    assert balance(acme) == 400

    acme.notice("2021-04")  # 400 ÷ 30 is 13, and 10 stay behind
    assert (acme.pool("2021-04").adcq, balance(acme)) == (813, 10)


def test_gas_owed_to_the_seller_can_stop_its_deliveries_and_the_rest_is_carried(acme):
    acme.bill("A1", "2021-01", ccf=0)
    acme.settle("2021-01")
    acme.notice("2021-02")
    assert (acme.pool("2021-02").adcq, balance(acme)) == (0, -31_000 + 28_000)


def test_repaying_a_balance_makes_no_new_imbalance(acme):
    acme.bill("A1", "2021-02", ccf=283_100)
    acme.bill("A1", "2021-03", ccf=279_000)
    acme.settle("2021-02", "2021-03")
    assert acme.pool("2021-03").adcq == 910
    assert (acme.ledger("2021-03"), balance(acme)) == ([], 0)


def test_a_seller_that_turns_to_cash_out_has_its_balance_bought_out(acme):
    acme.elect("ACME", "cashout", "2021-02")
    acme.bill("A1", "2021-01", ccf=312_000)
    acme.prices("2021-02", 7)
    acme.settle("2021-01", "2021-02")
    assert acme.pool("2021-02").adjustment == 0
    assert acme.ledger("2021-02") == [("2021-02", "ACME", "rollover_buyout", 200, 1_600)]
    assert balance(acme) == 0


def test_a_pool_that_loses_its_last_customer_is_bought_out(acme):
    acme.bill("A1", "2021-01", ccf=308_000)
    acme.enroll("A1", "2021-02")
    acme.settle("2021-01", "2021-02")
    assert acme.ledger("2021-02") == [("2021-02", "ACME", "rollover_buyout", -200, -1_000)]


def test_a_buyout_keeps_its_volume_and_follows_its_months_rate(acme):
    acme.elect("ACME", "cashout", "2021-02")
    acme.bill("A1", "2021-01", ccf=312_000)
    acme.settle("2021-01", "2021-02")

    acme.rates("2021-02", wacot="1.25")
    acme.bill("A1", "2021-01", ccf=312_500)
    acme.prices("2021-03", 9)
    acme.settle("2021-03")
    assert acme.ledger("2021-03") == [
        ("2021-01", "ACME", "rollover", 50, 0),
        ("2021-02", "ACME", "rollover_buyout", 0, 50),  # 200 Dth at 25 cents more
        ("2021-03", "ACME", "rollover_buyout", 50, 500),
    ]
    assert verify().differences == []


def test_what_an_issued_notice_will_repay_is_not_bought_out_as_well(acme):
    acme.bill("A1", "2021-01", ccf=320_000)
    acme.settle("2021-01")
    acme.notice("2021-02")
    acme.notice("2021-03")  # repays 32 × 31 = 992 of the 1,000
    acme.enroll("A1", "2021-02")  # back-dated, so February's 28,000 Dth were delivered for nobody
    acme.close("2021-02")
    assert acme.ledger("2021-02", kind="rollover_buyout") == [
        ("2021-02", "ACME", "rollover_buyout", 8 - 28_000, (8 - 28_000) * 5)
    ]
    assert verify().differences == []


def test_each_pool_of_a_seller_rolls_over_within_its_own_max_adcq(acme):
    acme.customer("W1", base=1_000, seller="ACME", option="wbs")  # 100 a day in summer, 75 in winter
    acme.bill("W1", "2021-01", ccf=62_000)
    acme.settle("2021-01")
    acme.notice("2021-02")
    assert (acme.pool("2021-02", option="wbs").adcq, acme.pool("2021-02").adcq) == (100, 1_000)
    assert balance(acme, option="wbs") == 3_100 - 25 * 28


def test_a_utility_that_starts_mid_year_brings_its_balances_with_it(acme):
    acme.opening_balance("ACME", "1550.5")
    acme.opening_balance("GONE", -40)
    acme.settle("2020-10")
    assert (acme.pool("2020-10").base_adcq, acme.pool("2020-10").adcq) == (800, 850)
    assert balance(acme) == D("0.5")
    assert acme.ledger() == [("2020-10", "GONE", "rollover_buyout", -40, -200)]
    assert verify().differences == []


def test_rollover_needs_no_price(acme):
    acme.bill("A1", "2021-07", ccf=217_310)
    acme.rates("2021-07", conversion_factor=1)
    acme.settle("2021-07")
    assert list(LedgerLine.objects.values_list("dth", "rate", "amount")) == [(31, None, 0)]
