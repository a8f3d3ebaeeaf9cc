"""A back-test's result, as Markdown."""

from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal

from balancing.forecasts.metered.settling import Settled
from balancing.forecasts.metered.trial import Trial
from sellers.exact import r1
from sellers.figures import counted
from sellers.month import Month

Gas = Mapping[Month, Decimal]
SETTLEMENT = (
    "Mean error, as a share of the gas",
    "Final month against the meters",
    "First close against the meters",
    "Later true-ups",
)


def report(trial: Trial, results: Mapping[str, Settled]) -> str:
    first, last = trial.months[0], trial.months[-1]
    moments = list(next(iter(results.values())).outlooks)
    settlement, outlook = [], []
    for label, each in results.items():
        pairs = (each.final, each.metered), (each.first, each.metered), (each.final, each.first)
        settlement.append([label, *(error(*pair, each.metered) for pair in pairs)])
        guesses = *(each.outlooks[when] for when in moments), each.planned
        outlook.append([label, *(error(guess, each.final, each.metered) for guess in guesses)])
    about = f"{counted(len(trial.meters), 'meter')} in one pool, settled from {first.name} to {last.name}."
    return "\n\n".join(
        [
            "\n".join([about, *trial.notes]),
            _table(SETTLEMENT, settlement),
            _table(["The outlook against the final month", *moments, "Assuming no imbalance"], outlook),
        ]
    )


def error(one: Gas, other: Gas, metered: Gas) -> str:
    """The months' differences, whichever way they fall, as a share of all the gas."""
    apart = sum((abs(one[month] - other[month]) for month in metered), Decimal(0))
    return f"{r1(100 * apart / sum(metered.values()))}%"


def _table(heading: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [heading, *rows]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    lines.insert(1, ["-" * width for width in widths])
    return "\n".join(f"| {' | '.join(map(str.ljust, line, widths))} |" for line in lines)
