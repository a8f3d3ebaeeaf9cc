"""How far the outlook would have been from the final imbalance, on this installation's own history."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from itertools import pairwise

from balancing.forecasts.outlook import Estimate, estimate, weather
from balancing.models import Close, Imbalance
from sellers.exact import r1
from sellers.month import Month

MOST_MONTHS = 24
MOST_UNBILLED = Decimal("0.01")  # of a pool's gas; with more, its figure is not final yet


@dataclass(frozen=True)
class Score:
    """Mean absolute errors, in Dth for one pool and month."""

    when: str
    pool_months: int
    outlook: Decimal
    no_imbalance: Decimal


def backtest() -> list[Score]:
    """Scores past estimates against the closes that followed.

    Each estimate sees only the bills and enrollments of the time, and the weather up to its day.
    """
    closes = list(Close.objects.filter(version=1).order_by("-month")[: MOST_MONTHS + 1])[::-1]
    final = {
        (each.flow_month, each.pool): each.dth
        for each in Imbalance.objects.current().filter(customers__gt=0)
        if each.unbilled <= MOST_UNBILLED * (each.billed + each.unbilled)
    }
    errors: dict[str, list[tuple[Decimal, Decimal]]] = defaultdict(list)
    for before, close in pairwise(closes):
        for when, each in estimates(close.month, before.as_of, close.as_of):
            if (dth := final.get((close.month, each.pool))) is not None:
                errors[when].append((abs(each.dth - dth), abs(dth)))
    return [
        Score(
            when,
            len(pairs),
            *(r1(sum(column, Decimal(0)) / len(pairs)) for column in zip(*pairs, strict=True)),
        )
        for when, pairs in errors.items()
    ]


def estimates(month: Month, at_start: int, at_close: int) -> Iterator[tuple[str, Estimate]]:
    """The outlook at two moments, on the facts as of the close before the month's and as of its own."""
    for when, as_of, day in (
        ("With 15 days of the month gone", at_start, month.start.replace(day=16)),
        ("At the month's close", at_close, month.end),
    ):
        for each in estimate(month, as_of, weather(month, day)):
            yield when, each
