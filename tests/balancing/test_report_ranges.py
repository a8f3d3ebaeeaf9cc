import pytest
from django.core.management.base import CommandError

from balancing.reports import REPORTS
from tests.books import report
from tests.office import body

ADDED_UP = ("totals", "balances")  # a range of these is not its months laid end to end


def test_a_range_has_the_rows_of_its_months_and_no_others(office):
    office.weather("2020-11", "2021-03")
    for name in set(REPORTS) - set(ADDED_UP):
        months = [report(name, "--month", each) for each in ("2020-12", "2021-01", "2021-02")]
        ranged = report(name, "--from", "2020-12", "--to", "2021-02")
        assert {str(row) for row in ranged} == {str(row) for rows in months for row in rows}, name
    assert len(report("weather", "--from", "2020-12", "--to", "2021-02")) == 31 + 31 + 28
    assert [row["month"] for row in report("normals", "--from", "2020-12", "--to", "2021-01")] == ["1", "12"]


def test_a_range_may_be_open_at_either_end(office, signed_in):
    assert {row["month"] for row in report("notices", "--from", "2021-02")} == {"2021-02", "2021-03"}
    assert {row["month"] for row in report("notices", "--to", "2021-01")} == {"2020-12", "2021-01"}
    asked = {"name": "obligations", "first": "Mar 2021", "format": "csv"}
    rows = body(signed_in("viewer").get("/reports/", asked)).decode().splitlines()[1:]
    assert [row.split(",")[:2] for row in rows] == [["2021-03", "ACME"], ["2021-03", "ZENITH"]]


@pytest.mark.parametrize(
    ("flags", "cause"),
    [("--from 2021-02 --to 2021-01", "after it ends"), ("--month 2021-01 --to 2021-02", "one or the other")],
)
def test_a_range_that_makes_no_sense_is_refused(installed, flags, cause):
    with pytest.raises(CommandError, match=cause):
        report("ledger", *flags.split())
