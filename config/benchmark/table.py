"""One database's results beside their targets, as Markdown."""

import math
from collections.abc import Iterator
from statistics import median

from config.benchmark.course import REBILLED, Results
from config.benchmark.data import FIRST, MOST_CLOSES, PROPANE_ENDS
from config.benchmark.pages import Visit
from config.benchmark.scratch import Timing

PAGE_SECONDS = 0.3
MOST_MEGABYTES = 2048
Row = tuple[str, ...]


def table(results: Results) -> str:
    header = ("Work", "Seconds", "Peak MB", "Against", "Target", "Met")
    rows = [header, ("---",) * len(header), *_commands(results), *_pages(results)]
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)


def _commands(results: Results) -> Iterator[Row]:
    taken, read = results.timings, (results.bare_read, "the bare read")
    load = taken["load history"]
    yield "Bare insert of the bills", f"{results.bare_insert:.1f}", "", "", "", ""
    yield "Stock django-import-export, from a sample", f"{results.stock_import:,.0f}", "", "", "", ""
    yield "Bare read of the bills", f"{results.bare_read:.2f}", "", "", "", ""
    yield _ratio("Load the bills", load, results.bare_insert, "the bare insert", 3)
    faster = results.stock_import / load.seconds
    yield "", "", "", f"{faster:.0f}× faster than stock", "at least 50×", _met(faster >= 50)
    yield _ratio("First notice, with all profiles", taken[f"notice {FIRST}"], *read, 5)

    months = [month for month in FIRST.through(FIRST + MOST_CLOSES) if f"close {month}" in taken]
    closes = {month: taken[f"close {month}"] for month in months}
    # April trues up March, fees and all.
    summer = [closes[m] for m in months if not (m.is_winter or (m - 1).is_winter) and m != REBILLED]
    winter = [closes[m] for m in months if m.is_winter and m != PROPANE_ENDS]
    plain = _typical(summer)
    yield _ratio(f"Plain close, median of {len(summer)}", plain, *read, 2)
    if winter:
        yield _ratio(f"Winter close with Balancing Fees, median of {len(winter)}", _typical(winter), *read, 2)
    if PROPANE_ENDS in closes:
        yield _ratio("Winter close with a propane period too", closes[PROPANE_ENDS], *read, 2)
    if REBILLED in closes:
        yield _ratio(
            "Close with 1% rebilled over twelve months", closes[REBILLED], plain.seconds, "a plain close", 4
        )
    if len(months) == MOST_CLOSES:
        yield _ratio("24th close", closes[months[-1]], closes[months[2]].seconds, "the 3rd", 1.5)
    for work, name in (("A month's bills", "load usage"), ("A later notice", "notice"), ("Verify", "verify")):
        found = [each for key, each in taken.items() if key.startswith(name) and key != f"notice {FIRST}"]
        yield (
            *_figures(work + (f", median of {len(found)}" if found[1:] else ""), _typical(found)),
            "",
            "",
            "",
        )
    name, largest = max(taken.items(), key=lambda item: item[1].megabytes)
    yield (
        f"Largest command: {name}",
        "",
        f"{largest.megabytes:,.0f}",
        "",
        "2 GB",
        _met(largest.megabytes <= MOST_MEGABYTES),
    )


def _pages(results: Results) -> Iterator[Row]:
    for when, visits in results.pages.items():
        failed = sum(visit.status != 200 for visit in visits)
        waiting = sum(visit.waiting for visit in visits)
        most = _percentile(visits, 95)
        slowest = max(visits, key=lambda visit: visit.seconds)
        detail = (
            f"{len(visits)} visits, {failed} failed, {waiting} awaiting a worker; "
            f"median {_percentile(visits, 50):.2f} s; "
            f"slowest {slowest.seconds:.2f} s, `{slowest.address}`"
        )
        work = f"95% of pages, {when}"
        yield work, f"{most:.2f}", "", detail, f"{PAGE_SECONDS} s", _met(most < PAGE_SECONDS and not failed)


def _percentile(visits: list[Visit], percent: int) -> float:
    return sorted(visit.seconds for visit in visits)[math.ceil(len(visits) * percent / 100) - 1]


def _typical(timings: list[Timing]) -> Timing:
    """The median time, and the highest peak."""
    return Timing(
        median(each.seconds for each in timings),
        median(each.cpu_seconds for each in timings),
        max(each.megabytes for each in timings),
    )


def _ratio(work: str, taken: Timing, baseline: float, name: str, most: float) -> Row:
    ratio = taken.seconds / baseline
    return *_figures(work, taken), f"{ratio:.2f}× {name}", f"at most {most}×", _met(ratio <= most)


def _figures(work: str, taken: Timing) -> Row:
    return work, f"{taken.seconds:.2f}", f"{taken.megabytes:,.0f}"


def _met(met: bool) -> str:
    return "yes" if met else "**no**"
