"""What a load found and did, in a form that can be stored with the upload."""

from dataclasses import asdict, dataclass, field
from typing import Any

from sellers.figures import counted as counted
from sellers.files.faults import Faults, shown
from sellers.files.replacements import Replacement
from sellers.refusal import Problem

EXAMPLES = 20


@dataclass
class Report:
    read_as: dict[str, str] = field(default_factory=dict)  # format, encoding, unit, dates…
    separator: str = ""
    header: list[str] = field(default_factory=list)
    columns: dict[str, str] = field(default_factory=dict)  # our name to the file's heading
    sample: list[list[str]] = field(default_factory=list)  # the first rows under the header
    settled: dict[str, Any] = field(default_factory=dict)  # the Options that read it this way again
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    problems: list[dict[str, Any]] = field(default_factory=list)  # with the file as a whole
    faults: list[dict[str, Any]] = field(default_factory=list)  # with rows, by cause
    rows: int = 0
    faulty: int = 0
    new: int = 0
    replaced: int = 0
    cancelled: int = 0
    unchanged: int = 0
    skipped: int = 0
    total_ccf: str = ""
    trued_up: list[str] = field(default_factory=list)
    already_loaded: str = ""
    titles: list[str] = field(default_factory=list)  # the lines above the header, and the footnotes
    units_row: dict[str, str] = field(default_factory=dict)
    units_apart: dict[str, str] = field(default_factory=dict)  # by heading, a unit that it does not name
    lines: list[str] = field(default_factory=list)  # the first of a file whose columns are at fixed positions
    record_length: int = 0
    ignorable: list[str] = field(default_factory=list)  # unused columns that were acted on
    doubts: list[str] = field(default_factory=list)  # what a notice or close would doubt too
    points_skipped: list[str] = field(default_factory=list)  # of prices: names that were no index point
    points_settled: list[str] = field(default_factory=list)  # those since read, or left unread, as match keys
    # Problems that a clerk at the preview is asked to settle; unattended, they are only warnings.
    open_questions: list[dict[str, Any]] = field(default_factory=list)
    # Of a readings file: each reading's choices as they would then stand, for the preview of its true-up.
    readings: dict[str, dict[str, str]] = field(default_factory=dict)
    replacements: list[Replacement] = field(default_factory=list)  # the first few

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def refuse(self, problems: list[Problem]) -> None:
        self.problems += [asdict(problem) for problem in problems]

    def list_faults(self, faults: Faults) -> None:
        self.faulty = len(faults.rows())
        self.faults = [
            {
                "message": cause.message,
                "remedy": cause.remedy,
                "column": shown(column),
                "count": rows.height,
                "examples": [[row, shown(value)] for row, value in rows.head(EXAMPLES).iter_rows()],
            }
            for (cause, column), rows in faults.groups.items()
        ]

    def causes(self) -> list[Problem]:
        """Everything that stands in the way of loading the whole file."""
        problems = [Problem(**problem) for problem in self.problems]
        for group in self.faults:
            column = f", column {group['column']}" if group["column"] else ""
            places = [f"row {row}{column}: '{value}'" for row, value in group["examples"]]
            if more := group["count"] - len(places):
                places.append(f"and {more:,} more")
            problems.append(Problem("rows", f"{group['message']} ({'; '.join(places)}).", group["remedy"]))
        return problems

    @property
    def counts(self) -> str:
        names = ["new", "replaced", "cancelled", "unchanged", *(["skipped"] if self.skipped else [])]
        return ", ".join(f"{getattr(self, name):,} {name}" for name in names)
