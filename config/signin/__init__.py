"""Signing in: passwords, the second factor, single sign-on and lockout. Every command imports this file.

Signing in must not wait for SQLite's one writer, which may be a long load. So counts are in the cache, and
nothing is written to the database unless an account changes.
"""

from contextlib import suppress
from typing import Any

from django.contrib.auth.models import User, update_last_login
from django.db import OperationalError, connection
from django.http import HttpRequest

# Keys of the session
FACTOR_PASSED = "signin.factor_passed"
FROM_PROVIDER = "signin.from_provider"
NEW_SECRET = "signin.new_secret"
LINKING = "signin.linking"


def begin_afresh(sender: Any, request: HttpRequest, **signal: Any) -> None:
    """Forgets what the last sign-in proved: Django keeps the session when the same user signs in again."""
    for key in (FACTOR_PASSED, FROM_PROVIDER, NEW_SECRET, LINKING):
        request.session.pop(key, None)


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
