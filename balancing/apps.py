from django.apps import AppConfig


class BalancingConfig(AppConfig):
    name = "balancing"
    verbose_name = "Balancing"

    def ready(self) -> None:
        from balancing import guards  # noqa: F401
