"""The settings and the folders."""

import difflib
import os
import re
import shutil
import tempfile
from collections.abc import Iterator
from pathlib import Path

from django.conf import settings

from config.doctor.findings import Finding, fix, ok, warn

LEAST_FREE_MB = 1024


def check_settings() -> Iterator[Finding]:
    findings = list(_setting_faults())
    yield from findings or [
        ok(f"Pages are served to {', '.join(settings.PUBLIC_HOSTS) or 'this host alone'}.")
    ]


def check_folders() -> Iterator[Finding]:
    folders = {settings.HOME: "CITYGATE_HOME", settings.DROP_FOLDER: "CITYGATE_DROP"}
    folders |= {each: "CITYGATE_HOME" for each in sorted(settings.HOME.iterdir()) if each.is_dir()}
    faults = [fault for folder, name in folders.items() if (fault := _unwritable(folder, name))]
    yield from faults
    free_mb = shutil.disk_usage(settings.HOME).free // 2**20
    if free_mb < LEAST_FREE_MB:
        yield warn(f"{settings.HOME} has {free_mb:,} MB free", "Make room: every loaded file is kept.")
    elif not faults:
        yield ok(f"{settings.HOME} can be written, and has {free_mb // 1024:,} GB free.")
    key = settings.HOME / "secret-key"
    if key.exists() and key.stat().st_mode & 0o007:
        yield fix(f"Any user of this host may read {key}", f"Run `chmod 600 {key}`.")


def _setting_faults() -> Iterator[Finding]:
    known = _variables()
    for name in sorted(name for name in os.environ if name.startswith("CITYGATE_") and name not in known):
        like = difflib.get_close_matches(name, known, 1, 0.8)
        yield warn(f"{name} is not a setting", f"Did you mean {like[0]}?" if like else "Remove it.")
    for host in settings.PUBLIC_HOSTS:
        if re.search(r"/|:\d+$", host):
            yield fix(f"CITYGATE_HOSTS has '{host}'", "Give each name alone, with no scheme, port or path.")
    if settings.PUBLIC_HOSTS and not settings.HTTPS:
        yield warn("CITYGATE_HTTPS is off, so passwords cross the network in the clear", "Turn it on.")
    if len(settings.SECRET_KEY) < 50:
        yield fix("The secret key is short", "Give CITYGATE_SECRET_KEY 50 random characters, or unset it.")
    if settings.SITE_URL and not settings.SITE_URL.startswith(("https://", "http://")):
        yield fix("CITYGATE_URL is not a web address", "Write it as https://HOST.")


def _variables() -> list[str]:
    """The variables that Citygate knows, read from the source so that a new setting cannot be missed."""
    source = "".join(
        (settings.PACKAGE / name).read_text() for name in ("settings.py", "home.py", "environment.py")
    )
    return re.findall(r"CITYGATE_[A-Z_]+", source)


def _unwritable(folder: Path, variable: str) -> Finding | None:
    nearest = next(each for each in (folder, *folder.resolve().parents) if each.exists())
    try:
        with tempfile.TemporaryFile(dir=nearest):
            return None
    except OSError as error:
        remedy = f"Give it to the user that Citygate runs as, or change {variable}."
        return fix(f"{folder} cannot be written: {error.strerror}", remedy)
