"""Each Seller's shortfall charge for one flow month, and the line that brings the ledger up to it."""

from collections.abc import Iterator
from decimal import Decimal

from balancing.accounts.deliveries import Day, days_against, sellers_adcqs
from balancing.closing.due import FlowMonth
from balancing.models import LedgerLine, Shortfall
from balancing.models.shortfalls import ShortDay
from balancing.posted import Total
from balancing.rules import ledger
from balancing.rules import shortfall as rule
from sellers.refusal import Problem
from sellers.terms import CASHOUT, NO_OPTION, Pool


class MonthShortfalls:
    def __init__(self, flow: FlowMonth) -> None:
        self.flow, self.draft = flow, flow.draft
        self.multiple = self.draft.price_tariff.rate(rule.MULTIPLE, flow.month)
        self.adcqs = sellers_adcqs(flow.notices.values())
        self.days = days_against(self.adcqs, flow.month, self.draft.scope.as_of) if self.multiple else {}

    def lines(self) -> Iterator[LedgerLine]:
        """The shortfall lines to post.

        Each comes with its workings, unsaved. With no terms in force, what was posted is taken back.
        """
        posted = {pool.seller_id for pool, kind in self.flow.posted if kind == ledger.SHORTFALL}
        for seller in sorted({*self.days, *posted}):
            due = self._work_out(seller)
            self.flow.short_dth += due.dth
            before = self.flow.posted.get((Pool(seller, NO_OPTION), ledger.SHORTFALL), Total())
            if Total(due.dth, due.amount) != before:
                yield LedgerLine(
                    close_month=self.draft.month,
                    flow_month=self.flow.month,
                    seller=due.seller,
                    kind=ledger.SHORTFALL,
                    shortfall=due,
                    dth=due.dth - before.dth,
                    amount=due.amount - before.amount,
                    due_dth=due.dth,
                    due_amount=due.amount,
                )

    def warnings(self) -> Iterator[Problem]:
        """Warnings about the month's deliveries.

        A day with no confirmation is unknown, and so is not charged.
        """
        unknown = {
            self.draft.sellers[seller].code: count
            for seller, days in self.days.items()
            if self.adcqs[seller] and (count := sum(day.confirmed is None for day in days))
        }
        if unknown:
            listed = ", ".join(f"{code} {count}" for code, count in sorted(unknown.items()))
            yield Problem(
                "unconfirmed_days",
                f"Days of {self.flow.month.name} with no confirmed delivery are not charged: {listed}.",
                "Load the deliveries, with 0 for a day on which nothing came.",
                {"month": str(self.flow.month)},
            )

    def _work_out(self, seller: int) -> Shortfall:
        due = Shortfall(
            reckoning=self.flow.reckoning,
            seller=self.draft.sellers[seller],
            adcq=self.adcqs.get(seller, 0),
            multiple=self.multiple,
        )
        charged = [each for day in self.days.get(seller, ()) if (each := self._charge(day, due))]
        due.short_days = [each.as_json() for each in charged]
        due.dth = sum((each.short for each in charged), Decimal(0))
        due.amount = sum((each.amount for each in charged), Decimal(0))
        return due

    def _charge(self, day: Day, due: Shortfall) -> ShortDay | None:
        """One day's shortfall and its charge.

        None if nothing is short, or if a missing input blocks the close.
        """
        if day.confirmed is None or not (short := day.shortfall):
            return None
        self.flow.rate(CASHOUT)
        cashout, price = self.flow.rates.cashout, None
        if day.critical_charge is None:
            due.tolerance = self._term(rule.TOLERANCE)
            if due.tolerance is None:
                return None
        if day.critical_charge is None and rule.is_tolerated(short, day.adcq, due.tolerance):
            rate = cashout.rate if cashout else None
        else:
            due.floor, rate = self._term(rule.FLOOR), None
            if cashout and self.multiple and due.floor is not None:
                price = self.flow.rates.daily_highs.get(day.date, cashout.index)
                terms = {"multiple": self.multiple, "floor": due.floor, "wacot": cashout.wacot}
                rate = rule.penalty_rate(price=price, cashout_rate=cashout.rate, **terms)
                rate += day.critical_charge or 0
        if rate is None:
            return None
        return ShortDay(
            day.date, day.confirmed, short, rate, ledger.amount(short, rate), price, day.critical_charge
        )

    def _term(self, name: str) -> Decimal | None:
        value = self.flow.rates.entered(name)
        self.draft.block_on_missing(*self.flow.rates.missing)
        return value
