from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from config.backup import back_up
from sellers.management.base import CitygateCommand


class Command(CitygateCommand):
    help = "Writes the database and the kept files to one zip file. Citygate may stay in use meanwhile."
    needs_database = False  # one that is not yet upgraded will do

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path, help="a new file, such as citygate-2026-04-30.zip")

    def handle(self, *args: Any, file: Path, **options: Any) -> None:
        manifest = back_up(file)
        rows = sum(table["rows"] for table in manifest["tables"].values())
        self.stdout.write(f"Saved {rows:,} rows and {len(manifest['files']):,} kept files to {file}.")
