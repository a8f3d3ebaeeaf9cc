"""The two kinds of work that need an installation of their own to show their peak memory."""

from collections.abc import Callable
from contextlib import AbstractContextManager

from config.benchmark.data import FIRST, HISTORY, SyntheticData
from config.benchmark.scratch import Scratch, Timing
from sellers.figures import counted
from sellers.planning.batch import MOST_AT_ONCE, SIZE

FULL_FILE = 249_999  # customers, whose two years of bills are as many as a file may have
FIVE_YEARS = 60


def measure(
    installation: Callable[[], AbstractContextManager[Scratch]], customers: int, months: int
) -> dict[str, Timing]:
    reloaded = min(2 * customers, FULL_FILE)
    with installation() as site:
        data = _begin(site, reloaded)
        [bills] = data.history(customers_a_file=reloaded)
        site.citygate("load", "usage", bills)
        site.call("chores.tidy")
        reload = site.citygate("load", "usage", bills, "--again")
    # More customers would only make more batches, which wait their turn.
    settled = min(customers, MOST_AT_ONCE * SIZE)
    with installation() as site:
        true_up = _true_up(site, _begin(site, settled, months), months)
    return {
        f"Reload {reloaded * len(HISTORY):,} bills": reload,
        f"True up {counted(months, 'month')} of {settled:,} customers": true_up,
    }


def _begin(site: Scratch, customers: int, closes: int = 1) -> SyntheticData:
    data = SyntheticData(customers, site.folder / "files", closes)
    site.citygate("init")
    site.call(
        "chores.load", *((kind, str(path)) for kind, path in data.small_files() + data.customer_files())
    )
    return data


def _true_up(site: Scratch, data: SyntheticData, months: int) -> Timing:
    """Closes the months, and then one more after a correction that changes every customer in them all."""
    site.citygate("load", "usage", *data.history())
    for month in FIRST.through(FIRST + (months - 1)):
        site.call("chores.settle", str(month), str(data.bills(month)))
    site.citygate("notice", FIRST + months)
    site.citygate("load", "rates", data.corrected_rates())
    return site.citygate("close", FIRST + months)
