from django.apps import AppConfig
from django.db.models.signals import post_migrate


class SellersConfig(AppConfig):
    name = "sellers"
    verbose_name = "Sellers and customers"

    def ready(self) -> None:
        from sellers import billing, retiring  # noqa: F401
        from sellers.db.frozen import install_triggers
        from sellers.db.searching import install_search_indexes
        from sellers.facts import orm
        from sellers.models import Fact

        Fact.writer = orm
        post_migrate.connect(install_triggers, sender=self)
        post_migrate.connect(install_search_indexes, sender=self)
