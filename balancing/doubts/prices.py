"""Doubts about daily prices: the index, its points, and a gap that has outgrown its waiver."""

from collections.abc import Collection, Iterator, Mapping
from decimal import Decimal
from fractions import Fraction

from balancing.closing import prices
from balancing.closing.draft import CloseDraft
from balancing.closing.due import FlowMonth
from balancing.doubts import wording
from balancing.doubts.rates import priced_dth
from balancing.drafts.doubt import AmountAtStake, Doubt, Flag
from balancing.models import IndexPoint, Price, Thresholds, Waiver
from balancing.rules import cashout
from balancing.rules import doubts as rule
from balancing.rules.ledger import AT_CASHOUT_RATE
from sellers import facts
from sellers.exact import Number
from sellers.figures import price
from sellers.month import Month
from sellers.refusal import Problem


def index_problem(
    month: Month, highs: Collection[Decimal], highs_before: Collection[Decimal], thresholds: Thresholds
) -> Problem | None:
    """Judges a month's daily highs against last month's."""
    if not (highs and highs_before):
        return None
    index, before = cashout.index(highs), cashout.index(highs_before)
    if not rule.is_far(index, before, thresholds.index_times):
        return None
    message = (
        f"The index for {month.name} is {price(index)}, "
        f"{wording.compared(index, before)} the {price(before)} of {(month - 1).name}."
    )
    return Problem("index_far", message, "Check the prices' unit and decimal point.", {"month": str(month)})


def point_problems(month: Month, days: Mapping[str, int], thresholds: Thresholds) -> Iterator[Problem]:
    """Judges how many days of a month each index point has a price on."""
    for point, count in sorted(days.items()):
        fullest = max(sorted(days), key=days.__getitem__)
        if rule.is_under_share(count, days[fullest], thresholds.point_days_percent):
            yield Problem(
                "thin_point",
                f"The index point {point} has prices on {count} of the days of {month.name}, "
                f"and {fullest} on {days[fullest]}.",
                "The index takes each day's highest point, so it may be too low. Load that point's prices, "
                "or check how its name is spelled.",
                {"month": str(month), "point": point},
            )


def index_moved(draft: CloseDraft, thresholds: Thresholds) -> Iterator[Doubt]:
    highs = {flow.month: flow.rates.daily_highs for flow in _priced(draft)}
    for flow in _priced(draft):
        month = flow.month
        before = highs[month - 1] if month - 1 in highs else prices.daily_highs(month - 1, draft.scope.as_of)
        if problem := index_problem(month, highs[month].values(), before.values(), thresholds):
            move = _index(flow) - Fraction(cashout.index(before.values()))
            yield _doubt(problem, flow, str(month), move, "Check the index")


def thin_points(draft: CloseDraft, thresholds: Thresholds) -> Iterator[Doubt]:
    """What the missing prices would be is unknown, so all that the index prices is at stake."""
    points = facts.read(IndexPoint, draft.scope.as_of, ("point",))["point"].to_list()
    for flow in _priced(draft) if len(points) > 1 else ():
        month = flow.month
        on_file = facts.read(Price, draft.scope.as_of, ("point",), date__gte=month.start, date__lt=month.end)
        days = {point: on_file.filter(point=point).height for point in points}
        for problem in point_problems(month, days, thresholds):
            subject = f"{problem.about['point']} {month}"
            yield _doubt(problem, flow, subject, _index(flow), "An index point lacks prices")


def grown_gaps(draft: CloseDraft, thresholds: Thresholds) -> Iterator[Doubt]:
    for flow in draft.flow_months:
        month = flow.month
        if not flow.reckoning.waiver or not (waiver := Waiver.objects.filter(month=month).first()):
            continue
        gaps, waived = cashout.gaps(month, flow.rates.daily_highs), prices.waived_gaps(waiver)
        if uncovered := rule.uncovered_days(gaps, waived):
            problem = Problem(
                "gap_grown",
                f"The gap in the prices of {month.name} has grown since it was waived. The waiver covered "
                f"{prices.listed(waived) or 'no day'}; now there is no price {prices.listed(gaps, 'from ')}.",
                "Load the missing prices again.",
                {"month": str(month)},
            )
            share = _index(flow) * uncovered / month.days
            yield _doubt(problem, flow, str(month), share, "The price gap has grown")


def _priced(draft: CloseDraft) -> list[FlowMonth]:
    """The close's own month, and the earlier ones for which it needs a cash-out rate."""
    return [flow for flow in draft.flow_months if flow.reckoning.daily_highs or flow.month == draft.month]


def _index(flow: FlowMonth) -> Fraction:
    return Fraction(cashout.index(flow.rates.daily_highs.values()))


def _doubt(problem: Problem, flow: FlowMonth, subject: str, per_dth: Number, flag: str) -> Doubt:
    return Doubt(
        problem.code,
        problem.message,
        problem.remedy,
        problem.about,
        subject=subject,
        stake=AmountAtStake.dollars(Fraction(priced_dth(flow, AT_CASHOUT_RATE)) * Fraction(per_dth)),
        flag=Flag(flag, (flow.month,), AT_CASHOUT_RATE),
    )
