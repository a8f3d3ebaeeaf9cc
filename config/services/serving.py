"""The web server, a worker and beat, started and stopped together."""

import ctypes
import os
import signal
import socket
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from functools import partial
from http.client import HTTPConnection

from django.conf import settings
from django.core.management.base import CommandError
from django.db import connection, connections

GRACE_SECONDS = 20  # a job still running after this is resumed at the next start
WORKER_NICENESS = 10  # so that pages come before jobs on a busy processor
PR_SET_PDEATHSIG = 1


def serve(host: str, port: int, ready: Callable[[str], object]) -> None:
    """Runs until interrupted. Calls `ready` with the address once pages are being answered."""
    stopping = threading.Event()
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, lambda *_: stopping.set())
    connections.close_all()
    services: dict[str, subprocess.Popen[bytes]] = {}
    with listen(host, port) as listener:
        bound, port = listener.getsockname()[:2]
        reachable = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(bound, bound)
        name = f"[{reachable}]" if ":" in reachable else reachable
        try:
            for service, arguments in _commands(listener.fileno()).items():
                services[service] = subprocess.Popen(
                    [sys.executable, "-m", *arguments],
                    cwd=settings.PACKAGE.parent,  # both tools import from the working folder first
                    env=_environment(name),
                    stdin=subprocess.DEVNULL,
                    pass_fds=[listener.fileno()] if service == "web server" else [],
                    preexec_fn=partial(_prepare, WORKER_NICENESS if service == "worker" else 0),
                )
            announced = False
            while not stopping.wait(0.2):
                for service, process in services.items():
                    if process.poll() is not None and not stopping.is_set():
                        raise CommandError(
                            f"The {service} stopped, so the rest were stopped. See its log above."
                        )
                if not announced and _answers(reachable, port):
                    announced = True
                    ready(f"http://{name}:{port}/")
                    sys.stdout.flush()
        finally:
            _stop(list(services.values()))


def listen(host: str, port: int) -> socket.socket:
    try:
        return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except (OSError, OverflowError) as error:
        raise CommandError(f"Cannot listen on {host}:{port} ({error}). Choose another with --port.") from None


def _commands(listener: int) -> dict[str, list[str]]:
    processes = max(2, min(os.cpu_count() or 2, 4))
    web = f"--bind fd://{listener} --workers {processes} --threads 4 --graceful-timeout 5 --log-level warning"
    worker = f"--concurrency {processes} --without-mingle --without-gossip --without-heartbeat"
    celery = ["celery", "--app", "config.celery", "--quiet"]
    return {
        "web server": ["gunicorn", "config.wsgi", "--no-control-socket", *web.split()],
        "worker": [*celery, "worker", *worker.split()],
        "beat": [*celery, "beat"],
    }


def _environment(name: str) -> dict[str, str]:
    environment = {**os.environ, "CITYGATE_HOME": str(settings.HOME), "CELERY_SKIP_CHECKS": "1"}
    environment["CITYGATE_DROP"] = str(settings.DROP_FOLDER.resolve())  # they work from another folder
    if name not in settings.ALLOWED_HOSTS:
        environment["CITYGATE_HOSTS"] = ",".join([*settings.PUBLIC_HOSTS, name])
    if connection.vendor == "sqlite" and os.environ.get("DATABASE_URL"):
        environment["DATABASE_URL"] = f"sqlite:///{os.path.realpath(connection.settings_dict['NAME'])}"
    return environment


def _prepare(niceness: int) -> None:
    os.nice(niceness)
    if sys.platform == "linux":  # so that even `kill -9` of this command leaves nothing behind
        ctypes.CDLL(None).prctl(PR_SET_PDEATHSIG, signal.SIGTERM)


def _answers(host: str, port: int) -> bool:
    client = HTTPConnection(host, port, timeout=1)
    try:
        client.request("HEAD", "/static/admin/css/base.css")
        client.getresponse()
    except OSError:
        return False
    finally:
        client.close()
    return True


def _stop(processes: list[subprocess.Popen[bytes]]) -> None:
    for number, seconds in ((signal.SIGTERM, GRACE_SECONDS), (signal.SIGKILL, 5)):
        for process in processes:
            process.send_signal(number)
        deadline = time.monotonic() + seconds
        while time.monotonic() < deadline and any(process.poll() is None for process in processes):
            time.sleep(0.05)
