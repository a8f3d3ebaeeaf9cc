"""PostgreSQL's plans when its statistics are out of date, as they are just after a large load.

Rows are counted, and nothing is timed. The customers are made up.
"""

import json

import polars as pl
import pytest
from django.db import connection

from balancing.pages.columns import matching
from config.benchmark import chores
from config.benchmark.data import FIRST, HISTORY, SyntheticData
from sellers.db import fetching
from sellers.files import load_file
from sellers.models import Customer
from tests.books import command

CUSTOMERS = 3_000
BILLS = CUSTOMERS * len(HISTORY)


def rows_handled(node):
    each_loop = node["Actual Rows"] + sum(count for name, count in node.items() if "Rows Removed" in name)
    return each_loop * node["Actual Loops"] + sum(map(rows_handled, node.get("Plans", ())))


@pytest.fixture(autouse=True)
def on_postgresql():
    if connection.vendor != "postgresql":
        pytest.skip("needs DATABASE_URL to name a PostgreSQL server")


def test_a_search_by_name_or_account_reads_only_the_customers_that_may_match(installed, tmp_path):
    data = SyntheticData(CUSTOMERS, tmp_path / "files", closes=1)
    chores.load(*data.small_files(), *data.customer_files())
    with connection.cursor() as cursor:  # only at size would it choose an index by itself
        cursor.execute("SET LOCAL enable_seqscan = off; SET LOCAL enable_indexscan = off")
    customers = Customer.objects.filter(matching("CUSTOMER 2999")).order_by()
    assert len(customers) == 1
    [explained] = json.loads(customers.explain(analyze=True, format="json"))
    assert rows_handled(explained["Plan"]) < 20


def test_rebills_never_set_every_profile_of_a_new_plan_against_every_customer_in_the_file(
    installed, tmp_path, monkeypatch
):
    """The statistics know of no such plan, so PostgreSQL expects one profile. At size, that hangs."""
    data = SyntheticData(CUSTOMERS, tmp_path / "files", closes=1)
    [history] = data.history()
    chores.load(*data.small_files(), *data.customer_files(), ("usage", history))
    command("notice", FIRST)
    with connection.cursor() as cursor:
        cursor.execute("ANALYZE")
    command("redetermine", "Made up")
    command("notice", FIRST + 1)

    with connection.cursor() as cursor:  # only at size would it choose the nested loop by itself
        cursor.execute("SET LOCAL enable_hashjoin = off; SET LOCAL enable_mergejoin = off")

    handled, fetch = [], fetching.postgres_columns

    def explained(sql, params, types):
        with connection.cursor() as cursor:
            cursor.execute(f"EXPLAIN (ANALYZE, TIMING OFF, FORMAT JSON) {sql}", params)
            handled.append(rows_handled(cursor.fetchone()[0][0]["Plan"]))
        return fetch(sql, params, types)

    monkeypatch.setattr(fetching, "postgres_columns", explained)
    # The last bill of every third customer.
    bills, some = pl.read_csv(history, infer_schema=False), tmp_path / "some.csv"
    bills.gather_every(3 * len(HISTORY), len(HISTORY) - 1).with_columns(ccf=9_999).write_csv(some)
    assert load_file("usage", some, by="clerk").replaced == CUSTOMERS // 3
    assert 0 < max(handled) <= 3 * BILLS
