"""Lives through the demo's months as a clerk would."""

import tempfile
from collections.abc import Callable, Iterable
from datetime import date, timedelta
from pathlib import Path

from django.db.models import Sum

from balancing.drafts.scope import CLOSE, NOTICE, Request
from balancing.models import LedgerLine, PoolNotice, Schedule, Utility
from balancing.portal import questions
from balancing.runs import steps
from config.demo import money, retirement
from config.demo.clock import as_if_on
from config.demo.people import SELLER
from config.demo.world import CLASSES, POINTS, SELLERS, Row, World, days
from sellers import exports
from sellers.files import load_file
from sellers.month import Month
from sellers.rules.readings import RECOMMENDED

CLOSED_MONTHS = 14
BY = "demo"
COLUMNS = {
    "tariff": "from_month name options methods standard_name capacity",
    "readings": "reading from_month choice",
    "sellers": "seller name email",
    "methods": "seller from_month method",
    "rate-classes": "rate_class base_ccf_per_day ccf_per_hdd",
    "customers": "account name rate_class opened_on",
    "enrollments": "account from_month seller option",
    "usage": "account start end ccf",
    "weather": "date hdd",
    "normals": "month hdd",
    "index-points": "point",
    "prices": "date point midpoint",
    "rates": "rate from_month value",
    "propane": "last_month cost sc1_ccf sc2_ccf sc5_ccf sc6_ccf",
    "deliveries": "seller date dth",
    "critical-days": "date charge",
    "payments": "seller reference date amount",
    "security": "seller reference amount from_date expires_on form",
}
STANDING_RATES = {
    "factor_of_adjustment": "1.0178",
    "conversion_factor": "1.031",
    "storage_share": "0.32",
    "peaking_share": "0.11",
    "peak_day_ratio": "0.0115",
    "dtrp": "0.42",
    "dtrs": "0.31",
    "balancing_fee": "0.0712",
}
SHORTFALL_TERMS = {"shortfall_multiple": "1.5", "shortfall_floor": "10", "shortfall_tolerance": "0.02"}


def build(
    today: date,
    folder: Path,
    customers: int = 2000,
    closed: int = CLOSED_MONTHS,
    say: Callable[[str], object] = str,
) -> Path:
    """Leaves last month ready to close, and returns the usage file that is still to be loaded for it."""
    to_close = Month.of(today) - 1
    first = to_close - closed
    world = World(first, today, customers)
    Schedule(id=1, enabled=False).save()  # or it would close the month before the visitor could
    Utility(
        id=1,
        name="Made-up Valley Gas",
        address="1 Example Street\nAnytown, NY 00000",
        contact=money.CONTACT,
        payment_instructions=money.INSTRUCTIONS,
    ).save()
    _set_up(world)
    _run(NOTICE, first)
    for month in first.through(to_close):
        # Next month's notice goes out on the 20th, before this month closes.
        _load("enrollments", month + 1, world.switches(month + 1))
        if month == first + closed * 2 // 3:
            retirement.retire(month + 1, by=BY)
        _run(NOTICE, month + 1)
        _load("rates", month, world.rates(month))
        _load("prices", month, world.prices(month))
        if month == to_close - 1:
            _load("rates", "shortfall", [(name, month, value) for name, value in SHORTFALL_TERMS.items()])
        if month >= to_close - 1:
            _load("critical-days", month, [(month.start.replace(day=12), "10.00")])
            _load("deliveries", month, _deliveries(world, month))
        if month.number == 3:
            _load("propane", month, [(month, "184250.00", 98_000_000, 31_000_000, 7_500_000, 64_000_000)])
        if month < to_close:
            _load("usage", month, world.usage(month))
            say(_run(CLOSE, month))
            paid_on = month.end + timedelta(18)
            _load("payments", month, money.payments(paid_on, is_slow=month >= to_close - 2))
    running = to_close + 1
    _load("prices", running, world.prices(running))
    _load("deliveries", running, _deliveries(world, running))
    _load("security", "all", money.security(first.start, today))
    _load("rates", "next", [("storage_share", running, "0.30")])
    if (
        line := LedgerLine.objects.filter(seller__code=SELLER, kind="cashout", close_month=to_close - 1)
        .order_by("id")
        .first()
    ):
        questions.ask(
            line,
            "A made-up question: which customers account for most of this?",
            by=SELLER.lower(),
        )
    return _write(folder / f"usage-{to_close}.csv", "usage", world.usage(to_close))


def _set_up(world: World) -> None:
    first, start = world.first, world.history
    every = ("standard wbs functional_storage", "rollover cashout", "Standard", "obtained")
    _load("tariff", "demo", [(start, "Made-up revision with every option and method", *every)])
    _load("readings", "recommended", [(name, start, choice) for name, choice in RECOMMENDED.items()])
    _load(
        "sellers", "all", [(code, name, f"gas@{code.lower()}.example") for code, (name, _) in SELLERS.items()]
    )
    _load(
        "methods",
        "all",
        [*((code, first, method) for code, (_, method) in SELLERS.items()), ("ESKER", first + 9, "cashout")],
    )
    _load("rate-classes", "all", [(name, base, heat) for name, (base, heat, *_) in CLASSES.items()])
    _load(
        "customers",
        "all",
        [(each.account, each.name, each.rate_class, each.opened_on) for each in world.customers],
    )
    _load(
        "enrollments",
        first,
        [
            world.enrollment(each, first)
            for each in world.customers
            if not each.opened_on and world.random.random() < 0.96
        ],
    )
    _load("sellers", "small", [(retirement.CODE, retirement.NAME, "")])
    _load("methods", "small", [(retirement.CODE, first, retirement.METHOD)])
    _load("enrollments", "small", retirement.enrollments(first))
    _load("weather", "history", world.hdd.items())
    _load("normals", "all", world.normals())
    _load("index-points", "all", [(point,) for point in POINTS])
    _load("rates", "standing", [(name, start, value) for name, value in STANDING_RATES.items()])
    _load("usage", "history", (row for month in (start + 1).through(first - 1) for row in world.usage(month)))


def _deliveries(world: World, month: Month) -> Iterable[Row]:
    adcqs = (
        PoolNotice.objects.standing().filter(month=month).values_list("seller__code").annotate(Sum("adcq"))
    )
    for code, adcq in sorted(adcqs):
        for day in days(month.start, min(month.end, world.today)):
            yield code, day, adcq * 9 // 10 if code == "CINDER" and day.day in (11, 12) else adcq


def _run(kind: str, month: Month) -> str:
    with as_if_on(month.end + timedelta(4) if kind == CLOSE else (month - 1).start + timedelta(19)):
        return steps.run(Request(kind, month, month.end, BY))


def _load(kind: str, label: object, rows: Iterable[Row]) -> None:
    if rows := list(rows):  # on the first of a month, it has no prices or deliveries yet
        with tempfile.TemporaryDirectory() as folder:
            load_file(kind, _write(Path(folder) / f"{kind}-{label}.csv", kind, rows), by=BY)


def _write(path: Path, kind: str, rows: Iterable[Row]) -> Path:
    cells = ([None if cell is None else str(cell) for cell in row] for row in rows)
    with path.open("w", encoding="utf-8", newline="") as file:
        exports.write_csv(exports.Sheet(kind, COLUMNS[kind].split(), cells), file)
    return path
