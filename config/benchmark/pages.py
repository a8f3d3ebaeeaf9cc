"""Signed-in users browsing the scratch installation's own server, on loopback."""

import math
import random
import threading
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from http.client import HTTPConnection, HTTPException
from itertools import cycle, islice

USERS = 20
THINKING = (1.0, 3.0)  # seconds between one page and the next, drawn evenly
MOST_VISITS = 500  # each user
PATIENCE = 60
WARMING_SECONDS = 600
WAITING = b'hx-trigger="load delay'  # a page whose figures a worker is still working out


@dataclass(frozen=True)
class Visit:
    address: str
    status: int  # 0 for no answer
    seconds: float
    waiting: bool


def percentile(visits: list[Visit], percent: int) -> float:
    return sorted(visit.seconds for visit in visits)[math.ceil(len(visits) * percent / 100) - 1]


class SimulatedUsers:
    def __init__(self, port: int, sessions: list[str], addresses: list[str]) -> None:
        self.port, self.sessions, self.addresses = port, sessions, addresses

    def warm_up(self) -> None:
        """Visits the pages once, untimed.

        A server that has been running has compiled its templates, and worked out its previews.
        """
        deadline = time.monotonic() + WARMING_SECONDS
        for address in self.addresses * 2:
            while self._visit(self.sessions[0], address).waiting and time.monotonic() < deadline:
                time.sleep(1)

    def browse_for(self, seconds: int) -> list[Visit]:
        with self.browsing() as visits:
            time.sleep(seconds)
        return visits

    @contextmanager
    def browsing(self) -> Iterator[list[Visit]]:
        visits: list[Visit] = []
        stop = threading.Event()

        def browse(session: str, dice: random.Random) -> None:
            stop.wait(dice.uniform(0, THINKING[0]))
            for address in islice(cycle(dice.sample(self.addresses, len(self.addresses))), MOST_VISITS):
                visits.append(self._visit(session, address))
                if stop.wait(dice.uniform(*THINKING)):
                    return

        with ThreadPoolExecutor(len(self.sessions)) as threads:
            users = [threads.submit(browse, each, random.Random(n)) for n, each in enumerate(self.sessions)]
            try:
                yield visits
            finally:
                stop.set()
        for user in users:
            user.result()

    def _visit(self, session: str, address: str) -> Visit:
        client = HTTPConnection("127.0.0.1", self.port, timeout=PATIENCE)
        start = time.perf_counter()
        try:
            client.request("GET", address, headers={"Cookie": session})
            answer = client.getresponse()
            status, waiting = answer.status, WAITING in answer.read()
        except (OSError, HTTPException):
            status, waiting = 0, False
        finally:
            client.close()
        return Visit(address, status, time.perf_counter() - start, waiting)


Crowd = SimulatedUsers  # released name
