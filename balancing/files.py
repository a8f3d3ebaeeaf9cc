"""The kinds of file that only settlement uses."""

from dataclasses import replace

import polars as pl

from balancing.closing.months import closed_months_reached
from balancing.models import Delivery, IndexPoint, OpeningBalance, PropanePeriod
from balancing.models.facts import MOST_DTH, SERVICE_CLASSES
from balancing.price_files import Prices
from sellers.db import frames
from sellers.exact import MONEY
from sellers.files import registry
from sellers.files.columns import Column, Holds, squeezed
from sellers.files.faults import Cause, Faults
from sellers.files.kinds import shared
from sellers.files.kinds.base import ACTION, Kind
from sellers.files.kinds.resources import SmallKind
from sellers.files.kinds.usage import UNIT_WORDS
from sellers.files.table import Table
from sellers.month import Month

DTH = Column(
    "dth",
    Holds.FIGURE,
    "dekatherms",
    also="dths,dekatherms,mmbtu,delivered dth,confirmed dth,quantity dth,volume dth,balance dth",
    failing_that="quantity,volume,delivered,confirmed,balance,opening balance",
    units="dths?|dekatherms?|mmbtu",
)


class IndexPoints(SmallKind):
    name, label, model = "index-points", "Index points", IndexPoint
    about = "The price points that count for the cash-out."
    columns = (replace(Prices().column["point"], required=True, key=True), ACTION)

    def read(self, table: Table, name: str) -> pl.Series:
        known = {squeezed(point): point for point in IndexPoint.objects.values_list("point", flat=True)}
        return table.convert(
            name, table.texts(name), lambda text: known.get(squeezed(text), text), pl.String()
        )


class Propane(SmallKind):
    name, label, model = "propane", "Propane periods", PropanePeriod
    about = "Twelve months of propane cost, for the Peak Shaving Supply Fee."
    columns = (
        Column(
            "last_month",
            Holds.MONTH,
            "the last of the twelve months",
            also="end month,period end,period ending,twelve months ending",
            failing_that="month",
            key=True,
        ),
        Column(
            "cost",
            Holds.FIGURE,
            "dollars",
            also="propane cost,total cost",
            places=MONEY,
            money=True,
            units="|usd",
        ),
        *(
            Column(
                name,
                Holds.FIGURE,
                f"Ccf delivered to Service Classification {name[2]}",
                also=name[:3],
                units="ccf",
            )
            for name in SERVICE_CLASSES
        ),
        ACTION,
    )

    def check(self, rows: pl.DataFrame, stored: pl.DataFrame | None, faults: Faults) -> None:
        given = rows.filter(~pl.col("cancel"))
        on_file = frames.read(PropanePeriod.objects.all(), "last_month")["last_month"]
        standing = {*on_file} - {*rows["last_month"]} | {*given["last_month"]}
        cause = Cause("The twelve months overlap another period", "Cancel that period, or correct the month.")
        for row, key in given.select("row", "last_month").iter_rows():
            month = Month.from_key(key)
            for other in (month + step for step in range(-11, 12) if step and (month + step).key in standing):
                faults.add_one(cause, "last_month", row, f"{month} against {other}")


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


class OpeningBalances(SmallKind):
    name, label, model = "opening-balances", "Opening rollover balances", OpeningBalance
    about = "The rollover balance that each pool brings into Citygate."
    columns = (
        shared.SELLER,
        replace(shared.OPTION, key=True),
        replace(DTH, about="positive is gas that the Seller owes"),
        ACTION,
    )


registry.register(Prices(), IndexPoints(), Deliveries(), Propane(), OpeningBalances())
registry.register_true_ups(closed_months_reached)
