"""The flow month to which a close's buyout belongs."""

from collections.abc import Mapping

from balancing.models import Imbalance
from balancing.posted import Posted
from balancing.rules import rollover
from sellers.month import Month
from sellers.rules.readings import FIRST_MONTH, LATE_BUYOUT
from sellers.tariff import Tariff
from sellers.terms import CASHOUT, Pool

Pools = Mapping[Pool, Imbalance]


class BuyoutMonths:
    def __init__(self, tariff: Tariff, posted: Posted, worked_out: Mapping[Month, Pools]) -> None:
        """Sets out what is known of the months that a buyout may go back to.

        A month that is not `worked_out` has had no change, so its pools are as they were last stored.
        """
        self.tariff, self.posted, self._pools = tariff, posted, dict(worked_out)

    def of(self, pool: Pool, close_month: Month) -> Month:
        if self.tariff.reading(LATE_BUYOUT, close_month) != FIRST_MONTH:
            return close_month
        last_rollover = self.posted.last_under_rollover(pool, close_month)
        return rollover.first_month_of_buyout(
            close_month, last_rollover, lambda month: self._buys_out(pool, month)
        )

    def _buys_out(self, pool: Pool, month: Month) -> bool:
        if month not in self._pools:
            self._pools[month] = self.posted.imbalances(month)
        figures = self._pools[month].get(pool)
        method = self.tariff.method(pool.seller_id, month) or CASHOUT
        return rollover.is_bought_out(method, figures.customers if figures else 0)
