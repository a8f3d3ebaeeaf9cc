"""What must hold whatever happens, tried on made-up corrections of every kind of fact."""

from collections import Counter
from contextlib import contextmanager
from datetime import timedelta
from decimal import Decimal as D

import pytest
from django.db import transaction
from hypothesis import given, settings
from hypothesis import strategies as st

from balancing.models import Document, Imbalance, IndexPoint, LedgerLine, PoolNotice, PropanePeriod
from balancing.rules import rollover
from balancing.verify import verify
from sellers.models import Bill, Enrollment, Rate
from sellers.month import Month
from tests.books import Books

FEBRUARY, MARCH, APRIL, MAY = Month(2021, 2).through(Month(2021, 5))
FS = "functional_storage"
POOLS = {
    "A1": ("ACME", "standard"),
    "A2": ("ACME", "wbs"),
    "A3": ("ACME", FS),
    "B1": ("BOLT", "standard"),
    "B2": ("BOLT", FS),
}


@pytest.fixture
def world(books):
    """ACME cashes out. BOLT rolls over until it turns to cash-out in May. CORE has no notice at all."""
    books.rates("2020-04", balancing_fee="0.0317")
    books.elect("BOLT", "rollover")
    books.elect("BOLT", "cashout", MAY)
    books.propane(MARCH, cost=777, ccf=100_000)
    books.prices(FEBRUARY, "6.01", point="Second Hub")
    for number, (account, (seller, option)) in enumerate(POOLS.items()):
        books.customer(account, base=101 + number, heat="7.7", seller=seller, option=option)
        books.bill(account, "2020-05", ccf=2_000)
        books.bill(account, "2020-07", ccf=3_000)
        books.bill(account, "2021-01-14", "2021-02-12", ccf=9_871)
        books.bill(account, "2021-02-12", "2021-03-15", ccf=8_123)
    books.customer("C1", base=50, heat=3)
    return books


@contextmanager
def undone():
    with transaction.atomic():
        yield
        transaction.set_rollback(True)


def net(lines):
    sums = Counter()
    for *key, volume, amount in lines:
        sums.update({(*key, "volume"): volume, (*key, "amount"): amount})
    return {key: figure for key, figure in sums.items() if figure}


CORRECTIONS = {
    "a rebill across two months": lambda b: b.bill("A1", "2021-02-12", "2021-03-15", ccf=1),
    "a late bill for one day": lambda b: b.bill("B1", "2021-03-31", "2021-04-01", ccf=1),
    "a cancel": lambda b: b.withdraw(Bill, customer__account="A2", start="2021-01-14"),
    "a summer bill": lambda b: b.bill("A1", "2020-06-01", "2020-06-02", ccf=1),
    "a cancelled summer bill": lambda b: b.withdraw(Bill, customer__account="B1", start="2020-07-01"),
    "a bill in the propane period": lambda b: b.bill("A2", "2020-04", ccf=500),
    "a back-dated switch": lambda b: b.enroll("A3", MARCH, "CORE", FS),
    "a switch before the books began": lambda b: b.enroll("B2", "2020-12", "ACME", FS),
    "a back-dated newcomer": lambda b: b.enroll("C1", MARCH, "ACME", FS),
    "a withdrawn enrollment": lambda b: b.withdraw(Enrollment, customer__account="B1"),
    "a closed account": lambda b: b.redate("A3", closed_on="2021-02-20"),
    "a late opening": lambda b: b.redate("B1", opened_on="2021-03-20"),
    "a price": lambda b: b.prices(MARCH, "-0.35"),
    "an index point": lambda b: b.put(IndexPoint(point="Second Hub")),
    "a monthly rate": lambda b: b.rates(FEBRUARY, conversion_factor="1.031"),
    "a standing rate": lambda b: b.rates("2020-09", factor_of_adjustment="1.02"),
    "a fee rate": lambda b: b.rates(MARCH, balancing_fee=0),
    "a propane cost": lambda b: b.propane(MARCH, cost=888, ccf=100_000),
}
# These undo or build on some of the above, so they come after them.
AFTERTHOUGHTS = {
    "a reopened account": lambda b: b.redate("A3", closed_on=None),
    "a blanked opening": lambda b: b.redate("B1", opened_on=None),
    "the method of a Seller with no notice": lambda b: b.elect("CORE", "rollover"),
    "a withdrawn index point": lambda b: b.withdraw(IndexPoint, point="Second Hub"),
    "a withdrawn rate": lambda b: b.withdraw(Rate, from_month=Month(2020, 9), name="factor_of_adjustment"),
    "a withdrawn propane period": lambda b: b.withdraw(PropanePeriod),
}


def assert_trued_up_alone(books, name, correct, month):
    """Alone, so that no other correction reaches its months for it. `verify` recomputes every month."""
    with undone():
        correct(books)
        books.close(month)
        true_ups = [line for line in (*books.ledger(month), *books.fees(month)) if line[0] != str(month)]
        assert true_ups, name
        assert verify().differences == [], name


def test_recomputing_only_the_changed_months_misses_none_whatever_kind_of_fact_changed(world):
    world.settle(FEBRUARY, MARCH)
    world.notice(APRIL)
    for name, correct in CORRECTIONS.items():
        assert_trued_up_alone(world, name, correct, APRIL)


def test_recomputing_only_the_changed_months_misses_none_when_a_correction_is_taken_back(world):
    world.settle(FEBRUARY, MARCH)
    for name in ("a closed account", "a late opening", "an index point", "a standing rate"):
        CORRECTIONS[name](world)
    world.enroll("C1", MARCH, "CORE")
    world.enroll("C1", APRIL)
    world.settle(APRIL)
    world.notice(MAY)
    for name, correct in AFTERTHOUGHTS.items():
        assert_trued_up_alone(world, name, correct, MAY)


ARRIVALS = st.lists(
    st.tuples(st.sampled_from(list(CORRECTIONS)), st.integers(0, 2)),
    min_size=4,
    max_size=10,
    unique_by=lambda arrival: arrival[0],
)


def test_the_books_are_the_same_whatever_order_corrections_arrive_in(world):
    months = [FEBRUARY, MARCH, APRIL]
    for month in months:
        world.notice(month)

    def books_after(arrivals):
        with undone():
            for turn, month in enumerate(months):
                for name in (name for name, when in arrivals if when == turn):
                    CORRECTIONS[name](world)
                world.close(month)
            # A buyout's volume is frozen when it is made, so it may depend on the order.
            return net(line for line in (*world.ledger(), *world.fees()) if line[2] != "rollover_buyout")

    @settings(max_examples=5)
    @given(ARRIVALS)
    def check(arrivals):
        assert books_after(arrivals) == books_after([(name, 0) for name, _ in sorted(arrivals)])

    check()


@given(
    st.integers(0, 5_000), st.integers(0, 5_000), st.decimals(-(10**6), 10**6, places=4), st.integers(28, 31)
)
def test_an_adjustment_stays_under_the_cap_and_repays_all_that_fits_and_no_more(base, room, balance, days):
    adcq = rollover.adjusted_adcq(base, base + room, balance, days)
    left = balance - (adcq - base) * days
    assert 0 <= adcq <= base + room
    assert min(0, balance) <= left <= max(0, balance)
    assert abs(left) < days or adcq in (0, base + room)


def test_every_dth_burned_is_delivered_or_bought_whatever_is_burned(installed):
    """Counted from the bills themselves, over a turn of the plan year, until the last balance is settled."""
    books = Books().open()
    books.elect("ACME", "rollover")
    books.elect("ACME", "cashout", MAY)
    accounts = {"A1": "standard", "W1": "wbs", "F1": FS}
    for account, option in accounts.items():
        books.customer(account, base=333, heat="21.7", seller="ACME", option=option)
    ccf = st.lists(st.integers(0, 60_000), min_size=4, max_size=4)

    @settings(max_examples=4)
    @given(st.fixed_dictionaries(dict.fromkeys(accounts, ccf)), st.integers(1, 27))
    def check(burned, read_day):
        reads = [FEBRUARY.start, *(m.start + timedelta(read_day) for m in (MARCH, APRIL, MAY)), MAY.end]
        with undone():
            for turn, month in enumerate(FEBRUARY.through(MAY)):
                books.notice(month)
                for account, bills in burned.items():
                    books.bill(account, reads[turn], reads[turn + 1], ccf=bills[turn])
                books.close(month)
            notices = PoolNotice.objects.all()
            bought = LedgerLine.objects.filter(kind__in=["cashout", "rollover_buyout", "wbs_purchase"])
            injected = LedgerLine.objects.filter(kind="storage_movement")
            supplied = sum(each.adcq * each.month.days for each in notices) + sum(each.dth for each in bought)
            used = D(sum(map(sum, burned.values()))) / 10 + sum(each.dth for each in injected)
            # Each pool's month is rounded to 0.0001 Dth as it is taken to the citygate.
            assert abs(supplied - used) <= D("0.00005") * Imbalance.objects.current().count()
            assert all(0 <= each.adcq <= each.max_adcq for each in notices)
            assert verify().differences == []

    check()


def test_wrong_facts_a_close_a_correction_and_a_revision_equal_a_first_close_on_the_right_facts(world):
    """BOLT's balance is bought out in May, so the revision must work that out again too."""
    world.settle(FEBRUARY, APRIL)
    world.notice(MAY)

    def books_after(in_time, too_late):
        with undone():
            for name in in_time:
                CORRECTIONS[name](world)
            world.close(MAY)
            for name in too_late:
                CORRECTIONS[name](world)
            world.close(MAY, revise="Corrected")
            statements = Document.objects.statements().filter(month=MAY).exclude(amount=0)
            return net([*world.ledger(), *world.fees()]), dict(statements.values_list("seller", "amount"))

    @settings(max_examples=5)
    @given(
        st.lists(st.sampled_from(list(CORRECTIONS)), min_size=3, max_size=8, unique=True), st.integers(0, 2)
    )
    def check(names, in_time):
        assert books_after(names[:in_time], names[in_time:]) == books_after(names, [])

    check()
