"""What a statement says of the month's deliveries."""

from collections.abc import Iterator
from decimal import Decimal

from balancing.accounts.deliveries import Day
from balancing.documents.content import Section, row, section
from balancing.models import Shortfall
from sellers.figures import dollars, gas, number, price

HEADING, COLUMNS = "Deliveries short of the ADCQ, in Dth", ("Day", "ADCQ", "Confirmed", "Shortfall")


def deliveries_section(days: list[Day], charge: Shortfall | None) -> Iterator[Section]:
    """A statement's section on deliveries; nothing if no day is confirmed."""
    confirmed = [day for day in days if day.confirmed is not None]
    if not confirmed:
        return
    note = f"Deliveries are confirmed for {len(confirmed)} of {len(days)} days."
    if excess := sum(day.excess or 0 for day in confirmed):
        note += f" In all, {gas(excess)} Dth came above the ADCQ, which is not credited here."
    if charge:
        rows = [
            row(
                str(day.date),
                number(charge.adcq),
                gas(day.delivered),
                gas(day.short),
                price(day.rate),
                dollars(day.amount),
            )
            for day in charge.days
        ]
        rows.append(row("Total shortfall", "", "", gas(charge.dth), "", dollars(charge.amount), total=True))
        if critical := [str(day.date) for day in charge.days if day.critical_charge is not None]:
            note += f" Critical days: {', '.join(critical)}."
        yield section(HEADING, (*COLUMNS, "Rate per Dth", "Amount"), rows, note)
        return
    short = [day for day in confirmed if day.shortfall]
    rows = [row(str(day.date), number(day.adcq), gas(day.confirmed), gas(day.shortfall)) for day in short]
    total = sum((day.shortfall or 0 for day in short), Decimal(0))
    if short:
        note += " Shortfalls are shown for information: nothing is charged for them here."
    rows.append(row("Total shortfall" if short else "No shortfall", "", "", gas(total), total=True))
    yield section(HEADING, COLUMNS, rows, note)
