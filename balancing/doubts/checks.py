"""The checks before posting, which the overview, previews, schedule and commands share.

A check takes the draft and the thresholds, and yields a `Doubt` for each thing that it finds, or a plain
`Problem` for one too small to be more than a warning. To add one, put it in a list here and give its code
links in `templatetags/remedies.py`.
"""

from collections.abc import Callable, Iterator
from decimal import Decimal

from balancing.closing.draft import CloseDraft
from balancing.doubts import corrections, history, prices, rates, service, shortfalls, usage
from balancing.drafts.doubt import Doubt
from balancing.drafts.draft import Draft
from balancing.models import Thresholds
from balancing.models.doubts import DOLLARS
from balancing.notices.draft import NoticeDraft
from sellers.refusal import Problem

BEFORE_A_CLOSE: list[Callable[[CloseDraft, Thresholds], Iterator[Problem]]] = [
    usage.mostly_unbilled,
    usage.far_from_profiles,
    rates.rates_of_close,
    rates.factors_of_close,
    prices.index_moved,
    prices.thin_points,
    prices.grown_gaps,
    service.billed_outside_service,
    service.put_back_in_pools,
    shortfalls.settled_by_hand,
]

BEFORE_A_NOTICE: list[Callable[[NoticeDraft, Thresholds], Iterator[Problem]]] = [
    rates.factors_of_notice,
    corrections.correction_waiting,
    history.normals_far_from_weather,
    history.far_from_last_year,
    history.old_bills,
]

USUAL_PRICE = Decimal(5)  # $ per Dth. It only ranks gas against money, in a month with no cash-out rate


def run_checks(draft: Draft) -> list[Problem]:
    """The doubts, most at stake first, and then the warnings."""
    thresholds, price = Thresholds.current(), USUAL_PRICE
    findings: list[Problem] = []
    if isinstance(draft, CloseDraft):
        findings = [each for check in BEFORE_A_CLOSE for each in check(draft, thresholds)]
        price = abs(draft.flow_months[-1].reckoning.cashout_rate or USUAL_PRICE)
    elif isinstance(draft, NoticeDraft):
        findings = [each for check in BEFORE_A_NOTICE for each in check(draft, thresholds)]

    def worth(finding: Problem) -> Decimal:
        if not isinstance(finding, Doubt):
            return Decimal(-1)
        return finding.stake.size * (1 if finding.stake.unit == DOLLARS else price)

    return sorted(findings, key=worth, reverse=True)
