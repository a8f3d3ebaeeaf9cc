"""The workload that is run on each database: load two years of bills, then work month after month."""

from collections.abc import Callable
from dataclasses import dataclass, field

from config.benchmark.data import FIRST, HISTORY, SyntheticData
from config.benchmark.pages import USERS, SimulatedUsers, Visit, percentile
from config.benchmark.scratch import Scratch, Timing
from sellers.month import Month

STOCK_SAMPLE = 1_000
REBILLED = FIRST + 12  # the close that carries rebills of the twelve months before it
BUSY = "during a load and a close"


@dataclass
class Results:
    customers: int
    bare_insert: float = 0
    stock_import: float = 0  # scaled up from its sample
    timings: dict[str, Timing] = field(default_factory=dict)
    bare_reads: dict[str, float] = field(default_factory=dict)  # by the timing that each was taken beside
    pages: dict[str, list[Visit]] = field(default_factory=dict)


class Workload:
    def __init__(
        self, site: Scratch, data: SyntheticData, say: Callable[[str], None], *, reads: bool = True
    ) -> None:
        """Readies the workload for one installation.

        A bare read holds its whole result, which at ten times the size is gigabytes: hence `reads`.
        """
        self.site, self.data, self.say, self.reads = site, data, say, reads
        self.results = Results(data.customers.height)

    def run(self, closes: int, page_seconds: int) -> Results:
        self._start()
        months = FIRST.through(FIRST + (closes - 1))
        for month in months:
            self._month(month)
        self._time("verify", "verify")
        if page_seconds:
            self._pages(months[-1] + 1, page_seconds)
        return self.results

    def restore_into(self, empty: Scratch) -> None:
        backup = self.site.folder / "backup.zip"
        self._time("backup", "backup", backup)
        self._note("restore", empty.citygate("restore", backup))

    def _start(self) -> None:
        site, results = self.site, self.results
        site.citygate("init")
        site.call("chores.load", *((kind, str(path)) for kind, path in self.data.small_files()))
        for kind, path in self.data.customer_files():
            self._time(f"load {kind}", "load", kind, path)
        history = [str(path) for path in self.data.history()]
        a_row = site.call("baselines.stock_import", history[0], STOCK_SAMPLE)
        results.stock_import = a_row * results.customers * len(HISTORY)
        results.bare_insert = site.call("baselines.bare_insert", *history)
        self.say(f"bare insert: {results.bare_insert:.2f} s")
        self._time("load history", "load", "usage", *history)
        site.call("chores.tidy")
        self._time(f"notice {FIRST}", "notice", FIRST)
        site.call("chores.tidy")
        self._read_beside(f"notice {FIRST}")

    def _month(self, month: Month) -> None:
        """Works through one month.

        As in the office: next month's notice goes out before this one is closed.
        """
        self._time(f"load switches {month + 1}", "load", "enrollments", self.data.switches(month + 1))
        self._time(f"notice {month + 1}", "notice", month + 1)
        self._time(f"load usage {month}", "load", "usage", self.data.bills(month))
        if month == REBILLED:
            self._time("load rebills", "load", "usage", self.data.rebills(FIRST.through(month - 1)))
        self._time(f"close {month}", "close", month)
        if month < REBILLED:
            self._read_beside(f"close {month}")

    def _read_beside(self, name: str) -> None:
        """Times a bare read to set beside a timing.

        Always the two years of history, and afresh each time, because a machine's pace drifts.
        """
        if self.reads:
            bills = self.results.customers * len(HISTORY)
            seconds = self.results.bare_reads[name] = self.site.call("baselines.bare_read", bills)
            self.say(f"bare read: {seconds:.2f} s")

    def _pages(self, month: Month, seconds: int) -> None:
        self.site.call("chores.tidy")
        sessions, addresses = self.site.call("sitemap.prepare", USERS)
        bills = self.data.bills(month)
        with self.site.serving() as port:
            crowd = SimulatedUsers(port, sessions, addresses)
            crowd.warm_up()
            self.results.pages["at rest"] = crowd.browse_for(seconds)
            with crowd.browsing() as self.results.pages[BUSY]:
                self._time("load among users", "load", "usage", bills)
                self._time("close among users", "close", month)
        self.results.timings["serve"] = self.site.timing("serve")  # for the largest of its processes
        for when, visits in self.results.pages.items():
            self.say(f"95% of pages, {when}: {percentile(visits, 95):.2f} s")

    def _time(self, name: str, *command: object) -> None:
        self._note(name, self.site.citygate(*command))

    def _note(self, name: str, taken: Timing) -> None:
        self.results.timings[name] = taken
        self.say(
            f"{name}: {taken.seconds:.2f} s, {taken.cpu_seconds:.2f} s of CPU, {taken.megabytes:,.0f} MB"
        )
