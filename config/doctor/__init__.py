"""Tries everything that an installation depends on, and says in a line each what to fix."""

from collections.abc import Callable, Iterator
from functools import partial

from config.doctor import database, host, services, signin
from config.doctor.findings import Finding, fix


def examine(mail_to: str = "") -> Iterator[tuple[str, Finding]]:
    """Each finding with its subject. `mail_to` is sent a test message."""
    checks: dict[str, Callable[[], Iterator[Finding]]] = {
        "Settings": host.check_settings,
        "Folders": host.check_folders,
        "Database": database.check,
        "Redis": services.check_redis,
        "Services": services.check_pulses,
        "Mail": partial(services.check_mail, mail_to),
        "Sign-in": signin.check,
    }
    for subject, check in checks.items():
        try:
            for finding in check():
                yield subject, finding
        except Exception as error:  # the other checks must still be heard
            yield subject, fix(f"The check stopped: {error}", "Put that right, then run this again.")
