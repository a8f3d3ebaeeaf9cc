"""Released names of `config.benchmark.workload`."""

from config.benchmark.workload import BUSY, REBILLED, STOCK_SAMPLE, Results
from config.benchmark.workload import Workload as Course

__all__ = ["BUSY", "REBILLED", "STOCK_SAMPLE", "Course", "Results"]
