"""What a clerk can say about a file that the file leaves unsaid."""

from dataclasses import asdict, dataclass, field
from typing import Any

from sellers.terms import UNITS as UNITS

TEMPERATURE_UNITS = {"F": "°F", "C": "°C", "tenths-C": "tenths of a °C"}
PRICE_DATES = {"flow": "the day the gas flows", "trade": "the day of the trade"}
DATE_ORDERS = {"month-first": "month first (1/31/2024)", "day-first": "day first (31/1/2024)"}
DECIMAL_MARKS = {"point": "decimal point (1,234.5)", "comma": "decimal comma (1.234,5)"}


@dataclass(frozen=True)
class Options:
    unit: str | None = None
    account: str | None = None
    end_inclusive: bool | None = None
    point: str | None = None
    date_order: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    sheet: str | None = None
    columns: dict[str, str] = field(default_factory=dict)  # our name to the file's heading, or "" for none
    ignore: list[str] = field(default_factory=list)  # the headings of unused columns that make no difference
    dates: str | None = None  # of prices: flow or trade
    widths: str | None = None  # the positions of a fixed-width file's columns

    def given(self) -> dict[str, Any]:
        return {name: value for name, value in asdict(self).items() if value not in (None, "", {}, [])}
