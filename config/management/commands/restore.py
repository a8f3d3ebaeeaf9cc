from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from config.backup import restore
from sellers.management.base import CitygateCommand
from sellers.version import VERSION


class Command(CitygateCommand):
    help = "Fills an empty installation, on either database, from a backup. It never overwrites one in use."
    needs_database = False

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path, help="a file written by `citygate backup`")

    def handle(self, *args: Any, file: Path, **options: Any) -> None:
        manifest = restore(file)
        rows = sum(table["rows"] for table in manifest["tables"].values())
        self.stdout.write(f"Restored {rows:,} rows and {len(manifest['files']):,} kept files from {file}.")
        if manifest["version"] != VERSION:
            self.stdout.write(f"They were upgraded from Citygate {manifest['version']} to {VERSION}.")
