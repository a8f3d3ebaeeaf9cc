"""Numbers as offices write them. Nothing is rounded, and nothing but a number is one."""

import re
import unicodedata
from dataclasses import dataclass
from decimal import Context, Decimal

from sellers.parsing.errors import BadCell

EXCEL_DIGITS = 15
MOST_DIGITS = 18
_SHAPE = re.compile(
    r"(?P<before>[-+($ ]*)(?P<digits>[\d.,][\d.,' ]*?)(?P<exponent>e[-+]?\d{1,3})?(?P<after>[-%)$ ]*)",
    re.ASCII | re.IGNORECASE,
)
_GROUPED = {
    "point": re.compile(r"(\d*|[1-9]\d{0,2}(?:([,' ])\d{3})(?:\2\d{3})*)(?:\.(\d*))?"),
    "comma": re.compile(r"(\d*|[1-9]\d{0,2}(?:([.' ])\d{3})(?:\2\d{3})*)(?:,(\d*))?"),
}
NOT_A_NUMBER = ("This is not a number", "Write the figure in digits, such as 1234.5.")


@dataclass(frozen=True)
class Written:
    digits: str
    exponent: int
    negative: bool
    dollars: bool
    percent: bool

    def value(self, mark: str) -> Decimal | None:
        """The figure, if it can be read with this decimal mark."""
        match = _GROUPED[mark].fullmatch(self.digits)
        if not match or not (match[1] or match[3]):
            return None
        whole = re.sub(r"\D", "", match[1]) or "0"
        power = self.exponent - (2 if self.percent else 0)
        return Decimal(f"{'-' if self.negative else ''}{whole}.{match[3] or ''}e{power}")


def written(text: str) -> Written | None:
    if not text.isascii():
        if any(unicodedata.category(letter) == "No" for letter in text):  # 12² is not 122
            return None
        text = unicodedata.normalize("NFKC", text).replace("−", "-").replace("’", "'")
    match = _SHAPE.fullmatch(text.removeprefix("'")) if len(text) < 60 else None
    if not match:
        return None
    marks = (match["before"] + match["after"]).replace(" ", "")
    sign = marks.replace("$", "", 1).replace("%", "", 1)
    if sign not in ("", "+", "-", "()"):
        return None
    exponent = int(match["exponent"][1:]) if match["exponent"] else 0
    return Written(match["digits"].strip(), exponent, sign in ("-", "()"), "$" in marks, "%" in marks)


def mark_shown(text: str) -> str | None:
    """The decimal mark that a number shows: point, comma, either (1,234) or None (1234)."""
    number = written(text)
    if number is None:
        return None
    point, comma = number.value("point"), number.value("comma")
    if point == comma:
        return None
    return (
        "point"
        if comma is None or (number.exponent and point is not None)
        else "comma"
        if point is None
        else "either"
    )


def figure(text: str, mark: str, *, money: bool = True, percent: bool = True) -> Decimal:
    number = written(text)
    value = number.value(mark) if number else None
    if number is None or value is None:
        raise BadCell(*NOT_A_NUMBER)
    if number.dollars and not money:
        raise BadCell(
            "This is an amount of money, and the column is not", "Check that it is the right column."
        )
    if number.percent and not percent:
        raise BadCell("This is a percentage, and the column is not", "Write the figure itself.")
    return value


def scaled(value: Decimal, places: int) -> int:
    if value and value.adjusted() >= MOST_DIGITS - places:
        raise BadCell("The figure is far too large", "Check it against its source.")
    top, bottom = value.as_integer_ratio()
    if top * 10**places % bottom:
        # 0.30000000000000004 is how a program prints 0.3.
        top, bottom = Context(prec=EXCEL_DIGITS).plus(value).as_integer_ratio()
    if top * 10**places % bottom:
        allowed = f"more than {places} decimal places" if places else "decimal places"
        raise BadCell(f"The figure has {allowed}", "Round it in the file: Citygate does not do so unasked.")
    return top * 10**places // bottom
