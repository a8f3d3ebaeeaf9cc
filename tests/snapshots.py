"""Builds each shared fixture once in a process, and gives later tests a copy of its rows."""

from django.apps import apps
from django.db import connection

from sellers.db.frozen import Frozen

_taken = {}


def once(build):
    """Fixtures build on each other, so a snapshot also holds the rows of those before it."""
    if build not in _taken:
        build()
        _taken[build] = {model: rows for model in _models() if (rows := _rows(model))}
        return
    with connection.cursor() as cursor:
        for model, rows in _taken[build].items():
            table = model._meta.db_table
            if issubclass(model, Frozen):
                rows = rows[model.objects.count() :]
            else:
                cursor.execute(f"DELETE FROM {table}")
            for start in range(0, len(rows), 200):
                some = rows[start : start + 200]
                marks = ", ".join([f"({', '.join(['%s'] * len(rows[0]))})"] * len(some))
                cells = [cell for row in some for cell in row]
                cursor.execute(f"INSERT INTO {table} ({_columns(model)}) VALUES {marks}", cells)


def _models():
    return [
        model
        for app in ("sellers", "storage", "balancing")
        for model in apps.get_app_config(app).get_models()
    ]


def _rows(model):
    with connection.cursor() as cursor:
        table, key = model._meta.db_table, model._meta.pk.column
        cursor.execute(f"SELECT {_columns(model)} FROM {table} ORDER BY {key}")
        return cursor.fetchall()


def _columns(model):
    """By name, because a test that migrates leaves SQLite's columns in another order."""
    return ", ".join(connection.ops.quote_name(field.column) for field in model._meta.local_concrete_fields)
