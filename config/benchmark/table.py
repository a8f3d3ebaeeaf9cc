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
    taken, reads = results.timings, results.bare_reads
    load = taken["load history"]
    yield "Bare insert of the bills", f"{results.bare_insert:.1f}", "", "", "", ""
    yield "Stock django-import-export, from a sample", f"{results.stock_import:,.0f}", "", "", "", ""
    yield f"Bare read of the bills, median of {len(reads)}", f"{median(reads.values()):.2f}", "", "", "", ""
    yield _ratio("Load the bills", load, load.seconds / results.bare_insert, "the bare insert", 3)
    faster = results.stock_import / load.seconds
    yield "", "", "", f"{faster:.0f}× faster than stock", "at least 50×", _met(faster >= 50)

    def against_reads(work: str, names: list[str], most: int) -> Iterator[Row]:
        if names:
            ratio = median(taken[name].seconds / reads[name] for name in names)
            work += f", median of {len(names)}" if names[1:] else ""
            yield _ratio(work, _typical([taken[name] for name in names]), ratio, "the bare read", most)

    year = {month: f"close {month}" for month in FIRST.through(REBILLED - 1) if f"close {month}" in taken}
    # April trues up March, fees and all.
    plain = [name for month, name in year.items() if not (month.is_winter or (month - 1).is_winter)]
    propane = [name for month, name in year.items() if month == PROPANE_ENDS]
    winter = [name for month, name in year.items() if month.is_winter and name not in propane]
    yield from against_reads("First notice, with all profiles", [f"notice {FIRST}"], 5)
    yield from against_reads("Plain close", plain, 2)
    yield from against_reads("Winter close with Balancing Fees", winter, 2)
    yield from against_reads("Winter close with a propane period too", propane, 2)
    if rebilled := taken.get(f"close {REBILLED}"):
        ratio = rebilled.seconds / taken[plain[-1]].seconds
        yield _ratio(
            "Close with 1% rebilled over twelve months", rebilled, ratio, "the plain close before it", 4
        )
    if last := taken.get(f"close {FIRST + (MOST_CLOSES - 1)}"):
        yield _ratio("24th close", last, last.seconds / taken[f"close {FIRST + 2}"].seconds, "the 3rd", 1.5)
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


def _ratio(work: str, taken: Timing, ratio: float, name: str, most: float) -> Row:
    return *_figures(work, taken), f"{ratio:.2f}× {name}", f"at most {most}×", _met(ratio <= most)


def _figures(work: str, taken: Timing) -> Row:
    return work, f"{taken.seconds:.2f}", f"{taken.megabytes:,.0f}"


def _met(met: bool) -> str:
    return "yes" if met else "**no**"
