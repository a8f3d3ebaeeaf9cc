"""Released names of `sellers.figures`."""

from sellers.figures import MISSING, dollars, gas, number, owed, price, who_owes

__all__ = ["MISSING", "dollars", "gas", "number", "owed", "price", "who_owes"]
