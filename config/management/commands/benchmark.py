import json
import signal
import sys
import tempfile
from argparse import ArgumentParser
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import Any

from django.core.management.base import CommandError

from config.benchmark import memory
from config.benchmark.data import MOST_CLOSES, SyntheticData
from config.benchmark.scratch import Scratch, new_database
from config.benchmark.table import growth_table, memory_table, table
from config.benchmark.workload import Results, Workload
from sellers.management.base import CitygateCommand


class Command(CitygateCommand):
    help = "Measures loads, notices, closes and pages on made-up customers. It never touches your data."
    needs_database = False

    def add_arguments(self, parser: ArgumentParser) -> None:
        add = parser.add_argument
        add("--customers", type=int, default=128_000, metavar="N")
        add("--closes", type=int, default=MOST_CLOSES, metavar="N", help=f"1 to {MOST_CLOSES}")
        add("--page-seconds", type=int, default=60, metavar="N", help="of browsing; 0 leaves the pages out")
        add(
            "--postgres",
            metavar="URL",
            help="also run on this server, in a database that is made and dropped",
        )
        add("--no-sqlite", action="store_true")
        add("--tenfold", action="store_true", help="then run on PostgreSQL with ten times the customers")
        add(
            "--memory",
            nargs="?",
            type=int,
            const=memory.FIVE_YEARS,
            metavar="MONTHS",
            help="instead, measure the memory of reloading a full file, and of a true-up of that many months",
        )
        add("--json", type=Path, metavar="FILE", help="write every single timing there")

    def handle(self, *args: Any, **options: Any) -> None:
        if (
            options["customers"] < 1
            or not 1 <= options["closes"] <= MOST_CLOSES
            or options["page_seconds"] < 0
        ):
            raise CommandError(
                f"Give at least one customer, 1 to {MOST_CLOSES} closes, and 0 or more seconds."
            )
        servers = {} if options["no_sqlite"] else {"SQLite": ""}
        if options["postgres"]:
            servers["PostgreSQL"] = options["postgres"]
        elif options["no_sqlite"] or options["tenfold"]:
            raise CommandError("With --no-sqlite or --tenfold, name a server with --postgres.")
        if (months := options["memory"]) is not None:
            if not 1 <= months <= memory.FIVE_YEARS or options["tenfold"] or options["json"]:
                raise CommandError(
                    f"Give --memory 1 to {memory.FIVE_YEARS} months, and no --tenfold or --json."
                )
            for name, server in servers.items():
                timings = memory.measure(partial(installation, server), options["customers"], months)
                self.stdout.write(f"\n{name}, made-up customers\n\n{memory_table(timings)}\n")
            return
        by_database: dict[str, Any] = {}

        def publish(name: str, results: Results, rows: str) -> None:
            self.stdout.write(f"\n{name}, {results.customers:,} made-up customers\n\n{rows}\n")
            by_database[name] = asdict(results)
            if options["json"]:
                options["json"].write_text(json.dumps(by_database, indent=1))

        for name, server in servers.items():
            results = self.measure(server, options)
            publish(name, results, table(results))
        if options["tenfold"]:
            tenfold = self.measure(options["postgres"], options, times=10)
            publish("PostgreSQL, tenfold", tenfold, growth_table(results, tenfold))

    def measure(self, server: str, options: dict[str, Any], times: int = 1) -> Results:
        with installation(server) as site:
            data = SyntheticData(options["customers"] * times, site.folder / "files")
            workload = Workload(
                site, data, lambda line: self.stderr.write(line, style_func=str), reads=times == 1
            )
            results = workload.run(options["closes"], options["page_seconds"])
            with installation(server) as empty:
                workload.restore_into(empty)
            return results


@contextmanager
def installation(server: str) -> Iterator[Scratch]:
    with ExitStack() as stack:
        # So that being stopped also clears away the scratch folder and database.
        stack.callback(signal.signal, signal.SIGTERM, signal.signal(signal.SIGTERM, lambda *_: sys.exit(1)))
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="citygate-benchmark-")))
        yield Scratch(folder / "site", stack.enter_context(new_database(server)) if server else "")
