import re
from datetime import date

import pytest

from balancing import books
from balancing.drafts.scope import CLOSE, Request
from balancing.runs import steps
from balancing.verify import verify
from config.demo.build import build
from sellers.files import load_file
from sellers.month import Month
from tests.serving import Installation


@pytest.mark.parametrize("today", [date(2027, 4, 1), date(2028, 2, 29)])
def test_the_demo_leaves_last_month_ready_to_close_on_any_day(installed, tmp_path, today):
    usage = build(today, tmp_path, customers=60, closed=2)
    last_month = Month.of(today) - 1
    assert books.closed_months() == [last_month - 2, last_month - 1]
    load_file("usage", usage, by="test")
    assert steps.run(Request(CLOSE, last_month, today, "test")).startswith(f"Closed {last_month}")
    assert verify().differences == []


def test_the_demo_has_every_kind_of_posting_and_reopens_with_the_same_password(tmp_path):
    site = Installation(tmp_path)
    first = site.citygate("demo", "--no-serve").stdout
    assert len(re.findall("^Closed ", first, re.M)) == 14
    again = site.citygate("demo", "--no-serve").stdout
    assert "Closed" not in again
    assert re.findall(r"(\w+) +password (\w{16})", again) == re.findall(r"(\w+) +password (\w{16})", first)
    assert re.findall(r"(\w+) +password", first) == ["supervisor", "clerk", "viewer", "bluestone"]
    assert not (site.home / "citygate.sqlite3").exists()

    site.environment["CITYGATE_HOME"] = str(site.home / "demo")
    kinds = {line.split(",")[4] for line in site.citygate("report", "ledger").stdout.splitlines()[1:]}
    assert kinds >= {
        "cashout",
        "rollover",
        "wbs_purchase",
        "storage_movement",
        "storage_purchase",
        "storage_sale",
    }
    fees = {line.split(",")[3] for line in site.citygate("report", "customer-fees").stdout.splitlines()[1:]}
    assert fees == {"balancing_fee", "peak_shaving_fee"}
    assert "The books verify" in site.citygate("verify").stdout
