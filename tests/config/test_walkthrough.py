"""The walk-through's commands, as printed. Expected figures are worked out here from docs/rules.md."""

import csv
import re
import shlex
from decimal import ROUND_HALF_UP, Decimal
from io import StringIO

from django.core.management import call_command

from balancing.models import CustomerFee, Document
from config.manual.library import DOCS, ROOT
from sellers.models import Upload

PAGE = (DOCS / "walkthrough.md").read_text(encoding="utf-8")
K = Decimal("1.02") * Decimal("1.03") / 10
CASHOUT = Decimal("4") + Decimal("0.65") + Decimal("0.1667")  # fuel is 4 × 0.04 ÷ 0.96


def rounded(figure, places):
    return figure.quantize(Decimal(10) ** -places, ROUND_HALF_UP)


def block(language):
    return re.search(rf"```{language}\n(.*?)```", PAGE, re.S)[1]


def rows(printed, *columns):
    return [tuple(row[name] for name in columns) for row in csv.DictReader(StringIO(printed))]


def test_the_walkthroughs_commands_give_the_figures_that_it_prints(transactional_db, monkeypatch):
    monkeypatch.chdir(ROOT)
    printed = {}
    for line in filter(None, block("sh").splitlines()):
        program, *arguments = shlex.split(line, comments=True)
        assert program == "./run"
        call_command(*arguments, stdout=(output := StringIO()))
        printed[" ".join(arguments)] = output.getvalue()

    # The history had normal weather, so a profile is base + heat × 36 degree days.
    alder = rounded((2000 + 100 * 36 + 1500 + 10 * 36) * K, 0)
    birch_needs = (200 + 80 * 36 + 600 + 60 * 36) * K
    birch, wbs_gas = rounded(birch_needs * 3 / 4, 0), birch_needs / 4 * 31
    assert rows(printed["report obligations"], "seller", "adcq") == [("ALDER", "784"), ("BIRCH", "460")]
    assert (alder, birch) == (784, 460)

    lines = [
        ("ALDER", (196_000 + 58_900) * K - alder * 31, CASHOUT),
        ("BIRCH", (105_400 + 93_000) * K - wbs_gas - birch * 31, CASHOUT),
        ("BIRCH", wbs_gas, Decimal("4.50")),
    ]
    expected = [(seller, dth, rounded(dth * rate, 2)) for seller, dth, rate in lines]
    ledger = rows(printed["report ledger"], "seller", "dth", "amount")
    assert sorted((seller, Decimal(dth), Decimal(amount)) for seller, dth, amount in ledger) == expected
    for _, dth, rate in lines:
        assert f"| {dth:,.4f} | ${rate:.4f} | ${rounded(dth * rate, 2):,} |" in PAGE

    first, revised = expected[0][2], rounded(((186_000 + 58_900) * K - alder * 31) * CASHOUT, 2)
    birch_owes = sum(amount for *_, amount in expected[1:])
    assert rows(printed["report balances"], "seller", "balance") == [
        ("ALDER", str(revised - 5000)),
        ("BIRCH", str(birch_owes)),
    ]
    assert printed["report balances"].splitlines() == block("csv").splitlines()
    assert [each for each in (first - revised, revised, revised - 5000) if f"${each:,}" not in PAGE] == []
    assert [fee.amount for fee in CustomerFee.objects.filter(batch=2)] == [-10_000 * Decimal("0.01")]
    assert Document.objects.filter(number__startswith="S-").count() == 3
    assert printed["verify"].startswith("The books verify.")

    cautioned = [command for command, output in printed.items() if re.search("Doubt|Warning", output)]
    assert cautioned == ["close 2024-01 --dry-run"], printed
    assert printed[cautioned[0]].count("Doubt:") == 1
    examples = {path.name for path in (DOCS / "examples").iterdir()}
    assert set(Upload.objects.values_list("name", flat=True)) == examples
    assert set(re.findall(r"\]\(examples/(.+?)\)", PAGE)) == examples
