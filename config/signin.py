"""Signing in must not wait for SQLite's one writer, which may be a long load."""

from contextlib import suppress
from typing import Any

from django.contrib.auth.models import User, update_last_login
from django.db import OperationalError, connection


def note_sign_in(sender: Any, user: User, **signal: Any) -> None:
    """Django's own receiver, except that on a busy SQLite the time of this sign-in goes unrecorded."""
    if connection.vendor != "sqlite":
        update_last_login(sender, user)
        return
    with connection.cursor() as cursor:
        [usual] = cursor.execute("PRAGMA busy_timeout").fetchone()
        cursor.execute("PRAGMA busy_timeout = 250")
        try:
            with suppress(OperationalError):
                update_last_login(sender, user)
        finally:
            cursor.execute(f"PRAGMA busy_timeout = {usual}")
