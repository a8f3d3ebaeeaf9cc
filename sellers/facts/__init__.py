"""Reading and writing facts, with their history."""

from sellers.facts.doubting import doubts_about, proposed
from sellers.facts.editing import save, save_all, withdraw, withdraw_all
from sellers.facts.reading import changed_between, history, instances, latest_change, read
from sellers.facts.writing import Difference, changed, compare, record

__all__ = [
    "Difference",
    "changed",
    "changed_between",
    "compare",
    "doubts_about",
    "history",
    "instances",
    "latest_change",
    "proposed",
    "read",
    "record",
    "save",
    "save_all",
    "withdraw",
    "withdraw_all",
]
