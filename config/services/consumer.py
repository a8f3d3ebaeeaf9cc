"""The worker's consumer, without the chatter between workers, which Citygate does not use."""

from typing import Any

from celery.worker import consumer


class Consumer(consumer.Consumer):
    """Celery's consumer, made to stop when it is told to.

    Celery retries a heartbeat for as long as Redis is silent, and heeds no signal meanwhile.
    """

    def __init__(self, *args: Any, **options: Any) -> None:
        if not options["controller"].task_events:  # unless --task-events asks for them, for a monitor
            options |= {"without_heartbeat": True, "without_gossip": True, "without_mingle": True}
        super().__init__(*args, **options)
