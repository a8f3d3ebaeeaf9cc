"""Whether a file's prices are dated by their trade or their flow, and which days each then covers."""

import re
from dataclasses import asdict, replace
from datetime import timedelta
from itertools import pairwise

import polars as pl

from balancing.rules.trade_dates import LONGEST_CLOSURE, last_flow_days, next_business_day
from sellers.files.faults import question, shown
from sellers.files.kinds.base import warn
from sellers.files.options import PRICE_DATES
from sellers.files.table import Table
from sellers.refusal import Problem

TRADE, FLOW = "trade", "flow"
TRADE_HEADING = re.compile(
    r"(?i)\W*(?:(?:trade|trading|transaction|deal)[\W_]*(?:date|day)|date[\W_]*traded)\W*"
)
_FLOW_HEADING = re.compile(r"(?i)flow|deliver|gas[\W_]*day")
_TRADE_TITLE = re.compile(r"(?i)\b(?:by|are) trad(?:e|ing) da(?:te|y)s?\b")
UNSAID = Problem(
    "question",
    "No price is dated on a weekend, so these may be trade dates: gas traded on Friday flows from Saturday "
    "through Monday.",
    "Say whether they are trade dates or flow dates (--dates trade or flow).",
    {"option": "dates"},
)


def meaning(table: Table, priced: pl.Series) -> str:
    """What the file's dates are: TRADE or FLOW. `priced` has the dates on which any point has a price."""
    heading, given = table.heading("date"), table.options.dates
    if table.has("last_date") and table.text["last_date"].count():
        if TRADE_HEADING.fullmatch(heading):
            message = f"The file has a last flow date, but '{shown(heading)}' is not the first."
            raise question("columns", message, "Choose the first flow date (--column date=HEADING).")
        said = FLOW
    elif _FLOW_HEADING.search(heading):
        said = FLOW
    elif TRADE_HEADING.fullmatch(heading) or any(map(_TRADE_TITLE.search, table.titles)):
        said = TRADE
    else:
        said = ""
    if said and given and said != given:
        raise question("dates", f"The file says that it has {said} dates.", "Go by the file (no --dates).")
    settled = said or given or _as_before(table, priced)
    if settled:
        table.settle("dates", settled, "Prices are dated by", PRICE_DATES[settled])
    return table.report.settled.setdefault("dates", FLOW)


def _as_before(table: Table, priced: pl.Series) -> str | None:
    """What was said of this layout, unless the file shows otherwise. Left open, it is a question."""
    days = priced.drop_nulls().unique().sort()
    if days.is_empty() or (days.dt.weekday() > 5).sum() * 20 > len(days):  # a stray one proves nothing
        return None
    skips_weekend = ((days.dt.weekday().shift() == 5) & (days.diff().dt.total_days() <= 4)).any() or (
        len(days) >= 5 and days.dt.truncate("1w").n_unique() > 1
    )
    remembered = table.recall("dates")
    # Our own headings also serve for a typed correction, which is by flow date.
    is_ours = set(table.header.headings) <= set(table.kind.template_columns)
    if remembered and (remembered == FLOW or skips_weekend or not is_ours):
        return remembered
    if skips_weekend or remembered:
        problem = (
            UNSAID if skips_weekend else replace(UNSAID, message="Earlier files like this had trade dates.")
        )
        table.report.open_questions.append(asdict(problem))
        table.report.warnings.append(
            f"{problem.message} They were taken as flow dates. If they are not, reverse this load and load "
            "the file again with --dates trade."
        )
    return None


def by_flow_day(table: Table, rows: pl.DataFrame, priced: pl.Series) -> pl.DataFrame:
    """Turns each row's trade `date` into its first flow day, and sets `last`."""
    ends = last_flow_days(priced.drop_nulls().unique())
    days = list(ends)
    holes = [day for day, following in pairwise(days) if (following - day).days > LONGEST_CLOSURE]
    long = [day for day, end in ends.items() if end > next_business_day(next_business_day(day))]
    rows = rows.with_columns(last=pl.col("date").replace_strict(ends, default=None, return_dtype=pl.Date))
    said = pl.format("{} covers through {}", "date", "last")
    for listed, what in (
        (holes, "The series stops for a time, and those days will have no price"),
        (long, "Trade days seem to be missing, so one price covers more than a weekend and a holiday"),
    ):
        warn(table.report, rows.filter(pl.col("date").is_in(listed)).unique("date", keep="first"), what, said)
    return rows.with_columns(date=pl.col("date") + timedelta(1))
