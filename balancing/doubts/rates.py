"""Doubts about rates and factors. `rate_problem` judges a value, at a posting and as it comes in."""

from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction

from balancing import books
from balancing.closing.draft import CloseDraft
from balancing.closing.due import FlowMonth
from balancing.doubts import wording
from balancing.drafts.doubt import AmountAtStake, Doubt, Flag
from balancing.models import Close, LedgerLine, Notice, Shortfall, Thresholds
from balancing.notices.draft import NoticeDraft
from balancing.rules import doubts as rule
from balancing.rules.fees import BALANCING_FEE
from balancing.rules.ledger import AT_CASHOUT_RATE, AT_ENTERED_RATE, SHORTFALL, volumes
from balancing.rules.shortfall import FLOOR
from sellers.exact import GAS, Number, from_units
from sellers.figures import number
from sellers.models import Change, Rate
from sellers.month import Month, plan_months
from sellers.planning.plans import FACTORS
from sellers.refusal import Problem
from sellers.tariff import Tariff
from sellers.terms import CASHOUT, RATES

PRICE_LIKE = tuple(name for name, kind in RATES.items() if kind.unit.startswith("$"))


def rate_problem(rate: Rate, previous: Rate | None, thresholds: Thresholds) -> tuple[Problem, Decimal] | None:
    """What looks wrong with a value, and the value that it was set against."""
    said = f"{RATES[rate.name].label} for {rate.from_month.name} is {number(rate.value)}"
    about = {"rate": rate.name, "month": str(rate.from_month)}
    before = f"{number(previous.value)} of {previous.from_month.name}" if previous else ""
    if rate.name not in FACTORS:
        if previous and rule.is_far(rate.value, previous.value, thresholds.rate_times):
            message = f"{said}, {wording.compared(rate.value, previous.value)} the {before}."
            return Problem("rate_far", message, "Check its decimal point and unit.", about), previous.value
        return None
    remedy = "Check the figure: every Dth is worked out from it."
    least, most = thresholds.conversion_least, thresholds.conversion_most
    if rate.name == "conversion_factor" and not least <= rate.value <= most:
        message = f"{said}, outside the usual {number(least)} to {number(most)}."
        usual = min(max(previous.value if previous else rate.value, least), most)
        return Problem("factor_far", message, remedy, about), usual
    if previous and rule.has_moved(rate.value, previous.value, thresholds.factor_percent):
        move = wording.percent(abs(rate.value - previous.value), previous.value)
        message = f"{said}, {move} {'above' if rate.value > previous.value else 'below'} the {before}."
        return Problem("factor_far", message, remedy, about), previous.value
    return None


def rates_of_close(draft: CloseDraft, thresholds: Thresholds) -> Iterator[Doubt]:
    """Each rate in dollars that is dated in the close's month, or that prices a month which it works out."""
    for name in PRICE_LIKE:
        kinds = _kinds_at(name)
        priced: dict[Month, list[FlowMonth]] = {}
        for flow in draft.flow_months:
            rate = draft.tariff.latest_rate(name, flow.month)
            is_used = name in flow.rates.used or (name == BALANCING_FEE and flow.month.is_winter)
            if rate and (is_used or rate.from_month == draft.month):
                priced.setdefault(rate.from_month, []).append(flow)
        for dated, flows in priced.items():
            rate, previous = _with_previous(draft.tariff, name, dated)
            if rate and (judged := rate_problem(rate, previous, thresholds)) and _is_new(rate, draft.month):
                problem, usual = judged
                volume = sum(_volume(draft, flow, name) for flow in flows)
                flag = Flag(f"Check the {RATES[name].label}", tuple(flow.month for flow in flows), kinds)
                stake = AmountAtStake.dollars(Fraction(volume) * Fraction(rate.value - usual))
                yield _doubt(problem, rate, stake, flag)


def factors_of_close(draft: CloseDraft, thresholds: Thresholds) -> Iterator[Doubt]:
    """The factors dated in a month that it works out.

    The books' first month also takes those dated since its April, which no notice or close has looked at.
    """
    first = books.first_month()
    for flow in draft.flow_months:
        since = min(flow.month, Month(flow.month.plan_year, 5)) if flow.month == first else flow.month
        billed = sum(pool.billed for pool in flow.imbalances.values())
        for name in FACTORS:
            rate, previous = _with_previous(draft.tariff, name, flow.month)
            if rate and rate.from_month >= since:
                flag = Flag(f"Check the {RATES[name].label.lower()}", (flow.month,), wording.IMBALANCE_KINDS)
                yield from _factor(rate, previous, thresholds, billed, flag)


def factors_of_notice(draft: NoticeDraft, thresholds: Thresholds) -> Iterator[Doubt]:
    """The plan year's factors, which every ADCQ stands on, and any that are dated in the notice's month."""
    month, plan = draft.month, draft.plans.of(draft.month).plan
    year = sum(
        adcq * each.days
        for pool in draft.pools
        for adcq, each in zip(pool.year_adcqs, plan_months(plan.year), strict=True)
    )
    is_first = not plan.pk or not Notice.objects.standing().filter(plan=plan, month__lt=month).exists()
    for name in FACTORS:
        april = Month(plan.year, 4)
        on_file, previous = _with_previous(draft.tariff, name, april)
        dated = on_file.from_month if on_file else april
        frozen = Rate(name=name, from_month=dated, value=getattr(plan, name))
        if on_file and on_file.value == frozen.value:
            frozen = on_file
            # A move is news only to the first notice that stands on it.
            previous = previous if is_first and dated > april - 12 else None
        elif on_file:  # corrected since it was frozen
            previous = on_file
        for doubt in _factor(frozen, previous, thresholds, year):
            yield _as_frozen(doubt, plan.year) if plan.pk else doubt
        own, previous = _with_previous(draft.tariff, name, month)
        if own and own.from_month == month != april:
            yield from _factor(own, previous, thresholds, sum(pool.dcq for pool in draft.pools) * month.days)


def _as_frozen(doubt: Doubt, year: int) -> Doubt:
    return Doubt(
        doubt.code,
        f"As frozen for plan year {year}: {doubt.message}",
        "Correct it if it is still wrong, then recalculate the plan year.",
        {**doubt.about, "frozen": "yes"},
        subject=doubt.subject,
        stake=doubt.stake,
    )


def _factor(
    rate: Rate, previous: Rate | None, thresholds: Thresholds, dth: Number, flag: Flag | None = None
) -> Iterator[Doubt]:
    """Doubts a factor that looks wrong. `dth` is the gas that was worked out with the factor."""
    if judged := rate_problem(rate, previous, thresholds):
        problem, usual = judged
        yield _doubt(
            problem,
            rate,
            AmountAtStake.dth(Fraction(dth) * (1 - Fraction(usual) / Fraction(rate.value))),
            flag,
        )


def _doubt(problem: Problem, rate: Rate, stake: AmountAtStake, flag: Flag | None) -> Doubt:
    upload = Change.objects.filter(pk=rate.change_id).values_list("upload", flat=True).first()
    about = {**problem.about, **({"upload": str(upload)} if upload else {})}
    subject = f"{rate.name} {rate.from_month}"
    return Doubt(
        problem.code, problem.message, problem.remedy, about, subject=subject, stake=stake, flag=flag
    )


def _with_previous(tariff: Tariff, name: str, month: Month) -> tuple[Rate | None, Rate | None]:
    rate = tariff.latest_rate(name, month)
    return rate, tariff.latest_rate(name, rate.from_month - 1) if rate else None


def _kinds_at(name: str) -> tuple[str, ...]:
    if name == FLOOR:
        return (SHORTFALL,)
    if name == "wacot":
        return AT_CASHOUT_RATE
    return tuple(kind for kind, rate in AT_ENTERED_RATE.items() if rate == name)


def _is_new(rate: Rate, close: Month) -> bool:
    """Whether no close has charged the rate yet.

    A standing rate is doubted until a close has charged it, and not for as long as it stands.
    """
    if RATES[rate.name].monthly:
        return True
    earlier = Close.objects.filter(month__gte=rate.from_month, month__lt=close, as_of__gte=rate.change_id)
    if rate.name == BALANCING_FEE:
        return not any(month.is_winter for month in earlier.values_list("month", flat=True))
    charged = LedgerLine.objects.filter(close_month__in=earlier.values("month"), rate=rate.value)
    if rate.name == FLOOR:
        return not Shortfall.objects.filter(reckoning__close__in=earlier, floor=rate.value).exists()
    return not charged.filter(kind__in=_kinds_at(rate.name)).exists()


def _volume(draft: CloseDraft, flow: FlowMonth, name: str) -> Decimal:
    """The Dth, or for the fee the Ccf, that a rate prices in a month."""
    if name == BALANCING_FEE:
        fees = (each.filter(kind=BALANCING_FEE, flow_month=flow.month.key) for each in draft.fees())
        return from_units(sum(int(each["due_ccf"].sum()) for each in fees), GAS)
    return priced_dth(flow, _kinds_at(name))


def priced_dth(flow: FlowMonth, kinds: tuple[str, ...]) -> Decimal:
    """The gas that a rate prices.

    One Seller's gain does not make up for another's loss, so each pool counts whatever its sign.
    """
    short = flow.short_dth if {CASHOUT, SHORTFALL} & set(kinds) else Decimal(0)
    due = (dth for pool in flow.imbalances.values() for kind, dth in volumes(pool).items() if kind in kinds)
    return sum(map(abs, due), short)
