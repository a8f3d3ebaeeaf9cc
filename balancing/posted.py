"""What the books hold, as a notice or close reads it. A what-if stands in a replay of its own."""

from collections import defaultdict
from collections.abc import Iterable
from decimal import Decimal
from typing import NamedTuple

from django.db.models import Max, Sum

from balancing.models import Imbalance, LedgerLine, OpeningBalance, PoolNotice
from balancing.rules.ledger import ADJUSTMENT, BUYOUT
from balancing.rules.rollover import BALANCE_KINDS, Balance
from sellers import facts
from sellers.month import Month
from sellers.terms import ROLLOVER, Pool


class Total(NamedTuple):
    dth: Decimal = Decimal(0)
    amount: Decimal = Decimal(0)


class Posted:
    def notices(self, month: Month) -> dict[Pool, PoolNotice]:
        pools = PoolNotice.objects.standing().filter(month=month)
        return {each.pool: each for each in pools.only("seller", "option", "base_adcq", "adcq", "wbs_dth")}

    def totals(self, flow_month: Month) -> dict[tuple[Pool, str], Total]:
        """What closes have posted for a flow month, by pool and kind."""
        lines = LedgerLine.objects.filter(flow_month=flow_month).exclude(kind=ADJUSTMENT)
        sums = lines.values_list("seller", "option", "kind").annotate(Sum("dth"), Sum("amount"))
        return {
            (Pool(seller, option), kind): Total(dth, amount) for seller, option, kind, dth, amount in sums
        }

    def buyouts(self, close_month: Month) -> list[tuple[Month, Pool, Decimal]]:
        """The Dth that a close has bought out, by flow month. A revision works them out again."""
        lines = LedgerLine.objects.filter(close_month=close_month, kind=BUYOUT).exclude(dth=0)
        rows = lines.values_list("flow_month", "seller", "option", "dth")
        return [(month, Pool(seller, option), dth) for month, seller, option, dth in rows]

    def imbalances(self, flow_month: Month) -> dict[Pool, Imbalance]:
        """A closed month as it was last worked out."""
        return {each.pool: each for each in Imbalance.objects.current().filter(flow_month=flow_month)}

    def last_under_rollover(self, pool: Pool, up_to: Month) -> Month | None:
        """The last month in which the pool has a notice line under rollover."""
        lines = PoolNotice.objects.standing().filter(
            seller=pool.seller_id, option=pool.option, method=ROLLOVER
        )
        return lines.filter(month__lte=up_to).aggregate(last=Max("month"))["last"]

    def balances(self, as_of: int, *, without: Month | None = None) -> dict[Pool, Balance]:
        """Every pool's rollover balance. `without` leaves out a notice that is being issued again."""
        balances: dict[Pool, Balance] = defaultdict(Balance)
        for opening in facts.instances(OpeningBalance, as_of):
            balances[Pool(opening.seller_id, opening.option)] = Balance(opening=opening.dth)
        for pool, kind, dth in self.balance_lines():
            balances[pool] = balances[pool].after_line(kind, dth)
        for pool, month, adjustment in self.adjustments():
            if month != without:
                balances[pool] = balances[pool].after_notice(adjustment, month.days)
        return balances

    def balance_lines(self) -> Iterable[tuple[Pool, str, Decimal]]:
        """The Dth posted under each kind that moves a rollover balance."""
        lines = LedgerLine.objects.filter(kind__in=BALANCE_KINDS).values_list("seller", "option", "kind")
        return ((Pool(seller, option), kind, dth) for seller, option, kind, dth in lines.annotate(Sum("dth")))

    def adjustments(self) -> Iterable[tuple[Pool, Month, int]]:
        """The standing notices' adjustments to the ADCQ."""
        pools = PoolNotice.objects.standing().exclude(adjustment=0)
        rows = pools.values_list("seller", "option", "month", "adjustment")
        return ((Pool(seller, option), month, adjustment) for seller, option, month, adjustment in rows)
