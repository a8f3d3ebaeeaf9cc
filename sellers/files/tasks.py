from celery import shared_task
from django.utils import timezone


@shared_task(name="citygate.read_drop_folder")
def read_drop_folder() -> None:
    from sellers.files import drop  # late, so that beat starts without the reader

    drop.start_if_needed(timezone.now())
