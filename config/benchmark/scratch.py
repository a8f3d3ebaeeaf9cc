"""An installation that exists only to be measured."""

import json
import os
import re
import secrets
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import psycopg
from django.conf import settings
from django.core.management.base import CommandError

NOT_INHERITED = ("CITYGATE_", "DATABASE_URL", "REDIS_URL", "EMAIL_URL", "DJANGO_SETTINGS_MODULE")
CITYGATE = (sys.executable, "-c", "from config.cli import main; main()")
STARTING_SECONDS = 120


@dataclass(frozen=True)
class Timing:
    seconds: float
    cpu_seconds: float
    megabytes: float


class Scratch:
    def __init__(self, folder: Path, database_url: str = "") -> None:
        self.folder = folder
        folder.mkdir()
        self.environment = {
            name: value for name, value in os.environ.items() if not name.startswith(NOT_INHERITED)
        }
        self.environment |= {"CITYGATE_HOME": str(folder / "home"), "DATABASE_URL": database_url}
        self.environment.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed package has its bytecode

    def citygate(self, *arguments: object) -> Timing:
        """The whole command, from starting Python to its exit."""
        self._run(*self._timed(*arguments))
        return self.timing(arguments[0])

    def timing(self, command: object) -> Timing:
        """What the command took, the last time that it ran."""
        return Timing(*json.loads((self.folder / f"{command}.json").read_text()))

    def call(self, function: str, *arguments: object) -> Any:
        """Calls a function of this package inside the installation."""
        module, name = function.split(".")
        code = f"from config.benchmark.{module} import {name}\n"
        code += f"import json; print(json.dumps({name}(*{arguments!r})))"
        return json.loads(self._run(*CITYGATE, "shell", "--no-imports", "-v0", "-c", code))

    @contextmanager
    def serving(self) -> Iterator[int]:
        """Runs `citygate serve` on a free port of loopback, and yields the port."""
        log = self.folder / "serve.log"
        with log.open("w") as output:
            server = subprocess.Popen(
                self._timed("serve", "--port", 0), stdout=output, stderr=output, **self._here
            )
        try:
            deadline = time.monotonic() + STARTING_SECONDS
            while not (match := re.search(r"http://127\.0\.0\.1:(\d+)", log.read_text())):
                if server.poll() is not None or time.monotonic() > deadline:
                    raise CommandError(f"The server did not start.\n{log.read_text()}")
                time.sleep(0.2)
            yield int(match[1])
        finally:
            server.terminate()
            server.wait()

    def _timed(self, *arguments: object) -> list[str]:
        stopwatch, result = Path(__file__).with_name("stopwatch.py"), self.folder / f"{arguments[0]}.json"
        return [str(each) for each in (sys.executable, "-I", stopwatch, result, *CITYGATE, *arguments)]

    @property
    def _here(self) -> dict[str, Any]:
        return {"env": self.environment, "cwd": settings.PACKAGE.parent, "stdin": subprocess.DEVNULL}

    def _run(self, *command: object) -> str:
        done = subprocess.run([str(each) for each in command], capture_output=True, text=True, **self._here)
        if done.returncode:
            raise CommandError(f"A measured command failed.\n{done.stdout}{done.stderr}")
        return done.stdout


@contextmanager
def new_database(server_url: str) -> Iterator[str]:
    """A database of its own on that PostgreSQL server, dropped afterwards."""
    name = f"citygate_benchmark_{secrets.token_hex(4)}"

    def execute(sql: str) -> None:
        try:
            with psycopg.connect(server_url, autocommit=True) as connection:
                connection.execute(sql)
        except psycopg.Error as error:
            raise CommandError(f"PostgreSQL could not {sql}: {error}") from None

    server = urlsplit(server_url)
    if server.scheme not in ("postgres", "postgresql") or "dbname" in server.query:
        raise CommandError("Give the server as postgres://USER@HOST/DATABASE.")
    execute(f"CREATE DATABASE {name}")
    try:
        yield f"{server.scheme}://{server.netloc}/{name}?{server.query}"
    finally:
        execute(f"DROP DATABASE {name} WITH (FORCE)")
