"""Format numbers on stored JSON and Parquet. What has none is format 1, as Citygate 0.1.0 wrote it."""

from typing import Any

from django.db import models

from sellers.refusal import Problem, Refusal
from sellers.version import VERSION

KEY = "_format"


class NewerFormat(Refusal):
    pass


def check(what: str, stored: int, known: int) -> None:
    """Refuses what a later version wrote, since reading it as an older format could misread it."""
    if stored > known:
        message = (
            f"A newer version of Citygate stored {what} in format {stored}. "
            f"This is version {VERSION}, which reads up to format {known}."
        )
        raise NewerFormat(Problem("version", message, "Install the newer version on every host."))


class VersionedJSONField(models.JSONField):
    """A JSON object whose shape belongs to the code. Its format is added on saving and taken off on reading.

    Raise `format` when older code would misread the new shape. That makes a migration, which is the place to
    rewrite older rows; otherwise the code must go on reading them.
    """

    def __init__(self, *args: Any, format: int = 1, **kwargs: Any) -> None:
        self.format = format
        super().__init__(*args, **kwargs)

    def deconstruct(self) -> Any:
        name, path, args, kwargs = super().deconstruct()
        return name, path, args, {**kwargs, "format": self.format}

    def get_db_prep_save(self, value: Any, connection: Any) -> Any:
        stamped = {**value, KEY: self.format} if isinstance(value, dict) else value
        return super().get_db_prep_save(stamped, connection)

    def from_db_value(self, value: Any, expression: Any, connection: Any) -> Any:
        value = super().from_db_value(value, expression, connection)
        if isinstance(value, dict) and KEY in value:
            check(f"the {self.name} of this {self.model._meta.verbose_name}", value.pop(KEY), self.format)
        return value
