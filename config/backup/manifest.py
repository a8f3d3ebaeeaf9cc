"""What a backup says about itself, and whether this version can restore it."""

import json
import re
from typing import Any
from zipfile import BadZipFile, ZipFile

from django.db.migrations.loader import MigrationLoader

from sellers.refusal import Problem, Refusal
from sellers.version import VERSION

NAME = "manifest.json"
FORMAT = "citygate-backup-1"
FIRST_VERSION = "0.1.0"  # which did not record its own


def read(archive: ZipFile) -> dict[str, Any]:
    manifest = json.loads(archive.read(NAME))
    if not isinstance(manifest, dict) or not str(manifest.get("format")).startswith("citygate-backup-"):
        raise BadZipFile("unknown format")
    version = manifest.setdefault("version", FIRST_VERSION)
    if manifest["format"] != FORMAT or _numbers(version) > _numbers(VERSION):
        message = f"This backup was made by Citygate {version}, which is newer than this version, {VERSION}."
        raise Refusal(Problem("version", message, f"Install {version} or later, then restore it."))
    if unknown := sorted(migrations_of(manifest) - set(MigrationLoader(None).disk_migrations)):
        message = (
            f"This backup was made by a newer installation of Citygate {version}, "
            f"with a migration that this one lacks ({'.'.join(unknown[0])})."
        )
        raise Refusal(Problem("version", message, "Install the same or later packages, then restore it."))
    return manifest


def migrations_of(manifest: dict[str, Any]) -> set[tuple[str, str]]:
    return {(app, name) for app, name in manifest["migrations"]}


def _numbers(version: str) -> list[int]:
    return [int(number) for number in re.findall(r"\d+", str(version))[:3]]
