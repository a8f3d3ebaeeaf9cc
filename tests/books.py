"""Made-up books with round figures, for telling accounting stories.

    def test_something(books):
        books.customer("A1", base=10_000, seller="ACME")  # 1,000 Dth a day
        books.notice("2021-01")
        books.bill("A1", "2021-01", ccf=345_000)
        books.close("2021-01")
        assert books.ledger() == [("2021-01", "ACME", "cashout", 3_500, 17_500)]

From April 2020 a revision offers every option and method. Ten Ccf make one Dth, and every day's weather is
normal. The rates are those below, so a cash-out costs $5 a Dth. `books.open(first, last)` moves the months
that have rates and prices; by default they are April 2020 to June 2021.
"""

import csv
import io
from datetime import date, timedelta
from decimal import Decimal

from django.core.management import call_command
from django.utils import timezone

from balancing.drafts.scope import CLOSE, NOTICE, Request
from balancing.models import (
    CustomerFee,
    Imbalance,
    IndexPoint,
    LedgerLine,
    OpeningBalance,
    PoolNotice,
    Price,
    PropanePeriod,
    Schedule,
)
from balancing.runs import steps
from sellers import facts
from sellers.facts.editing import as_frame
from sellers.models import (
    Bill,
    Customer,
    Enrollment,
    MethodElection,
    Normal,
    Rate,
    RateClass,
    Revision,
    Seller,
    Weather,
)
from sellers.month import Month

HDD_A_DAY = {1: 30, 2: 30, 3: 20, 4: 10, 5: 0, 6: 0, 7: 0, 8: 0, 9: 0, 10: 10, 11: 20, 12: 30}
POINT, MIDPOINT = "Made-up Hub", 4
MONTHLY = {"conversion_factor": 1, "wacot": 1, "fuel_loss": 0, "wbs_price": 6, "storage_gas_price": 3}
STANDING = {
    "factor_of_adjustment": 1,
    "storage_share": "0.25",
    "peaking_share": "0.05",
    "peak_day_ratio": "0.01",
    "dtrp": "0.5",
    "dtrs": "0.2",
    "balancing_fee": 0,
}


def month(text):
    return text if isinstance(text, Month) else Month.parse(text)


def day(text):
    return date.fromisoformat(text) if isinstance(text, str) else text


def days_of(first, last=None):
    start, end = month(first).start, month(last or first).end
    return [start + timedelta(offset) for offset in range((end - start).days)]


def command(*arguments):
    """Runs a `citygate` command in this process and returns what it printed."""
    output = io.StringIO()
    call_command(*map(str, arguments), stdout=output)
    return output.getvalue()


def report(name, *options):
    return list(csv.DictReader(io.StringIO(command("report", name, *options).lstrip("\ufeff"))))


def let_the_schedule_catch_up(**more):
    """As a supervisor would, after a first notice for a month long past."""
    Schedule.objects.update_or_create(id=1, defaults={"catch_up_allowed_at": timezone.now(), **more})


class Books:
    # Facts

    def open(self, first="2020-04", last="2021-06", without=()):
        """Everything but Sellers, customers and weather. `without` names rates to leave out."""
        months = month(first).through(month(last))
        self.put(RateClass(code="home", base_ccf_per_day=1, ccf_per_hdd=Decimal("0.1")))
        self.put(*(Normal(month=n, hdd=hdd * Month(2001, n).days) for n, hdd in HDD_A_DAY.items()))
        self.put(IndexPoint(point=POINT))
        self.put(*(Price(date=each, point=POINT, midpoint=MIDPOINT) for each in days_of(first, last)))
        dated = [(name, months[0], value) for name, value in STANDING.items()]
        dated += [(name, each, value) for each in months for name, value in MONTHLY.items()]
        self.put(*(Rate(name=n, from_month=m, value=Decimal(v)) for n, m, v in dated if n not in without))
        self.revision("2020-04", "standard wbs functional_storage", "rollover cashout")
        return self

    def put(self, *rows):
        """Records facts of one kind as one change."""
        model = type(rows[0])
        return facts.record(facts.compare(model, as_frame(model, rows)), by="clerk")

    def withdraw(self, model, **where):
        rows = list(model.objects.filter(**where))
        assert rows, "nothing to withdraw"
        return facts.record(facts.compare(model, cancels=as_frame(model, rows)), by="clerk")

    def revision(self, start, options, methods):
        self.put(Revision(from_month=month(start), name="Made up", options=options, methods=methods))

    def rates(self, start, **values):
        self.put(*(Rate(name=n, from_month=month(start), value=Decimal(v)) for n, v in values.items()))

    def prices(self, of, midpoint, point=POINT):
        self.put(*(Price(date=each, point=point, midpoint=Decimal(midpoint)) for each in days_of(of)))

    def weather(self, first, last=None, hdd=None):
        """Normal weather, unless `hdd` gives each day's."""
        days = days_of(first, last)
        self.put(*(Weather(date=each, hdd=HDD_A_DAY[each.month] if hdd is None else hdd) for each in days))

    def propane(self, last, cost, ccf):
        classes = dict.fromkeys(("sc1_ccf", "sc2_ccf", "sc5_ccf", "sc6_ccf"), Decimal(ccf) / 4)
        self.put(PropanePeriod(last_month=month(last), cost=Decimal(cost), **classes))

    def seller(self, code):
        if not Seller.objects.filter(code=code).exists():
            self.put(Seller(code=code, name=f"{code.title()} Energy"))
        return Seller.objects.get(code=code)

    def elect(self, seller, method, start="1999-02"):
        self.put(MethodElection(seller=self.seller(seller), from_month=month(start), method=method))

    def opening_balance(self, seller, dth, option="standard"):
        self.put(OpeningBalance(seller=self.seller(seller), option=option, dth=Decimal(dth)))

    def customer(self, account, base=None, heat=0, seller=None, option="standard", start="1999-02", **dates):
        """`base` Ccf a day and `heat` Ccf a degree day are its own defaults. A `seller` enrolls it."""
        own = {} if base is None else {"base_ccf_per_day": Decimal(base), "ccf_per_hdd": Decimal(heat)}
        dates = {name: day(value) for name, value in dates.items()}
        home = RateClass.objects.get(code="home")
        self.put(Customer(account=account, name=f"Made-up {account}", rate_class=home, **own, **dates))
        if seller:
            self.enroll(account, start, seller, option)
        return Customer.objects.get(account=account)

    def redate(self, account, **dates):
        """Sets `opened_on` or `closed_on`."""
        customer = Customer.objects.get(account=account)
        for name, value in dates.items():
            setattr(customer, name, day(value))
        self.put(customer)

    def enroll(self, account, start, seller=None, option="standard", **more):
        """With no Seller, back to the Company's sales service."""
        pool = {"seller": self.seller(seller), "option": option} if seller else {"option": "sales"}
        customer = Customer.objects.get(account=account)
        self.put(Enrollment(customer=customer, from_month=month(start), **pool, **more))

    def bill(self, account, start, end=None, *, ccf):
        """From one date to another, or for one calendar month."""
        start, end = (day(start), day(end)) if end else (month(start).start, month(start).end)
        customer = Customer.objects.get(account=account)
        self.put(Bill(customer=customer, start=start, end=end, ccf=Decimal(ccf)))

    def history(self, account, first, last, ccf_a_day):
        """A bill for each calendar month. `ccf_a_day` is a function of the month."""
        customer, months = Customer.objects.get(account=account), month(first).through(month(last))
        self.put(
            *(Bill(customer=customer, start=m.start, end=m.end, ccf=ccf_a_day(m) * m.days) for m in months)
        )

    # Work

    def request(self, kind, of, today=None, by="clerk", **more):
        """By default a notice is asked for just before its month, and a close just after."""
        of = month(of)
        timely = of.start - timedelta(10) if kind == NOTICE else of.end + timedelta(5)
        return Request(kind, of, day(today) or timely, by, **more)

    def notice(self, of, **more):
        return steps.run(self.request(NOTICE, of, **more))

    def close(self, of, **more):
        return steps.run(self.request(CLOSE, of, **more))

    def draft(self, kind, of, **more):
        return steps.draft(self.request(kind, of, **more))

    def settle(self, first, last=None):
        """Issues and closes each month in turn."""
        for each in month(first).through(month(last or first)):
            self.notice(each)
            self.close(each)

    # Results

    def pool(self, of, seller="ACME", option="standard"):
        return PoolNotice.objects.standing().get(month=month(of), seller__code=seller, option=option)

    def imbalance(self, of, seller="ACME", option="standard"):
        return Imbalance.objects.current().get(flow_month=month(of), seller__code=seller, option=option)

    def ledger(self, close=None, **where):
        """(flow month, Seller, kind, Dth, amount) of each line, or of those that one close posted."""
        lines = LedgerLine.objects.filter(**where, **({"close_month": month(close)} if close else {}))
        lines = lines.order_by("close_month", "flow_month", "seller__code", "option", "kind", "id")
        return [(str(m), *rest) for m, *rest in lines.values_list("flow_month", "seller__code", *_LINE)]

    def fees(self, close=None):
        """(flow month, account, kind, Ccf, amount), likewise."""
        lines = CustomerFee.objects.filter(**({"close_month": month(close)} if close else {}))
        lines = lines.order_by("close_month", "flow_month", "customer__account", "kind")
        return [(str(m), *rest) for m, *rest in lines.values_list("flow_month", "customer__account", *_FEE)]


_LINE, _FEE = ("kind", "dth", "amount"), ("kind", "ccf", "amount")
