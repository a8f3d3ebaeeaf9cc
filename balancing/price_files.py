"""Released names of `balancing.files.prices`."""

from balancing.files.prices import Prices as Prices
