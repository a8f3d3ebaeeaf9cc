"""The back-test on daily meters. All of the data is made up."""

import re
from dataclasses import replace
from datetime import date
from decimal import Decimal as D

import polars as pl
import pytest
from django.core.management.base import CommandError

from balancing.forecasts.metered import cycles, settling, tables
from balancing.forecasts.metered.daily import read_daily
from balancing.forecasts.metered.trial import Files, prepare
from balancing.models import Close
from sellers.files.options import Options
from sellers.models import Change, Weather
from sellers.month import Month
from sellers.refusal import Refusal
from tests.books import command, days_of

APRIL = Month(2021, 4)
DAYS = days_of("2020-06", "2021-05")
HDD = {1: 30, 2: 30, 3: 20, 4: 10, 11: 20, 12: 30}


def write(path, header, rows):
    path.write_text("\n".join([header, *(",".join(map(str, row)) for row in rows)]))
    return path


@pytest.fixture
def files(tmp_path):
    """Two meters, read on the 1st and the 15th, that burn 1 Ccf a day, and 1 more for each HDD."""
    rows = [(day, *[2 * (1 + HDD.get(day.month, 0))] * 2, "" if day.day == 9 else 1) for day in DAYS]
    return Files(
        write(tmp_path / "daily.csv", "date,hall,library,gappy", rows),
        write(tmp_path / "weather.csv", "date,hdd", [(day, HDD.get(day.month, 0)) for day in DAYS]),
        per_ccf=D(2),
    )


def test_bills_are_whole_cycles_from_one_read_day_to_the_next():
    days = days_of("2021-01", "2021-02")
    daily = pl.DataFrame(
        [(meter, day, day.day) for meter in "ab" for day in days], ["meter", "date", "ccf"], orient="row"
    )
    assert cycles.cycle_bills(daily, {"a": 1, "b": 15}).rows() == [
        ("a", date(2021, 1, 1), date(2021, 2, 1), 496),
        ("b", date(2021, 1, 15), date(2021, 2, 15), 496),
        ("a", date(2021, 2, 1), date(2021, 3, 1), 406),
    ]


def test_read_days_cover_the_month_and_follow_their_seed():
    meters = [f"building {number}" for number in range(500)]
    days = list(cycles.read_days(meters, 1).values())
    assert set(days) == set(range(1, 29))
    assert days[:6] == [
        5,
        19,
        28,
        26,
        25,
        3,
    ]  # Python's own for that seed, on which the manual's figures stand
    assert list(cycles.read_days(meters, 2).values()) != days


def test_a_file_may_have_a_row_for_each_meter_and_day(installed, tmp_path):
    rows = [("007", "1/31/2021", "10.123456"), ("007", "2/1/2021", ""), ("8", "1/31/2021", 0)]
    daily = read_daily(write(tmp_path / "long.csv", "Meter,Gas Day,Therms", rows), Options(), D(1))
    assert daily.select("meter", "date", "ccf").rows() == [
        ("007", date(2021, 1, 31), 101_235),
        ("007", date(2021, 2, 1), None),
        ("8", date(2021, 1, 31), 0),
    ]


@pytest.mark.parametrize(
    ("header", "rows", "said"),
    [
        ("date,a", [("2021-01-01", 1), ("2021-01-01", 2)], "The day is given twice (row 2"),
        ("date,a,b", [("2021-01-01", 1, -2), ("2021-01-02", 1, 2)], "row 2, column b: '-2'"),
        ("date,a", [("2021-01-01", 1), ("2021-01-02", "lots")], "row 3, column a: 'lots'"),
        ("account,date,size", [("A", "2021-01-01", 1)], "No column was recognised as usage"),
        ("when,a", [("2021-01-01", 1)], "No column was recognised as date"),
    ],
)
def test_a_bad_file_of_readings_is_refused_by_its_place(installed, tmp_path, header, rows, said):
    with pytest.raises(Refusal, match=re.escape(said)):
        read_daily(write(tmp_path / "bad.csv", header, rows), Options(), D(1))


def test_months_that_the_files_cannot_settle_are_refused(installed, files):
    with pytest.raises(Refusal, match="so only 2021-04 to 2021-04 can be settled"):
        prepare(files, APRIL - 1, None)


def test_a_day_without_weather_is_refused(installed, files):
    files.weather.write_text(files.weather.read_text().replace("2020-12-25,30\n", ""))
    with pytest.raises(Refusal, match="has no weather for 2020-12-25"):
        prepare(files, None, None)


def test_the_backtest_settles_through_the_engine_and_leaves_nothing_behind(installed, files, monkeypatch):
    by_days, *_, by_weather = settling.TRIED
    monkeypatch.setattr(settling, "TRIED", {name: settling.TRIED[name] for name in (by_days, by_weather)})
    changes = Change.objects.count()
    read_on = {1: {"hall": 1, "library": 15}, 2: {"hall": 15, "library": 1}}
    monkeypatch.setattr("balancing.forecasts.metered.trial.read_days", lambda meters, seed: read_on[seed])
    trial, results = settling.run(replace(files, draws=2))
    assert (trial.months, trial.meters) == ([APRIL], ["hall", "library"])
    days, weather = results[by_days][0], results[by_weather][-1]  # the meters are alike, and so the rounds
    assert days.metered == {APRIL: 66}
    # The library's bills: 17 days at 21 Ccf and 14 at 11; then 16 at 11 and 14 at 1.
    assert days.final[APRIL] == round(D(330 + D(511) * 14 / 31 + D(190) * 16 / 30) / 10, 4)
    # Its heat goes by HDD + 1: 480 Ccf over weights of 357 and 154, then 160 over 176 and 14.
    assert weather.final[APRIL] == round(D(330 + 30 + D(480) * 154 / 511 + D(160) * 176 / 190) / 10, 4)
    assert days.first[APRIL] != days.final[APRIL]
    printed = tables.report(trial, results)
    assert "1 meter (gappy)" in printed
    assert re.search(r"Both by weather +\| 1.1% \(1.1 to 1.1\)", printed)
    assert (Change.objects.count(), Close.objects.count(), Weather.objects.count()) == (changes, 0, 0)


def test_an_error_counts_months_that_are_over_and_under_alike():
    metered = {APRIL: D(100), APRIL + 1: D(300)}
    assert tables.error({APRIL: D(110), APRIL + 1: D(290)}, metered, metered) == 5


def test_the_backtest_never_runs_in_books_that_hold_data(books, files):
    books.seller("ACME")
    with pytest.raises(Refusal, match="These books hold data"):
        settling.run(files)


def test_the_command_works_in_an_installation_of_its_own(books, files, capfd):
    """It gets as far as checking the months, which it could not in these books."""
    books.seller("ACME")
    with pytest.raises(CommandError):
        command("backtest", files.readings, files.weather, "--per-ccf", 2, "--to", "2021-05")
    assert "only 2021-04 to 2021-04 can be settled" in capfd.readouterr().err
    assert not Weather.objects.exists()
