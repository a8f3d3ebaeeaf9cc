"""Settles a back-test's bills through the real notices and closes, and then takes all of it back."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from datetime import timedelta
from decimal import Decimal

import polars as pl
from django.db import transaction

from balancing.drafts.scope import CLOSE, NOTICE, Request
from balancing.forecasts import backtest
from balancing.forecasts.metered.trial import BY, Files, Trial, prepare
from balancing.models import Imbalance, IndexPoint, Price
from balancing.runs import steps
from sellers import facts
from sellers.db.lock import writing
from sellers.exact import GAS, from_units
from sellers.facts.editing import as_frame
from sellers.models import (
    Bill,
    Customer,
    Enrollment,
    Fact,
    Rate,
    RateClass,
    Reading,
    Revision,
    Seller,
    Weather,
)
from sellers.month import Month
from sellers.refusal import Problem, Refusal
from sellers.rules.readings import DAYS, PLAN, SPREAD, UNBILLED, WEATHER
from sellers.terms import CASHOUT, STANDARD

# The other readings change prices or factors, and move no gas between months.
TRIED = {
    "Spread by days, unbilled at plan": {SPREAD: DAYS, UNBILLED: PLAN},
    "Spread by weather, unbilled at plan": {SPREAD: WEATHER, UNBILLED: PLAN},
    "Spread by days, unbilled by weather": {SPREAD: DAYS, UNBILLED: WEATHER},
    "Both by weather": {SPREAD: WEATHER, UNBILLED: WEATHER},
}
MONTHLY = {"conversion_factor": 1, "wacot": 0, "fuel_loss": 0}
CCF_A_DTH = 10  # at those rates
POINT = "Back-test"
IN_USE = Problem("in_use", "These books hold data.", "Run `citygate backtest`, which makes books of its own.")


@dataclass
class Settled:
    """One round's gas in each month, in Dth, as each source has it."""

    metered: dict[Month, Decimal]
    first: dict[Month, Decimal] = field(default_factory=dict)
    final: dict[Month, Decimal] = field(default_factory=dict)
    planned: dict[Month, Decimal] = field(default_factory=dict)
    outlooks: dict[str, dict[Month, Decimal]] = field(default_factory=lambda: defaultdict(dict))


def run(
    files: Files,
    first: Month | None = None,
    last: Month | None = None,
    say: Callable[[str], object] = lambda line: None,
) -> tuple[Trial, dict[str, list[Settled]]]:
    """Settles the months under each set of readings in turn. It needs empty books, and leaves them empty."""
    with writing():
        if any(model.objects.exists() for model in (Seller, Customer, Weather)):
            raise Refusal(IN_USE)
        trial, results = prepare(files, first, last), {}
        _open_books(trial)
        for label, choices in TRIED.items():
            say(f"{label}: settling {trial.months[0]} to {trial.months[-1]}")
            with transaction.atomic():
                results[label] = _settle(trial, choices)
                transaction.set_rollback(True)
        transaction.set_rollback(True)
    return trial, results


def _open_books(trial: Trial) -> None:
    """Puts the trial's facts on file.

    Each round is a Seller on cash-out, with every meter. Prices are of no account, but a close needs them.
    """
    first, last = trial.months[0], trial.months[-1] + 1
    april = Month(first.plan_year, 4)
    _put(Revision(from_month=first, name=BY, options=STANDARD, methods=CASHOUT))
    _put(
        Rate(name="factor_of_adjustment", from_month=april, value=1),
        Rate(name="balancing_fee", from_month=april, value=0),
        *(
            Rate(name=name, from_month=month, value=value)
            for month in april.through(last)
            for name, value in MONTHLY.items()
        ),
    )
    _put(IndexPoint(point=POINT))
    days = pl.date_range(first.start, last.end, closed="left", eager=True)
    _put(*(Price(date=day, point=POINT, midpoint=1) for day in days))
    codes = [str(number) for number in range(len(trial.rounds))]
    _put(*(Seller(code=code, name=f"Round {code}") for code in codes))
    _put(RateClass(code="metered", base_ccf_per_day=0, ccf_per_hdd=0))  # every meter has a history instead
    sellers, rate_class = Seller.objects.in_bulk(field_name="code"), RateClass.objects.get(code="metered")
    _put(
        *(
            Customer(account=f"{code}-{place}", name=code, rate_class=rate_class)
            for code in codes
            for place in range(len(trial.meters))
        )
    )
    _put(
        *(
            Enrollment(customer=each, from_month=first, seller=sellers[each.name], option=STANDARD)
            for each in Customer.objects.all()
        )
    )


def _settle(trial: Trial, choices: Mapping[str, str]) -> list[Settled]:
    """Works through the months.

    Each month: the bills that ended in it, its close, and the notice for the month after next.
    """
    first, closing = trial.months[0], trial.months[-1] + 1
    waiting = _bills(trial)
    since = Month.of(waiting.select(pl.col("start").min()).item())
    _put(*(Reading(name=name, from_month=since, choice=choice) for name, choice in choices.items()))
    metered = {month: from_units(trial.used[month], GAS) / CCF_A_DTH for month in trial.months}
    results = {seller: Settled(metered) for seller in Seller.objects.values_list("id", flat=True)}
    for month in (first - 2).through(closing):
        before, has_ended = facts.latest_change(), pl.col("end") <= month.end
        facts.record(facts.compare(Bill, waiting.filter(has_ended)), by=BY)
        waiting = waiting.filter(~has_ended)
        if month >= first:
            steps.run(Request(CLOSE, month, month.end, BY))
        if month in trial.months:
            for when, estimate in backtest.estimates(month, before, facts.latest_change()):
                results[estimate.pool.seller_id].outlooks[when][month] = estimate.billed + estimate.unbilled
        if month + 2 <= closing:
            steps.run(Request(NOTICE, month + 2, month.end + timedelta(1), BY))
    for pool in Imbalance.objects.filter(flow_month__lt=closing).order_by("id"):
        result = results[pool.seller_id]
        result.first.setdefault(pool.flow_month, pool.billed + pool.unbilled)
        result.final[pool.flow_month] = pool.billed + pool.unbilled
        result.planned[pool.flow_month] = Decimal(pool.base_adcq * pool.days)
    return list(results.values())


def _bills(trial: Trial) -> pl.DataFrame:
    """Every round's bills, each with its customer."""
    ids = dict(Customer.objects.values_list("account", "id"))
    return pl.concat(
        bills.select(
            "start",
            "end",
            "ccf",
            customer_id=pl.col("meter").replace_strict(
                {meter: ids[f"{number}-{place}"] for place, meter in enumerate(trial.meters)}
            ),
        )
        for number, bills in enumerate(trial.rounds)
    )


def _put(*rows: Fact) -> None:
    model = type(rows[0])
    facts.record(facts.compare(model, as_frame(model, rows)), by=BY)
