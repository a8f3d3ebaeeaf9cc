"""Confirmed deliveries."""

import polars as pl

from balancing.models import Delivery
from balancing.models.facts import MOST_DTH
from sellers.files.columns import Column, Holds
from sellers.files.kinds import shared
from sellers.files.kinds.base import ACTION, Kind
from sellers.files.table import Table
from sellers.parsing import units

DTH = Column(
    "dth",
    Holds.FIGURE,
    "dekatherms",
    also="dths,dekatherms,mmbtu,delivered dth,confirmed dth,quantity dth,volume dth,balance dth",
    failing_that="quantity,volume,delivered,confirmed,balance,opening balance",
    units="dths?|dekatherms?|mmbtu",
    unit=units.DTH,
)


class Deliveries(Kind):
    name, label, model = "deliveries", "Deliveries", Delivery
    about = "What the pipelines confirmed for each Seller and day."
    template = ("seller", "date", "dth", "action")
    columns = (
        shared.SELLER,
        Column("date", Holds.DAY, "the gas day", also="gas day,flow date,delivery date,day", key=True),
        DTH,
        Column("unit", Holds.TEXT, "Dth or therms", also="units,uom", required=False),
        ACTION,
    )

    def facts(self, table: Table) -> pl.DataFrame:
        rows = table.frame(
            seller_id=shared.seller_ids(table), date=table.days("date"), dth=table.figures("dth")
        )
        table.bound("dth", rows["dth"], 0, MOST_DTH)
        return rows
