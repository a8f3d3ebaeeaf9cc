"""Critical days."""

from balancing.models import CriticalDay
from sellers.files.columns import Column, ColumnType
from sellers.files.kinds.base import ACTION
from sellers.files.kinds.resources import SmallKind
from sellers.parsing import units


class CriticalDays(SmallKind):
    name, label, model = "critical-days", "Critical days", CriticalDay
    about = "Days under an operational flow order, each with its charge on a shortfall."
    example = {"charge": "25"}
    columns = (
        Column(
            "date",
            ColumnType.DAY,
            "the gas day",
            also="gas day,flow date,critical day,ofo date,day",
            key=True,
        ),
        Column(
            "charge",
            ColumnType.FIGURE,
            "dollars per Dth short",
            also="ofo charge,critical day charge,penalty,ofo penalty",
            failing_that="rate,price",
            money=True,
            units="(usd?)?(per)?(dth|mmbtu)?",
            unit=units.DOLLARS_PER_DTH,
        ),
        ACTION,
    )
