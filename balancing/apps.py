from django.apps import AppConfig
from django.db.models.signals import post_migrate


class BalancingConfig(AppConfig):
    name = "balancing"
    verbose_name = "Balancing"

    def ready(self) -> None:
        from balancing import guards, offers  # noqa: F401
        from balancing.accounts import payments  # noqa: F401
        from balancing.seals.chain import seal_upgrade

        post_migrate.connect(seal_upgrade, sender=self)
