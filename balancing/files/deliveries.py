"""Confirmed deliveries."""

import polars as pl

from balancing.models import Delivery
from balancing.models.facts import MOST_DTH
from sellers.db import frames
from sellers.exact import GAS
from sellers.files.columns import Column, ColumnType
from sellers.files.faults import Cause
from sellers.files.kinds import shared
from sellers.files.kinds.base import ACTION, figure_text
from sellers.files.kinds.summed import Summed, part_column
from sellers.files.table import Table
from sellers.parsing import units
from sellers.rules import parts

DTH = Column(
    "dth",
    ColumnType.FIGURE,
    "dekatherms",
    also="dths,dekatherms,mmbtu,delivered dth,confirmed dth,quantity dth,volume dth,balance dth",
    failing_that="quantity,volume,delivered,confirmed,balance,opening balance",
    units="dths?|dekatherms?|mmbtu",
    unit=units.DTH,
    called="by its unit (dth or therms)",
)


class Deliveries(Summed):
    name, label, model = "deliveries", "Deliveries", Delivery
    about = "What the pipelines confirmed for each Seller and day."
    figure_column, part_columns = "dth", ("pipeline", "contract")
    template = ("seller", "date", "dth", "action")
    columns = (
        shared.SELLER,
        Column("date", ColumnType.DAY, "the gas day", also="gas day,flow date,delivery date,day", key=True),
        DTH,
        Column("unit", ColumnType.TEXT, "Dth or therms", also="units,uom", required=False),
        part_column(
            "pipeline",
            "where a Seller delivers on several, whose rows add up",
            also="pipeline name,pipeline code,pipeline id,pipe,upstream pipeline,interstate pipeline",
            failing_that="transporter,tsp,tsp name,carrier",
        ),
        part_column(
            "contract",
            "likewise",
            also="contract number,contract no,contract num,contract id,pipeline contract,upstream contract",
            failing_that="svc req k,service requester contract,k no,agreement,agreement number",
        ),
        ACTION,
    )

    def facts(self, table: Table) -> pl.DataFrame:
        sellers, days, given = shared.seller_ids(table), table.days("date"), table.figures("dth")
        self.take_negatives(table, given)
        table.bound("dth", given, 0, MOST_DTH)
        rows = table.frame(seller_id=sellers, date=days, given=given).with_columns(unit=pl.lit("dth"))
        named = {name: self.part_names(table, name) for name in self.part_columns if table.has(name)}
        if named:
            words = [("contract " if name == "contract" else "") + names for name, names in named.items()]
            rows = rows.with_columns(name=pl.concat_str(words, separator=", ", ignore_nulls=True))
        table.stored = self.on_file(table.faults.without(rows))
        return rows

    def on_file(self, keys: pl.DataFrame) -> pl.DataFrame:
        near = Delivery.objects.none()
        if keys.height:
            near = Delivery.objects.filter(date__range=(keys["date"].min(), keys["date"].max()))
        return frames.read(near, *frames.schema(Delivery))

    def parts_of(self, stored: pl.DataFrame) -> pl.DataFrame:
        return parts.unpacked(stored.with_columns(given="dth", unit=pl.lit("dth")), list(Delivery.key))

    def from_parts(self, given: pl.DataFrame) -> pl.DataFrame:
        return parts.added_up(given, list(Delivery.key), "given").select(*Delivery.key, "parts", dth="given")

    def checked(self, table: Table, wholes: pl.DataFrame) -> pl.DataFrame:
        cause = Cause(f"The day's parts add up to over {MOST_DTH:,} Dth", "Check the figures and their unit.")
        over = wholes.filter(pl.col("dth") > MOST_DTH * 10**GAS)
        table.faults.add(cause, table.heading("dth"), over, figure_text("dth", GAS))
        return wholes
