"""Sellers' payments and security."""

from dataclasses import replace
from typing import Any, ClassVar

import polars as pl

from balancing.accounts import payments
from balancing.models import Payment, Security
from balancing.models.accounts import LONGEST_REFERENCE
from sellers.exact import MONEY, from_units
from sellers.figures import dollars
from sellers.files.columns import Column, ColumnType
from sellers.files.faults import Cause, Faults
from sellers.files.kinds import shared
from sellers.files.kinds.base import ACTION
from sellers.files.kinds.resources import SmallKind
from sellers.files.report import Report
from sellers.parsing import units

REFERENCE = Column(
    "reference",
    ColumnType.TEXT,
    "the check or transfer number",
    also="ref,ref no,reference no,reference number,payment reference,payment ref,check no,check number,"
    "cheque no,cheque number,trace number,confirmation number,transaction id,payment id",
    failing_that="check,cheque,number,id",
    key=True,
    longest=LONGEST_REFERENCE,
)
AMOUNT = Column(
    "amount",
    ColumnType.FIGURE,
    "dollars: positive when the Seller pays, negative when the Company does",
    also="payment amount,amount paid,check amount,amount received,amt",
    failing_that="payment,paid,total",
    places=MONEY,
    money=True,
    units="|usd",
    unit=units.DOLLARS,
)
TWICE = Cause(
    "It is already on file, or in this file, under a reference written another way",
    "Remove the row, or to change that one, write its reference the same way.",
)


class Referenced(SmallKind):
    """Amounts of money, each known by its Seller and reference."""

    model: ClassVar[type[Payment] | type[Security]]
    adds_up, is_for_gas = True, False

    def check(self, rows: pl.DataFrame, stored: pl.DataFrame | None, faults: Faults) -> None:
        named = set(rows.select(self.model.key).rows())
        others: list[Any] = [
            each for each in self.model.objects.all() if (each.seller_id, each.reference) not in named
        ]
        given = payments.records(self.model, rows.filter(~pl.col("cancel")))
        for record, twin in payments.repeats(given, others):
            faults.add_one(TWICE, "reference", record.row, f"{record.reference} against {twin.reference}")


class Payments(Referenced):
    name, label, model = "payments", "Payments", Payment
    about = "Money that each Seller paid the Company, or the Company paid it."
    example = {"reference": "Check 1042", "amount": "1250.00"}
    columns = (
        shared.SELLER,
        REFERENCE,
        Column(
            "date",
            ColumnType.DAY,
            "the day it was paid",
            also="payment date,date paid,paid on,date received,received on,value date",
            failing_that="deposit date,posting date,posted date,check date,transaction date",
        ),
        AMOUNT,
        ACTION,
    )

    def summarise(self, rows: pl.DataFrame, report: Report) -> None:
        received = from_units(sum(cents for cents in rows["amount"] if cents > 0), MONEY)
        sent = from_units(-sum(cents for cents in rows["amount"] if cents < 0), MONEY)
        report.note(f"Paid by Sellers: {dollars(received)}. Paid by the Company: {dollars(sent)}.")


class SecurityOnFile(Referenced):
    name, label, model = "security", "Security", Security
    about = "Each Seller's deposits, letters of credit and guarantees."
    example = {"reference": "LC-2001", "amount": "50000", "form": "Letter of credit", "expires_on": ""}
    columns = (
        shared.SELLER,
        replace(
            REFERENCE,
            about="the instrument's number",
            also="ref,ref no,reference no,reference number,instrument number,lc number,bond number",
            failing_that="number,id",
        ),
        replace(AMOUNT, about="dollars", also="security amount,face amount,face value", failing_that="value"),
        Column(
            "from_date",
            ColumnType.DAY,
            "its first day in force",
            also="effective date,effective from,start date,issue date,in force from",
            failing_that="from,date,start,effective,issued",
        ),
        Column(
            "expires_on",
            ColumnType.DAY,
            "its last day in force; blank if it has none",
            also="expires,expiry,expiry date,expiration,expiration date,end date,valid until",
            required=False,
        ),
        Column(
            "form",
            ColumnType.TEXT,
            "such as deposit, letter of credit or guarantee",
            also="security type,form of security,instrument type",
            failing_that="type,kind,instrument",
            required=False,
            longest=60,
        ),
        ACTION,
    )
