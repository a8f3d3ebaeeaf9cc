"""Each day's degree days: as the file gives them, or else from its high and low, or else from its mean."""

import polars as pl

from sellers.exact import GAS, from_units, gas, r1, to_units
from sellers.facts import Difference
from sellers.figures import counted
from sellers.files.columns import Column, ColumnType, match_key
from sellers.files.faults import BadFile, Cause, Faults, question, quoted, shown
from sellers.files.kinds.base import ACTION, Kind, figure_text, warn
from sellers.files.kinds.weather import degrees, layouts, sense
from sellers.files.kinds.weather.columns import (
    ELEMENT,
    HDD,
    HIGH_AND_LOW,
    MEAN,
    STATION,
    VALUE,
    claim_readings,
    one_station,
)
from sellers.files.kinds.weather.degrees import DEGREE, PLACES, Basis
from sellers.files.options import Options
from sellers.files.reading.header import Header
from sellers.files.report import Report
from sellers.files.table import Table
from sellers.models import Weather
from sellers.rules.degree_days import BASE_FAHRENHEIT, degree_days

TEMPERATURES = ("tmax", "tmin", "tavg")
OUR_BASE = BASE_FAHRENHEIT * DEGREE
NEAR_BASE = 5 * DEGREE // 2  # degree days from hourly readings differ a little from those of a high and low
FAR_FROM_MEAN = 10 * DEGREE
_HDD = pl.col("hdd") * 10 ** (PLACES - GAS)


class Days(Kind):
    name, label, model = "weather", "Weather", Weather
    about = "Each day's heating degree days, or its high and low, or its mean temperature."
    example = {"hdd": "31.5"}
    template = ("date", "hdd", "action")
    options = ("unit",)
    is_for_gas = False
    columns = (
        Column(
            "date",
            ColumnType.DAY,
            "the day",
            also="day,gas day,observation date,weather date",
            failing_that="date time,local date,time,month starting,week starting",
            key=True,
        ),
        HDD,
        *HIGH_AND_LOW,
        MEAN,
        ELEMENT,
        VALUE,
        STATION,
        ACTION,
    )

    def claim(self, header: Header, options: Options) -> None:
        claim_readings(header, options.columns, (*TEMPERATURES, "hdd"), never="normal")
        at = header.places.get("date")
        if (
            at is not None
            and "date" not in options.columns
            and all(len(cell) <= 2 for cell in header.sample(at))
        ):
            # Beside a whole date, "Day" may be only the day of the month.
            whole = (place for place in header.unused() if self.column["date"].rank(header.cells[place]))
            header.places["date"] = next(whole, at)

    def missing(self, found: set[str]) -> list[str]:
        lacking = {"tmax", "tmin"} - found
        enough = found & {"hdd", "tavg"} or {"element", "value"} <= found
        return super().missing(found) + ([] if enough else ["hdd"] if len(lacking) == 2 else list(lacking))

    def facts(self, table: Table) -> pl.DataFrame:
        degrees.flag(table)
        layouts.leave_out_summaries(table, "date")
        one_station(table)
        layouts.refuse_months(table)
        by_element = table.has("value") and not (table.has("hdd") or _sources(table))
        days, is_given = _from_elements(table) if by_element else _from_columns(table)
        days = table.faults.without(days).with_columns(hdd=r1(gas("hdd")).units(1))
        read = days.filter(pl.col("hdd").is_not_null(), ~pl.col("cancel"))
        sense.check_days_against_file(table, read, may_be_celsius=is_given)
        # A day's other rows, such as NOAA's hourly ones, have no reading and need none.
        unread = days.filter(pl.col("hdd").is_null(), ~pl.col("cancel")).join(read, on="date", how="anti")
        if missing := unread["date"].n_unique():
            table.report.skipped += missing
            mean = f" To use its mean, take it as tavg (--column {quoted('tavg=' + table.heading('tavg'))})."
            table.report.warnings.append(
                f"{counted(missing, 'day')} had no reading, the first in row {unread['row'].min()!s}, "
                f"and will stay missing.{mean if unread['has_mean'].any() else ''}"
            )
        return days.filter(pl.col("hdd").is_not_null() | pl.col("cancel")).select(
            "row", "cancel", "date", "hdd"
        )

    def review(self, difference: Difference, table: Table) -> None:
        sense.review_days(difference, table, table.today)


def _sources(table: Table) -> list[str]:
    """The columns of temperatures that can give a day's mean."""
    pair = ["tmax", "tmin"] if table.has("tmax") and table.has("tmin") else []
    return [*pair, *(["tavg"] if table.has("tavg") else [])]


def _from_columns(table: Table) -> tuple[pl.DataFrame, bool]:
    """The days, and whether their degree days are the file's own in a unit that nothing confirms."""
    for name in (*(["hdd"] if table.has("hdd") else []), *_sources(table)):
        degrees.tidy(table, name)
    days = table.frame(date=table.days("date")).with_columns(hdd=pl.lit(None, pl.Int64))
    is_given = False
    if table.has("hdd") and table.text["hdd"].count():
        basis = degrees.basis(table, "hdd")
        days = days.with_columns(hdd=table.figures("hdd", shifts=[]))
        sense.refuse_unless_daily(table, days)
        days, is_given = _with_own_degree_days(table, days, basis)
    names = [name for name in _sources(table) if name != "tavg"]
    has_readings = days["hdd"].count() or any(table.text[name].count() for name in names)
    if table.has("tavg") and (not has_readings or _mean_is_asked_for(table)):
        names.append("tavg")
    if names and days["hdd"].has_nulls():
        read = {name: degrees.temperatures(table, name) for name in names}
        unit = next((each.unit for each in read.values() if each.unit), None)
        _refuse_half_labelled(table, read)
        days = days.with_columns(**{name: each.fahrenheit for name, each in read.items()})
        days = _with_temperatures(table, days, unit)
    unused_mean = table.text["tavg"].is_not_null() if table.has("tavg") and "tavg" not in names else False
    return days.with_columns(has_mean=unused_mean), is_given


def _mean_is_asked_for(table: Table) -> bool:
    """Whether the clerk named the column of mean temperatures.

    A publisher's mean is of other hours than its high and low, so it fills their gaps only if told to.
    """
    return table.heading("tavg") == "tavg" or "tavg" in {
        **(table.recall("columns") or {}),
        **table.options.columns,
    }


def _refuse_half_labelled(table: Table, read: dict[str, degrees.Temperatures]) -> None:
    labelled = {name: each.unit for name, each in read.items() if each.unit not in (None, "°F")}
    if labelled and (bare := [name for name, each in read.items() if each.unit is None]):
        name, unit = next(iter(labelled.items()))
        other = shown(table.heading(bare[0]))
        message = f"'{shown(table.heading(name))}' is in {unit}, but '{other}' does not say."
        raise question("unit", message, "Say which all are in (--unit C), or give each heading its unit.")


def _with_own_degree_days(table: Table, days: pl.DataFrame, basis: Basis) -> tuple[pl.DataFrame, bool]:
    """Keeps the file's degree days if they are ours, converts them if that is exact, or else drops them."""
    means = _means_if_readable(table, days)
    agrees = None if means is None else _agrees_with_temperatures(means)
    says_nothing = basis.base is None and (basis.unit is None or basis.vouched_celsius)
    if (basis.is_ours and agrees is not False) or (says_nothing and agrees):
        table.bound("hdd", days["hdd"], 0, 150)
        if means is not None:
            far = means.filter((_HDD - (OUR_BASE - pl.col("mean")).clip(0)).abs() > FAR_FROM_MEAN)
            said = pl.format("{} beside a mean of {}", figure_text("hdd", GAS), figure_text("mean", PLACES))
            warn(table.report, far, "A day's degree days do not fit its temperatures", said)
        sense.check_degree_days(table, table.faults.without(days).drop_nulls("hdd"))
        return days, basis.unit is None and basis.base is None and not agrees
    if any(table.text[name].count() for name in _sources(table)):
        table.report.columns.pop("hdd", None)
        table.report.warnings.append(
            f"'{shown(table.heading('hdd'))}' is not to base 65 °F, so the temperatures were used instead."
        )
        return days.with_columns(hdd=pl.lit(None, pl.Int64)), False
    if not basis.converts:
        raise basis.refusal()
    days = days.with_columns(hdd=degrees.from_celsius(table, days["hdd"]))
    table.bound("hdd", days["hdd"], 0, 150)
    sense.check_degree_days(table, table.faults.without(days).drop_nulls("hdd"))
    return days, False


def _means_if_readable(table: Table, days: pl.DataFrame) -> pl.DataFrame | None:
    """The days with their mean temperature, only to check on their degree days: it faults nothing."""
    names = _sources(table)[:2]
    faults, report, text = table.faults, table.report, table.text
    table.faults, table.report = Faults(), Report()
    try:
        read = [degrees.temperatures(table, name) for name in names]
    except BadFile:
        return None
    finally:
        table.faults, table.report, table.text = faults, report, text
    if not read:
        return None
    means = days.with_columns(
        written=(read[0].written + read[-1].written) // 2,
        mean=(read[0].fahrenheit + read[-1].fahrenheit) // 2,
        is_labelled=read[0].unit is not None,
    ).drop_nulls(["hdd", "mean"])
    # Unlabelled temperatures may be in °C beside degree days that are ours.
    in_celsius = means.with_columns(mean=pl.col("written") * 9 // 5 + 32 * DEGREE)
    return in_celsius if read[0].unit is None and _agrees_with_temperatures(in_celsius) else means


def _agrees_with_temperatures(means: pl.DataFrame) -> bool | None:
    """Whether degree days and the mean add up to 65 °F, or steadily to another base. None if neither."""
    heating = means.filter(pl.col("hdd") > 0)
    if heating.is_empty():
        return None
    as_written, as_fahrenheit = (
        heating.select(_HDD + pl.col(name)).to_series() for name in ("written", "mean")
    )
    in_celsius = heating["is_labelled"][0] and (heating["written"] != heating["mean"]).any()
    is_evidence = in_celsius or heating["hdd"].n_unique() >= 3
    if is_evidence and _steady(as_written, 10, 22):
        return False
    if abs(_middle(as_fahrenheit) - OUR_BASE) <= NEAR_BASE:
        return True
    return False if in_celsius or (is_evidence and _steady(as_fahrenheit, 45, 75)) else None


def _steady(bases: pl.Series, least: int, most: int) -> bool:
    middle = _middle(bases)
    return (
        least * DEGREE <= middle <= most * DEGREE
        and ((bases - middle).abs() <= DEGREE).sum() * 5 >= len(bases) * 4
    )


def _middle(values: pl.Series) -> int:
    return values.sort()[len(values) // 2]


def _with_temperatures(table: Table, days: pl.DataFrame, unit: str | None) -> pl.DataFrame:
    """Fills in the degree days that are lacking. `days` has some of TEMPERATURES, in °F."""
    days = days.with_columns(pl.lit(None, pl.Int64).alias(name) for name in TEMPERATURES if name not in days)
    has_pair = pl.col("tmax").is_not_null() & pl.col("tmin").is_not_null()
    days = days.with_columns(
        high=pl.when(has_pair).then("tmax").otherwise("tavg"),
        low=pl.when(has_pair).then("tmin").otherwise("tavg"),
    )
    lacking = days.filter(pl.col("hdd").is_null(), ~pl.col("cancel")).drop_nulls(["date", "high"])
    sense.check_temperatures(table, lacking, unit)
    wild = Cause(
        f"The figure is not from {sense.COLDEST} to {sense.HOTTEST} °F", "Check it against its source."
    )
    for name in TEMPERATURES:
        _fault(
            table, wild, name, days, ~pl.col(name).is_between(sense.COLDEST * DEGREE, sense.HOTTEST * DEGREE)
        )
    _fault(
        table,
        Cause("The low is above the high", "Check the columns."),
        "tmin",
        days,
        pl.col("low") > pl.col("high"),
    )
    table.report.read_as["Unit"] = unit or "°F"
    pairs = lacking.select("high", "low").unique()
    worked = [
        to_units(degree_days(*(from_units(t, PLACES) for t in pair)), GAS) for pair in pairs.iter_rows()
    ]
    pairs = pairs.with_columns(worked=pl.Series(worked, dtype=pl.Int64))
    days = days.join(pairs, on=["high", "low"], how="left", maintain_order="left")
    days = days.with_columns(hdd=pl.coalesce("hdd", "worked"))
    sense.refuse_unless_daily(table, days)
    return days


def _fault(table: Table, cause: Cause, name: str, days: pl.DataFrame, where: pl.Expr) -> None:
    """Faults the rows of the days, which in a file with a row for each element are several."""
    faulty = days.filter(where, ~pl.col("cancel"))
    if faulty.height and table.has(name):
        table.fault(cause, name, table.text["row"].is_in(faulty["row"].implode()))
    elif faulty.height:
        table.fault(cause, "value", table.days("date").is_in(faulty["date"].implode()))


def _from_elements(table: Table) -> tuple[pl.DataFrame, bool]:
    """The days, as `_from_columns` gives them, of a file with a row for each element of each day."""
    element = layouts.elements(table)
    degrees.tidy(table, "value")
    rows = table.frame(date=table.days("date"), element=element)
    has = set(element.drop_nulls())
    # A high and low say for themselves what they are; degree days beside them may be to any base.
    names = ["tmax", "tmin"] if {"tmax", "tmin"} <= has else ["tavg"] if "tavg" in has else []
    if names:
        if match_key(table.heading("value")) == "datavalue" and not (
            table.options.unit or table.recall("unit")
        ):
            remedy = "Say which it is in (--unit tenths-C, C or F)."
            raise question("unit", "NOAA gives this layout in tenths of a degree Celsius.", remedy)
        read = degrees.temperatures(table, "value")
        columns = {name: pl.when(element == name).then(read.fahrenheit) for name in names}
        days = layouts.by_day(table, rows.with_columns(hdd=pl.lit(None, pl.Int64), **columns))
        return _with_temperatures(table, days, read.unit).with_columns(has_mean=False), False
    basis = degrees.basis(table, "value", " ".join(table.text["element"].filter(element == "hdd").unique()))
    if not (basis.is_ours or basis.converts):
        raise basis.refusal()
    hdd = table.figures("value", shifts=[])
    hdd = hdd if basis.is_ours else degrees.from_celsius(table, hdd)
    rows = rows.with_columns(hdd=pl.when(element == "hdd").then(hdd))
    sense.refuse_unless_daily(table, rows)
    table.bound("value", rows["hdd"], 0, 150)
    days = layouts.by_day(table, rows)
    sense.check_degree_days(table, days.drop_nulls("hdd"))
    return days.with_columns(has_mean=False), basis.unit is None and basis.base is None
