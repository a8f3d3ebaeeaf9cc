from typing import Any

from django import forms
from django.contrib.auth.models import AnonymousUser, User

from sellers.access import has_role
from sellers.files import limits
from sellers.files.faults import shown
from sellers.files.options import DATE_ORDERS, DECIMAL_MARKS, PRICE_DATES, TEMPERATURE_UNITS, UNITS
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
        headings = {"": "Not in the file", **{heading: shown(heading) for heading in self.report.header}}
        for column in kind.columns if self.report.header else ():
            if column.name != "action" or kind.cancellable:
                self.fields[f"column_{column.name}"] = forms.ChoiceField(
                    label=column.name, help_text=column.about, required=False, choices=headings
                )
        for name in self.asked & self.fields.keys():
            self.fields[name].widget.attrs["aria-invalid"] = "true"

    def answers(self) -> list[forms.BoundField]:
        return [field for field in self if not field.name.startswith("column_")]

    def mapping(self) -> list[forms.BoundField]:
        return [field for field in self if field.name.startswith("column_")]

    def options(self) -> dict[str, Any]:
        given = {field.name: self.cleaned_data[field.name] for field in self.answers()}
        options: dict[str, Any] = {name: value for name, value in given.items() if value}
        if "end_inclusive" in options:
            options["end_inclusive"] = options["end_inclusive"] == "True"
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
