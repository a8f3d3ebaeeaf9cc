"""The doubts of a notice or close, raised where the fact comes in and before it is saved.

A check takes the difference that a file or form would make, and the thresholds. It judges with the same
functions as the checks before posting. Nothing is stored, and nothing is accepted here.
"""

from collections.abc import Callable, Iterator
from itertools import groupby

from balancing.doubts.intake import accounts, bills, figures, money
from balancing.models import IndexPoint, Payment, Price, Security, Thresholds
from sellers.facts import Difference
from sellers.models import Bill, Customer, Fact, Normal, Rate
from sellers.refusal import Problem

CHECKS: dict[type[Fact], list[Callable[[Difference, Thresholds], Iterator[Problem]]]] = {
    Rate: [figures.rates],
    Price: [figures.prices],
    IndexPoint: [figures.index_points],
    Normal: [figures.normals],
    Bill: [bills.far_from_profiles, bills.far_from_last_year, bills.outside_service],
    Customer: [accounts.changed_dates],
    Payment: [money.replacements, money.payments],
    Security: [money.replacements],
}
MOST_OF_A_CAUSE = 5


def doubts_about(difference: Difference) -> list[Problem]:
    checks = CHECKS.get(difference.model, [])
    thresholds = Thresholds.current()
    doubts = sorted(
        (each for check in checks for each in check(difference, thresholds)), key=lambda each: each.code
    )
    shown = []
    for code, group in groupby(doubts, lambda each: each.code):
        of_cause = list(group)
        shown += of_cause[:MOST_OF_A_CAUSE]
        if more := of_cause[MOST_OF_A_CAUSE:]:
            shown.append(Problem(code, f"And {len(more):,} more like those.", ""))
    return shown
