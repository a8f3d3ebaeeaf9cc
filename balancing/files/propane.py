"""Propane periods."""

import polars as pl

from balancing.models import PropanePeriod
from balancing.models.facts import SERVICE_CLASSES
from sellers.db import frames
from sellers.exact import MONEY
from sellers.files.columns import Column, ColumnType
from sellers.files.faults import Cause, Faults
from sellers.files.kinds.base import ACTION
from sellers.files.kinds.resources import SmallKind
from sellers.month import Month
from sellers.parsing import units


class Propane(SmallKind):
    name, label, model = "propane", "Propane periods", PropanePeriod
    about = "Twelve months of propane cost, for the Peak Shaving Supply Fee."
    example = {
        "cost": "25000",
        "sc1_ccf": "9000000",
        "sc2_ccf": "4000000",
        "sc5_ccf": "500000",
        "sc6_ccf": "2000000",
    }
    adds_up, is_for_gas = True, False
    columns = (
        Column(
            "last_month",
            ColumnType.MONTH,
            "the last of the twelve months",
            also="end month,period end,period ending,twelve months ending",
            failing_that="month",
            key=True,
        ),
        Column(
            "cost",
            ColumnType.FIGURE,
            "dollars",
            also="propane cost,total cost",
            places=MONEY,
            money=True,
            units="|usd",
            unit=units.DOLLARS,
        ),
        *(
            Column(
                name,
                ColumnType.FIGURE,
                f"Ccf delivered to Service Classification {name[2]}",
                also=name[:3],
                units="ccf",
                unit=units.CCF,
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
