"""A statement's rollover account. Each row says which way the gas went, and each column adds up."""

from collections.abc import Callable
from decimal import Decimal

from balancing.documents.content import Section, row, section
from balancing.rules.rollover import Balance
from sellers.figures import gas

NONE = Decimal(0)
MOVEMENTS: dict[str, Callable[[Balance], Decimal]] = {
    "Opening balance": lambda each: each.opening,
    "Imbalances rolled over": lambda each: each.rolled_over,
    "Repaid by the Seller, through higher ADCQs": lambda each: min(NONE, -each.repaid),
    "Returned to the Seller, through lower ADCQs": lambda each: max(NONE, -each.repaid),
    "Bought out: the Seller paid for the gas": lambda each: min(NONE, -each.bought_out),
    "Bought out: the Company paid for the gas": lambda each: max(NONE, -each.bought_out),
}
NOTE = (
    "Net totals to date, with every notice issued so far. A positive balance is gas that the Seller owes; "
    "a negative one is gas that it is owed."
)


def rollover_section(balances: dict[str, Balance]) -> Section:
    """`balances` are by the option's name. A row that is zero for every option is left out."""
    movements = {label: list(map(dth_of, balances.values())) for label, dth_of in MOVEMENTS.items()}
    rows = [row(label, *map(gas, figures)) for label, figures in movements.items() if any(figures)]
    rows.append(row("Balance", *(gas(each.dth) for each in balances.values()), total=True))
    return section("The rollover account, in Dth", ("Item", *balances), rows, NOTE)
