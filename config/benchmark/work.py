"""Which timings stand for which kind of work."""

from collections.abc import Collection

from config.benchmark.data import FIRST, PROPANE_ENDS
from config.benchmark.workload import REBILLED

LOAD, FIRST_NOTICE = "Load the bills", "First notice, with all profiles"
PLAIN, WINTER = "Plain close", "Winter close with Balancing Fees"
PROPANE, REBILLS = "Winter close with a propane period too", "Close with 1% rebilled over twelve months"
MONTHS_BILLS, LATER_NOTICE = "A month's bills", "A later notice"
VERIFY, RESTORE = "Verify", "Restore"


def kinds(timed: Collection[str]) -> dict[str, list[str]]:
    """The names of each kind's timings. A kind that the run did not reach is left out."""
    year, first_notice = FIRST.through(REBILLED - 1), f"notice {FIRST}"
    names = {
        "Load the customers": ["load customers"],
        "Load the enrollments": ["load enrollments"],
        LOAD: ["load history"],
        FIRST_NOTICE: [first_notice],
        # April is neither, since it trues up a winter month.
        PLAIN: [f"close {month}" for month in year if not (month.is_winter or (month - 1).is_winter)],
        WINTER: [f"close {month}" for month in year if month.is_winter and month != PROPANE_ENDS],
        PROPANE: [f"close {PROPANE_ENDS}"],
        "Load the rebills": ["load rebills"],
        REBILLS: [f"close {REBILLED}"],
        MONTHS_BILLS: [name for name in timed if name.startswith("load usage")],
        LATER_NOTICE: [name for name in timed if name.startswith("notice") and name != first_notice],
        VERIFY: ["verify"],
        "Backup": ["backup"],
        RESTORE: ["restore"],
    }
    reached = {kind: [name for name in listed if name in timed] for kind, listed in names.items()}
    return {kind: listed for kind, listed in reached.items() if listed}
