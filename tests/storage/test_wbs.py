from decimal import Decimal as D

import pytest

from sellers.models import PlanShare
from sellers.planning import batch
from sellers.refusal import Refusal
from tests.books import Books, report


@pytest.fixture
def acme(books):
    """It needs 100 Dth a day in summer, 400 from December to February, and 300 in November and March."""
    books.customer("W1", base=1_000, heat=100, seller="ACME", option="wbs")
    return books


@pytest.fixture
def no_share(installed):
    books = Books().open(without=["storage_share"])
    books.customer("A1", base=1_000, seller="ACME")
    return books


def test_the_seller_buys_the_storage_share_of_each_winter_month_and_delivers_the_rest(acme):
    acme.notice("2020-12")
    pool = acme.pool("2020-12", option="wbs")
    assert pool.year_adcqs == [200, 100, 100, 100, 100, 100, 200, 225, 300, 300, 300, 225]
    assert (pool.adcq, pool.max_adcq, pool.wbs_dth) == (300, 300, 3_100)
    assert pool.wbsv == 75 * (30 + 31) + 100 * (31 + 31 + 28)


def test_wbs_gas_is_bought_from_november_at_the_months_price_and_is_no_imbalance(acme):
    acme.bill("W1", "2020-11", ccf=90_100)
    acme.settle("2020-10", "2020-11")
    assert acme.ledger() == [
        ("2020-11", "ACME", "cashout", 10, 50),
        ("2020-11", "ACME", "wbs_purchase", 2_250, 13_500),
    ]


def test_a_leap_year_allocates_a_day_more(installed):
    books = Books().open("2023-04", "2023-04")
    books.customer("W1", base=1_000, heat=100, seller="ACME", option="wbs")
    books.notice("2024-02")
    pool = books.pool("2024-02", option="wbs")
    assert (pool.adcq, pool.wbs_dth, pool.wbsv) == (300, 2_900, 75 * 61 + 100 * 91)


def test_a_new_storage_share_waits_for_the_following_april(acme):
    acme.rates("2020-05", storage_share="0.5")
    acme.notice("2021-03")
    acme.notice("2021-04")
    assert [acme.pool(month, option="wbs").wbsv for month in ("2021-03", "2021-04")] == [13_575, 27_150]


def test_the_customers_allocations_add_up_to_the_wbsv(acme):
    acme.customer("W2", base="3.3333", seller="ACME", option="wbs")  # R = 0.3333, B = 0.0833
    acme.notice("2020-12")
    assert [D(row["wbsv"]) for row in report("allocations")] == [13_575, D("12.5783")]
    assert acme.pool("2020-12", option="wbs").wbsv == D("13587.5783")


def test_a_share_is_not_asked_for_until_someone_needs_it_and_is_then_frozen(no_share):
    no_share.notice("2020-06")
    no_share.enroll("A1", "2020-07", "ACME", "wbs")
    with pytest.raises(Refusal, match=r"storage_share\) is missing for 2020-07"):
        no_share.notice("2020-07")
    no_share.rates("2020-07", storage_share="0.2")
    no_share.notice("2020-07")

    no_share.rates("2020-07", storage_share="0.9")
    no_share.customer("W2", base=1_000, seller="ACME", option="wbs", start="2020-08")
    no_share.notice("2020-08")
    assert no_share.pool("2020-08", option="wbs").wbsv == 2 * 20 * 151


def test_a_second_value_after_april_is_a_change_even_if_nobody_needed_the_first(no_share):
    no_share.rates("2020-06", storage_share="0.2")
    no_share.rates("2020-08", storage_share="0.4")
    no_share.enroll("A1", "2020-09", "ACME", "wbs")
    no_share.notice("2020-09")
    assert PlanShare.objects.get(name="storage_share").value == D("0.2")


def test_a_share_missing_for_one_batch_blocks_although_another_batch_found_it(installed, monkeypatch):
    books = Books().open(without=["storage_share"])
    first = books.customer("F1", base=1_000, heat=100)
    books.customer("F2", base=1_000, heat=100)
    monkeypatch.setattr(batch, "SIZE", first.pk)
    books.settle("2020-06")
    books.notice("2020-07")
    books.rates("2020-07", storage_share="0.2")
    books.enroll("F1", "2020-07", "ACME", "functional_storage")
    books.enroll("F2", "2020-06", "ACME", "functional_storage")
    with pytest.raises(Refusal, match=r"storage_share\) is missing for 2020-06"):
        books.close("2020-07")
