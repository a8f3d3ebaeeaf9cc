"""Accounts and other codes. They are text, though Excel treats them as numbers."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Mapping
from functools import cached_property

import polars as pl

from sellers.figures import counted
from sellers.files.columns import match_key
from sellers.files.faults import BadCell, shown
from sellers.files.reading.text_table import TextTable

_EXPONENT = re.compile(r"\d([.,]\d+)?e\+\d+|\d[.,]\d+e\d+", re.IGNORECASE)
_AS_NUMBER = re.compile(r"(\d+)\.0+|([1-9]\d{0,2}(?:,\d{3})+)(?:\.0+)?", re.ASCII)
_SAVE = "Export the file again, and if it must go through Excel, import that column as Text."


class Codes:
    """Matches what a file says to the codes on file."""

    def __init__(self, known: Mapping[str, str], noun: str, remedy: str | None) -> None:
        """Indexes the codes on file.

        `known` maps each code to its name. Without a `remedy`, an unknown code is a new one.
        """
        self.known, self.noun, self.remedy = known, noun, remedy
        self.padded = False  # whether the file fills short codes out with zeros, as a mainframe does

    def read(self, table: TextTable, name: str) -> pl.Series:
        given = table.texts(name)
        distinct = given.drop_nulls().unique()
        listed = set(distinct)
        if listed <= self.known.keys():
            return given
        # Zeros that survive elsewhere in the column were not dropped, so a new short code is meant as it is.
        literal = self.remedy is None and distinct.str.contains(r"^0\d").any()
        self.padded = bool(table.header.grid.named_at) and self.remedy is not None
        taken: dict[str, str] = {}

        def match(text: str) -> str:
            code = self._match(text, literal)
            if code != text:
                taken[text] = code
            return code

        codes = table.convert(
            name, given, match, pl.String(), keep=pl.Series(list(self.known), dtype=pl.String)
        )
        if taken:
            text, code = min(taken.items())
            how = "with its leading zeros restored" if code.endswith(text) else "as it is on file"
            table.report.note(
                f"The {self.noun} '{shown(text)}' was taken as '{shown(code)}', {how}"
                + (f"; likewise {counted(len(taken) - 1, 'other')}." if len(taken) > 1 else ".")
            )
        return codes

    def _match(self, text: str, literal: bool) -> str:
        if _EXPONENT.fullmatch(text):
            raise BadCell(f"Excel has turned the {self.noun} into a number and lost digits", _SAVE)
        if number := _AS_NUMBER.fullmatch(text):
            text = (number[1] or number[2]).replace(",", "")
        text = text.removeprefix("'") if text[1:].isdigit() else text
        if text in self.known:
            return text
        if text.isdigit():
            fits = (
                [] if literal else [code for code in self._unpadded[text.lstrip("0")] if code.endswith(text)]
            )
            if self.padded and not fits:
                fits = [code for code in self._bare[text.lstrip("0")] if text.endswith(code)]
        else:
            fits = self._caseless[unicodedata.normalize("NFKC", text).casefold()] or (
                self._named[match_key(text)] if self.remedy else []
            )
        if len(fits) > 1:
            raise BadCell(f"More than one {self.noun} on file fits this", f"Give it in full. {_SAVE}")
        if not fits and self.remedy:
            raise BadCell(f"This {self.noun} is not on file", self.remedy)
        return fits[0] if fits else text

    @cached_property
    def _unpadded(self) -> dict[str, list[str]]:
        return _index({code: code.lstrip("0") for code in self.known if code.startswith("0")})

    @cached_property
    def _bare(self) -> dict[str, list[str]]:
        return _index({code: code.lstrip("0") for code in self.known})

    @cached_property
    def _caseless(self) -> dict[str, list[str]]:
        return _index({code: code.casefold() for code in self.known})

    @cached_property
    def _named(self) -> dict[str, list[str]]:
        return _index({code: match_key(name) for code, name in self.known.items() if match_key(name)})


def _index(keys: dict[str, str]) -> dict[str, list[str]]:
    codes_by_key = defaultdict(list)
    for code, key in keys.items():
        codes_by_key[key].append(code)
    return codes_by_key
