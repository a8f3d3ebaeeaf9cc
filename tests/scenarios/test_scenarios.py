"""Worked years, replayed through the commands. Their expected figures come from a separate program."""

import csv
from collections import Counter, defaultdict
from decimal import Decimal
from pathlib import Path

import pytest

from balancing.models import PostedDoubt
from sellers.models import Customer, Upload
from sellers.planning import batch
from tests.books import command, report

KEYS = {"close_month", "flow_month", "month", "plan_year", "seller", "option", "kind", "account", "basis"}
# Doubts must stay rare on sound books. The manual publishes these counts.
DOUBTED = {
    "balancing-to-standard": [],
    "functional-storage": ["PALISADE standard 2002-03"],
    "weather-readings": [],
}


def totals(rows, columns):
    by_key = defaultdict(Counter)
    for row in rows:
        key = tuple(row[name] for name in columns if name in KEYS)
        by_key[key].update({name: Decimal(row[name]) for name in columns if name not in KEYS})
    return {key: dict(sums) for key, sums in by_key.items()}


@pytest.mark.parametrize(
    ("name", "batches"),
    [
        ("balancing-to-standard", 1),
        ("functional-storage", 1),
        ("functional-storage", 4),
        ("weather-readings", 1),
        ("shortfalls", 1),
    ],
)
def test_a_worked_year_is_met_to_the_last_digit(installed, monkeypatch, name, batches):
    folder = Path(__file__).parent / name
    for verb, first, *files in map(str.split, (folder / "steps.txt").read_text().splitlines()):
        command(verb, first, *(folder / each for each in files))
        if batches > 1 and first == "customers":
            monkeypatch.setattr(batch, "SIZE", Customer.objects.count() // batches + 1)
            monkeypatch.setattr(batch, "FEW", 2)
            assert len(batch.ranges()) >= batches

    paths = sorted((folder / "expected").glob("*.csv"))
    assert {"notices", "ledger", "profiles"} <= {path.stem for path in paths}
    for path in paths:
        expected = csv.DictReader(path.read_text().splitlines())
        columns = expected.fieldnames
        assert totals(report(path.stem), columns) == totals(expected, columns), path.name
    assert "The books verify" in command("verify")
    if name in DOUBTED:
        assert list(PostedDoubt.objects.values_list("subject", flat=True)) == DOUBTED[name]
        assert [each.name for each in Upload.objects.all() if each.report["doubts"]] == []
