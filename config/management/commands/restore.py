from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from config.backup import restore
from config.backup.facts_only import things_to_check
from sellers.management.base import CitygateCommand
from sellers.version import VERSION


class Command(CitygateCommand):
    help = "Fills an empty installation, on either database, from a backup. It never overwrites one in use."
    needs_database = False

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path, help="a file written by `citygate backup`")
        parser.add_argument(
            "--facts-only",
            action="store_true",
            help="from a trial to live use: facts, files, users and settings; no notice, close or payment",
        )

    def handle(self, *args: Any, file: Path, facts_only: bool, **options: Any) -> None:
        manifest = restore(file, facts_only=facts_only, by=self.by)
        if facts_only:
            self.stdout.write(f"Restored the facts, files, users and settings from {file}.")
        else:
            rows = sum(table["rows"] for table in manifest["tables"].values())
            self.stdout.write(
                f"Restored {rows:,} rows and {len(manifest['files']):,} kept files from {file}."
            )
        if manifest["version"] != VERSION:
            self.stdout.write(f"They were upgraded from Citygate {manifest['version']} to {VERSION}.")
        if facts_only:
            self.stdout.write("There is no notice, close or payment. Issue the first notice by hand.")
            for line in things_to_check():
                self.stdout.write(f"- {line}")
