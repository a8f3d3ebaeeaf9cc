"""F1 burns 1,000 Ccf a day and 100 a degree day, so 453,000 Ccf of heat in a year of 4,530 degree days.

A quarter of that, 11,325 Dth, is stored. Its winter heat load is 39,200 Dth: 6,000 in November, 9,300 in
December and in January, 8,400 in February and 6,200 in March.
"""

from decimal import Decimal as D

import pytest

from balancing.notices.redetermine import redetermine
from balancing.verify import verify
from sellers.models import Profile
from sellers.refusal import Refusal
from storage.models import StoragePlan
from tests.books import Books

FS = "functional_storage"
END_OF_DECEMBER = D("6904.7832")  # 11,325 × 23,900 ÷ 39,200
TRANSFERS = ["storage_purchase", "storage_sale", "dtrp", "dtrs"]


@pytest.fixture
def acme(books):
    books.customer("F1", base=1_000, heat=100, seller="ACME", option=FS)
    return books


def transfers(books):
    books.settle("2020-12", "2021-01")
    assert verify().differences == []
    return [line[1:] for line in books.ledger(kind__in=TRANSFERS)]


def test_the_tcr_is_the_adsu_plus_the_peak_day_heat_load_and_is_split_three_ways(acme):
    acme.notice("2020-04")
    plan, pool = StoragePlan.objects.get(), acme.pool("2020-04", option=FS)
    assert (plan.ablu, plan.ahlr, plan.pdhlr) == (365_000, 453_000, 4_530)
    assert (pool.tcr, pool.storage_capacity, pool.peaking_capacity) == (553, D("113.25"), D("22.65"))
    assert pool.pipeline_capacity == D("417.1")


def test_the_notice_gives_the_five_items_of_the_leaves(acme):
    acme.customer("F2", base=1_000, heat=100, seller="ACME", option=FS, start="2021-01")
    acme.notice("2021-01")
    pool = acme.pool("2021-01", option=FS)
    assert (pool.adcq, pool.max_adcq, pool.fasc) == (627, 627, 22_650)  # 2 × (400 − 86.6709)
    assert (pool.purchase_dth, pool.dtrp, pool.dtrs) == (END_OF_DECEMBER, D("0.5"), D("0.2"))


def test_storage_fills_evenly_to_october_and_is_drawn_down_with_the_heat_load(acme):
    acme.notice("2020-04")
    plan = StoragePlan.objects.get()
    assert (plan.inventory_04, plan.inventory_10) == (D("1587.6168"), 11_325)  # 30 days of 214
    assert (plan.inventory_12, plan.inventory_03) == (END_OF_DECEMBER, 0)
    assert (plan.dcq_04, plan.dcq_01) == (D("252.9206"), D("313.3291"))


def test_the_fasc_is_no_more_than_the_winter_can_draw(acme):
    acme.rates("2020-04", storage_share="0.9")
    acme.notice("2021-01")
    assert (acme.pool("2021-01", option=FS).fasc, acme.pool("2021-01", option=FS).adcq) == (39_200, 100)


def test_shares_of_more_than_the_whole_block_the_notice(acme):
    acme.rates("2020-04", storage_share="0.96")
    with pytest.raises(Refusal, match="more than 1"):
        acme.notice("2021-01")


def test_a_leap_year_has_366_days_of_base_load_and_a_day_more_of_heat(installed):
    books = Books().open("2023-04", "2023-04")
    books.customer("F1", base=1_000, heat=100, seller="ACME", option=FS)
    books.notice("2023-04")
    plan = StoragePlan.objects.get()
    assert (plan.ablu, plan.ahlr, plan.winter_heat, plan.inventory_03) == (366_000, 456_000, 39_500, 0)


def test_a_customer_with_no_heat_load_stores_nothing(books):
    books.customer("F1", base=1_000, seller="ACME", option=FS)
    books.settle("2021-01")
    pool = books.pool("2021-01", option=FS)
    assert (pool.fasc, pool.tcr, pool.pipeline_capacity, pool.year_adcqs) == (0, 100, 100, [100] * 12)
    assert books.ledger() == []


def test_a_customer_that_uses_more_in_summer_stores_nothing(books):
    books.weather("2019-04", "2020-03")
    books.customer("F1", seller="ACME", option=FS)
    books.history("F1", "2019-04", "2020-03", lambda month: 100 if month.is_winter else 500)
    books.notice("2020-04")
    plan = StoragePlan.objects.get()
    assert (plan.ahlr, plan.fasc, plan.tcr, plan.dcq_07, plan.dcq_01) == (0, 0, 50, 50, 10)


def test_an_injection_is_gas_delivered_that_is_no_imbalance(acme):
    acme.bill("F1", "2020-04", ccf=60_000)
    acme.settle("2020-04")
    assert acme.ledger() == [
        ("2020-04", "ACME", "cashout", D("-2.3832"), D("-11.92")),  # only the ADCQ's rounding, to 253
        ("2020-04", "ACME", "storage_movement", D("1587.6168"), 0),
    ]


def test_a_switch_between_sellers_in_midwinter_moves_the_gas_with_no_dtrp_or_dtrs(acme):
    acme.enroll("F1", "2021-01", "BOLT", FS)
    assert transfers(acme) == [
        ("ACME", "storage_sale", -END_OF_DECEMBER, D("-20714.35")),
        ("BOLT", "storage_purchase", END_OF_DECEMBER, D("20714.35")),
    ]


def test_a_customer_from_sales_service_brings_the_dtrp(books):
    books.customer("F1", base=1_000, heat=100, seller="ACME", option=FS, start="2021-01")
    assert transfers(books) == [
        ("ACME", "dtrp", END_OF_DECEMBER, D("3452.39")),
        ("ACME", "storage_purchase", END_OF_DECEMBER, D("20714.35")),
    ]


def test_a_return_to_sales_service_brings_the_dtrs(acme):
    acme.enroll("F1", "2021-01")
    assert transfers(acme) == [
        ("ACME", "dtrs", -END_OF_DECEMBER, D("-1380.96")),
        ("ACME", "storage_sale", -END_OF_DECEMBER, D("-20714.35")),
    ]


@pytest.mark.parametrize("leaves_by", ["closing", "changing option"])
def test_a_closed_account_or_a_change_of_option_sells_the_gas_with_no_dtrs(acme, leaves_by):
    if leaves_by == "closing":
        acme.redate("F1", closed_on="2021-01-01")
    else:
        acme.enroll("F1", "2021-01", "ACME")
    assert transfers(acme) == [("ACME", "storage_sale", -END_OF_DECEMBER, D("-20714.35"))]


def test_storage_is_empty_in_april_so_a_newcomer_buys_none(acme):
    acme.enroll("F1", "2021-04", "BOLT", FS)
    acme.settle("2021-03", "2021-04")
    assert acme.ledger(kind__in=TRANSFERS) == []


def test_a_redetermination_buys_the_change_in_inventory_with_no_dtrp(acme):
    acme.settle("2020-10")
    acme.customer("F1", base=1_000, heat=120)
    redetermine("Misread meter", by="supervisor", account="F1")
    acme.settle("2020-11")
    assert acme.pool("2020-11", option=FS).purchase_dth == 2_265
    assert acme.ledger(kind__in=TRANSFERS) == [("2020-11", "ACME", "storage_purchase", 2_265, 6_795)]
    assert verify().differences == []


def test_redetermining_the_year_with_a_smaller_share_sells_the_surplus(acme):
    acme.settle("2020-10")
    acme.rates("2020-04", storage_share="0.2")
    redetermine("Mistyped share", by="supervisor")
    acme.settle("2020-11")
    assert acme.ledger(kind__in=TRANSFERS) == [("2020-11", "ACME", "storage_sale", -2_265, -6_795)]
    assert verify().differences == []


def test_a_notice_freezes_no_profile_for_a_customer_that_is_not_in_it(acme):
    acme.customer("F2", base=1_000, heat=100, seller="ACME", option=FS)
    acme.enroll("F2", "2021-01")
    acme.notice("2021-01")
    assert list(Profile.objects.values_list("customer__account", flat=True)) == ["F1"]


def test_a_new_peak_day_ratio_or_share_waits_for_the_next_plan_year(acme):
    acme.rates("2020-05", peak_day_ratio="0.02", peaking_share="0.1")
    acme.notice("2021-03")
    acme.notice("2021-04")
    pools = [acme.pool(month, option=FS) for month in ("2021-03", "2021-04")]
    assert [(pool.tcr, pool.peaking_capacity) for pool in pools] == [(553, D("22.65")), (1_006, D("90.6"))]


@pytest.mark.parametrize(("enrolled", "warned"), [("2020-12", False), ("2021-01", True)])
def test_the_first_notice_warns_before_charging_for_gas_that_a_seller_may_already_own(
    books, enrolled, warned
):
    books.customer("F1", base=1_000, heat=100, seller="ACME", option=FS, start=enrolled)
    warnings = books.draft("notice", "2021-01").warnings
    assert any("6,905 Dth" in each.message for each in warnings) == warned
