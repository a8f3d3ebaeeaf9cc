"""A step in the Celery worker's start-up. It runs in the main process, so a busy worker still has a pulse."""

from typing import Any

from celery import bootsteps

from config.services import pulse


class Pulse(bootsteps.StartStopStep):
    requires = ("celery.worker.consumer.tasks:Tasks",)
    timer: Any = None

    def start(self, parent: Any) -> None:
        pulse.give("worker")
        self.timer = parent.timer.call_repeatedly(pulse.EVERY_SECONDS, _give_pulse)

    def stop(self, parent: Any) -> None:
        if self.timer:
            self.timer.cancel()


def _give_pulse() -> None:
    from celery.worker import state  # only a worker needs it

    # While Redis is silent each pulse outlasts the interval, and they would keep the worker from stopping.
    if state.should_stop is None and state.should_terminate is None:
        pulse.give("worker")
