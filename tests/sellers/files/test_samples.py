"""Small made-up files in the layouts of real downloads, each of which was once misread or refused.

In `samples/cases.toml` a case gives the `rows` of its kind's report, a pattern for its `refusal`, or one for
its `warning`. Where it gives two, either is right.
"""

import re
import tomllib
from pathlib import Path

import pytest
from django.core.management import CommandError

from tests.books import command
from tests.snapshots import once

FOLDER = Path(__file__).parent / "samples"
CASES = tomllib.loads((FOLDER / "cases.toml").read_text())


def _set_up():
    for kind in ("rate-classes", "customers", "sellers", "index-points", "rates"):
        command("load", kind, FOLDER / "setup" / f"{kind}.csv")


@pytest.fixture
def set_up(installed):
    once(_set_up)


def stored(kind):
    return [
        re.sub(r"(\.\d*?)0+$", r"\1", row).rstrip(".") for row in command("report", kind).splitlines()[1:]
    ]


@pytest.mark.parametrize("name", CASES)
def test_a_sample_file_is_read_for_what_it_means(set_up, name):
    case, said, refusal = CASES[name], "", ""
    try:
        said = command("load", case["kind"], FOLDER / name, *case.get("flags", []))
    except CommandError as error:
        refusal = str(error).replace(name, "")
    if refusal:
        assert re.search(case.get("refusal", "$^"), refusal, re.I), refusal
        assert stored(case["kind"]) == []
    elif "warning" in case:
        assert re.search(f"Warning.*({case['warning']})", said, re.I)
    else:
        assert stored(case["kind"]) == case.get("rows")


def test_an_error_cell_in_an_xls_file_is_not_a_blank(set_up):
    with pytest.raises(CommandError, match="row 2, column closed_on: '#REF!'"):
        command("load", "customers", FOLDER / "error-cell.xls")
