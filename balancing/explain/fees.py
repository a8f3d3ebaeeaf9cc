"""How a customer's fee came about."""

from balancing.explain.bills import BillSeen, bills_seen
from balancing.explain.steps import Step
from balancing.models import Close, CustomerFee
from balancing.rules.fees import BALANCING_FEE, billing_months
from sellers.figures import dollars, gas, price

LEAF = "Leaf 131"


def fee_bills(fee: CustomerFee) -> list[BillSeen]:
    """The bills that the fee stood on, as they were at its close."""
    months = billing_months(fee.kind, fee.flow_month)
    as_of = Close.objects.get(month=fee.close_month, version=fee.batch).as_of
    seen = bills_seen(fee.customer_id, months[0], months[-1], as_of)
    return [each for each in seen if each.months[-1] in months]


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
