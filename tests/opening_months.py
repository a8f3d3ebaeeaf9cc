"""The first months of a worked year, as a setting for tests of how work is run."""

import csv
import io
import tempfile
from decimal import Decimal
from pathlib import Path

from django.core.management import call_command

from config.backup.tables import Table
from sellers.models import Customer
from sellers.planning.batch import SIZE

FOLDER = Path(__file__).parent / "scenarios" / "balancing-to-standard"
STEPS = (FOLDER / "steps.txt").read_text().splitlines()
MARCH_USAGE = FOLDER / "monthly" / "2014-03-usage.csv"
FIGURES = ("dth", "amount", "adcq", "max_adcq", "wbsv")


def play(until, after=None):
    """Does the year's steps that come before one."""
    for step in STEPS[STEPS.index(after) if after else 0 : STEPS.index(until)]:
        command, *arguments = step.split()
        if arguments[0] == "customers":
            _load_in_three_batches(FOLDER / arguments[1])
        elif command == "load":
            call_command("load", arguments[0], str(FOLDER / arguments[1]), stdout=io.StringIO())
        else:
            call_command(command, *arguments, stdout=io.StringIO())


def _load_in_three_batches(path):
    """Batches are ranges of ids, so leaving gaps makes sixty customers a run that is spread."""

    header, *rows = path.read_text().splitlines()
    with tempfile.TemporaryDirectory() as folder:
        for batch in range(3):
            part = Path(folder) / f"customers-{batch}.csv"
            part.write_text("\n".join([header, *rows[batch::3]]))
            Table(Customer).continue_after(batch * SIZE + 1)
            call_command("load", "customers", str(part), stdout=io.StringIO())


def expected(name, month):
    return figures((FOLDER / "expected" / f"{name}.csv").read_text(), month)


def figures(report, month):
    """A ledger or notices report's rows for a month, comparable however its numbers are written."""
    return sorted(
        (
            *(row.get(name, "") for name in ("flow_month", "seller", "option", "kind")),
            *(Decimal(row[name]) for name in FIGURES if name in row),
        )
        for row in csv.DictReader(io.StringIO(report))
        if row.get("close_month", row.get("month")) == month
    )
