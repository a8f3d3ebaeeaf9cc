"""The doubts before a close. Each story ends with the right money; a cash-out costs $5 a Dth."""

from datetime import date
from decimal import Decimal

import pytest
from django.db.models import Sum

from balancing.closing import prices, rebills
from balancing.doubts.acceptances import Doubted
from balancing.models import Close, IndexPoint, LedgerLine, Price, Thresholds, Waiver
from balancing.verify import verify
from sellers.models import Weather
from sellers.month import Month
from tests.balancing.doubts.conftest import doubts
from tests.books import days_of, report
from tests.tampering import unguarded

JANUARY = Month(2021, 1)


def refused(books, month):
    with pytest.raises(Doubted):
        books.close(month, strict=True)
    return not Close.objects.filter(month=month).exists()


def charged():
    return LedgerLine.objects.aggregate(total=Sum("amount"))["total"] or 0


def test_a_month_with_no_usage_loaded_waits_for_its_bills(january):
    assert doubts(january, "close", "2021-01") == [("unbilled", "2021-01", 31_000)]
    assert refused(january, "2021-01")

    january.bill("A1", "2021-01", ccf=345_000)
    january.close("2021-01", strict=True)
    assert charged() == 17_500


@pytest.mark.parametrize(("ccf", "doubted"), [(465_000, False), (464_999, True)])
def test_unbilled_gas_is_doubted_only_over_85_percent(books, ccf, doubted):
    books.customer("A1", base=15_000, seller="ACME")
    books.customer("A2", base=85_000, seller="ACME")
    books.notice("2021-01")
    books.bill("A1", "2021-01", ccf=ccf)  # 465,000 is exactly as planned
    assert bool(doubts(books, "close", "2021-01")) == doubted


def test_a_tenfold_file_is_doubted_and_flags_only_its_own_pool(january):
    january.customer("Z1", base=100, seller="ZENITH")
    january.bill("Z1", "2021-01", ccf=3_100)
    january.bill("A1", "2021-01", ccf=3_450_000)
    assert doubts(january, "close", "2021-01") == [("usage_far", "ACME standard 2021-01", 314_000)]
    lines = january.draft("close", "2021-01").summary()["lines"]
    assert [line["flag"] for line in lines] == ["Usage is far from the profiles", ""]
    assert refused(january, "2021-01")

    january.bill("A1", "2021-01", ccf=345_000)
    january.close("2021-01", strict=True)
    assert january.ledger(seller__code="ACME") == [("2021-01", "ACME", "cashout", 3_500, 17_500)]


@pytest.mark.parametrize(
    ("ccf", "doubted"), [("620000", 0), ("620000.0001", 1), ("155000", 0), ("154999.9999", 1)]
)
def test_usage_is_doubted_only_over_twice_or_under_half(january, ccf, doubted):
    january.bill("A1", "2021-01", ccf=ccf)
    assert len(doubts(january, "close", "2021-01")) == doubted


@pytest.mark.parametrize(("ccf", "doubted"), [(1_310, 0), (1_311, 1)])
def test_a_small_pool_is_doubted_only_over_100_dth_away(books, ccf, doubted):
    books.customer("A1", base=10, seller="ACME")
    books.notice("2021-01")
    books.bill("A1", "2021-01", ccf=ccf)
    assert len(doubts(books, "close", "2021-01")) == doubted


def test_usage_is_set_against_the_weather_of_the_billed_days_alone(books):
    books.customer("A1", base=0, heat=100, seller="ACME")  # 3,000 Ccf on a normal January day
    books.notice("2021-01")
    books.bill("A1", "2021-01-01", "2021-01-11", ccf=70_000)
    assert doubts(books, "close", "2021-01") == [("usage_far", "ACME standard 2021-01", 4_000)]

    books.put(*(Weather(date=day, hdd=70 if day.day <= 10 else 0) for day in days_of("2021-01")))
    assert doubts(books, "close", "2021-01") == []


def test_a_rebill_in_an_old_month_is_doubted_on_the_short_road(books, monkeypatch):
    for account in ("A1", "A2"):
        books.customer(account, base=0, heat=100, seller="ACME")
        books.history(account, "2020-12", "2021-02", lambda month: 3_000)
    books.settle("2020-12", "2021-01")
    books.notice("2021-02")
    books.weather("2020-12", hdd=40)  # after its close, so 2 × 31 × 4,000 Ccf are now expected
    books.bill("A1", "2020-12", ccf=930_000)
    amended, amend = [], rebills._amend
    monkeypatch.setattr(rebills, "_amend", lambda *given: (amended.append(given[2]), amend(*given)))

    assert doubts(books, "close", "2021-02") == [("usage_far", "ACME standard 2020-12", 77_500)]
    assert amended == [[Month(2020, 12)]]


def test_a_wbs_price_of_49_823_is_doubted_on_the_lines_that_it_prices(books):
    books.customer("W1", base=10_000, seller="ACME", option="wbs")  # buys 7,750 Dth in January
    books.notice("2021-01")
    books.bill("W1", "2021-01", ccf=345_000)
    books.rates("2021-01", wbs_price="49.823")
    assert doubts(books, "close", "2021-01") == [("rate_far", "wbs_price 2021-01", Decimal("339628.25"))]
    lines = books.draft("close", "2021-01").summary()["lines"]
    assert {line["kind"]: line["flag"] for line in lines} == {
        "cashout": "",
        "wbs_purchase": "Check the WBS price",
    }
    assert refused(books, "2021-01")

    books.rates("2021-01", wbs_price="4.9823")
    books.close("2021-01", strict=True)
    assert books.ledger(kind="wbs_purchase") == [
        ("2021-01", "ACME", "wbs_purchase", 7_750, Decimal("38612.83"))
    ]


@pytest.mark.parametrize(
    ("december", "month", "doubted"),
    [("1", "2", 0), ("1", "2.00000001", 1), ("1", "0.5", 0), ("1", "0", 1), ("0", "9", 0), ("-1", "9", 0)],
)
def test_a_rate_is_doubted_past_twice_or_half_of_a_positive_base(january, december, month, doubted):
    january.bill("A1", "2021-01", ccf=345_000)
    january.rates("2020-12", wacot=december)
    january.rates("2021-01", wacot=month)
    assert len(doubts(january, "close", "2021-01")) == doubted


def test_a_standing_rate_is_doubted_until_a_close_has_charged_it(january):
    january.rates("2020-04", balancing_fee="0.01")
    january.rates("2020-06", balancing_fee="0.1")
    january.history("A1", "2021-01", "2021-02", lambda month: 11_000)
    assert doubts(january, "close", "2021-01") == [("rate_far", "balancing_fee 2020-06", 2_790)]
    january.close("2021-01")
    january.notice("2021-02")
    assert doubts(january, "close", "2021-02") == []


@pytest.mark.parametrize(
    ("rates", "stakes"),
    [
        ({"conversion_factor": "1.03"}, []),
        ({"conversion_factor": "1.031"}, [961]),
        ({"conversion_factor": "1.3"}, [9_300]),
        ({"factor_of_adjustment": "1.1"}, [3_100]),
    ],
)
def test_a_factor_that_moved_by_over_3_percent_is_doubted(january, rates, stakes):
    january.bill("A1", "2021-01", ccf=310_000)
    january.rates("2021-01", **rates)
    assert [stake for *_, stake in doubts(january, "close", "2021-01")] == stakes


def test_a_conversion_factor_out_of_range_is_doubted_although_it_has_not_moved(january):
    january.bill("A1", "2021-01", ccf=310_000)
    for month in ("2020-12", "2021-01"):
        january.rates(month, conversion_factor="1.16")
    assert doubts(january, "close", "2021-01") == [("factor_far", "conversion_factor 2021-01", 310)]
    Thresholds(id=1, conversion_most=Decimal("1.16")).save()
    assert doubts(january, "close", "2021-01") == []


@pytest.mark.parametrize(("midpoint", "stakes"), [(12, []), (40, [126_000]), ("1.3", [9_450])])
def test_the_index_is_doubted_past_three_times_or_a_third(january, midpoint, stakes):
    january.bill("A1", "2021-01", ccf=345_000)
    january.prices("2021-01", midpoint)
    assert [stake for *_, stake in doubts(january, "close", "2021-01")] == stakes


def test_an_index_point_with_no_prices_is_doubted_until_they_are_loaded(january):
    january.bill("A1", "2021-01", ccf=345_000)
    january.put(IndexPoint(point="Dearer Hub"))
    assert doubts(january, "close", "2021-01") == [("thin_point", "Dearer Hub 2021-01", 14_000)]
    assert refused(january, "2021-01")

    january.put(*(Price(date=day, point="Dearer Hub", midpoint=6) for day in days_of("2021-01")[:15]))
    assert len(doubts(january, "close", "2021-01")) == 1
    january.prices("2021-01", 6, "Dearer Hub")
    january.close("2021-01", strict=True)
    assert charged() == 3_500 * 7


@pytest.mark.parametrize("by_the_first_release", [False, True])
def test_a_waiver_of_five_days_does_not_quietly_cover_thirty(january, by_the_first_release):
    january.bill("A1", "2021-01", ccf=345_000)
    january.withdraw(Price, date__range=("2021-01-10", "2021-01-14"))
    prices.waive(JANUARY, "Not published", by="boss", today=date(2021, 2, 5))
    assert Waiver.objects.get().gaps == [["2021-01-10", "2021-01-14"]]
    if by_the_first_release:
        with unguarded():
            Waiver.objects.update(gaps=None)
    assert doubts(january, "close", "2021-01") == []

    january.withdraw(Price, date__range=("2021-01-02", "2021-01-31"))
    assert doubts(january, "close", "2021-01") == [("gap_grown", "2021-01", Decimal("11290.32"))]
    assert refused(january, "2021-01")
    january.prices("2021-01", 5)
    january.close("2021-01", strict=True)
    assert charged() == 3_500 * 6


def test_a_mistyped_closing_date_that_leaves_gas_in_no_pool_is_doubted(january):
    january.bill("A1", "2021-01", ccf=345_000)
    january.redate("A1", closed_on="2020-01-31")
    assert doubts(january, "close", "2021-01") == [("outside_service", "close of 2021-01", 34_500)]
    assert refused(january, "2021-01")

    january.redate("A1", closed_on="2022-01-31")
    january.close("2021-01", strict=True)
    assert charged() == 17_500


def test_a_little_gas_outside_the_dates_of_service_is_only_a_warning(january):
    january.bill("A1", "2021-01", ccf=345_000)
    january.customer("A2", base=100, seller="ACME", opened_on="2021-01-05", closed_on="2021-01-26")
    january.customer("A3", base=100, closed_on="2020-01-01")  # on sales service, so no Seller's concern
    for account in ("A2", "A3"):
        january.bill(account, "2021-01", ccf=3_100)
    draft = january.draft("close", "2021-01")
    assert draft.doubts == []
    said = "100 Dth billed in January 2021 lies outside the dates of service of account A2."
    assert said in [each.message for each in draft.warnings]


def test_gas_outside_the_dates_is_told_as_of_the_draft_whatever_is_edited_meanwhile(january):
    january.bill("A1", "2021-01", ccf=345_000)
    january.redate("A1", closed_on="2020-01-31")
    draft = january.draft("close", "2021-01")
    january.redate("A1", closed_on=None)
    assert [each.code for each in draft.doubts] == ["outside_service"]


def test_clearing_a_closing_date_for_a_new_occupant_does_not_charge_the_old_seller(books):
    books.customer("A1", base=10_000, seller="ACME")
    books.customer("A2", base=1_000, seller="ACME", closed_on="2020-12-01")
    books.history("A1", "2020-12", "2021-02", lambda month: 10_000)
    books.settle("2020-12", "2021-01")
    books.notice("2021-02")
    books.redate("A2", closed_on=None)
    assert doubts(books, "close", "2021-02") == [("put_back", "close of 2021-02", 6_200)]
    assert refused(books, "2021-02")

    books.enroll("A2", "2020-12")  # on sales service since the old occupant left
    books.close("2021-02", strict=True)
    assert charged() == 0
    assert not verify().differences


def test_doubts_are_ranked_by_what_is_at_stake_with_gas_at_the_cashout_rate(january):
    january.bill("A1", "2021-01", ccf=3_450_000)  # 314,000 Dth over, at $4 + the WACOT
    january.rates("2021-01", wacot=3, storage_gas_price=30)
    assert [(code, stake) for code, _, stake in doubts(january, "close", "2021-01")] == [
        ("usage_far", 314_000),
        ("rate_far", 628_000),
        ("rate_far", 0),
    ]


def test_verify_runs_no_check(january, monkeypatch):
    january.close("2021-01")
    monkeypatch.setattr(Thresholds, "current", lambda: 1 / 0)
    assert not verify().differences


def test_the_unassigned_report_has_each_month_of_gas_outside_the_dates_of_service(books):
    books.customer("A1", seller="ACME", closed_on="2020-12-22")
    books.customer("Z1", seller="ZENITH", opened_on="2020-12-17")
    books.customer("SALES", closed_on="2020-12-22")
    for account in ("A1", "Z1", "SALES"):
        books.bill(account, "2020-12-12", "2021-01-11", ccf=300)

    def rows(*flags):
        return [
            (row["account"], row["flow_month"], Decimal(row["ccf"])) for row in report("unassigned", *flags)
        ]

    assert rows() == [("A1", "2020-12", 100), ("A1", "2021-01", 100), ("Z1", "2020-12", 50)]
    assert rows("--month", "2021-01") == [("A1", "2021-01", 100)]
    assert rows("--seller", "ZENITH") == [("Z1", "2020-12", 50)]
    assert rows("--from", "2021-02") == []


def test_a_standing_factor_mistyped_before_the_books_began_is_doubted_at_their_first_close(january):
    january.rates("2020-09", factor_of_adjustment="1.1")
    january.history("A1", "2021-01", "2021-02", lambda month: 10_000)
    assert doubts(january, "close", "2021-01") == [("factor_far", "factor_of_adjustment 2020-09", 3_100)]
    january.close("2021-01")
    january.notice("2021-02")
    assert doubts(january, "close", "2021-02") == []
