"""Confirmed deliveries."""

import polars as pl

from balancing.models import Delivery
from balancing.models.facts import MOST_DTH
from sellers.files.columns import Column, Holds
from sellers.files.kinds import shared
from sellers.files.kinds.base import ACTION, Kind
from sellers.files.kinds.usage import UNIT_WORDS
from sellers.files.table import Table

DTH = Column(
    "dth",
    Holds.FIGURE,
    "dekatherms",
    also="dths,dekatherms,mmbtu,delivered dth,confirmed dth,quantity dth,volume dth,balance dth",
    failing_that="quantity,volume,delivered,confirmed,balance,opening balance",
    units="dths?|dekatherms?|mmbtu",
)


class Deliveries(Kind):
    name, label, model = "deliveries", "Deliveries", Delivery
    about = "What the pipelines confirmed for each Seller and day."
    template = ("seller", "date", "dth", "action")
    columns = (
        shared.SELLER,
        Column("date", Holds.DAY, "the gas day", also="gas day,flow date,delivery date,day", key=True),
        DTH,
        Column(
            "unit", Holds.WORD, "Dth only", also="units,uom", required=False, words={"dth": UNIT_WORDS["dth"]}
        ),
        ACTION,
    )

    def facts(self, table: Table) -> pl.DataFrame:
        rows = table.frame(
            seller_id=shared.seller_ids(table), date=table.days("date"), dth=table.figures("dth")
        )
        if table.has("unit"):
            table.words("unit")
        table.bound("dth", rows["dth"], 0, MOST_DTH)
        return rows
