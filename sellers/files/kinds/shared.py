"""Columns that several kinds of file have."""

import polars as pl

from sellers.db import frames
from sellers.files.cells.codes import Codes
from sellers.files.columns import Column, ColumnType
from sellers.files.table import Table
from sellers.models import Customer, RateClass, Seller
from sellers.parsing import units
from sellers.terms import FUNCTIONAL_STORAGE, STANDARD, WBS

ACCOUNT = Column(
    "account",
    ColumnType.TEXT,
    "the customer's account, as text",
    also="account number,account no,account num,account nbr,account id,acct,acct no,acct number,acct num,"
    "acct nbr,acct id,customer account,customer account number,utility account,utility account number",
    failing_that="customer number,customer no,customer id,cust no,cust id,service account",
    key=True,
    longest=40,
)
SELLER = Column(
    "seller",
    ColumnType.TEXT,
    "the Seller's code",
    also="seller code,seller id,marketer code,marketer id,esco code,esco id,supplier code,supplier id",
    failing_that="marketer,esco,supplier,code,seller name,marketer name,supplier name,esco name",
    key=True,
)
FROM_MONTH = Column(
    "from_month",
    ColumnType.MONTH,
    "the first month, as 2024-01",
    also="effective month,start month,effective from,effective date,effective,first month,from date",
    failing_that="month,from,start,start date,date,period,flow month",
    key=True,
)
OPTION_WORDS = {
    STANDARD: "balancing,balancing service,standard service,std",
    WBS: "winter bundled sales,winter bundled sales service,winter bundled,wbs service",
    FUNCTIONAL_STORAGE: "functional storage service,storage,fs,fss",
}
METHOD_WORDS = {"rollover": "roll,rollover option", "cashout": "cash,cashout option"}
OPTION = Column(
    "option",
    ColumnType.WORD,
    "standard, wbs or functional_storage",
    also="service option,balancing option,option code",
    failing_that="service,service type,election,program,pool",
    words=OPTION_WORDS,
)
DEFAULTS = (
    Column(
        "base_ccf_per_day",
        ColumnType.FIGURE,
        "use on a day with no heating",
        also="base ccf day,base load,base use,base usage,base ccf,adsu",
        units="ccf(per)?day|ccf",
        unit=units.CCF,
        small=True,
    ),
    Column(
        "ccf_per_hdd",
        ColumnType.FIGURE,
        "use for each heating degree day",
        also="ccf hdd,ccf per degree day,heat factor,heating factor",
        units="ccf(per)?hdd|ccf",
        unit=units.CCF,
        small=True,
    ),
)


def seller_codes(table: Table, *, new: bool = False) -> pl.Series:
    known = dict(Seller.objects.values_list("code", "name"))
    remedy = None if new else "Correct the code, or load the Seller first."
    return Codes(known, "Seller", remedy).read(table, "seller")


def seller_ids(table: Table) -> pl.Series:
    return _ids(seller_codes(table), frames.read(Seller.objects.all(), "code", "id"))


def rate_class_codes(table: Table, *, new: bool = False) -> pl.Series:
    known = {code: code for code in RateClass.objects.values_list("code", flat=True)}
    remedy = None if new else "Correct it, or load the rate class first."
    return Codes(known, "rate class", remedy).read(table, "rate_class")


def rate_class_ids(table: Table) -> pl.Series:
    return _ids(rate_class_codes(table), frames.read(RateClass.objects.all(), "code", "id"))


def accounts(table: Table, *, new: bool = False) -> tuple[pl.Series, pl.Series]:
    """Each row's account as it is on file, and its customer's id."""
    known = frames.gather(Customer.objects.all(), "account", "id")
    remedy = None if new else "Correct the account, or load the customer first."
    given = table.text["account"]
    if not new and not (ids := _ids(given, known)).has_nulls():
        return given, ids  # the usual case: every account is exactly as it is on file
    numbers = Codes(dict.fromkeys(known["account"], ""), "account", remedy).read(table, "account")
    return numbers, _ids(numbers, known)


def _ids(codes: pl.Series, known: pl.DataFrame) -> pl.Series:
    given = codes.to_frame(known.columns[0])
    joined = given.lazy().join(known.lazy(), on=known.columns[0], how="left", maintain_order="left")
    return joined.select("id").collect().to_series()
