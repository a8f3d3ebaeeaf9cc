"""How a shortfall charge came about, day by day."""

from dataclasses import dataclass
from decimal import Decimal

from balancing.explain.posting import rate_steps
from balancing.explain.steps import Step
from balancing.models import LedgerLine, Shortfall
from balancing.models.shortfalls import ShortDay
from sellers.figures import dollars, gas, number, price


@dataclass(frozen=True)
class ExplainedDay:
    figures: ShortDay
    formula: str


def explained_days(due: Shortfall) -> list[ExplainedDay]:
    return [ExplainedDay(day, _formula(day, due)) for day in due.days]


def shortfall_steps(line: LedgerLine, due: Shortfall) -> list[Step]:
    days = len(due.short_days)
    volume = f"The ADCQ of {number(due.adcq)} less what was delivered, on the days short: {days}"
    steps = [
        *(rate_steps(due.reckoning) if days else []),
        Step("Short", volume if due.multiple else "No shortfall terms are in force", gas(due.dth), "Dth"),
        Step(
            "Amount due",
            "The sum of the days' amounts",
            dollars(due.amount),
            "",
            result=not line.is_correction,
        ),
    ]
    if line.is_correction:
        before = (
            f"{dollars(line.due_amount)} due, less {dollars(line.due_amount - line.amount)} posted before"
        )
        steps.append(
            Step(
                "This true-up" if line.is_true_up else "This revision",
                before,
                dollars(line.amount),
                "",
                result=True,
            )
        )
    return steps


def _formula(day: ShortDay, due: Shortfall) -> str:
    if day.price is None:
        return (
            f"Within the tolerance of {number(100 * (due.tolerance or Decimal(0)))}%, so at the cash-out rate"
        )
    penalty = (
        f"the highest of {number(due.multiple)} × {price(day.price)} + WACOT, "
        f"the floor of {price(due.floor)} + WACOT, and the cash-out rate"
    )
    if day.critical_charge is None:
        return f"Beyond the tolerance: {penalty}"
    return f"A critical day: {penalty}; plus {price(day.critical_charge)}"
