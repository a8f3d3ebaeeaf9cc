"""How a customer's fee came about."""

from collections.abc import Iterator

from balancing.closing.fees import fee_rates
from balancing.explain.bills import BillSeen, bills_seen
from balancing.explain.steps import Step
from balancing.models import Close, CustomerFee
from balancing.rules.fees import BALANCING_FEE, billing_months
from sellers.figures import counted, dollars, gas, number, price
from sellers.planning.batch import Batch

LEAF = "Leaf 131"


def fee_bills(fee: CustomerFee) -> list[BillSeen]:
    """The bills that the fee stood on, as they were at its close."""
    months = billing_months(fee.kind, fee.flow_month)
    seen = bills_seen(fee.customer_id, months[0], months[-1], _close_of(fee).as_of)
    return [each for each in seen if each.months[-1] in months]


def fee_reason(fee: CustomerFee) -> str:
    """What changed since the customer's fee for the month was last posted. Blank if it is no true-up."""
    if fee.close_month == fee.flow_month and fee.batch == 1:
        return ""
    same = CustomerFee.objects.for_months([fee.flow_month]).filter(customer=fee.customer_id, kind=fee.kind)
    before = same.filter(id__lt=fee.pk).order_by("id").last()
    if fee.rate is None or before is None or before.rate is None:
        clauses = [_began_or_ended(fee)]
    else:
        clauses = list(_changes(before, fee))
    said = "; ".join(clauses)
    return f"{said[:1].upper()}{said[1:]}."


def _changes(before: CustomerFee, now: CustomerFee) -> Iterator[str]:
    if (before.used_ccf, before.days) != (now.used_ccf, now.days):
        more_days = (now.days or 0) - (before.days or 0)
        cause = (
            "a late bill" if more_days > 0 else "a cancelled or shortened bill" if more_days else "a rebill"
        )
        yield f"{cause} took the use from {_use(before)} to {_use(now)}"
    if before.adsu != now.adsu:
        yield f"the ADSU went from {gas(before.adsu)} to {gas(now.adsu)} Ccf a day"
    if before.rate != now.rate:
        yield f"the rate went from {price(before.rate)} to {price(now.rate)} per Ccf"


def _use(fee: CustomerFee) -> str:
    return f"{number(fee.used_ccf)} Ccf in {counted(fee.days or 0, 'day')}"


def _began_or_ended(fee: CustomerFee) -> str:
    """Why a fee is due that was not, or the reverse. Only the facts of the two closes can tell."""
    close, month = _close_of(fee), fee.flow_month
    earlier = Close.objects.filter(id__lt=close.pk).latest("id")
    then, now = (Batch(each.as_of, fee.customer_id, fee.customer_id + 1) for each in (earlier, close))
    old, new = (fee_rates([month], each.tariff).get((fee.kind, month)) for each in (then, now))
    if not (old and new):
        return f"the rate went from {price(old) if old else 'none'} to {price(new) if new else 'none'}"
    old_option, new_option = (each.members(month)["option"].first() for each in (then, now))
    if old_option != new_option:
        names = [
            now.tariff.option_name(str(each), month) if each else "no pool"
            for each in (old_option, new_option)
        ]
        return f"a correction moved the customer from {names[0]} to {names[1]} in {month.name}"
    if fee.rate is None:
        return "the bills that it was based on were cancelled, or moved to another month"
    return "no fee was due before, and a late bill or a rebill has changed the customer's use"


def _close_of(fee: CustomerFee) -> Close:
    return Close.objects.get(month=fee.close_month, version=fee.batch)


def fee_steps(fee: CustomerFee) -> list[Step]:
    if fee.rate is None:
        steps = [Step("Amount due", "The fee no longer applies to this customer and month", dollars(0), "")]
    else:
        if fee.kind == BALANCING_FEE:
            excess = f"{gas(fee.used_ccf)} billed − {gas(fee.adsu)} ADSU × {fee.days} days, and not below 0"
            volume, rate = Step("Use above the summer's", excess, gas(fee.due_ccf), "Ccf", LEAF), "As entered"
        else:
            volume = Step(
                "Annual use",
                "Bills with a billing month in the propane period",
                gas(fee.due_ccf),
                "Ccf",
                LEAF,
            )
            rate = "The period's propane cost ÷ Ccf delivered to Service Classifications 1, 2, 5 and 6"
        product = f"{gas(fee.due_ccf)} × {price(fee.rate)}, to the cent"
        steps = [
            volume,
            Step("Rate", rate, price(fee.rate), "per Ccf", LEAF),
            Step("Amount due", product, dollars(fee.due_amount), "", result=True),
        ]
    if fee.close_month != fee.flow_month or fee.batch > 1:
        before = f"{dollars(fee.due_amount)} due, less {dollars(fee.due_amount - fee.amount)} posted before"
        steps.append(Step("This true-up", before, dollars(fee.amount), "", result=True))
    return steps
