"""One value, typed in a form or a command. With no file around it to judge by, US custom holds."""

import re
from datetime import date
from decimal import Decimal

from sellers.exact import from_units, plain
from sellers.month import Month
from sellers.parsing import dates, numbers
from sellers.parsing.errors import BadCell

NOT_A_MONTH = ("This is not a month", "Write it as YYYY-MM, or as May 2014.")


def figure(text: str, places: int | None, *, money: bool, percent: bool) -> Decimal:
    value = numbers.figure(text.strip(), "point")
    if "%" in text and not percent:
        raise BadCell("This is a percentage, and a fraction is not wanted here", "Write the figure itself.")
    if "$" in text and not money:
        raise BadCell("This is an amount of money", "Give the quantity, with no $ sign.")
    if places is not None:
        if value and value.adjusted() >= numbers.MOST_DIGITS - places:
            raise BadCell("This is out of range", "Check it.")
        try:
            value = from_units(numbers.scaled(value, places), places)
        except BadCell as error:
            raise BadCell(error.cause.message.replace("The figure", "This"), "Check it.") from None
    return Decimal(plain(value))


def day(text: str, today: date) -> date:
    text = _without_time(text, dates.NOT_A_DATE)
    return dates.day(text, _order(text), today)


def month(text: str, today: date) -> Month:
    text = _without_time(text, NOT_A_MONTH)
    try:
        return dates.month(text, _order(text), today)
    except BadCell as error:
        if error.cause.message != NOT_A_MONTH[0]:
            raise
        raise BadCell(*NOT_A_MONTH) from None


def complaint(text: str, error: BadCell) -> str:
    """The cause and its remedy, said of what was typed."""
    message, quoted = error.cause.message, f"'{text.strip()[:60]}'"
    said = quoted + message.removeprefix("This") if message.startswith("This ") else f"{quoted}: {message}"
    return f"{said}. {error.cause.remedy}"


def _without_time(text: str, fault: tuple[str, str]) -> str:
    text = re.sub(dates.TIME, "", text.strip())
    if dates.SERIAL.fullmatch(text):  # typed, 31524 is a slip and not one of Excel's day numbers
        raise BadCell(*fault)
    return text


def _order(text: str) -> str:
    shown = dates.order_shown(text)
    if shown == "dots":
        raise BadCell("This may be day first or month first", "Write it as 2024-01-31.")
    return "day-first" if shown == "day-first" else "month-first"
