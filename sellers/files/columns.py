"""The columns that a kind of file has, and the headings by which each is known."""

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import Enum, auto
from functools import cached_property

from sellers.exact import GAS
from sellers.parsing.units import Unit, units_in, without_units

_BRACKETED = re.compile(r"(.+?)\s*[(\[](.*)[)\]]\W*", re.DOTALL)
_REMARK = re.compile(r"\s*[(\[](required|optional|pre-?filled)[)\]]", re.IGNORECASE)
LONGEST_HEADING = 100
OTHER_UNIT = 40  # a heading in another unit ranks below any in the column's own


class ColumnType(Enum):
    TEXT = auto()
    WORD = auto()
    DAY = auto()
    MONTH = auto()
    FIGURE = auto()


def match_key(text: str) -> str:
    """Text without case, spacing or punctuation, so that "Start Date" matches "start_date"."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", text).casefold().replace("#", "no"))


def without_remarks(heading: str) -> str:
    return _REMARK.sub("", heading)


def spellings(words: Mapping[str, str]) -> dict[str, str]:
    """Maps each spelling's match key to its word, from each word's other spellings with commas between."""
    word_by_spelling = {
        match_key(other): word for word, others in words.items() for other in (word, *others.split(","))
    }
    word_by_spelling.pop("", None)
    return word_by_spelling


@dataclass(frozen=True)
class Column:
    name: str
    holds: ColumnType
    about: str
    also: str = ""  # other headings, with commas between
    failing_that: str = ""  # vaguer headings, taken only where there is no better one
    required: bool = True
    key: bool = False  # needed even by a row that cancels
    words: Mapping[str, str] = field(default_factory=dict)
    longest: int = 200
    places: int = GAS
    units: str = ""  # a pattern for the unit, as a match key, that a heading may add in brackets
    money: bool = False
    small: bool = False  # seldom in the thousands, so that 3,289 needs a second look
    unit: Unit | None = None  # the unit that it is kept in; one that the file states is converted, or refused
    called: str = ""  # what to tell a clerk to call it, if not simply its name
    quiet: bool = False  # never asked about: of two that fit, the first is taken

    def rank(self, heading: str) -> int | None:
        """How well a heading names this column; lower is better."""
        if (rank := self._ranks.get(match_key(heading))) is not None:
            return rank
        parts = _BRACKETED.fullmatch(heading)
        fits = parts and (
            self.holds is not ColumnType.FIGURE or re.fullmatch(self.units, match_key(parts[2]))
        )
        if parts and fits and (rank := self._ranks.get(match_key(parts[1]))) is not None:
            return rank + 1
        # A column that the file can do without is left alone if it is in some other unit.
        if (
            self.holds is not ColumnType.FIGURE
            or not (self.required or self.money)
            or len(heading) > LONGEST_HEADING
        ):
            return None
        bare = without_remarks(heading)
        if self.unit and any(unit.measure in self.unit.kin for unit in units_in(bare)):
            bare = re.sub(r"(?:/ ?|per )(?:d|day|hdd)\b", "", without_units(bare))
            if not match_key(bare) and self._is_named_by_unit:
                return OTHER_UNIT
        rank = self._ranks.get(match_key(bare))
        return None if rank is None else OTHER_UNIT + rank

    @property
    def _is_named_by_unit(self) -> bool:
        return not match_key(without_units(self.name))

    @cached_property
    def _ranks(self) -> dict[str, int]:
        tiers = ((20, self.failing_that), (10, self.also), (0, self.name))
        return {match_key(name): rank for rank, names in tiers for name in names.split(",") if name}


Holds = ColumnType  # released name
squeezed = match_key  # released name
