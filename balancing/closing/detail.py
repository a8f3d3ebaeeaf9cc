"""Released names of `balancing.detail`."""

from balancing.detail import COLUMNS, FIGURES, GAS_FIGURES, KEY, customers_between, customers_of, scan

__all__ = ["COLUMNS", "FIGURES", "GAS_FIGURES", "KEY", "customers_between", "customers_of", "scan"]
