"""Customers, their rate classes and their enrollments."""

from dataclasses import replace

import polars as pl

from sellers import enrolling, retiring
from sellers.db import frames
from sellers.facts import Difference
from sellers.files.columns import Column, ColumnType
from sellers.files.faults import Cause, Faults
from sellers.files.kinds import shared
from sellers.files.kinds.base import ACTION, Kind, warn
from sellers.files.kinds.resources import SmallKind
from sellers.files.table import Table
from sellers.models import Customer, Enrollment, RateClass, Seller
from sellers.models.customers import MOST_DAILY_CCF
from sellers.rules.retirement import overrunning
from sellers.terms import SALES

RATE_CLASS = Column(
    "rate_class",
    ColumnType.TEXT,
    "the rate class's code",
    also="rate class code,service class,service classification,customer class",
    failing_that="class,rate code,rate,sc,code",
    longest=60,
)


class RateClasses(SmallKind):
    name, label, model = "rate-classes", "Rate classes", RateClass
    about = "The usage assumed for customers whose own history is too short."
    example = {"rate_class": "home", "base_ccf_per_day": "0.8", "ccf_per_hdd": "0.15"}
    cancellable = False
    attributes = {"rate_class": "code"}
    columns = (replace(RATE_CLASS, key=True), *shared.DEFAULTS, ACTION)

    def read(self, table: Table, name: str) -> pl.Series:
        return shared.rate_class_codes(table, new=True) if name == "rate_class" else table.values(name)


class Customers(Kind):
    name, label, model = "customers", "Customers", Customer
    about = "Accounts. A column that the file lacks keeps what is on file; a blank cell clears it."
    example = {
        "name": "Made-up Bakery",
        "rate_class": "home",
        "closed_on": "",
        "base_ccf_per_day": "2.5",
        "ccf_per_hdd": "0.4",
    }
    is_for_gas = False  # an account may have water too, or heat with oil
    may_have_unit_column = False  # one would be an apartment, or the unit that the account is billed in
    cancellable = False
    columns = (
        shared.ACCOUNT,
        Column(
            "name",
            ColumnType.TEXT,
            "the customer's name",
            also="customer name,account name,cust name,full name",
            failing_that="customer",
        ),
        RATE_CLASS,
        Column(
            "opened_on",
            ColumnType.DAY,
            "the first day of service",
            also="opened,open date,opened date,date opened,opening date,turn on date,move in date",
            failing_that="start date,service start,service start date",
            required=False,
        ),
        Column(
            "closed_on",
            ColumnType.DAY,
            "the first day without service",
            also="closed,close date,closed date,date closed,closing date,turn off date,move out date",
            failing_that="end date,service end,service end date",
            required=False,
        ),
        *(replace(column, required=False) for column in shared.DEFAULTS),
        ACTION,
    )

    def facts(self, table: Table) -> pl.DataFrame:
        optional = [column.name for column in self.columns[3:-1] if table.has(column.name)]
        rows = table.frame(
            account=shared.accounts(table, new=True)[0],
            name=table.texts("name"),
            rate_class_id=shared.rate_class_ids(table),
            **{name: table.values(name) for name in optional},
        )
        for name in table.holding(ColumnType.FIGURE):
            table.bound(name, rows[name], 0, MOST_DAILY_CCF)
        if dated := table.holding(ColumnType.DAY):
            both = rows
            for absent in {"opened_on", "closed_on"} - set(dated):
                stored = frames.read(Customer.objects.exclude(**{absent: None}), "account", absent)
                both = rows.join(stored, on="account", how="left", maintain_order="left")
            cause = Cause("The account would close before it opens", "Correct one of the two dates.")
            table.fault(cause, min(dated), both["closed_on"] < both["opened_on"])
        return rows

    def review(self, difference: Difference, table: Table) -> None:
        """Warns of account numbers that may have lost their zeros.

        A new account cannot be matched to one on file, so lost zeros show only as a short number.
        """
        account = pl.col("account")
        if difference.new.is_empty() or table.text["account"].str.starts_with("0").any():
            return
        known = frames.read(Customer.objects.order_by()[:1000], "account")
        lengths = pl.concat([known, difference.new.select("account").head(1000)])["account"].str.len_chars()
        longest = lengths.max()
        if (lengths == longest).sum() * 4 >= len(lengths) * 3:
            short = difference.new.filter(account.str.contains(r"^\d+$"), account.str.len_chars() < longest)
            warn(
                table.report,
                short,
                "A new account is shorter than most, and may have lost leading zeros",
                account,
            )


class Enrollments(Kind):
    name, label, model = "enrollments", "Enrollments", Enrollment
    about = "Which Seller and option a customer is on, from the first of a month."
    example = {"option": "wbs", "agency_agreement_on": "2023-12-15"}
    offers_retired_sellers = False
    columns = (
        shared.ACCOUNT,
        replace(shared.FROM_MONTH, also=f"{shared.FROM_MONTH.also},enrollment month,enrollment date"),
        replace(shared.SELLER, about="the Seller's code; blank for sales", key=False, required=False),
        replace(
            shared.OPTION,
            about="standard, wbs, functional_storage, or sales to return to the Company",
            words={
                **shared.OPTION_WORDS,
                SALES: "sales service,company sales service,companys sales service",
            },
        ),
        Column(
            "agency_agreement_on",
            ColumnType.DAY,
            "the date of a WBS customer's Agency Agreement",
            also="agency agreement,agency agreement date,agency date",
            required=False,
        ),
        ACTION,
    )

    def missing(self, found: set[str]) -> list[str]:
        return super().missing(found) + ([] if "seller" in found else ["seller"])

    def facts(self, table: Table) -> pl.DataFrame:
        rows = table.frame(
            customer_id=shared.accounts(table)[1],
            from_month=table.months("from_month"),
            seller_id=shared.seller_ids(table),
            option=table.words("option"),
        )
        if table.has("agency_agreement_on"):
            rows = rows.with_columns(agency_agreement_on=table.days("agency_agreement_on"))
        named, sales, stands = table.text["seller"].is_not_null(), rows["option"] == SALES, ~table.cancels
        cause = Cause("A customer on sales service has no Seller", "Blank the Seller, or correct the option.")
        table.fault(cause, "seller", named & sales & stands)
        cause = Cause("The Seller is blank", "Name one, or use the option sales to return to the Company.")
        table.fault(cause, "seller", ~named & ~sales & stands)
        return rows

    def check(self, rows: pl.DataFrame, stored: pl.DataFrame | None, faults: Faults) -> None:
        """Faults each row that would leave a customer with a Seller after its retirement."""
        if not (retired := retiring.retired_from()):
            return
        suspects = rows.filter(pl.col("cancel") | pl.col("seller_id").is_in(list(retired)))
        rows = rows.join(suspects, on="customer_id", how="semi").cast({"from_month": pl.Int64})
        on_file = enrolling.enrollments_of(rows["customer_id"]).join(rows, on=enrolling.KEY, how="anti")
        given = rows.filter(~pl.col("cancel")).select(*enrolling.KEY, "seller_id", "row")
        overrun = overrunning(pl.concat([on_file, given], how="diagonal_relaxed"), retired)
        start, named = pl.col("from_month"), pl.col("row").is_not_null()
        for (seller_id,), of_seller in overrun.group_by("seller_id", maintain_order=True):
            code, month = Seller.objects.get(pk=seller_id).code, retired[seller_id]
            what, value = f"{code} is retired from {month}", pl.lit(code)
            cause = Cause(what, "Name another Seller, or reinstate this one.")
            faults.add(cause, "seller", of_seller.filter(named, start >= month.key), value)
            cause = Cause(
                f"{what}, and the enrollment would run on into that month",
                f"Add a row that puts the customer with another Seller, or on sales service, from {month}.",
            )
            faults.add(cause, "seller", of_seller.filter(named, start < month.key), value)
            cancels = rows.filter("cancel").join(
                of_seller.filter(~named), on="customer_id", suffix="_overrun"
            )
            cause = Cause(
                f"{what}, and the cancel would put the customer back with it",
                "In place of the cancel, give the customer another Seller or sales service.",
            )
            ended_it = start.is_between(pl.col("from_month_overrun"), month.key, closed="right")
            faults.add(cause, "action", cancels.filter(ended_it), pl.lit("cancel"))

    def review(self, difference: Difference, table: Table) -> None:
        table.report.warnings += enrolling.lateness(difference, table.today)
