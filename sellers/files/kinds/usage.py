"""Bills."""

from dataclasses import replace

import polars as pl

from sellers import billing
from sellers.db import frames
from sellers.exact import GAS, from_units, plain
from sellers.facts import Difference
from sellers.files.columns import (
    Column,
    ColumnType,
)
from sellers.files.faults import Cause, Faults, question, quoted, shown
from sellers.files.kinds import periods, quantities, reads, shared
from sellers.files.kinds.base import ACTION, changed_rows, figure_text, warn
from sellers.files.kinds.quantities import UNIT_WORDS, Quantity
from sellers.files.kinds.summed import Summed, part_column
from sellers.files.options import UNITS, Options
from sellers.files.reading.header import Header
from sellers.files.report import Report
from sellers.files.table import Table
from sellers.models import Bill, Plan, Profile
from sellers.models.customers import MOST_CCF
from sellers.month import Month
from sellers.rules import bills
from sellers.rules.parts import WHOLE
from sellers.terms import MIXED_UNITS

LONG_BILL_DAYS = 75
TIMES_THE_PROFILE = 5
LEAST_EXCESS_CCF = 100  # below this, many times a tiny profile is not worth a clerk's time


class Usage(Summed):
    name, label, model = "usage", "Usage", Bill
    about = "Bills, rebills and cancels from the billing system."
    example = {"start": "2024-01-05", "end": "2024-02-05"}
    figure_column, part_columns = "ccf", ("meter",)
    template = ("account", "start", "end", "ccf", "action")
    options = ("unit", "account", "end_inclusive")
    columns = (
        shared.ACCOUNT,
        Column(
            "start",
            ColumnType.DAY,
            "the first day of service",
            also="start date,from date,date from,begin date,service start,service start date,service from,"
            "period start,period start date,period from,bill start,bill start date,bill from,billing start,"
            "billing start date,billing period start,previous read date,prior read date,"
            "prev read date,start dt",
            failing_that="from,begin",
            required=False,
            key=True,
        ),
        Column(
            "end",
            ColumnType.DAY,
            "the day after the last day of service",
            also="end date,to date,date to,thru date,through date,service end,service end date,service to,"
            "period end,period end date,period to,bill end,bill end date,bill to date,billing end,"
            "billing end date,billing period end,current read date,present read date,end dt",
            failing_that="to,thru,through,read date,meter read date,reading date",
            required=False,
            key=True,
        ),
        Quantity(
            "ccf",
            ColumnType.FIGURE,
            "the gas used, in Ccf, Mcf, therms or Dth",
            called="by its unit (ccf, mcf, therms or dth)",
        ),
        Column(
            "date",
            ColumnType.DAY,
            "the day, for daily readings with no start or end",
            also="gas day,usage date,flow date,gas date,day",
            required=False,
            key=True,
            quiet=True,
        ),
        Column(
            "days",
            ColumnType.FIGURE,
            "the days billed, in place of a start",
            also="number of days,no of days,num days,days in bill,days billed,billing days,bill days,"
            "billed days,service days,days of service",
            required=False,
            places=0,
        ),
        Column(
            "unit",
            ColumnType.WORD,
            "Ccf, Mcf, therms or Dth",
            also="units,uom,unit of measure,usage unit,usage units",
            required=False,
            words=UNIT_WORDS,
        ),
        part_column(
            "meter",
            "where an account has several, whose rows add up",
            also="meter number,meter no,meter num,meter nbr,meter id,meter serial,meter serial number,"
            "mtr,mtr no,mtr num,mtr nbr,mtr id,gas meter,gas meter number,portfolio manager meter id",
            failing_that="meter name,meter badge,service point,service point id,device id,serial number",
        ),
        replace(ACTION, failing_that="status,bill status"),
    )

    def heading_for(self, name: str, options: Options) -> str:
        return "usage" if name == "ccf" and options.unit else name

    def claim(self, header: Header, options: Options) -> None:
        places = header.places
        if not ("account" in places or options.account or stated_above(header, shared.ACCOUNT)):
            if header.grid.named_at:
                header.ask_for("account")
            else:
                header.ask(
                    f"No column was recognised as the account ({header.listed}).",
                    "Say which column it is (--column account=HEADING), or whose bills they are (--account).",
                )
        if {"start", "end", "days"} & places.keys():
            places.pop("date", None)  # beside those it is some other date, such as the invoice's
        only_starts = "start" in places and not {"end", "days"} & places.keys()
        if only_starts and reads.are_consecutive_days(header, "start"):
            places["date"] = places.pop("start")
        only_reads = (
            "end" in places and not {"start", "days"} & places.keys() and "start" not in options.columns
        )
        if only_reads and (heading := reads.likely_start(header)):
            header.ask(
                f"No column was recognised as start, but '{shown(heading)}' may be it.",
                f"Say that it is (--column {quoted(f'start={heading}')}), "
                "or that each bill starts at the read before (--column start=).",
            )

    def missing(self, found: set[str]) -> list[str]:
        dated = "end" in found or "date" in found or {"start", "days"} <= found
        return [name for name in ["ccf"] if name not in found] + ([] if dated else ["end"])

    def facts(self, table: Table) -> pl.DataFrame:
        _supply_account(table)
        customers = shared.accounts(table)[1]
        given, unit = quantities.read(table)
        self.take_negatives(table, given)
        table.bound("ccf", given, 0, MOST_CCF)
        rows = frames.compact(table.frame(customer_id=customers, given=given, unit=unit))
        del customers, given, unit  # millions of each
        if table.has("meter"):
            rows = rows.with_columns(name=self.part_names(table, "meter").fill_null(WHOLE))
        return periods.read(table, rows).drop("days", strict=False)

    def on_file(self, keys: pl.DataFrame) -> pl.DataFrame:
        return periods.bills_near(keys)

    def parts_of(self, stored: pl.DataFrame) -> pl.DataFrame:
        return billing.parts_of(stored)

    def from_parts(self, given: pl.DataFrame) -> pl.DataFrame:
        return billing.from_parts(given, billing.factors_on_file())

    def totals(self, stored: pl.DataFrame) -> pl.DataFrame:
        as_given = stored.filter(pl.col("given_unit").is_in(list(UNITS)))
        in_ccf = stored.with_columns(given=pl.lit(None, pl.Int64), given_unit=pl.lit(""))
        return super().totals(pl.concat([as_given, in_ccf]))

    def displaced(self, rows: pl.DataFrame) -> pl.Series:
        return periods.overlapping(rows)

    def combine(self, table: Table, rows: pl.DataFrame) -> pl.DataFrame:
        stored = table.stored
        untouched = stored is not None and not (stored["given"].count() or stored["parts"].count())
        if untouched and "name" not in rows.columns and (rows["unit"] == "ccf").all():
            return rows.select("row", "cancel", *periods.KEY, ccf="given")  # the usual case, at its cheapest
        return super().combine(table, rows)

    def checked(self, table: Table, wholes: pl.DataFrame) -> pl.DataFrame:
        _fault_unconverted(table, wholes)
        cause = Cause(f"The bill is over {MOST_CCF:,} Ccf", "Check the figure and its unit.")
        over = wholes.filter(pl.col("ccf") > MOST_CCF * 10**GAS)
        table.faults.add(cause, table.heading("ccf"), over, figure_text("ccf", GAS))
        return wholes if table.stored is None else _keeping_energy(wholes, table.stored)

    def check(self, rows: pl.DataFrame, stored: pl.DataFrame | None, faults: Faults) -> None:
        periods.check_overlaps(rows, periods.bills_near(rows) if stored is None else stored, faults)

    def summarise(self, rows: pl.DataFrame, report: Report) -> None:
        units = sum(int(some["ccf"].cast(pl.Int128).sum()) for some in rows.iter_slices(frames.BATCH))
        report.total_ccf = plain(from_units(units, GAS))

    def review(self, difference: Difference, table: Table) -> None:
        rows, report = (
            changed_rows(difference).select("row", "customer_id", "start", "end", "ccf"),
            table.report,
        )
        long = rows.filter(bills.days() > LONG_BILL_DAYS)
        warn(report, long, "A bill is very long", pl.format("{} days", bills.days()))
        future = rows.filter(pl.col("end") - pl.duration(days=1) > table.today)
        warn(report, future, "A bill ends in the future", pl.col("end"))
        _compare_with_profiles(rows, report)


def stated_above(header: Header, column: Column) -> str | None:
    """A value given once above the header, as "Account Number, 123" or "Account: 123"."""
    for cells in header.above:
        filled = [cell for cell in cells if cell]
        parts = filled[0].split(":", 1) if len(filled) == 1 else filled
        if len(parts) == 2 and column.rank(parts[0]) is not None and parts[1].strip():
            return parts[1].strip()
    return None


def _supply_account(table: Table) -> None:
    given = table.options.account
    if table.has("account"):
        others = table.text["account"].str.strip_chars_start("0") != (given or "").lstrip("0")
        if given and others.any():
            raise question(
                "account", "The file names other accounts.", "Leave the account out (no --account)."
            )
        return
    stated = stated_above(table.header, shared.ACCOUNT)
    if given and stated and given.lstrip("0") != stated.lstrip("0"):
        message = f"The file is for account {shown(stated)}, not {shown(given)}."
        raise question("account", message, "Leave the account out (no --account), or correct the file.")
    account = given or stated or ""
    table.settle("account", account, "Account", shown(account))
    table.text = table.text.with_columns(account=pl.lit(account))


def _fault_unconverted(table: Table, rows: pl.DataFrame) -> None:
    lacking = rows.filter(pl.col("ccf").is_null(), ~pl.col("cancel")).with_columns(
        month=bills.billing_month()
    )
    if lacking.is_empty():
        return
    months = [str(Month.from_key(key)) for key in lacking["month"].unique().sort()]
    listed = ", ".join(months) if len(months) <= 12 else f"{len(months)} months, {months[0]} to {months[-1]}"
    cause = Cause(
        "Energy cannot be turned into Ccf without the billing month's conversion factor",
        f"Enter the conversion factor (conversion_factor) for {listed}.",
    )
    month = (pl.col("end") - pl.duration(days=1)).dt.strftime("%Y-%m")
    unit = pl.col("given_unit").replace(MIXED_UNITS, "therms")
    said = pl.format("{} {} in {}", figure_text("given", GAS), unit, month)
    table.faults.add(cause, table.heading("ccf"), lacking, said)


def _keeping_energy(rows: pl.DataFrame, stored: pl.DataFrame) -> pl.DataFrame:
    """The same Ccf again, as from an export, leaves a converted bill with the figure that it was given."""
    converted = stored.filter(pl.col("given_unit").is_in(list(UNITS)))
    if converted.is_empty():
        return rows
    converted = converted.select(*periods.KEY, "ccf", was="given", was_in="given_unit")
    rows = rows.join(converted, on=[*periods.KEY, "ccf"], how="left", maintain_order="left")
    again = pl.col("given").is_null() & pl.col("parts").is_null() & pl.col("was").is_not_null()
    return rows.with_columns(
        given=pl.when(again).then("was").otherwise("given"),
        given_unit=pl.when(again).then("was_in").otherwise("given_unit"),
    ).drop("was", "was_in")


def _compare_with_profiles(rows: pl.DataFrame, report: Report) -> None:
    plan = Plan.objects.order_by("year", "version").last()
    if plan is None or rows.is_empty():
        return
    rows = rows.with_columns(month=bills.billing_month() % 100)
    months = {number: f"ccf_{number:02}" for number in rows["month"].unique()}
    stored = Profile.objects.filter(plan=plan)
    profiles = frames.gather_for(rows["customer_id"], stored, "id", "customer_id", *months.values())
    profiles = profiles.sort("id").unique("customer_id", keep="last")
    ccf, usual = pl.col("ccf"), pl.col("usual")
    high = pl.concat(
        rows.filter(month=number)
        .join(profiles.select("customer_id", usual=daily), on="customer_id")
        .with_columns(usual * bills.days())
        .filter(ccf > usual * TIMES_THE_PROFILE, ccf - usual > LEAST_EXCESS_CCF * 10**GAS)
        for number, daily in months.items()
    )
    said = pl.format("{} Ccf against {}", figure_text("ccf", GAS), usual // 10**GAS)
    warn(report, high, f"A bill is over {TIMES_THE_PROFILE} times the customer's profile", said)
