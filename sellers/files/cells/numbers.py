"""Released names of `sellers.parsing.numbers`."""

from sellers.parsing.numbers import *  # noqa: F403
