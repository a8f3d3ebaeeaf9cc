"""Released names of `sellers.figures`."""

from sellers.figures import dollars, gas, number, owed, price, who_owes

__all__ = ["dollars", "gas", "number", "owed", "price", "who_owes"]
