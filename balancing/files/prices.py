"""Daily prices: in long form, with a column for each point, or as one publisher's series."""

import difflib
import re
from dataclasses import replace

import polars as pl

from balancing.files import price_dates
from balancing.models import IndexPoint, Price
from sellers.db import frames
from sellers.facts import Difference
from sellers.figures import counted
from sellers.files.columns import Column, ColumnType, match_key
from sellers.files.faults import BadCell, Cause, question, shown, unreadable
from sellers.files.kinds.base import ACTION, Kind, changed_rows, figure_text, warn
from sellers.files.options import Options
from sellers.files.reading.header import Header
from sellers.files.table import Table
from sellers.parsing import dates, units

SUSPECT_FACTOR = 7  # one day's price against the others: near enough to ten, given that prices move too
PLACES = 6
MOST_FLOW_DAYS = 10
NO_PRICE = (".", "-", "--", "–", "—", "na", "n/a", "n.a.", "#n/a", "nd")
OF_POINT = "midpoint of "  # starts our name for a column that holds one point's prices
_AVERAGE = re.compile("(volume)?(weighted|wtd)(average|avg)(price|index)?|vwap")
_PER_DTH = "(usd?|dollars)?(per)?(mmbtu|dth|millionbtu|dekatherm)?"


def _points() -> dict[str, str]:
    return {match_key(point): point for point in IndexPoint.objects.values_list("point", flat=True)}


def _point_less_units(heading: str, points: dict[str, str]) -> str | None:
    """The point of a heading such as "Hub price (cents per therm)"."""
    bare = match_key(units.without_units(heading))
    return (
        points.get(match_key(heading))
        or points.get(bare)
        or points.get(re.sub("(midpoint|price)?(in)?$", "", bare, count=1))
    )


class Prices(Kind):
    name, label, model = "prices", "Prices", Price
    about = "Daily midpoints. Points that are not index points are skipped."
    example = {"point": "Made-up Hub", "midpoint": "3.125"}
    template = ("date", "point", "midpoint", "action")
    options = ("point", "dates")
    columns = (
        Column(
            "date",
            ColumnType.DAY,
            "the flow date, or the first of a range",
            also="flow date,gas day,flow day,flow start,flow start date,flow date start,flow date begin,"
            "flow begin,flow from,first flow date,delivery date,delivery start,delivery start date",
            failing_that="day,observation date,price date,start,start date,begin date,from,month,period",
            key=True,
        ),
        Column(
            "point",
            ColumnType.TEXT,
            "the index point's name",
            also="index point,price point,pricing point,point name,receipt point",
            failing_that="location,hub,price hub,index,name",
            required=False,
        ),
        Column(
            "midpoint",
            ColumnType.FIGURE,
            "dollars per Dth",
            also="mid,midpoint price,mid price",
            failing_that="price,value,index price,spot price,daily price",
            required=False,
            places=PLACES,
            units=_PER_DTH,
            unit=units.DOLLARS_PER_DTH,
            money=True,
            small=True,
        ),
        Column(
            "last_date",
            ColumnType.DAY,
            "the last flow date of a range, such as a weekend",
            also="flow end,flow end date,flow date end,flow to,last flow date,delivery end,delivery end date",
            failing_that="end,end date,to,through,thru",
            required=False,
        ),
        ACTION,
    )

    def column_for(self, name: str) -> Column:
        return replace(self.column["midpoint"], name=name) if name.startswith(OF_POINT) else self.column[name]

    def choices(self, column: Column) -> dict[str, str]:
        return dict.fromkeys(_points().values(), "") if column.name == "point" else super().choices(column)

    def claim(self, header: Header, options: Options) -> None:
        places, spare = header.places, header.unused()
        if "date" not in options.columns:
            self._claim_date(header)
            spare = header.unused()
        if {"date", "last_date"} <= places.keys():  # beside a range, a plain "date" is the day of the trade
            starts = [at for at, name in spare.items() if re.search("start|begin|from|first", name.lower())]
            if (
                len(starts) == 1
                and match_key(header.cells[places["date"]]) == "date"
                and "date" not in options.columns
            ):
                places["date"] = starts[0]
        points = _points()
        if "point" in places and _point_less_units(header.cells[places["point"]], points):
            del places["point"]  # an index point that happens to be called Hub
            spare = header.unused()
        averages = [
            at for at in spare if _AVERAGE.fullmatch(match_key(units.without_units(header.cells[at])))
        ]
        if len(averages) == 1 and "midpoint" not in {*places, *options.columns}:
            places["midpoint"] = averages[0]  # an exchange's index
        if {"point", "midpoint"} & set(places):
            return
        for at in spare:
            name = match_key(header.cells[at])
            point = points.get(name) or points.get(re.sub(f"(midpoint|price)?{_PER_DTH}$", "", name, count=1))
            point = point or _point_less_units(header.cells[at], points)
            if point and options.point in (None, point):
                if OF_POINT + point in places:
                    header.ask(f"Two columns are named for {shown(point)}.", "Remove one.")
                places[OF_POINT + point] = at
        is_series = "date" in places and len(spare) == 1 and spare == header.unused()
        if is_series and "midpoint" not in options.columns:
            places["midpoint"] = next(iter(spare))

    def _claim_date(self, header: Header) -> None:
        """Decides which column is the date.

        Beside a flow date, a plain "date" is the trade's. With no other date, a trade date serves.
        """
        spare, at = header.unused(), header.places.get("date")
        if at is None:
            fitting = [place for place, name in spare.items() if price_dates.TRADE_HEADING.fullmatch(name)]
        elif match_key(header.cells[at]) == "date":
            flows = {place: name for place, name in spare.items() if re.match("(?i)flow|delivery", name)}
            fitting = [place for place, name in flows.items() if self.column["date"].rank(name) is not None]
        else:
            return
        if len(fitting) == 1:
            header.places["date"] = fitting[0]

    def missing(self, found: set[str]) -> list[str]:
        priced = any(name == "midpoint" or name.startswith(OF_POINT) for name in found)
        return super().missing(found) + ([] if priced else ["midpoint"])

    def facts(self, table: Table) -> pl.DataFrame:
        _refuse_months(table)
        points = _points()
        if not points:
            raise unreadable("No index point is on file, so no price counts.", "Load the index points first.")
        if table.has("midpoint"):
            series = {"midpoint": _named_points(table, points)}
        else:
            series = {
                name: pl.repeat(name.removeprefix(OF_POINT), table.text.height, eager=True)
                for name in table.holding(ColumnType.FIGURE)
            }
            for heading in table.header.unused().values():
                _warn_if_near(table, heading, points)
        days = table.days("date")
        _refuse_unless_daily(days)
        last = table.days("last_date").fill_null(days) if table.has("last_date") else days
        cause = Cause(f"The flow dates are not a run of 1 to {MOST_FLOW_DAYS} days", "Give daily prices.")
        table.fault(cause, "last_date", ~(last - days).dt.total_days().is_between(0, MOST_FLOW_DAYS - 1))
        parts, traded = [], self._rows_with_a_price(table, series)
        for name, point in series.items():
            midpoint = table.figures(name)
            table.bound(name, midpoint, -10_000, 10_000)
            parts.append(table.frame(date=days, last=last, point=point, midpoint=midpoint))
        rows = table.faults.without(pl.concat(parts)).drop_nulls("point")
        priced = rows.filter(pl.col("midpoint").is_not_null() | pl.col("cancel"))
        if blank := rows.height - priced.height:
            table.report.skipped += blank
            table.report.note(f"{counted(blank, 'day')} had no price, which is not a price of zero.")
        if price_dates.meaning(table, days.filter(traded)) == price_dates.TRADE:
            priced = price_dates.by_flow_day(table, priced, days.filter(traded))
        return priced.with_columns(date=pl.date_ranges("date", "last")).explode("date").drop("last")

    def _rows_with_a_price(self, table: Table, series: dict[str, pl.Series]) -> pl.Series:
        """Those that show a day of trading: a price, even a faulty one, a cancel, or another point."""
        priced = table.cancels
        for name, point in series.items():
            table.blank_out(name, NO_PRICE)
            priced = priced | table.text[name].is_not_null() | point.is_null()
        return priced

    def review(self, difference: Difference, table: Table) -> None:
        given = changed_rows(difference).select("row", "point", "date", "midpoint")
        if given.is_empty():
            return
        zero = pl.col("midpoint") == 0
        what = "A price of 0 counts in the mean; if it stands for a holiday, leave it blank"
        warn(table.report, given.filter(zero), what, pl.col("date"))
        margin = pl.duration(days=45)
        near = given.select(first=pl.col("date").min() - margin, last=pl.col("date").max() + margin).row(0)
        stored = frames.read(Price.objects.filter(date__range=near), "point", "date", "midpoint")
        price, usual = pl.col("midpoint").abs(), pl.col("usual")
        # Against what is on file, if anything is: a whole file in cents agrees with itself.
        middle = price.sort().get(pl.len() // 2)
        if stored.height and given["date"].n_unique() <= 62:
            rows = given.with_columns(usual=stored.select(middle).item())
        else:
            rows = given.with_columns(usual=middle.over(pl.col("date").dt.truncate("1mo")))
        off = rows.filter(
            (price >= usual * SUSPECT_FACTOR) | (usual >= price * SUSPECT_FACTOR), usual > 0, ~zero
        )
        said = pl.format(
            "{} on {} beside {}", figure_text("midpoint", PLACES), "date", figure_text("usual", PLACES)
        )
        warn(table.report, off, "A price may be off by a factor of ten", said)


def _named_points(table: Table, points: dict[str, str]) -> pl.Series:
    """Each row's index point, or null for a row of some other point."""
    chosen = table.options.point
    if chosen and match_key(chosen) not in points:
        raise question(
            "point",
            f"'{shown(chosen)}' is not an index point.",
            f"Name one of: {'; '.join(points.values())}. Or add it as an index point first.",
        )
    if not table.has("point"):
        if not chosen:
            raise question(
                "point", "The file does not say which point its prices are for.", "Name it (--point)."
            )
        table.settle("point", points[match_key(chosen)], "Point", points[match_key(chosen)])
        return pl.repeat(points[match_key(chosen)], table.text.height, eager=True)
    if chosen:
        raise question("point", "The file names its own points.", "Leave the point out (no --point).")
    table.need("point")
    named = table.texts("point")
    matched = table.convert("point", named, lambda text: points.get(match_key(text)), pl.String())
    other = matched.is_null() & named.is_not_null()
    if other.any():
        others = named.filter(other).unique().sort()
        table.report.skipped += int(other.sum())
        table.report.points_skipped = others.to_list()
        table.report.note(
            f"Skipped {counted(int(other.sum()), 'row')} of {counted(len(others), 'other point')}, "
            f"such as '{shown(others[0])}'."
        )
        absent = {key: point for key, point in points.items() if point not in matched}
        for name in others.head(1000):
            _warn_if_near(table, name, absent)
        if other.all():
            table.report.warnings.append("No price in the file is for an index point.")
        if not table.totals:  # what is skipped need not be readable
            table.text = table.text.with_columns(pl.when(~other).then("midpoint"))
    return matched


def _warn_if_near(table: Table, name: str, points: dict[str, str]) -> None:
    for near in difflib.get_close_matches(match_key(name), points, n=1, cutoff=0.8):
        if not table.has(OF_POINT + points[near]):
            table.report.warnings.append(f"'{shown(name)}' was skipped, but is much like '{points[near]}'.")


def _refuse_months(table: Table) -> None:
    try:
        monthly = all(
            dates.named_month(text, table.today) for text in table.text["date"].drop_nulls().head(20)
        )
    except BadCell:
        return
    if monthly and table.text["date"].count():
        raise _not_daily("monthly")


def _refuse_unless_daily(days: pl.Series) -> None:
    steps = days.drop_nulls().unique().sort().diff().drop_nulls().dt.total_days()
    for word, least, most, enough in (("monthly", 28, 31, 5), ("weekly", 7, 7, 8), ("yearly", 365, 366, 5)):
        if len(steps) >= enough and steps.is_between(least, most).sum() * 10 >= len(steps) * 9:
            raise _not_daily(word)


def _not_daily(word: str) -> Exception:
    return unreadable(
        f"These prices are {word}, and the cash-out needs daily ones.", "Download the daily series."
    )
