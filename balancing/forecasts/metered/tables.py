"""A back-test's result, as Markdown."""

from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from statistics import mean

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


def report(trial: Trial, results: Mapping[str, list[Settled]]) -> str:
    first, last = trial.months[0], trial.months[-1]
    moments = list(next(iter(results.values()))[0].outlooks)
    settlement, outlook = [], []
    for label, rounds in results.items():
        settlement.append([label, *map(_mean_and_range, zip(*map(_settlement_errors, rounds), strict=True))])
        outlook.append([label, *map(_mean, zip(*map(_outlook_errors, rounds), strict=True))])
    about = [f"{counted(len(trial.meters), 'meter')} in one pool, settled from {first.name} to {last.name}."]
    if trial.rounds[1:]:
        about.append(f"The mean of {len(trial.rounds)} choices of read days, with the lowest and highest.")
    else:
        about.append("This is one choice of read days. If a few meters burn most of the gas, add --draws 20.")
    return "\n\n".join(
        [
            "\n".join([*about, *trial.notes]),
            _table(SETTLEMENT, settlement),
            _table(["The outlook against the final month", *moments, "Assuming no imbalance"], outlook),
        ]
    )


def error(one: Gas, other: Gas, metered: Gas) -> Decimal:
    """The months' differences, whichever way they fall, as a percentage of all the gas."""
    apart = sum((abs(one[month] - other[month]) for month in metered), Decimal(0))
    return 100 * apart / sum(metered.values())


def _settlement_errors(gas: Settled) -> list[Decimal]:
    pairs = (gas.final, gas.metered), (gas.first, gas.metered), (gas.final, gas.first)
    return [error(*pair, gas.metered) for pair in pairs]


def _outlook_errors(gas: Settled) -> list[Decimal]:
    return [error(guess, gas.final, gas.metered) for guess in (*gas.outlooks.values(), gas.planned)]


def _mean(errors: Sequence[Decimal]) -> str:
    return f"{r1(mean(errors))}%"


def _mean_and_range(errors: Sequence[Decimal]) -> str:
    return _mean(errors) + (f" ({r1(min(errors))} to {r1(max(errors))})" if errors[1:] else "")


def _table(heading: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [heading, *rows]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    lines.insert(1, ["-" * width for width in widths])
    return "\n".join(f"| {' | '.join(map(str.ljust, line, widths))} |" for line in lines)
