"""The columns that a kind of file should have, and the header that a file does have."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, ClassVar

from sellers.files import limits
from sellers.files.columns import Column, ColumnType
from sellers.files.faults import shown
from sellers.files.options import Options
from sellers.files.reading.grids import Grid
from sellers.refusal import Problem


@dataclass
class Header:
    grid: Grid
    row: int
    headings: list[str]  # no two alike, and none blank
    remembered: dict[str, Any]  # the options of a layout with these headings
    places: dict[str, int] = field(default_factory=dict)  # our name to its position in the row
    problems: list[Problem] = field(default_factory=list)

    @property
    def cells(self) -> list[str]:
        return self.grid.head[self.row - 1]

    @property
    def above(self) -> list[list[str]]:
        return self.grid.head[: self.row - 1]

    @property
    def last_row(self) -> int:
        """The last row of the file that is not data."""
        return self.row - 1 if self.grid.named_at else self.row

    @property
    def listed(self) -> str:
        """Its headings, for a message. All are given, since the one that is needed may be the last."""
        named = [heading for at, heading in enumerate(self.headings) if self.cells[at] or self.sample(at)]
        return f"row {self.row} has: {', '.join(map(shown, named))}"

    def ask(self, message: str, remedy: str) -> None:
        option = "widths" if self.grid.named_at else "columns"
        self.problems.append(Problem("question", message, remedy, {"option": option}))

    def ask_for(self, name: str, called: str = "") -> None:
        """Asks for a column that is needed and was not found."""
        if self.grid.named_at:
            self.ask(f"No positions were given for {name}.", f"Give them too (--widths …,{name}=FROM-TO).")
        else:
            self.ask(
                f"No column was recognised as {name} ({self.listed}).",
                f"Name it {called or name} in the header, "
                f"or say which column it is (--column {name}=HEADING).",
            )

    def unused(self) -> dict[int, str]:
        taken = set(self.places.values())
        return {at: name for at, name in enumerate(self.headings) if at not in taken and self.cells[at]}

    def sample(self, at: int) -> list[str]:
        """The filled cells of a column, in the first rows."""
        return [cells[at] for cells in self.grid.head[self.row :] if at < len(cells) and cells[at]]

    def holds_figures(self, at: int) -> bool:
        sample = self.sample(at) if at >= 0 else []
        return bool(sample) and all(re.fullmatch(r"[-+($ ]*[\d.,]+\)?", cell) for cell in sample)


class Schema:
    """All that the reader knows of a kind of file. `kinds.base.Kind` adds what its rows mean."""

    name: ClassVar[str]
    columns: ClassVar[Sequence[Column]]
    template: ClassVar[Sequence[str]] = ()  # the template's columns, where that is not all of them
    cancellable: ClassVar[bool] = True
    may_have_unit_column: ClassVar[bool] = True
    is_for_gas: ClassVar[bool] = True  # so that a row for water or electricity is none of its own
    adds_up: ClassVar[bool] = False  # two rows with the same key and figure may be two quantities
    figure_column: ClassVar[str] = ""  # the quantity, in a kind where a negative one is a cancel
    most_rows: ClassVar[int] = limits.ROWS

    @cached_property
    def column(self) -> dict[str, Column]:
        return {column.name: column for column in self.columns}

    @property
    def template_columns(self) -> list[str]:
        return [name for name in self.template or self.column if self.cancellable or name != "action"]

    @property
    def text_columns(self) -> list[str]:
        return [column.name for column in self.columns if column.holds is ColumnType.TEXT]

    def column_for(self, name: str) -> Column:
        return self.column[name]

    def heading_for(self, name: str, options: Options) -> str:
        """The heading of a column that the clerk has named, in a file that has none."""
        return name

    def claim(self, header: Header, options: Options) -> None:
        """Places columns that no fixed heading names."""

    def missing(self, found: set[str]) -> list[str]:
        return [column.name for column in self.columns if column.required and column.name not in found]
