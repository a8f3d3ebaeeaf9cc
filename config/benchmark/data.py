"""A made-up utility, as files. Every customer is with a Seller, which is the most work there can be."""

import random
from collections.abc import Iterable, Sequence
from datetime import date, timedelta
from pathlib import Path

import polars as pl

from sellers.month import Month
from sellers.rules.readings import RECOMMENDED

# From June, the 3rd close and the 24th are both without winter fees, so only history sets them apart.
FIRST = Month(2021, 6)
HISTORY = (FIRST - 24).through(FIRST - 1)
MOST_CLOSES = 24
PROPANE_ENDS = Month(2022, 3)
SELLERS = 40
READ_DAYS = 21
CUSTOMERS_A_FILE = 128_000
HDD_A_DAY = (35, 33, 25, 13, 4, 0, 0, 0, 2, 10, 20, 30)
POINTS = ("Made-up 500 Leg", "Made-up 800 Leg")
MONTHLY = {
    "conversion_factor": "1.031",
    "wacot": "0.6512",
    "fuel_loss": "0.035",
    "wbs_price": "4.875",
    "storage_gas_price": "3.91",
}
STANDING = {
    "factor_of_adjustment": "1.0215",
    "storage_share": "0.28",
    "peaking_share": "0.06",
    "peak_day_ratio": "0.0125",
    "dtrp": "0.42",
    "dtrs": "0.17",
    "balancing_fee": "0.0315",
    "shortfall_multiple": "1.5",
    "shortfall_floor": "10",
    "shortfall_tolerance": "0.02",
}
FileOf = tuple[str, Path]  # a kind, and a file of that kind


def _draw(salt: int, choices: int) -> pl.Expr:
    """A customer's own number below `choices`, the same on every run and machine."""
    mixed = (pl.col("number") * 1_103_515_245 + salt * 987_654_321) % 2_147_483_647
    return (mixed * mixed % 2_147_483_647) % choices


class SyntheticData:
    def __init__(self, customers: int, folder: Path, closes: int = MOST_CLOSES) -> None:
        self.folder = folder
        folder.mkdir()
        self.months = (HISTORY[0] - 1).through(FIRST + closes + 2)
        first, end = self.months[0].start, self.months[-1].end
        days = [first + timedelta(offset) for offset in range((end - first).days)]
        dice = random.Random(0)
        self.hdd = {day: HDD_A_DAY[day.month - 1] * dice.randint(60, 140) // 100 for day in days}
        self.customers = pl.DataFrame({"number": range(1, customers + 1)}).with_columns(
            account=pl.col("number").cast(pl.String).str.zfill(10),
            read_day=_draw(1, READ_DAYS) + 2,
            size=pl.when(_draw(2, 12) == 0).then(15).otherwise(1) * (50 + _draw(3, 100)),
        )

    def small_files(self) -> list[FileOf]:
        """The files of the small kinds, in the order in which they are loaded."""
        codes = [f"S{number:02}" for number in range(SELLERS)]
        rates = [(name, self.months[0], value) for name, value in STANDING.items()]
        rates += [(name, month, value) for month in self.months for name, value in MONTHLY.items()]
        prices = [
            (day, at, f"3.{hdd + n:03}") for day, hdd in self.hdd.items() for n, at in enumerate(POINTS)
        ]
        normals = [(n, hdd * Month(2001, n).days) for n, hdd in enumerate(HDD_A_DAY, start=1)]
        readings = [(name, self.months[0], choice) for name, choice in RECOMMENDED.items()]
        # Every Seller delivers nothing on the 12th, and more than enough on other days.
        days = [day for day in self.hdd if day >= FIRST.start]
        deliveries = [(code, day, 0 if day.day == 12 else 10**7) for code in codes for day in days]
        everything = (HISTORY[0], "Made up", "standard wbs functional_storage", "rollover cashout")
        return [
            self._small("tariff", "from_month,name,options,methods", [everything]),
            self._small("readings", "reading,from_month,choice", readings),
            self._small("sellers", "seller,name", [(code, f"Made-up Seller {code}") for code in codes]),
            self._small("methods", "seller,from_month,method", [(c, FIRST, "rollover") for c in codes[::2]]),
            self._small("rate-classes", "rate_class,base_ccf_per_day,ccf_per_hdd", [("SC6", "0.8", "0.15")]),
            self._small("weather", "date,hdd", self.hdd.items()),
            self._small("normals", "month,hdd", normals),
            self._small("index-points", "point", [(point,) for point in POINTS]),
            self._small("prices", "date,point,midpoint", prices),
            self._small("rates", "rate,from_month,value", rates),
            self._small("deliveries", "seller,date,dth", deliveries),
            self._small(
                "propane",
                "last_month,cost,sc1_ccf,sc2_ccf,sc5_ccf,sc6_ccf",
                [(PROPANE_ENDS, 250_000, *[40_000_000] * 4)],
            ),
        ]

    def customer_files(self) -> list[FileOf]:
        customers = self.customers.select(
            "account",
            name=pl.format("Made-up customer {}", "number"),
            rate_class=pl.lit("SC6"),
            opened_on=pl.lit(self.months[0].start) - pl.duration(days=_draw(5, 9_000)),
        )
        return [
            ("customers", self._write("customers", customers)),
            ("enrollments", self._enroll(self.customers, FIRST - 12)),
        ]

    def history(self, customers_a_file: int = CUSTOMERS_A_FILE) -> list[Path]:
        """Two years of bills. A file may hold only so many rows, so each has a range of accounts."""
        ranges = enumerate(self.customers.iter_slices(customers_a_file))
        return [self._write(f"history-{number}", self._bills(some, HISTORY)) for number, some in ranges]

    def bills(self, month: Month) -> Path:
        """The bills read in the month, each of which also trues up the month before."""
        return self._write(f"usage-{month}", self._bills(self.customers, [month]))

    def switches(self, month: Month) -> Path:
        """A file of enrollments in which one customer in two hundred changes Seller or option."""
        step = min(200, self.customers.height)
        return self._enroll(self.customers.gather_every(step, month.since(FIRST) % step), month)

    def rebills(self, months: Sequence[Month]) -> Path:
        """One bill each for 1% of the customers, spread evenly over the months."""
        turn = pl.col("number") // 100 % len(months)
        chosen = self.customers.filter(pl.col("number") % 100 == 1)
        bills = pl.concat(self._bills(chosen.filter(turn == at), [each]) for at, each in enumerate(months))
        return self._write("rebills", bills.with_columns(pl.col("ccf") + 17))

    def corrected_rates(self) -> Path:
        """A correction from the first month on, which changes every imbalance and every Balancing Fee."""
        rates = [("factor_of_adjustment", FIRST, "1.0216"), ("balancing_fee", FIRST, "0.0415")]
        return self._small("corrected-rates", "rate,from_month,value", rates)[1]

    def _bills(self, customers: pl.DataFrame, months: Sequence[Month]) -> pl.DataFrame:
        cycles = []
        for month in months:
            for day in range(2, READ_DAYS + 2):
                start, end = (month - 1).start.replace(day=day), month.start.replace(day=day)
                days = (end - start).days
                hdd = sum(self.hdd[start + timedelta(offset)] for offset in range(days))
                cycles.append((day, month.key, start, end, days * 80 + hdd * 15))
        periods = pl.DataFrame(cycles, ["read_day", "month", "start", "end", "typical"], orient="row")
        whim = 90 + (_draw(4, 1_000) * pl.col("month")) % 21
        return (
            customers.join(periods, on="read_day")
            .sort("number", "start")
            .select("account", "start", "end", ccf=pl.col("typical") * pl.col("size") * whim // 1_000_000)
        )

    def _enroll(self, customers: pl.DataFrame, month: Month) -> Path:
        # Squared, so that a few Sellers have most of the customers.
        seller = _draw(month.key, 1_000).pow(2) * SELLERS // 1_000_000
        options = ["standard"] * 7 + ["wbs"] * 2 + ["functional_storage"]
        rows = customers.select(
            "account",
            from_month=pl.lit(str(month)),
            seller="S" + seller.cast(pl.String).str.zfill(2),
            option=_draw(month.key + 1, 10).replace_strict(dict(enumerate(options))),
        )
        return self._write(f"enrollments-{month}", rows)

    def _small(self, kind: str, header: str, rows: Iterable[Sequence[str | int | date | Month]]) -> FileOf:
        path = self.folder / f"{kind}.csv"
        path.write_text("\n".join([header, *(",".join(map(str, row)) for row in rows), ""]))
        return kind, path

    def _write(self, name: str, rows: pl.DataFrame) -> Path:
        path = self.folder / f"{name}.csv"
        rows.write_csv(path)
        return path


MadeUp = SyntheticData  # released name
