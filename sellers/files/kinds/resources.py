"""Small files, whose rows go through django-import-export to become validated model objects.

The resource finds related records, builds each object and runs the model's own validation, constraints
included. It saves nothing: the objects are stored together by `sellers.facts`, with their history.
"""

from typing import Any, ClassVar

import polars as pl
from django.core.exceptions import NON_FIELD_ERRORS, ValidationError
from django.db.models import CheckConstraint
from import_export import fields, instance_loaders, resources, widgets
from tablib import Dataset

from sellers.db import frames
from sellers.exact import from_units
from sellers.facts.editing import as_frame
from sellers.files.columns import ColumnType
from sellers.files.faults import Cause
from sellers.files.kinds.base import Kind
from sellers.files.kinds.shared import seller_codes
from sellers.files.table import Table
from sellers.models import Fact, Seller
from sellers.month import Month


class FigureWidget(widgets.Widget):
    def __init__(self, places: int) -> None:
        super().__init__()
        self.places = places

    def clean(self, value: int | None, *row: Any, **options: Any) -> Any:
        return None if value is None else from_units(value, self.places)


class MonthWidget(widgets.Widget):
    def clean(self, value: int, *row: Any, **options: Any) -> Month:
        return Month.from_key(value)


class FactResource(resources.Resource):
    class Meta:
        force_init_instance = True  # what is on file is matched later, by key, for all rows at once
        import_id_fields = ()
        instance_loader_class = instance_loaders.BaseInstanceLoader
        skip_diff = True
        use_transactions = False

    def __init__(self, kind: "SmallKind", names: list[str]) -> None:
        super().__init__()
        self.kind = kind
        self.fields = {name: kind.field(name) for name in names}
        self.accepted: list[tuple[Fact, bool]] = []

    def init_instance(self, row: Any = None) -> Fact:
        return self.kind.model(row=row["row"])

    def import_field(self, field: fields.Field, instance: Fact, row: Any, *args: Any, **kwargs: Any) -> None:
        if row[field.column_name] is not None or row["cancel"]:  # a blank keeps the model's default
            super().import_field(field, instance, row, *args, **kwargs)

    def before_import_row(self, row: Any, **kwargs: Any) -> None:
        self.cancels = row["cancel"]

    def validate_instance(self, instance: Fact, import_validation_errors: Any = None, **kwargs: Any) -> None:
        if import_validation_errors:
            raise ValidationError(import_validation_errors)
        if self.cancels:
            return
        instance.clean_fields(exclude=["change", "row"])
        self.kind.clean(instance)
        for constraint in instance._meta.constraints:
            if isinstance(constraint, CheckConstraint):  # not the unique ones: a row may replace another
                constraint.validate(type(instance), instance)

    def save_instance(self, instance: Fact, *args: Any, **kwargs: Any) -> None:
        self.accepted.append((instance, self.cancels))

    def save_m2m(self, *args: Any, **kwargs: Any) -> None:
        """Does nothing, since no fact has a many-to-many field."""


class SmallKind(Kind):
    attributes: ClassVar[dict[str, str]] = {}  # the model's name for a column, where it differs
    most_rows = 20_000

    def values(self, table: Table) -> pl.DataFrame:
        names = [name for name in self.column if table.has(name) and name != "action"]
        return table.frame(**{name: self.read(table, name) for name in names})

    def read(self, table: Table, name: str) -> pl.Series:
        return seller_codes(table) if name == "seller" else table.values(name)

    def clean(self, fact: Any) -> None:
        """Raises ValidationError for a row that is wrong by itself."""

    def field(self, name: str) -> fields.Field:
        column, attribute = self.column[name], self.attributes.get(name, name)
        widget = widgets.Widget()
        if attribute == "seller":
            widget = widgets.ForeignKeyWidget(Seller, field="code")
        elif column.holds is ColumnType.FIGURE:
            widget = FigureWidget(column.places)
        elif column.holds is ColumnType.MONTH:
            widget = MonthWidget()
        return fields.Field(attribute=attribute, column_name=name, widget=widget)

    def facts(self, table: Table) -> pl.DataFrame:
        values = table.faults.without(self.values(table))
        names = [name for name in values.columns if name not in ("row", "cancel")]
        resource = FactResource(self, names)
        result = resource.import_data(Dataset(*values.rows(), headers=values.columns))
        for failure in (
            *result.base_errors,
            *(error for _, errors in result.row_errors() for error in errors),
        ):
            raise failure.error
        columns = {field.attribute: name for name, field in resource.fields.items()}
        for invalid in result.invalid_rows:
            where = table.text["row"] == values["row"][invalid.number - 1]
            for attribute, messages in invalid.error_dict.items():
                name = "" if attribute == NON_FIELD_ERRORS else columns.get(attribute, attribute)
                table.fault(Cause(" ".join(messages).rstrip("."), "Correct the row."), name, where)
        given = [self.model._meta.get_field(attribute).attname for attribute in columns]  # type: ignore[union-attr]
        if not resource.accepted:
            return pl.DataFrame(schema={**frames.schema(self.model, ["row", *given]), "cancel": pl.Boolean()})
        accepted, cancels = zip(*resource.accepted, strict=True)
        return as_frame(self.model, accepted).select("row", *given).with_columns(cancel=pl.Series(cancels))
