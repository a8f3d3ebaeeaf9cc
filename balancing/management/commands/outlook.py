from argparse import ArgumentParser
from typing import Any

from django.utils import timezone

from balancing.forecasts.backtest import backtest
from balancing.forecasts.outlook import outlook
from sellers import exports
from sellers.management.base import CitygateCommand
from sellers.models import Seller


class Command(CitygateCommand):
    help = "Writes each pool's likely final imbalance as CSV. It is an estimate, and is never posted."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "--backtest", action="store_true", help="write its mean error on past months instead"
        )

    def handle(self, *args: Any, **options: Any) -> None:
        rows: list[list[exports.Cell]]
        if options["backtest"]:
            columns = ["when", "pool_months", "outlook_error_dth", "no_imbalance_error_dth"]
            rows = [[each.when, each.pool_months, each.outlook, each.no_imbalance] for each in backtest()]
        else:
            codes = dict(Seller.objects.values_list("id", "code"))
            columns = ["month", "seller", "option", "method", "likely_dth", "likely_rate", "likely_value"]
            rows = [
                [
                    each.month,
                    codes[each.pool.seller_id],
                    each.pool.option,
                    each.method,
                    each.dth,
                    each.rate,
                    each.value,
                ]
                for each in outlook(str(timezone.localdate()))
            ]
        self.stdout.ending = ""
        exports.write_csv(exports.Sheet("outlook", columns, rows), self.stdout)
