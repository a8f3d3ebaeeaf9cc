"""Publishers' layouts: summary rows under the days, and a row for each element of a day."""

import re

import polars as pl

from sellers.figures import counted
from sellers.files.faults import BadCell, Cause, shown, unreadable
from sellers.files.kinds.weather import sense
from sellers.files.kinds.weather.columns import reading_named
from sellers.files.reading.text_table import Total
from sellers.files.table import Table
from sellers.parsing import dates

_SUMMARY = (
    r"(?i)^\W*(?:(?:month(?:ly)?|year(?:ly)?|annual|season(?:al)?|period)\W+)?(?:sum|sm|totals?|averages?|avg|av|"
    r"mean|median|normals?|max(?:imum)?|min(?:imum)?|highest|lowest|extremes?|records?|dep(?:arture|t)?|count)\b"
    r"|^(?:annual|ann|year|season)$"
)
TWICE = Cause("The day has two different readings of this element", "Keep the one that is right.")
WAITS = Cause("Another reading of this day is faulty", "Put that row right.")


def leave_out(table: Table, rows: pl.Series) -> None:
    """Takes out the rows where `rows` is true, which none of the file's totals counts."""
    totals, table.totals = table.totals, []
    table.leave_out(table.text["row"].filter(rows))
    table.totals = totals


def leave_out_summaries(table: Table, name: str) -> None:
    """Rows such as Sum, Average and Normal, labelled in that column. A sum of degree days is checked."""
    is_summary = table.text[name].str.contains(_SUMMARY).fill_null(False)
    if not is_summary.any() or is_summary.all():
        return
    summaries = table.text.filter(is_summary)
    for row in summaries.iter_rows(named=True) if table.has("hdd") else ():
        if re.fullmatch(r"(?i)sum|sm|total", row[name]) and re.fullmatch(r"[\d.,]+", row["hdd"] or ""):
            table.totals.append(Total(row["row"], {"hdd": row["hdd"]}))
    table.totals.sort(key=lambda total: total.row)
    leave_out(table, is_summary)
    labels = shown(", ".join(summaries[name].unique(maintain_order=True)))
    table.report.note(f"Left out {counted(summaries.height, 'summary row')}: {labels}.")


def refuse_months(table: Table) -> None:
    first = table.text["date"].drop_nulls().head(20)
    try:
        if len(first) and all(dates.named_month(text, table.today) for text in first):
            raise sense.not_daily("monthly")
    except BadCell:
        return


def elements(table: Table) -> pl.Series:
    """Which reading each row is. Rows of other elements, such as rain, are taken out first."""
    named = {text: reading_named(text) for text in table.text["element"].drop_nulls().unique().sort()}
    others = [text for text, name in named.items() if name is None or "normal" in text.lower()]
    if len(others) == len(named):
        raise unreadable(
            f"No row is a temperature or degree days (the file has: {shown(', '.join(others))}).",
            "Download it again with TMAX and TMIN.",
        )
    if others:
        is_other = table.text["element"].is_in(others).fill_null(False)
        table.report.note(f"Left out {counted(int(is_other.sum()), 'row')} of {shown(', '.join(others))}.")
        leave_out(table, is_other)
    table.fault(Cause("The cell is blank", "Name the element."), "element", table.text["element"].is_null())
    return table.text["element"].replace_strict(named, default=None, return_dtype=pl.String)


def by_day(table: Table, rows: pl.DataFrame) -> pl.DataFrame:
    """One row a day, from rows with an `element` each. A day stands or is held as a whole."""
    readings = [name for name in rows.columns if name not in ("row", "cancel", "date", "element")]
    differ = pl.struct(readings).n_unique().over("date", "element") > 1
    table.fault(TWICE, "value", rows.select(differ & pl.col("date").is_not_null()).to_series())
    faulty = rows["row"].is_in(table.faults.rows().implode())
    table.fault(WAITS, "date", ~faulty & rows["date"].is_in(rows["date"].filter(faulty).implode()))
    days = table.faults.without(rows).group_by("date", "cancel", maintain_order=True)
    return days.agg(pl.col("row").min(), pl.col(readings).drop_nulls().first())
