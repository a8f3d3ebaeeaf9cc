"""What changed, in words, for each line of a true-up or a revision.

Each close brings a month's postings up to what is due, so a line is the whole difference between two
calculations of its month: the last one stored, and this one.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import date
from decimal import Decimal
from functools import cache, cached_property, partial
from typing import Any

import polars as pl

from balancing import detail
from balancing.closing.customer_changes import Between, Cause, compare
from balancing.closing.due import FlowMonth
from balancing.drafts.batch_result import BatchResult
from balancing.drafts.scope import Scope
from balancing.models import CriticalDay, Delivery, Imbalance, LedgerLine, Reckoning
from balancing.rules import imbalance, ledger, shortfall
from sellers import facts
from sellers.db import frames
from sellers.exact import GAS, from_units, r0
from sellers.figures import MISSING, Figure, counted, listed, number, price, whole_dth
from sellers.models import Fact
from sellers.rules.readings import FUEL, READINGS, SPREAD, UNBILLED, USAGE_AT, WEATHER
from sellers.terms import METHODS, RATES, ROLLOVER, Pool

PHRASES = {
    Cause.LATE_BILLS: "late bills for {}",
    Cause.REBILLED: "a rebill for {}",
    Cause.LATE_AND_REBILLED: "late bills and a rebill for {}",
    Cause.CANCELLED: "a cancelled bill for {}",
    Cause.JOINED: "a corrected enrollment adds {}",
    Cause.LEFT: "a corrected enrollment takes out {}",
    Cause.REDATED: "corrected dates of service for {}",
    Cause.RESPREAD: "bills spread differently for {}",
    Cause.REESTIMATED: "unbilled days estimated again for {}",
    Cause.STORAGE: "a corrected enrollment in the month before, for {}",
}
AFRESH = "the month was worked out afresh on today's facts"
MONTHS_OF_A_BILL = 2  # how long before a month one of its bills may have begun
Details = Callable[[], Iterable[tuple[pl.LazyFrame, pl.LazyFrame]]]


def describe(
    lines: Sequence[LedgerLine], flows: Sequence[FlowMonth], parts: Sequence[BatchResult], scope: Scope
) -> None:
    """Gives each of a draft's lines its `what_changed`, if its month has been worked out before."""
    between = cache(partial(Between, as_of=scope.as_of))

    def details(before: Reckoning) -> Iterator[tuple[pl.LazyFrame, pl.LazyFrame]]:
        """Yields the customers' figures before and now, a batch at a time to bound memory."""
        rebilled = []
        for part, (low, high) in zip(parts, scope.batches, strict=True):
            if few := part.rebilled(before.flow_month):
                rebilled.append(few)
                continue
            stored = detail.scan(before.details.filter(low__lt=high, high__gt=low))
            packed = part.packed_detail(before.flow_month)
            yield (
                stored.filter(pl.col("customer_id").is_between(low, high, closed="left")),
                frames.scan([packed]) if packed else pl.LazyFrame(schema=detail.SCHEMA),
            )
        if rebilled:
            then, now = (pl.concat(rows).lazy() for rows in zip(*rebilled, strict=True))
            yield then, now

    for flow in flows:
        own = [line for line in lines if line.flow_month == flow.month]
        if own and (before := _last_stored(flow.reckoning)):
            is_afresh = scope.request.afresh_from and flow.month >= scope.request.afresh_from
            trusted = None if is_afresh else partial(details, before)
            reasons = _Reasons(before, flow.reckoning, between(before.close.as_of), trusted)
            for line in own:
                line.what_changed = reasons.of(line, lines)


class PostedReasons:
    """Gives posted lines' reasons, working out those of lines from before reasons were stored."""

    def __init__(self) -> None:
        self._months: dict[int, _Reasons | None] = {}

    def of(self, line: LedgerLine) -> str:
        if line.what_changed or not line.is_correction or line.imbalance is None:
            return line.what_changed
        if line.imbalance.reckoning_id not in self._months:
            self._months[line.imbalance.reckoning_id] = self._of_month(line.imbalance.reckoning)
        reasons = self._months[line.imbalance.reckoning_id]
        beside = LedgerLine.objects.filter(
            close_month=line.close_month, batch=line.batch, seller=line.seller_id
        )
        return reasons.of(line, beside) if reasons else ""

    @staticmethod
    def _of_month(now: Reckoning) -> "_Reasons | None":
        if (before := _last_stored(now)) is None:
            return None
        both = detail.scan(before.details.all()), detail.scan(now.details.all())
        return _Reasons(before, now, Between(before.close.as_of, now.close.as_of), lambda: [both])


def _last_stored(now: Reckoning) -> Reckoning | None:
    earlier = Reckoning.objects.filter(flow_month=now.flow_month).select_related("close").order_by("id")
    return (earlier.filter(id__lt=now.pk) if now.pk else earlier).last()


class _Reasons:
    """Words the reasons for one flow month's true-ups.

    `details` gives the customers before and now, in one piece or batch by batch.

    It is None where the stored ones are not to be trusted.
    """

    def __init__(self, before: Reckoning, now: Reckoning, between: Between, details: Details | None) -> None:
        self.before, self.now, self.between, self.details = before, now, between, details
        self.month, self.tariffs = now.flow_month, between.tariffs
        self.pools_before = {each.pool: each for each in before.imbalances.all()}
        self._since = cache(self._find_since)

    def of(self, line: LedgerLine, beside: Iterable[LedgerLine]) -> str:
        """The reason for a line, as a sentence. `beside` are the lines that are posted with it."""
        clauses: list[str] = []
        if line.kind == ledger.SHORTFALL:
            clauses += self._shortfall(line)
        elif line.dth and line.kind == ledger.BUYOUT:
            clauses.append(_buyout(line, beside))
        elif line.dth and line.imbalance:
            clauses += self._volume(line, line.imbalance)
        if line.imbalance and line.due_dth and line.due_dth != line.dth:  # or else no gas is priced again
            clauses += self._rate(line)
        said = "; ".join(clauses) or AFRESH
        return f"{said[0].upper()}{said[1:]}."

    def _volume(self, line: LedgerLine, pool: Imbalance) -> Iterator[str]:
        before = self.pools_before.get(pool.pool)
        if line.kind not in METHODS:
            yield from self._customers(pool, ledger.CHARGES[line.kind].customer_figure or "movement")
        elif before and before.method != pool.method:
            yield f"the method went from {before.get_method_display()} to {pool.get_method_display()}"
        else:
            yield from self._customers(pool)
            yield from self._factor(before)

    def _customers(self, pool: Imbalance, figure: str = "") -> Iterator[str]:
        """The causes, largest first, of a change in the imbalance or else in one figure of storage."""
        if self.details is None:
            yield AFRESH
            return
        rows, sizes = self._changes[pool.pool], []
        k = self.now.k or self.before.k or Decimal(0)
        for row in rows:
            sums = {name: from_units(row[name], GAS) for name in detail.GAS_FIGURES}
            dth = (
                sums[figure]
                if figure
                else imbalance.billed(sums["ccf"], k) + sums["unbilled"] + sums["movement"]
            )
            if customers := row[f"with_{figure or 'usage'}"]:
                sizes.append((dth, Cause(row["cause"]), customers))
        causes = {cause for _, cause, _ in sizes}
        for dth, cause, customers in sorted(sizes, key=lambda each: (-abs(each[0]), each[1])):
            what = PHRASES[cause].format(counted(customers, "customer"))
            yield f"{what}{self._since(cause)} ({_signed(dth)})"
        if not figure:  # a customer has one cause, and a late bill would hide these
            if causes and pool.ccf and Cause.RESPREAD not in causes:
                yield from self._reading(SPREAD)
            if causes and pool.unbilled_days and Cause.REESTIMATED not in causes:
                yield from self._reading(UNBILLED)

    @cached_property
    def _changes(self) -> dict[Pool, list[dict[str, Any]]]:
        """What changed, by pool and cause: the sum of each figure, and how many customers it changed for."""
        differs = {f"with_{name}": pl.col(name) != 0 for name in detail.GAS_FIGURES}
        differs["with_usage"] = pl.any_horizontal(pl.col("ccf", "unbilled", "movement") != 0)
        keys = ("seller_id", "option", "cause")
        sums = [
            compare(before, now, self.month, self.between)
            .select(*keys, *detail.GAS_FIGURES, **differs)
            .group_by(keys)
            .sum()
            for before, now in (self.details() if self.details else ())
        ]
        by_pool = defaultdict(list)
        for row in pl.concat(sums).group_by(keys).sum().to_dicts():
            by_pool[Pool(row["seller_id"], row["option"])].append(row)
        return by_pool

    def _find_since(self, cause: Cause) -> str:
        """What made the same bills, or the same unbilled days, come to another figure."""
        month, why = self.month, []
        if cause == Cause.RESPREAD:
            why = [*self._reading(SPREAD)]
            near = (month - 1).start, (month + 1).end
            if not why and self.tariffs[1].ever_reads(SPREAD, WEATHER):
                why = self._weather_or_summer(*near)
        elif cause == Cause.REESTIMATED:
            why = [*self._reading(UNBILLED)] or [*self._weather(month.start, month.end)]
            if not why and self.before.k != self.now.k:
                why = ["the Ccf-to-Dth factor changed"]
        return f", as {listed(why)}" if why else ""

    def _factor(self, before: Imbalance | None) -> Iterator[str]:
        old, new = self.before.k, self.now.k
        if before and old and new and old != new and (before.ccf or before.unbilled):
            names = ("conversion_factor", "factor_of_adjustment")
            why = [
                *self._reading(USAGE_AT),
                *(said for name in names for said in self._entered(name, number)),
            ]
            dth = imbalance.billed(before.ccf, new) - before.billed
            yield listed(why) + (f" ({_signed(dth)})" if dth else "")

    def _rate(self, line: LedgerLine) -> Iterator[str]:
        if name := ledger.AT_ENTERED_RATE.get(line.kind):
            yield from self._entered(name, price)
        elif line.kind in ledger.AT_CASHOUT_RATE:
            yield from self._cashout_rate()

    def _cashout_rate(self) -> Iterator[str]:
        if self.before.cashout_rate != self.now.cashout_rate:
            why = [
                *_from_to("the index", self.before.index, self.now.index, price),
                *self._entered("wacot", price),
                *self._entered("fuel_loss", number),
                *self._reading(FUEL),
            ]
            [rate] = _from_to("the cash-out rate", self.before.cashout_rate, self.now.cashout_rate, price)
            yield f"{rate}, as {listed(why)}" if why else rate

    def _shortfall(self, line: LedgerLine) -> Iterator[str]:
        def days_changed(model: type[Fact], **where: int) -> int:
            within = {"date__gte": self.month.start, "date__lt": self.month.end}
            rows = facts.changed_between(
                model, self.between.since, self.between.as_of, ("date",), **within, **where
            )
            return rows.n_unique()

        if days := days_changed(Delivery, seller_id=line.seller_id):
            yield f"deliveries for {counted(days, 'day')} were confirmed or corrected"
        if days := days_changed(CriticalDay):
            yield f"{counted(days, 'critical day')} entered, corrected or withdrawn"
        for name, show in (
            (shortfall.MULTIPLE, number),
            (shortfall.FLOOR, price),
            (shortfall.TOLERANCE, number),
        ):
            yield from self._entered(name, show)
        if line.due_amount and line.due_amount != line.amount:
            yield from self._cashout_rate()
            old, new = self.before.daily_highs, self.now.daily_highs
            if days := sum(old.get(day) != new.get(day) for day in {*old, *new}):
                yield f"the price of {counted(days, 'day')} changed"

    def _entered(self, name: str, show: Callable[[Figure], str]) -> Iterator[str]:
        old, new = (tariff.rate(name, self.month) for tariff in self.tariffs)
        return _from_to(f"the {_in_a_sentence(RATES[name].label)}", old, new, show)

    def _reading(self, name: str) -> Iterator[str]:
        # A bill follows the choice of the month in which it starts.
        months = [self.month - back for back in range(MONTHS_OF_A_BILL + 1 if name == SPREAD else 1)]
        kind = READINGS[name]
        for month in months:
            old, new = (kind.choices[tariff.reading(name, month)].lower() for tariff in self.tariffs)
            if old != new:
                yield f"the Company's method for {kind.label.lower()} went from “{old}” to “{new}”"
                return

    def _weather_or_summer(self, start: date, end: date) -> list[str]:
        """The two things on which a bill's spread by weather stands."""
        weather = [*self._weather(start, end)]
        if weather and not self.between.affects_a_summer(before=self.month):
            return weather
        return [" or ".join([*weather, "summer bills changed the ADSU"])]

    def _weather(self, start: date, end: date) -> Iterator[str]:
        days = self.between.weather_days.filter(
            self.between.weather_days.is_between(start, end, closed="left")
        )
        if len(days):
            yield f"the weather for {counted(len(days), 'day')} arrived or was corrected"


def _from_to(what: str, old: Figure, new: Figure, show: Callable[[Figure], str]) -> Iterator[str]:
    if old != new:
        yield f"{what} went from {show(old)} to {show(new)}".replace(MISSING, "none")


def _in_a_sentence(label: str) -> str:
    """A label as it reads in mid-sentence. A label keeps its capitals only if it holds an abbreviation."""
    return label if any(word.isupper() for word in label.split()) else label.lower()


def _signed(dth: Decimal) -> str:
    return f"{'+' if dth > 0 else '−'}{whole_dth(dth)}" if r0(dth) else whole_dth(dth)


def _buyout(line: LedgerLine, beside: Iterable[LedgerLine]) -> str:
    moved = {each.flow_month for each in beside if each.pool == line.pool and each.kind == ROLLOVER}
    months = listed([month.name for month in sorted(moved)])
    why = f" with the imbalance of {months}" if months else ""
    return f"the rollover balance changed{why}, and is bought out at this month's rate ({_signed(line.dth)})"
