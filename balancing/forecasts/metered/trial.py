"""What a back-test stands on: its months, its meters' bills, and the weather."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from decimal import Decimal
from pathlib import Path

import polars as pl

from balancing.forecasts.metered.cycles import cycle_bills, monthly_ccf, read_days
from balancing.forecasts.metered.daily import read_daily
from sellers import facts
from sellers.exact import r1
from sellers.figures import counted, listed
from sellers.files import load_file
from sellers.files.options import Options
from sellers.models import Normal, Weather
from sellers.month import Month
from sellers.planning.profiles import actual_hdd
from sellers.refusal import Problem, Refusal

BY = "Back-test"
MOST_NAMED = 8


@dataclass(frozen=True)
class Files:
    readings: Path
    weather: Path
    normals: Path | None = None
    per_ccf: Decimal = Decimal(1)  # of the readings' unit
    temperature_unit: str | None = None
    options: Options = field(default_factory=Options)  # how the readings are read
    draws: int = 1  # how many choices of read days to try


@dataclass(frozen=True)
class Trial:
    months: list[Month]  # that are scored; one more is closed, to bring in their last bills
    meters: list[str]
    rounds: list[pl.DataFrame]  # the bills, under each choice of read days
    used: dict[Month, int]  # Ccf by the meters, scaled
    notes: list[str]


def prepare(files: Files, first: Month | None, last: Month | None) -> Trial:
    """Loads the weather and normals. By default it takes every month that the files allow."""
    with _about(files.readings):
        daily = read_daily(files.readings, files.options, files.per_ccf)
    notes = _load("weather", files.weather, files)
    weather = set(Weather.objects.values_list("date", flat=True))
    begins = max(daily.select(pl.col("date").min()).item(), min(weather))
    ends = min(daily.select(pl.col("date").max()).item(), max(weather)) + timedelta(1)
    months = _months(begins, ends, first, last)

    # A profile looks back two plan years at most, to a bill that began in the March before.
    start, end = max(begins, Month(months[0].plan_year - 2, 3).start), (months[-1] + 1).end
    days = pl.date_range(start, end, closed="left", eager=True)
    if lacking := [str(day) for day in days if day not in weather]:
        message = f"{files.weather.name} has no weather for {_some(lacking)}."
        raise Refusal(Problem("missing_weather", message, f"Give every day from {start} to {days[-1]}."))
    daily = daily.filter(pl.col("date").is_between(start, end, closed="left"))
    whole = daily.filter(pl.col("ccf").count().over("meter") == len(days))
    meters = whole["meter"].unique(maintain_order=True).to_list()
    used = monthly_ccf(whole)
    if not any(used.get(month) for month in months):
        message = (
            f"No meter has a reading for every day from {start} to {days[-1]}, and used gas in the months."
        )
        raise Refusal(
            Problem("no_meters", message, "Fill the gaps, or choose other months with --from and --to.")
        )
    if left_out := sorted(set(daily["meter"]) - set(meters)):
        notes.append(
            f"Left out for days without a reading: {counted(len(left_out), 'meter')} ({_some(left_out)})."
        )
    notes += _load("normals", files.normals, files) if files.normals else _mean_as_normals(weather)
    rounds = [cycle_bills(whole, read_days(meters, seed)) for seed in range(1, files.draws + 1)]
    return Trial(months, meters, rounds, used, notes)


def _months(begins: date, ends: date, first: Month | None, last: Month | None) -> list[Month]:
    """The first plan year needs the summer before it, and the last month the bills of the month after."""
    earliest = Month(begins.year + (1 if begins <= date(begins.year, 6, 1) else 2), 4)
    latest = Month.of(ends) - 2
    first, last = first or earliest, last or latest
    if not earliest <= first <= last <= latest:
        allowed = f"only {earliest} to {latest}" if earliest <= latest else "no month"
        message = f"Both files cover {begins} to {ends - timedelta(1)}, so {allowed} can be settled."
        remedy = "They must run from the June before the first plan year through the month after the last."
        raise Refusal(Problem("months", message, remedy))
    return first.through(last)


def _load(kind: str, path: Path, files: Files) -> list[str]:
    with _about(path):
        report = load_file(
            kind, path, by=BY, unit=files.temperature_unit, date_order=files.options.date_order
        )
    return [f"{path.name}: {warning}" for warning in report.warnings]


def _mean_as_normals(weather: set[date]) -> list[str]:
    totals: dict[int, list[Decimal]] = defaultdict(list)
    for month, hdd in actual_hdd(
        Month.of(min(weather)), Month.of(max(weather)), facts.latest_change()
    ).items():
        totals[month.number].append(hdd * min(month.days, 28) / month.days if month.number == 2 else hdd)
    normals = [
        Normal(month=number, hdd=r1(sum(years, Decimal(0)) / len(years))) for number, years in totals.items()
    ]
    facts.save_all(normals, by=BY)
    return ["The normals are the weather file's own monthly means."]


@contextmanager
def _about(path: Path) -> Iterator[None]:
    try:
        yield
    except Refusal as refusal:
        named = [replace(each, message=f"{path.name}: {each.message}") for each in refusal.problems]
        raise Refusal(named) from None


def _some(names: list[str]) -> str:
    more = len(names) - MOST_NAMED
    return listed([*names[:MOST_NAMED], f"{more:,} more"] if more > 0 else names)
