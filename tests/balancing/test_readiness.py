"""One check lists every cause, and whatever is refused, repeated or only tried stores nothing."""

from datetime import date

import pytest
from django.apps import apps
from django.core.management import CommandError
from django.db import connection
from django.test.utils import CaptureQueriesContext

from balancing.closing.draft import CloseDraft
from balancing.drafts.scope import CLOSE, NOTICE
from balancing.explain.posting import line_steps
from balancing.models import Price
from balancing.rules import ledger
from balancing.runs import answers
from balancing.runs.previews import preview
from balancing.verify import verify
from sellers.db.frozen import Frozen
from sellers.models import Normal
from sellers.month import Month
from sellers.refusal import Refusal
from tests.books import Books, command

OPTIONS = ("standard", "wbs", "functional_storage")


def stored():
    return {model: model.objects.count() for model in apps.get_models() if issubclass(model, Frozen)}


def causes(work):
    before = stored()
    with pytest.raises(Refusal) as refusal:
        work()
    assert stored() == before
    assert all(each.remedy for each in refusal.value.problems)
    return sorted(each.about.get("rate", each.code) for each in refusal.value.problems)


def one_of_each(books, number=1):
    for option in OPTIONS:
        books.customer(f"{option}{number}", base=100, heat=1, seller="ACME", option=option, start="2021-01")
        books.bill(f"{option}{number}", "2021-01", ccf=5_000)


def test_a_notice_lists_everything_that_blocks_it_at_once(installed):
    lacking = ["conversion_factor", "dtrp", "dtrs", "factor_of_adjustment", "peak_day_ratio", "storage_share"]
    books = Books().open(without=lacking)
    one_of_each(books)
    books.history("standard1", "2019-04", "2020-03", lambda month: 5)
    books.weather("2019-04", "2020-01")
    books.withdraw(Normal, month=7)
    assert causes(lambda: books.notice("2021-01")) == sorted(
        [*lacking, "missing_normals", "missing_weather", "missing_weather"]
    )


def test_a_close_lists_everything_that_blocks_it_at_once(installed):
    lacking = ["balancing_fee", "fuel_loss", "storage_gas_price", "wacot", "wbs_price"]
    books = Books().open(without=lacking)
    one_of_each(books)
    books.notice("2021-01")
    books.withdraw(Price, date__day__in=[1, 2, 3, 4, 5, 20, 21, 22, 23, 24])
    assert causes(lambda: books.close("2021-01", today="2021-01-20")) == sorted(
        [*lacking, "not_ended", "price_gap", "price_gap"]
    )


def test_a_missing_conversion_factor_does_not_hide_the_rates_that_the_cash_out_will_need(installed):
    books = Books().open(last="2020-04")
    books.customer("A1", base=1_000, seller="ACME")
    books.bill("A1", "2020-07-01", "2020-07-11", ccf=12_000)
    books.notice("2020-07")
    assert causes(lambda: books.close("2020-07")) == ["conversion_factor", "fuel_loss", "no_prices", "wacot"]


def test_a_true_up_is_blocked_by_what_its_own_month_lacks(books):
    one_of_each(books)
    books.settle("2021-01")
    books.notice("2021-02")
    books.withdraw(Price, date__month=1)
    assert causes(lambda: books.close("2021-02")) == ["no_prices"]


def test_warnings_do_not_block(books):
    books.customer("A1", base=1_000, seller="ACME")
    books.bill("A1", "2020-06-01", "2020-06-21", ccf=20_000)
    command("notice", "2020-06")
    printed = command("close", "2020-06")
    assert "Warning: 1 of 1 customers are on a default profile" in printed
    assert "Warning: 33.3% of the gas for June 2020 is not billed yet" in printed
    assert "Closed 2020-06" in printed


def test_a_refused_command_gives_each_cause_with_its_remedy(books):
    books.customer("A1", seller="ACME")
    with pytest.raises(
        CommandError, match=r"nothing was stored.\n- There is no notice for 2020-06. Issue it"
    ):
        command("close", "2020-06")


@pytest.mark.parametrize(("kind", "shown"), [(NOTICE, "ACME standard: ADCQ 13"), (CLOSE, "cashout: 97.0000")])
def test_trying_or_repeating_a_command_stores_nothing(books, kind, shown):
    one_of_each(books)
    if kind == CLOSE:
        books.notice("2021-01")
    before = stored()
    assert shown in command(kind, "2021-01", "--dry-run")
    assert stored() == before
    command(kind, "2021-01")
    after = stored()
    assert "already" in command(kind, "2021-01")
    assert stored() == after != before


def test_a_close_that_fails_at_its_last_step_leaves_nothing(books, monkeypatch):
    one_of_each(books)
    books.notice("2021-01")
    before = stored()
    monkeypatch.setattr(CloseDraft, "_store_customers", lambda *_: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        books.close("2021-01")
    assert stored() == before


def test_a_preview_follows_the_facts(books):
    books.customer("A1", base=1_000, seller="ACME")
    books.notice("2021-01")
    for ccf, amount in ((32_000, "500.00"), (33_000, "1000.00")):
        books.bill("A1", "2021-01", ccf=ccf)
        (line,) = preview(CLOSE, Month(2021, 1), date(2021, 2, 5)).figures["lines"]
        assert line["amount"] == amount


def test_no_query_is_made_for_each_customer(books):
    books.rates("2020-04", balancing_fee="0.01")

    def queries():
        with connection.cursor() as cursor, CaptureQueriesContext(connection) as made:
            cursor.execute("SAVEPOINT trial")
            books.settle("2021-01")
            verify()
            cursor.execute("ROLLBACK TO SAVEPOINT trial")
        return len(made)

    one_of_each(books)
    few = queries()
    for number in range(2, 6):
        one_of_each(books, number)
    assert queries() == few


def test_a_preview_cached_by_another_version_is_not_used(books, monkeypatch):
    books.customer("A1", base=1_000, seller="ACME")
    books.notice("2021-01")
    books.bill("A1", "2021-01", ccf=32_000)
    with monkeypatch.context() as earlier:
        earlier.setattr(answers, "VERSION", "0.0.1")
        earlier.setattr(ledger, "amount", lambda dth, rate: dth)
        stale = preview(CLOSE, Month(2021, 1), date(2021, 2, 5))
    fresh = preview(CLOSE, Month(2021, 1), date(2021, 2, 5))
    assert fresh.digest != stale.digest
    books.close("2021-01", digest=fresh.digest)
    assert books.ledger() == [("2021-01", "ACME", "cashout", 100, 500)]


def test_one_record_gives_a_new_charge_its_line_and_its_explanation(books, monkeypatch):
    books.customer("A1", base=1_000, seller="ACME")
    books.notice("2021-01")
    books.bill("A1", "2021-01", ccf=31_000)
    handling = ledger.Charge("Handling", lambda pool: pool.billed, "dtrp", explanation="The gas billed")
    monkeypatch.setitem(ledger.CHARGES, "handling", handling)
    monkeypatch.setitem(ledger.AT_ENTERED_RATE, "handling", "dtrp")
    [line] = books.draft(CLOSE, "2021-01").lines
    assert (line.kind, line.dth, line.amount) == ("handling", 3_100, 1_550)
    assert line_steps(line, line.imbalance)[0].formula == "The gas billed"
