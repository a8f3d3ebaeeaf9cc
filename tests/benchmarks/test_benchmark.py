"""That the benchmark runs and judges rightly. It times nothing here."""

import json
import os
import re

import polars as pl
import pytest
from django.core.management import CommandError

from config.benchmark.data import FIRST, SyntheticData
from config.benchmark.pages import Visit
from config.benchmark.scratch import Timing
from config.benchmark.table import growth_table, table
from config.benchmark.workload import REBILLED, Results
from tests.books import command
from tests.serving import Installation


@pytest.mark.django_db  # it follows DATABASE_URL, so it must run on each database
def test_a_small_run_measures_commands_and_pages_and_leaves_the_real_installation_alone(tmp_path):
    real = Installation(tmp_path, DATABASE_URL=f"sqlite:///{tmp_path}/real.sqlite3", TMPDIR=str(tmp_path))
    server = os.environ.get("DATABASE_URL", "")
    where = ["--postgres", server, "--no-sqlite"] if server.startswith("postgres") else []
    size = ["--customers", 60, "--closes", 1, "--page-seconds", 2]
    done = real.citygate("benchmark", *size, *where, "--json", tmp_path / "timings.json", timeout=600)

    (results,) = json.loads((tmp_path / "timings.json").read_text()).values()
    assert {"load history", "notice 2021-06", "close 2021-06", "verify", "serve", "restore"} <= set(
        results["timings"]
    )
    assert [{visit["status"] for visit in visits} for visits in results["pages"].values()] == [{200}, {200}]
    assert "60 made-up customers" in done.stdout
    assert not [*tmp_path.glob("real.sqlite3"), *tmp_path.glob("citygate-benchmark-*")]


def test_a_small_run_measures_the_memory_of_a_reload_and_a_true_up():
    printed = command("benchmark", "--customers", 30, "--memory", 1)
    assert re.search(r"Reload 1,440 bills \| [\d.]+ \| [\d,]+ \|  \| 1 GB", printed)
    assert "True up 1 month of 30 customers" in printed


def test_the_made_up_bills_are_unbroken_and_one_customer_in_a_hundred_is_rebilled(tmp_path):
    data = SyntheticData(2_400, tmp_path / "files")
    bills = pl.concat(pl.read_csv(path) for path in data.history())
    assert bills.height == 2_400 * 24
    assert bills.select((pl.col("start") == pl.col("end").shift().over("account")).all()).item()
    rebills = pl.read_csv(data.rebills(FIRST.through(FIRST + 11)))
    assert (rebills["account"].n_unique(), rebills["end"].str.head(7).n_unique()) == (24, 12)
    assert pl.read_csv(dict(data.customer_files())["enrollments"])["seller"].n_unique() == 40


def test_a_miss_is_called_a_miss():
    seconds = {
        "load history": 21,
        f"notice {FIRST}": 5,
        f"notice {FIRST + 1}": 1,
        "load usage": 1,
        "verify": 1,
    }
    seconds |= {f"close {FIRST + step}": 3 for step in range(24)} | {f"close {REBILLED}": 8}
    timings = {name: Timing(taken, taken, 100) for name, taken in seconds.items()}
    quick, failed = Visit("/", 200, 0.1, False), Visit("/", 500, 0.1, False)
    pages = {"at rest": [quick] * 19 + [Visit("/slow/", 200, 9, False)], "under load": [quick, failed]}
    rows = table(Results(1, 10, 3_100, timings, dict.fromkeys(timings, 2), pages)).splitlines()
    missed = [row.split(" | ")[0][2:] for row in rows if "**no**" in row]
    assert missed == [
        "Load the bills",
        "Close with 1% rebilled over twelve months",
        "95% of pages, under load",
    ]


def test_ten_times_the_customers_may_take_twelve_times_as_long_and_two_gigabytes():
    def results(customers, load, notice, close, megabytes):
        seconds = {"load history": load, f"notice {FIRST}": notice, f"close {FIRST}": close}
        timings = {name: Timing(taken, taken, megabytes) for name, taken in seconds.items()}
        return Results(customers, 1, 1, timings, pages={"at rest": [Visit("/", 200, close, False)]})

    rows = growth_table(results(10, 10, 5, 2, 100), results(100, 120, 61, 8, 2_049)).splitlines()
    assert "| Load the bills | 120.00 | 2,049 | 12.00× the time at 10 | at most 12× | yes |" in rows
    missed = [row.split(" | ")[0][2:] for row in rows if "**no**" in row]
    assert missed == [
        "First notice, with all profiles",
        "Largest process: load history",
        "95% of pages, at rest",
    ]


@pytest.mark.parametrize(
    "arguments",
    [
        ["--closes", 25],
        ["--memory", 0],
        ["--tenfold"],
        ["--no-sqlite"],
        ["--no-sqlite", "--postgres", "sqlite:///x"],
    ],
)
def test_a_run_that_makes_no_sense_is_refused(arguments):
    with pytest.raises(CommandError, match=r"Give|name a server"):
        command("benchmark", *arguments)
