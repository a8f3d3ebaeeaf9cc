"""Dates and months as US offices, databases and spreadsheets write them."""

import calendar
import re
import unicodedata
from datetime import date, timedelta

from sellers.month import Month
from sellers.parsing.errors import BadCell

FIRST_YEAR, LAST_YEAR = 1900, 2199
YEARS_AHEAD = 20  # a two-digit year further off than this is of the last century
TIME = (
    r"(?i)[ T:,]+\d{1,2}:\d\d(?::\d\d(?:[.,:]\d+)?)? ?(?:[ap]\.?m\.?)?"
    r" ?(?:z|utc|gmt|[ecmp][sd]?t|[-+]\d\d(?::?\d\d)?)?$"
)
SERIAL = re.compile(r"[2-7]\d{4}(\.\d+)?", re.ASCII)
EXCEL_DAY_0 = date(1899, 12, 30)

MONTH_NUMBERS = {
    name.lower(): number
    for number in range(1, 13)
    for name in (calendar.month_name[number], calendar.month_abbr[number])
} | {"sept": 9}
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +")
_EITHER_WAY = re.compile(r"(\d\d?) ?([-/.]) ?(\d\d?) ?\2 ?(\d{4}|\d\d)", re.ASCII)
_YEAR, _DAY, _NAME = r"(?P<year>\d{4}|\d\d)", r"(?P<day>\d\d?)(?:st|nd|rd|th)?", r"(?P<month>[a-z]{3,9})\.?"
_DAYS = [
    re.compile(pattern, re.ASCII)
    for pattern in (
        r"(?P<year>\d{4})[-/. ](?P<month>\d\d?|[a-z]{3,9})[-/. ](?P<day>\d\d?)",
        r"(?P<year>(?:19|2[01])\d\d)(?P<month>[01]\d)(?P<day>\d\d)(?:\.0+)?",
        r"(?P<month>[01]\d)(?P<day>\d\d)(?P<year>(?:19|20)\d\d)",
        rf"{_DAY}[-/. ]*{_NAME}[-/, ]*{_YEAR}",
        rf"{_NAME}[-/ ]*{_DAY}[-/, ]+{_YEAR}",
    )
]
_MONTHS = [
    re.compile(pattern, re.ASCII)
    for pattern in (
        r"(?P<year>\d{4})(?:[-/ ]|-?m)(?P<month>\d\d?)",
        r"(?P<year>(?:19|2[01])\d\d)\.?(?P<month>[01]\d)(?:\.0+)?",
        rf"(?P<year>\d{{4}})[-/ ]*{_NAME}",
        r"(?P<month>\d\d?)[-/. ](?P<year>\d{4})",
        r"(?P<month>\d\d?)/(?P<year>1[3-9]|[2-9]\d)",
        rf"{_NAME}[-/,' ]*{_YEAR}",
    )
]
NOT_A_DATE = ("This is not a date", "Write it as 2024-01-31 or 1/31/2024.")
NOT_A_MONTH = ("This is not a month", "Write it as 2024-01 or Jan 2024.")


def order_shown(text: str) -> str | None:
    """The order of day and month that a date reveals.

    month-first or day-first if only one can be meant; slashes or dots if both; None if it is no matter.
    """
    match = _EITHER_WAY.fullmatch(_tidy(text))
    if not match:
        return None
    first, second = int(match[1]), int(match[3])
    if (first > 12) != (second > 12) and max(first, second) <= 31:
        return "day-first" if first > 12 else "month-first"
    return "dots" if match[2] == "." and first != second else "slashes"


def day(text: str, order: str, today: date) -> date:
    text = _tidy(text)
    if SERIAL.fullmatch(text):
        return EXCEL_DAY_0 + timedelta(int(text[:5]))
    if match := _EITHER_WAY.fullmatch(text):
        month, number = (match[3], match[1]) if order == "day-first" else (match[1], match[3])
        return _date(match[4], month, number, today, NOT_A_DATE)
    for pattern in _DAYS:
        if match := pattern.fullmatch(text):
            return _date(match["year"], match["month"], match["day"], today, NOT_A_DATE)
    raise BadCell(*NOT_A_DATE)


def named_month(text: str, today: date) -> Month | None:
    """The month, if the text names one without a day."""
    for pattern in _MONTHS:
        if match := pattern.fullmatch(_tidy(text)):
            return Month.of(_date(match["year"], match["month"], "1", today, NOT_A_MONTH))
    return None


def month(text: str, order: str, today: date, *, by_last_day: bool = False) -> Month:
    """Reads a cell as a month.

    A spreadsheet keeps a month as its first day. Any other day may mean this month or the next.
    """
    if named := named_month(text, today):
        return named
    try:
        given = day(text, order, today)
    except BadCell:
        raise BadCell(*NOT_A_MONTH) from None
    containing = Month.of(given)
    if given.day != 1 and not (by_last_day and given.day == containing.days):
        raise BadCell(
            "This is a day in the middle of a month", "Give the month, as 2024-01, or its first day."
        )
    return containing


def _tidy(text: str) -> str:
    text = " ".join(unicodedata.normalize("NFKC", text).lower().replace("–", "-").split())
    return _WEEKDAY.sub("", text.removeprefix("=").strip("\"'"))


def _date(year: str, month: str, day: str, today: date, fault: tuple[str, str]) -> date:
    full = int(year)
    if len(year) == 2:
        full += 2000 if 2000 + full <= today.year + YEARS_AHEAD else 1900
    if not FIRST_YEAR <= full <= LAST_YEAR:
        raise BadCell(
            f"The year is not from {FIRST_YEAR} to {LAST_YEAR}", "Correct it; leave an open date blank."
        )
    try:
        return date(full, MONTH_NUMBERS.get(month) or int(month), int(day))
    except ValueError:
        raise BadCell(*fault) from None
