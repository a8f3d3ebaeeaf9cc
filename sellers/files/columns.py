"""The columns that a kind of file has, and the headings by which each is known."""

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import Enum, auto
from functools import cached_property

from sellers.exact import GAS

_BRACKETED = re.compile(r"(.+?)\s*[(\[](.*)[)\]]\W*", re.DOTALL)


class Holds(Enum):
    TEXT = auto()
    WORD = auto()
    DAY = auto()
    MONTH = auto()
    FIGURE = auto()


def squeezed(text: str) -> str:
    """Without case, spacing or punctuation, so that "Start Date" is "start_date"."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", text).casefold().replace("#", "no"))


def spellings(words: Mapping[str, str]) -> dict[str, str]:
    """Each squeezed spelling to its word, from each word's other spellings with commas between."""
    found = {squeezed(other): word for word, others in words.items() for other in (word, *others.split(","))}
    found.pop("", None)
    return found


@dataclass(frozen=True)
class Column:
    name: str
    holds: Holds
    about: str
    also: str = ""  # other headings, with commas between
    failing_that: str = ""  # vaguer headings, taken only where there is no better one
    required: bool = True
    key: bool = False  # needed even by a row that cancels
    words: Mapping[str, str] = field(default_factory=dict)
    longest: int = 200
    places: int = GAS
    units: str = ""  # a pattern for the squeezed unit that a figure's heading may add in brackets
    money: bool = False
    small: bool = False  # seldom in the thousands, so that 3,289 needs a second look

    def rank(self, heading: str) -> int | None:
        """How well a heading names this column; lower is better."""
        if (rank := self._ranks.get(squeezed(heading))) is not None:
            return rank
        parts = _BRACKETED.fullmatch(heading)
        if not parts or (self.holds is Holds.FIGURE and not re.fullmatch(self.units, squeezed(parts[2]))):
            return None
        rank = self._ranks.get(squeezed(parts[1]))
        return None if rank is None else rank + 1

    @cached_property
    def _ranks(self) -> dict[str, int]:
        tiers = ((20, self.failing_that), (10, self.also), (0, self.name))
        return {squeezed(name): rank for rank, names in tiers for name in names.split(",") if name}
