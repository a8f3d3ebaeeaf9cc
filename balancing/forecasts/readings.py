"""What other readings would change in closed months. It stores nothing.

The months are worked out twice by the close's own code, on today's facts: with the readings on file, and with
the others laid over them. Notices and profiles stay as they were issued, as in any true-up.
"""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cached_property
from itertools import groupby, product
from operator import attrgetter

from balancing import books
from balancing.closing.buyouts import BuyoutMonths
from balancing.closing.draft import CloseDraft
from balancing.closing.months import closed_months_affected
from balancing.closing.rates import MonthRates
from balancing.closing.tally import tally_close
from balancing.drafts.batch_result import BatchResult
from balancing.drafts.scope import CLOSE, Request, Scope
from balancing.posted import Posted, Total
from balancing.rules import ledger
from balancing.rules.rollover import Balance
from sellers import facts
from sellers.models.readings import months_affected_by_choices
from sellers.month import Month
from sellers.planning.batch import Batch, map_in_threads, ranges
from sellers.rules.readings import FUEL, LATE_BUYOUT, READINGS, Dated
from sellers.tariff import Overlay, Tariff
from sellers.terms import METHODS, Pool

MONTHS_COMPARED = 12
NOTHING = Decimal(0)
Choices = Mapping[str, Dated]


@dataclass
class Shift:
    """How one Seller's figures would change."""

    by_month: dict[Month, Decimal] = field(default_factory=dict)  # Dth of imbalance, or of buyouts moved
    carried: Decimal = NOTHING  # what it adds to the rollover balance
    amount: Decimal = NOTHING

    @property
    def dth(self) -> Decimal:
        return sum(self.by_month.values(), NOTHING)

    @property
    def gross(self) -> Decimal:
        """The months' changes without their signs, since gas that moves between months cancels in `dth`."""
        return sum(map(abs, self.by_month.values()), NOTHING)

    def add_gas(self, month: Month, dth: Decimal) -> None:
        self.by_month[month] = self.by_month.get(month, NOTHING) + dth


@dataclass
class Effect:
    months: list[Month]
    by_seller: dict[int, Shift] = field(default_factory=dict)  # only those whose figures change
    missing: list[str] = field(default_factory=list)  # what stops it from being worked out

    @classmethod
    def of(cls, months: list[Month], shifts: Mapping[int, Shift], missing: set[str]) -> "Effect":
        changed = {seller: each for seller, each in shifts.items() if each.gross or each.amount}
        return cls(months, {} if missing else changed, sorted(missing))

    @property
    def amount(self) -> Decimal:
        return sum((each.amount for each in self.by_seller.values()), NOTHING)


def other_choices() -> dict[str, tuple[str, Effect]]:
    """For each reading, the choice that the last closed month did not have, and its effect over a year."""
    months, tariff = books.closed_months()[-MONTHS_COMPARED:], Tariff()
    comparison, effects = _Comparison(months, tariff.as_of), {}
    for name, kind in READINGS.items() if months else ():
        other = kind.other(tariff.reading(name, months[-1]))
        earlier = {month: choice for month, choice in tariff.dated_choices(name).items() if month < months[0]}
        choices = {name: earlier | {months[0]: other}}
        effects[name] = other, comparison.buyouts(choices) if name == LATE_BUYOUT else comparison.of(choices)
    return effects


def true_up(choices: Mapping[str, Mapping[str, str]]) -> Effect:
    """What closed months would gain if these took the place of some readings' choices. See `as_text`."""
    dated = {name: {Month.parse(month): each[month] for month in each} for name, each in choices.items()}
    dated.pop(LATE_BUYOUT, None)  # it moves nothing that is posted
    months = closed_months_affected(months_affected_by_choices(dated))
    return _Comparison(months, facts.latest_change()).of(dated) if months else Effect([])


class _Comparison:
    def __init__(self, months: list[Month], as_of: int) -> None:
        self.months, self.as_of = months, as_of

    def of(self, choices: Choices) -> Effect:
        overlay = Overlay(readings=choices)
        # Fuel is a matter of price, so it alters no customer's figures.
        other = self._draft(overlay, self._on_file.parts if set(choices) == {FUEL} else None)
        shifts: dict[int, Shift] = defaultdict(Shift)
        for sign, draft in ((-1, self._on_file), (1, other)):
            for line in draft.lines:
                shift = shifts[line.seller_id]
                shift.add_gas(line.flow_month, sign * line.dth if line.kind in METHODS else NOTHING)
                shift.carried += sign * Balance().after_line(line.kind, line.dth).dth
                shift.amount += sign * line.amount
        return Effect.of(
            self.months, shifts, {each.message for each in (*self._on_file.missing, *other.missing)}
        )

    def buyouts(self, choices: Choices) -> Effect:
        """The same volumes, each in the month that the other choice would have given it."""
        tariff, posted = Tariff(self.as_of, Overlay(readings=choices)), Posted()
        belongs = BuyoutMonths(tariff, posted, {})
        moved: dict[tuple[Pool, Month], Decimal] = defaultdict(Decimal)
        for close_month in self.months:
            for flow_month, pool, dth in posted.buyouts(close_month):
                moved[pool, flow_month] -= dth
                moved[pool, belongs.of(pool, close_month)] += dth
        shifts: dict[int, Shift] = defaultdict(Shift)
        missing: set[str] = set()
        for (pool, month), dth in moved.items():
            rates = MonthRates(month, tariff)
            if dth and (rate := rates.of(ledger.BUYOUT)) is not None:
                before = posted.totals(month).get((pool, ledger.BUYOUT), Total()).dth
                shifts[pool.seller_id].add_gas(month, dth)
                shifts[pool.seller_id].amount += ledger.amount(before + dth, rate) - ledger.amount(
                    before, rate
                )
            missing |= {each.message for each in rates.missing}
        return Effect.of(self.months, shifts, missing)

    @cached_property
    def _on_file(self) -> CloseDraft:
        return self._draft(None)

    def _draft(self, overlay: Overlay | None, parts: list[BatchResult] | None = None) -> CloseDraft:
        """Drafts a revision of the latest close, so a changed balance is bought out where it would be."""
        last = books.closed_months()[-1]
        months = sorted({*self.months, *(month for month, _, _ in Posted().buyouts(last)), last})
        scope = Scope(Request(CLOSE, last, last.end), self.as_of, 0, months, ranges(), overlay=overlay)
        # A plan year at a time, so that memory does not grow with the number of months.
        years = [list(year) for _, year in groupby(months, attrgetter("plan_year"))]
        shares = list(product(scope.batches, years))

        def tally(number: int) -> BatchResult:
            (low, high), year = shares[number]
            batch = Batch(self.as_of, low, high, overlay=overlay)
            return tally_close(batch, year, keep_detail=False, fees_stand=year)

        return CloseDraft(scope, parts or list(map_in_threads(tally, len(shares))))
