"""Results beside their targets, as Markdown."""

from collections.abc import Iterable, Iterator
from statistics import median

from config.benchmark import work
from config.benchmark.data import FIRST, MOST_CLOSES
from config.benchmark.pages import Visit, percentile
from config.benchmark.scratch import Timing
from config.benchmark.workload import BUSY, Results

PAGE_SECONDS, USABLE_SECONDS = 0.3, 1
MOST_MEGABYTES, GIGABYTE = 2048, 1024
MOST_GROWTH, VERIFY_GROWTH, PAGE_GROWTH = 12, 11, 2
MOST_INSERTS, MOST_PLAIN_CLOSES = 2, 2.5  # for the load, and for the close with rebills
MOST_READS = {work.FIRST_NOTICE: 2.7, work.PLAIN: 2, work.WINTER: 2, work.PROPANE: 2}
HEADER = ("Work", "Seconds", "Peak MB", "Against", "Target", "Met")
Row = tuple[str, ...]


def table(results: Results) -> str:
    return _markdown([*_load(results), *_commands(results), *_memory(results), *_pages(results)])


def growth_table(usual: Results, tenfold: Results) -> str:
    """Ten times the customers, against the same work at the usual size."""
    against = f"the time at {usual.customers:,}"
    insert = f"{tenfold.bare_insert / usual.bare_insert:.2f}× {against}"
    rows: list[Row] = [("Bare insert of the bills", f"{tenfold.bare_insert:.1f}", "", insert, "", "")]
    for kind, names in work.kinds(tenfold.timings).items():
        taken = _typical(tenfold, names)
        ratio = taken.seconds / _typical(usual, names).seconds
        most_growth = VERIFY_GROWTH if kind == work.VERIFY else MOST_GROWTH
        rows.append(_ratio(_median_label(kind, names), taken, ratio, against, most_growth))
    rows += _memory(tenfold)
    for when, visits in tenfold.pages.items():
        most = percentile(visits, 95)
        ratio = most / percentile(usual.pages[when], 95)
        met = _met(ratio <= PAGE_GROWTH and not _failed(visits))
        detail = f"{ratio:.2f}× {against}; {_about(visits)}"
        rows.append((f"95% of pages, {when}", f"{most:.2f}", "", detail, f"at most {PAGE_GROWTH}×", met))
    return _markdown(rows)


def memory_table(timings: dict[str, Timing]) -> str:
    return _markdown(_within_a_gigabyte(label, taken) for label, taken in timings.items())


def _within_a_gigabyte(label: str, taken: Timing) -> Row:
    return *_figures(label, taken), "", "1 GB", _met(taken.megabytes <= GIGABYTE)


def _markdown(rows: Iterable[Row]) -> str:
    return "\n".join(f"| {' | '.join(row)} |" for row in (HEADER, ("---",) * len(HEADER), *rows))


def _load(results: Results) -> Iterator[Row]:
    load, reads = results.timings["load history"], results.bare_reads
    yield "Bare insert of the bills", f"{results.bare_insert:.1f}", "", "", "", ""
    yield "Stock django-import-export, from a sample", f"{results.stock_import:,.0f}", "", "", "", ""
    yield f"Bare read of the bills, median of {len(reads)}", f"{median(reads.values()):.2f}", "", "", "", ""
    yield _ratio(work.LOAD, load, load.seconds / results.bare_insert, "the bare insert", MOST_INSERTS)
    faster = results.stock_import / load.seconds
    yield "", "", "", f"{faster:.0f}× faster than stock", "at least 50×", _met(faster >= 50)


def _commands(results: Results) -> Iterator[Row]:
    taken, kinds = results.timings, work.kinds(results.timings)
    for kind, names in kinds.items():
        label, typical = _median_label(kind, names), _typical(results, names)
        if kind in MOST_READS:
            ratio = median(taken[name].seconds / results.bare_reads[name] for name in names)
            yield _ratio(label, typical, ratio, "the bare read", MOST_READS[kind])
        elif kind in (work.MONTHS_BILLS, work.LATER_NOTICE):
            yield _ratio(
                label, typical, typical.seconds / median(results.bare_reads.values()), "the bare read", 1
            )
        elif kind == work.REBILLS:
            ratio = typical.seconds / taken[kinds[work.PLAIN][-1]].seconds
            yield _ratio(label, typical, ratio, "the plain close before it", MOST_PLAIN_CLOSES)
        elif kind != work.LOAD:
            yield *_figures(label, typical), "", "", ""
    if last := taken.get(f"close {FIRST + (MOST_CLOSES - 1)}"):
        yield _ratio("24th close", last, last.seconds / taken[f"close {FIRST + 2}"].seconds, "the 3rd", 1.5)


def _memory(results: Results) -> Iterator[Row]:
    name, largest = max(results.timings.items(), key=lambda item: item[1].megabytes)
    met = _met(largest.megabytes <= MOST_MEGABYTES)
    yield f"Largest process: {name}", "", f"{largest.megabytes:,.0f}", "", "2 GB", met
    if restore := results.timings.get("restore"):
        yield _within_a_gigabyte("Restore's memory", restore)


def _pages(results: Results) -> Iterator[Row]:
    for when, visits in results.pages.items():
        most, target = percentile(visits, 95), USABLE_SECONDS if when == BUSY else PAGE_SECONDS
        met = _met(most < target and not _failed(visits))
        yield f"95% of pages, {when}", f"{most:.2f}", "", _about(visits), f"{target} s", met


def _about(visits: list[Visit]) -> str:
    waiting, slowest = sum(visit.waiting for visit in visits), max(visits, key=lambda visit: visit.seconds)
    return (
        f"{len(visits)} visits, {_failed(visits)} failed, {waiting} awaiting a worker; "
        f"median {percentile(visits, 50):.2f} s; slowest {slowest.seconds:.2f} s, `{slowest.address}`"
    )


def _failed(visits: list[Visit]) -> int:
    return sum(visit.status != 200 for visit in visits)


def _median_label(kind: str, names: list[str]) -> str:
    return f"{kind}, median of {len(names)}" if names[1:] else kind


def _typical(results: Results, names: list[str]) -> Timing:
    """The median time, and the highest peak."""
    timings = [results.timings[name] for name in names]
    return Timing(
        median(each.seconds for each in timings),
        median(each.cpu_seconds for each in timings),
        max(each.megabytes for each in timings),
    )


def _ratio(label: str, taken: Timing, ratio: float, name: str, most: float) -> Row:
    return *_figures(label, taken), f"{ratio:.2f}× {name}", f"at most {most}×", _met(ratio <= most)


def _figures(label: str, taken: Timing) -> Row:
    return label, f"{taken.seconds:.2f}", f"{taken.megabytes:,.0f}"


def _met(met: bool) -> str:
    return "yes" if met else "**no**"
