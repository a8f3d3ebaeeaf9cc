import argparse
import io
import os
import signal
import subprocess
import sys
import tempfile
from decimal import Decimal, InvalidOperation
from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.management import call_command
from django.core.management.base import CommandError

from config.benchmark.scratch import CITYGATE, Scratch
from sellers.files.options import DATE_ORDERS, DECIMAL_MARKS, TEMPERATURE_UNITS, Options
from sellers.management.base import CitygateCommand, month_argument
from sellers.management.commands.load import mapping

THROWAWAY = "CITYGATE_THROWAWAY"  # set for the second process, whose data folder is a temporary one
PASSED_ON = (
    "normals",
    "per_ccf",
    "from",
    "to",
    "unit",
    "date_order",
    "decimal",
    "encoding",
    "sheet",
    "draws",
)
MOST_DRAWS = 100


def positive(text: str) -> Decimal:
    try:
        if Decimal("1e-6") <= (figure := Decimal(text)) <= Decimal("1e9"):
            return figure
    except InvalidOperation:
        pass
    raise argparse.ArgumentTypeError("give a positive number, such as 30.3")


def path(text: str) -> Path:
    return Path(text).absolute()


class Command(CitygateCommand):
    help = "Settles daily meters' gas under each reading, and prints the errors. It never touches your data."
    needs_database = False

    def add_arguments(self, parser: argparse.ArgumentParser) -> None:
        add = parser.add_argument
        add(
            "readings",
            type=path,
            metavar="READINGS",
            help="each day's use: date and a column for each meter, or the columns account, date and usage",
        )
        add("weather", type=path, metavar="WEATHER", help="for the same days, as `load weather` takes it")
        add(
            "--per-ccf", type=positive, default=Decimal(1), metavar="N", help="of the readings' unit in a Ccf"
        )
        add("--from", type=month_argument, metavar="MONTH", help="by default, the first that the files allow")
        add("--to", type=month_argument, metavar="MONTH", help="by default, the last")
        add("--normals", type=path, metavar="FILE", help="by default, the weather file's monthly means")
        add(
            "--draws",
            type=int,
            choices=range(1, MOST_DRAWS + 1),
            default=1,
            metavar="N",
            help="try that many choices of read days, and give the mean and range",
        )
        add("--unit", choices=TEMPERATURE_UNITS, help="of the weather's temperatures")
        add("--date-order", choices=DATE_ORDERS)
        add("--decimal", choices=DECIMAL_MARKS, help="of the readings")
        add("--encoding", help="of the readings")
        add("--sheet", help="of the readings")
        add(
            "--column",
            type=mapping,
            action="append",
            default=[],
            metavar="NAME=HEADING",
            help="of the readings",
        )

    def handle(self, *args: Any, **options: Any) -> None:
        if os.environ.get(THROWAWAY) == str(settings.HOME):
            self.settle(options)
            return
        arguments = [options["readings"], options["weather"]]
        arguments += [f"--{name.replace('_', '-')}={options[name]}" for name in PASSED_ON if options[name]]
        arguments += [f"--column={name}={heading}" for name, heading in options["column"]]
        self.start_afresh(arguments)

    def start_afresh(self, arguments: list[object]) -> None:
        """Runs this command again, in an installation that is made for it and then deleted."""
        before = signal.signal(signal.SIGTERM, lambda *_: sys.exit(1))  # so that being stopped also clears up
        try:
            with tempfile.TemporaryDirectory(prefix="citygate-backtest-") as folder:
                environment = Scratch(Path(folder).resolve() / "site").environment
                done = subprocess.run(
                    [*CITYGATE, "backtest", *map(str, arguments)],
                    env={**environment, THROWAWAY: environment["CITYGATE_HOME"]},
                    cwd=settings.PACKAGE.parent,
                    stdin=subprocess.DEVNULL,
                    stdout=subprocess.PIPE,
                    text=True,
                )
        finally:
            signal.signal(signal.SIGTERM, before)
        if done.returncode:
            raise CommandError("The back-test did not finish.")
        self.stdout.write(done.stdout)

    def settle(self, options: dict[str, Any]) -> None:
        from balancing.forecasts.metered import settling, tables, trial  # late: only this process needs them

        call_command("init", stdout=io.StringIO())
        how = {name: options[name] for name in ("date_order", "decimal", "encoding", "sheet")}
        files = trial.Files(
            **{name: options[name] for name in ("readings", "weather", "normals", "per_ccf", "draws")},
            temperature_unit=options["unit"],
            options=Options(**how, columns=dict(options["column"])),
        )
        results = settling.run(
            files, options["from"], options["to"], say=lambda line: self.stderr.write(line, style_func=str)
        )
        self.stdout.write(tables.report(*results))
