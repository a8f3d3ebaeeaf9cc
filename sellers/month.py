"""Calendar months and plan years."""

from __future__ import annotations

import calendar
import re
from dataclasses import dataclass
from datetime import date

WINTER = (11, 12, 1, 2, 3)
SUMMER = (6, 7, 8, 9)
PLAN_ORDER = (4, 5, 6, 7, 8, 9, 10, 11, 12, 1, 2, 3)


@dataclass(frozen=True, order=True)
class Month:
    year: int
    number: int

    def __post_init__(self) -> None:
        if not (1 <= self.number <= 12 and 1 <= self.year <= 9998):
            raise ValueError(f"{self.year}-{self.number:02} is not a month")

    @classmethod
    def parse(cls, text: str) -> Month:
        match = re.fullmatch(r"((?:19|2[01])\d\d)-(0[1-9]|1[0-2])", text.strip(), re.ASCII)
        if not match:
            raise ValueError(f"'{text}' is not a month. Write it as YYYY-MM, such as 2026-04.")
        return cls(int(match[1]), int(match[2]))

    @classmethod
    def of(cls, day: date) -> Month:
        return cls(day.year, day.month)

    @classmethod
    def from_key(cls, key: int) -> Month:
        return cls(*divmod(key, 100))

    @property
    def key(self) -> int:
        """YYYYMM, which is how the database and data frames hold a month."""
        return self.year * 100 + self.number

    @property
    def start(self) -> date:
        return date(self.year, self.number, 1)

    @property
    def end(self) -> date:
        """The first day of the next month: periods exclude their end."""
        return (self + 1).start

    @property
    def days(self) -> int:
        return calendar.monthrange(self.year, self.number)[1]

    @property
    def is_winter(self) -> bool:
        return self.number in WINTER

    @property
    def plan_year(self) -> int:
        return self.year if self.number >= 4 else self.year - 1

    @property
    def name(self) -> str:
        return f"{calendar.month_name[self.number]} {self.year}"

    def column(self, prefix: str) -> str:
        """This month's column among twelve, such as `ccf_04`."""
        return f"{prefix}_{self.number:02}"

    def through(self, last: Month) -> list[Month]:
        return [self + step for step in range(last.since(self) + 1)]

    def since(self, earlier: Month) -> int:
        return (self.year - earlier.year) * 12 + self.number - earlier.number

    def __add__(self, months: int) -> Month:
        year, index = divmod(self.year * 12 + self.number - 1 + months, 12)
        return Month(year, index + 1)

    def __sub__(self, months: int) -> Month:
        return self + -months

    def __str__(self) -> str:
        return f"{self.year}-{self.number:02}"


def plan_months(plan_year: int) -> list[Month]:
    """The twelve months of a plan year, April to March."""
    return Month(plan_year, 4).through(Month(plan_year + 1, 3))


def winter_months(plan_year: int) -> list[Month]:
    return [month for month in plan_months(plan_year) if month.is_winter]


def summer(year: int) -> tuple[Month, Month]:
    """The first and last month of a year's summer: June and September."""
    return Month(year, SUMMER[0]), Month(year, SUMMER[-1])


def monthly_columns(prefix: str, numbers: tuple[int, ...] = PLAN_ORDER) -> list[str]:
    return [f"{prefix}_{number:02}" for number in numbers]
