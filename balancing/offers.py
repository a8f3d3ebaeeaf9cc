"""What a change of facts leaves for a clerk to do."""

from datetime import date
from typing import Any

from django.dispatch import receiver

from balancing.models import IndexPoint, Price
from sellers.enrolling import received
from sellers.facts import Difference, changed, proposed
from sellers.models import Alert
from sellers.refusal import Problem


@receiver(changed, sender=IndexPoint)
@receiver(changed, sender=Price)
def offer_skipped_prices(sender: type, **signal: Any) -> None:
    from balancing.files import skipped_prices  # late, so that other commands start without the reader

    if sender is IndexPoint or Alert.objects.filter(key=skipped_prices.ALERT, cleared_at=None).exists():
        skipped_prices.keep_alert()


@receiver(proposed)
def raise_doubts(difference: Difference, **signal: Any) -> list[Problem]:
    from balancing.doubts.intake import doubts_about  # late, as above

    return doubts_about(difference)


@receiver(received)
def warn_if_late(difference: Difference, today: date, **signal: Any) -> list[str]:
    from balancing import cutoff  # late, so that other commands start without the calendar of holidays

    return cutoff.warnings(difference, today)
