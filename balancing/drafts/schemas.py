"""The frames that a batch hands to its draft. Figures are scaled integers, and months YYYYMM."""

import polars as pl

from balancing import detail
from sellers.month import monthly_columns

DCQS = monthly_columns("dcq")
CAPACITIES = ("tcr", "pipeline_capacity", "storage_capacity", "peaking_capacity", "fasc")
NOTICE_FIGURES = (*DCQS, "wbsv", "wbs_dth", *CAPACITIES, "purchase_dth")
POOL = ("seller_id", "option")


def _schema(*columns: str) -> pl.Schema:
    return pl.Schema({name: pl.String() if name in ("option", "kind") else pl.Int64() for name in columns})


# A notice: each pool's sums, each customer's row, and the customers on options that are not offered.
NOTICE_POOLS = _schema(*POOL, *NOTICE_FIGURES, "customers", "default_profiles", "without_agreement")
MEMBERS = _schema(*POOL, "customer_id", "profile_id", "dcq", "wbsv", "wbs_dth")
NOT_OFFERED = _schema("option", "customers")

# A close: each pool's sums in each flow month, and rows for `CustomerFee`. See also `detail.SCHEMA`.
CLOSE_POOLS = _schema("month", *POOL, *detail.FIGURES, "customers", "default_profiles")
FEES = _schema(
    *("flow_month", "customer_id", "kind", "ccf", "rate", "amount"),
    *("due_ccf", "due_amount", "used_ccf", "days", "adsu"),
)

# For the doubts. A close: the sums of N and h over a pool's customers who are billed for the same days.
BILLED_GROUPS = _schema("month", *POOL, *detail.EXPECTED)
# A notice: a pool's Σ h, and over its customers billed throughout the month last year, Σ R and the Ccf.
LAST_YEAR = _schema(*POOL, "heat_factor", "requirement", "ccf")
