"""Released names of `sellers.parsing.dates`."""

from sellers.parsing.dates import *  # noqa: F403
