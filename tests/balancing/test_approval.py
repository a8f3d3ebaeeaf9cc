import pytest

from balancing.closing import approval
from balancing.drafts.scope import CLOSE
from balancing.models import Close, HeldClose, Price, Utility, Waiver
from sellers.month import Month
from sellers.refusal import Refusal


@pytest.fixture
def acme(books):
    books.customer("A1", base=1_000, seller="ACME")
    books.bill("A1", "2021-01", ccf=32_000)
    books.notice("2021-01")
    return books


def ask(books, **more):
    Utility(id=1, closes_need_approval=True).save()
    with pytest.raises(approval.HeldForApproval):
        books.close("2021-01", by="clerk", **more)
    return approval.held(Month(2021, 1))


def approve(books, digest, by="supervisor", **more):
    return books.close("2021-01", by=by, approving=True, digest=digest, **more)


def test_a_previewed_close_is_posted_only_while_its_figures_hold(acme):
    seen = acme.draft(CLOSE, "2021-01").digest
    acme.prices("2021-01", 5)
    with pytest.raises(approval.FiguresChanged):
        acme.close("2021-01", digest=seen)
    acme.prices("2021-01", 4)
    acme.close("2021-01", digest=seen)
    assert acme.ledger() == [("2021-01", "ACME", "cashout", 100, 500)]


def test_a_held_close_posts_nothing_until_a_second_person_approves_it(acme):
    ask(acme)
    held = ask(acme)
    assert (HeldClose.objects.count(), acme.ledger()) == (1, [])
    with pytest.raises(approval.NotSecondPerson):
        approve(acme, held.digest, by="clerk")
    approve(acme, held.digest)
    assert list(Close.objects.values_list("by", "approved_by")) == [("clerk", "supervisor")]


def test_nobody_approves_a_close_that_nobody_asked_for(acme):
    with pytest.raises(approval.NotSecondPerson):
        approve(acme, acme.draft(CLOSE, "2021-01").digest)


def test_changed_figures_must_be_asked_for_again_even_if_the_approver_has_seen_them(acme):
    held = ask(acme)
    acme.bill("A1", "2021-01", ccf=99_000)
    for digest in (held.digest, acme.draft(CLOSE, "2021-01").digest):
        with pytest.raises(approval.FiguresChanged):
            approve(acme, digest)
    approve(acme, ask(acme).digest)
    assert acme.ledger() == [("2021-01", "ACME", "cashout", 6_800, 34_000)]


def test_a_changed_customer_fee_is_a_changed_figure(acme):
    held = ask(acme)
    acme.rates("2021-01", balancing_fee="0.01")
    with pytest.raises(approval.FiguresChanged):
        approve(acme, held.digest)


def test_a_waiver_asked_for_with_a_held_close_is_kept_only_once_that_is_approved(acme):
    acme.withdraw(Price, date__range=["2021-01-10", "2021-01-20"])
    held = ask(acme, waiver="Not published")
    assert not Waiver.objects.exists()
    with pytest.raises(Refusal, match="gap in the prices"):
        approve(acme, held.digest)
    approve(acme, held.digest, waiver=held.waiver)
    assert Waiver.objects.get().reason == "Not published"
