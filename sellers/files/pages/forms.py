import re
from typing import Any

from django import forms
from django.contrib.auth.models import AnonymousUser, User

from sellers.access import has_role
from sellers.files import limits
from sellers.files.columns import Column, ColumnType
from sellers.files.faults import shown
from sellers.files.kinds.base import Kind
from sellers.files.options import DATE_ORDERS, DECIMAL_MARKS, PRICE_DATES, TEMPERATURE_UNITS, UNITS
from sellers.files.reading import fixed
from sellers.files.registry import kind_named, kinds
from sellers.files.report import Report
from sellers.models import HeldRow, Upload

ENDS = {"True": "The last day of service", "False": "The day after the last day of service"}


class UploadForm(forms.Form):
    kind = forms.ChoiceField()
    file = forms.FileField(
        help_text=f"CSV, xlsx or xls, plain or zipped, up to {limits.FILE_BYTES // limits.MEGABYTE:,} MB."
    )

    def __init__(self, user: User | AnonymousUser, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        allowed = [(name, kind.label) for name, kind in kinds().items() if has_role(user, kind.role)]
        self.fields["kind"] = forms.ChoiceField(label="Kind of file", choices=allowed)


def _choice(label: str, choices: dict[str, str]) -> forms.Field:
    return forms.ChoiceField(label=label, required=False, choices={"": "As the file shows", **choices})


class ReadingForm(forms.Form):
    """How to read a file: the clerk's answers to what it leaves open, and which column is which."""

    def __init__(self, upload: Upload, data: Any = None) -> None:
        self.upload, self.report, kind = upload, Report(**upload.report), kind_named(upload.kind)
        initial = {name: str(value) for name, value in upload.options.items()}
        initial |= {f"column_{name}": heading for name, heading in self.report.columns.items()}
        if "widths" in self.report.settled and "unit" in self.report.settled:  # remembered with the positions
            initial.setdefault("unit", self.report.settled["unit"])
        super().__init__(data, initial=initial)
        self.asked = {problem["about"].get("option") for problem in self.report.problems} - {None}
        offered = {
            "unit": _choice("Unit", UNITS if kind.name == "usage" else TEMPERATURE_UNITS),
            "account": forms.CharField(label="Account, if the file has none", required=False, max_length=40),
            "end_inclusive": _choice("An end date is", ENDS),
            "point": forms.CharField(
                label="Index point, if the file names none", required=False, max_length=200
            ),
            "dates": _choice("Prices are dated by", PRICE_DATES),
            "date_order": _choice("Dates", DATE_ORDERS),
            "decimal": _choice("Numbers", DECIMAL_MARKS),
            "sheet": forms.CharField(required=False, max_length=100),
            "encoding": forms.CharField(required=False, max_length=40),
        }
        wanted = {*kind.options, "date_order", "decimal", *self.asked, *upload.options}
        self.fields.update({name: field for name, field in offered.items() if name in wanted})
        self._offer_to_ignore()
        self.is_fixed = bool(self.report.lines) or "widths" in self.asked
        self.marked = [column for column in kind.columns if column.name != "action" or kind.cancellable]
        if self.is_fixed:
            self._add_positions(kind)
        headings = {"": "Not in the file", **{heading: shown(heading) for heading in self.report.header}}
        for column in kind.columns if self.report.header and not self.is_fixed else ():
            if column.name != "action" or kind.cancellable:
                self.fields[f"column_{column.name}"] = forms.ChoiceField(
                    label=column.name, help_text=column.about, required=False, choices=headings
                )
        for name in self.asked & self.fields.keys():
            self.fields[name].widget.attrs["aria-invalid"] = "true"

    def _offer_to_ignore(self) -> None:
        asked = [
            problem["about"]["column"] for problem in self.report.problems if "column" in problem["about"]
        ]
        headings = dict.fromkeys([*asked, *self.report.ignorable, *self.upload.options.get("ignore", ())])
        if headings:
            self.initial["ignore"] = self.upload.options.get("ignore", [])
            self.fields["ignore"] = forms.MultipleChoiceField(
                label="Columns that make no difference to what a row means",
                choices={heading: shown(heading) for heading in headings},
                widget=forms.CheckboxSelectMultiple,
                required=False,
            )

    def _add_positions(self, kind: Kind) -> None:
        for column in self.marked:
            labels = {"first": "first position", "last": "last position"}
            for part, label in (
                labels | ({"decimals": "implied decimals"} if column.holds is ColumnType.FIGURE else {})
            ).items():
                self.fields[f"span_{part}_{column.name}"] = forms.IntegerField(
                    required=False,
                    min_value=0 if part == "decimals" else 1,
                    max_value=fixed.MOST_DECIMALS if part == "decimals" else 99_999,
                    widget=forms.NumberInput({"aria-label": f"{column.name}, {label}"}),
                )
        widths = self.upload.options.get("widths") or self.report.settled.get("widths", "")
        for name, first, last, decimals in re.findall(r"([^,=]+)=(\d+)-(\d+):?(\d*)", widths):
            column = kind.column.get(name) or next(
                (each for each in kind.columns if each.rank(name) is not None), column
            )
            parts = {"first": first, "last": last, "decimals": decimals}
            self.initial.update({f"span_{part}_{column.name}": value for part, value in parts.items()})

    def clean(self) -> None:
        for _, first, last, _ in self.positions():
            if (self.cleaned_data.get(first.name) is None) != (self.cleaned_data.get(last.name) is None):
                self.add_error(last.name, "Give both positions, or neither.")
        said = self.cleaned_data
        if said.get("span_first_ccf") and not (said.get("unit") or said.get("span_first_unit")):
            self.add_error("unit", "Choose the unit: such a file has no heading to give it.")

    @property
    def ruler(self) -> str:
        """Two lines: every tenth position's number, over the last digit of each."""
        length = max(map(len, self.report.lines), default=0)
        tens = "".join(f"{position:>10}" for position in range(10, length + 1, 10))
        return f"{tens}\n{('1234567890' * (length // 10 + 1))[:length]}"

    def positions(self) -> list[tuple[Column, forms.BoundField, forms.BoundField, forms.BoundField | None]]:
        boxes = {field.name: field for field in self}
        return [
            (
                each,
                boxes[f"span_first_{each.name}"],
                boxes[f"span_last_{each.name}"],
                boxes.get(f"span_decimals_{each.name}"),
            )
            for each in (self.marked if self.is_fixed else ())
        ]

    def answers(self) -> list[forms.BoundField]:
        return [field for field in self if not field.name.startswith(("column_", "span_", "ignore"))]

    def mapping(self) -> list[forms.BoundField]:
        return [field for field in self if field.name.startswith("column_")]

    def options(self) -> dict[str, Any]:
        given = {field.name: self.cleaned_data[field.name] for field in self.answers()}
        options: dict[str, Any] = {name: value for name, value in given.items() if value}
        if "end_inclusive" in options:
            options["end_inclusive"] = options["end_inclusive"] == "True"
        if ignored := self.cleaned_data.get("ignore"):
            options["ignore"] = ignored
        cleaned = self.cleaned_data
        if spans := [
            fixed.Span(
                column.name,
                cleaned[first.name],
                cleaned[last.name],
                (cleaned[decimals.name] or 0) if decimals is not None else 0,
            )
            for column, first, last, decimals in self.positions()
            if cleaned[first.name]
        ]:
            return options | {"widths": ",".join(map(str, spans))}
        if {"sheet", "encoding"} & set(self.changed_data):
            return options  # the headings shown may not be the ones that will now be found
        columns = dict(self.upload.options.get("columns", {}))
        for field in self.mapping():
            if "columns" in self.asked or field.name in self.changed_data:
                columns[field.name.removeprefix("column_")] = self.cleaned_data[field.name]
        return options | ({"columns": columns} if columns else {})


class CorrectionForm(forms.Form):
    """One held row, a field for each column that was read."""

    def __init__(self, held: HeldRow, data: Any = None) -> None:
        super().__init__(data)
        report = Report(**held.upload.report)
        self.given = (held.cells + [""] * len(report.header))[: len(report.header)]
        faulty = {cause[0] for cause in held.causes}
        for at, heading in enumerate(report.header):
            if heading in report.columns.values():
                self.fields[f"cell_{at}"] = forms.CharField(
                    label=heading,
                    initial=self.given[at],
                    required=False,
                    max_length=limits.CELL_CHARACTERS,
                    widget=forms.TextInput({"aria-invalid": "true"} if heading in faulty else {}),
                )

    def cells(self) -> list[str]:
        return [self.cleaned_data.get(f"cell_{at}", cell) for at, cell in enumerate(self.given)]
