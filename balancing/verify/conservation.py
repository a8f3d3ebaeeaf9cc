"""Follows every billed Ccf of the closed months into one pool, or into none for a stated reason.

It is plain SQL on the tables of facts. It shares no code with the close, on purpose: a fault in the close's
spreading of bills, its pool membership or its reading of past facts cannot also be here.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal

from django.db import connection

from balancing.verify.findings import Finding
from sellers.month import Month
from sellers.planning.batch import map_in_threads

CUSTOMERS_A_QUERY = 32_000
# Not knowing the sizes, PostgreSQL may compare every bill with every customer, or sort them.
PLANNER = {"enable_nestloop": "off", "enable_mergejoin": "off", "enable_sort": "off", "work_mem": "'64MB'"}
DESTINATIONS = {
    "pool": "in Sellers' pools",
    "not_enrolled": "used before any enrollment",
    "sales": "on the Company's sales service",
    "closed": "billed for months after the account closed",
}

# A part of a bill is the step in its running total, rounded half up in stored units.
QUERY = """
WITH months(month, first_day, end_day) AS (VALUES {months}),
bills AS MATERIALIZED (SELECT * FROM ({bills}) AS b WHERE "start" < {end} AND "end" > {start}),
customers AS MATERIALIZED ({customers}),
stays AS MATERIALIZED (
    SELECT customer_id, seller_id, "option", from_month,
        coalesce(lead(from_month) OVER (PARTITION BY customer_id ORDER BY from_month), 999999) AS until_month
    FROM ({enrollments}) AS e
),
periods AS MATERIALIZED (
    SELECT "start", "end", month, first_day, {all_days} AS days,
        CASE WHEN first_day > "start" THEN {days_before} ELSE 0 END AS days_before,
        CASE WHEN end_day < "end" THEN {days_through} ELSE {all_days} END AS days_through,
        (SELECT min(month) FROM months WHERE end_day > "start") AS first_month,
        (SELECT max(month) FROM months WHERE first_day < "end") AS last_month,
        (SELECT max(first_day) FROM months WHERE first_day < "end") AS last_first_day
    FROM (SELECT DISTINCT "start", "end" FROM bills) AS p
    JOIN months ON first_day < "end" AND end_day > "start"
)
SELECT month,
    CASE WHEN s.customer_id IS NULL THEN 'not_enrolled' WHEN s.seller_id IS NULL THEN 'sales'
        WHEN c.closed_on <= first_day THEN 'closed' ELSE 'pool' END,
    s.seller_id, s."option",
    sum((2 * ccf * days_through + days) / (2 * days) - (2 * ccf * days_before + days) / (2 * days)),
    sum(CASE WHEN first_month = last_month AND days_through - days_before = days THEN ccf ELSE 0 END),
    sum(ccf),
    sum(CASE WHEN month = first_month AND b."start" >= {start} AND b."end" <= {end}
        AND last_month < s.until_month AND (c.closed_on IS NULL OR c.closed_on > last_first_day)
        THEN ccf ELSE 0 END),
    sum(CASE WHEN month = first_month OR month = s.from_month THEN ccf ELSE 0 END)
FROM bills AS b
JOIN periods AS p ON p."start" = b."start" AND p."end" = b."end"
LEFT JOIN customers AS c ON c.id = b.customer_id
LEFT JOIN stays AS s ON s.customer_id = b.customer_id AND month >= s.from_month AND month < s.until_month
GROUP BY 1, 2, 3, 4
"""
POSTED = """
SELECT flow_month, seller_id, "option", ccf FROM balancing_imbalance
WHERE reckoning_id IN (SELECT max(id) FROM balancing_reckoning GROUP BY flow_month)
"""


@dataclass(frozen=True)
class BilledGas:
    """The bills of some customers in one month and one place, in stored units."""

    month: int
    destination: str
    seller_id: int | None
    option: str | None
    by_days: int  # the month's part, if bills are spread by days
    least: int  # under any spreading: the bills that lie wholly in the month
    most: int  # and all that touch it
    least_overall: int  # the same two for the pool's closed months together, counting each bill once
    most_overall: int


def billed_gas(months: list[Month], as_of: int) -> list[BilledGas]:
    postgres = connection.vendor == "postgresql"

    def day(value: object) -> str:
        return f"DATE '{value}'" if postgres else f"'{value}'"

    def days_to(end: str) -> str:
        return f'({end} - "start")' if postgres else f'CAST(julianday({end}) - julianday("start") AS integer)'

    common = {
        "months": ", ".join(f"({each.key}, {day(each.start)}, {day(each.end)})" for each in months),
        "start": day(months[0].start),
        "end": day(months[-1].end),
        "all_days": days_to('"end"'),
        "days_before": days_to("first_day"),
        "days_through": days_to("end_day"),
    }
    number, date, text = ("bigint", "date", "text") if postgres else ("integer", "text", "text")
    tables = {
        "bills": ("bill", {"customer_id": number, "start": date, "end": date, "ccf": number}),
        "customers": ("customer", {"id": number, "closed_on": date}),
        "enrollments": (
            "enrollment",
            {"customer_id": number, "seller_id": number, "option": text, "from_month": number},
        ),
    }
    with connection.cursor() as cursor:
        cursor.execute(
            "SELECT max(id) FROM sellers_customer UNION SELECT max(customer_id) FROM sellers_replaced"
        )
        highest = max(last or 0 for (last,) in cursor.fetchall())

    def of_batch(number: int) -> list[BilledGas]:
        low = 1 + number * CUSTOMERS_A_QUERY
        facts = {name: _as_of(*table, as_of, low) for name, table in tables.items()}
        with connection.cursor() as cursor:
            if postgres:
                cursor.execute("; ".join(f"SET {name} = {value}" for name, value in PLANNER.items()))
            try:
                cursor.execute(QUERY.format(**common, **facts))
                return [BilledGas(*row[:4], *map(int, row[4:])) for row in cursor.fetchall()]
            finally:
                if postgres:
                    cursor.execute("; ".join(f"RESET {name}" for name in PLANNER))

    return [row for rows in map_in_threads(of_batch, -(-highest // CUSTOMERS_A_QUERY)) for row in rows]


def by_destination(gas: list[BilledGas]) -> dict[str, Decimal]:
    totals: Counter[str] = Counter()
    for each in gas:
        totals[each.destination] += each.by_days
    return {words: _ccf(totals[name]) for name, words in DESTINATIONS.items() if totals[name]}


def differences(gas: list[BilledGas], *, spread_by_days: bool = True) -> Iterator[Finding]:
    """Compares the bills with the Ccf that each pool was settled on.

    Spread by days, they must be equal. Under any other spreading that keeps a bill's total, a pool must hold
    all of each bill that lies within it, and nothing of a bill that does not touch it.
    """
    with connection.cursor() as cursor:
        cursor.execute("SELECT id, code FROM sellers_seller")
        codes = dict(cursor.fetchall())
        cursor.execute(POSTED)
        posted = cursor.fetchall()
    first = min((row[0] for row in posted), default=0)
    # By pool and month, where None is all the months: the Ccf settled, and the least and most it may be.
    totals: dict[tuple[int | None, str | None, int | None], Counter[str]] = defaultdict(Counter)
    for month, seller, option, ccf in posted:
        for period in (month,) if spread_by_days else (month, None):
            totals[seller, option, period].update(settled=ccf)
    for each in gas:
        if each.destination != "pool":
            continue
        pool = each.seller_id, each.option
        if spread_by_days:
            totals[*pool, each.month].update(least=each.by_days, most=each.by_days)
        else:
            totals[*pool, each.month].update(least=each.least, most=each.most)
            totals[*pool, None].update(least=each.least_overall, most=each.most_overall)
    for (seller, option, month), total in sorted(totals.items(), key=lambda item: str(item[0])):
        least, settled, most = (_ccf(total[name]) for name in ("least", "settled", "most"))
        if not least <= settled <= most:
            when = Month.from_key(month) if month else "all closed months"
            billed = f"{least:,}" if least == most else f"from {least:,} to {most:,}"
            yield Finding(
                f"Bills of {codes.get(seller, seller)} {option} in {when}: they come to {billed} Ccf, "
                f"and the pool was settled on {settled:,}.",
                Month.from_key(month or first) if month or first else None,
            )


def _as_of(model: str, columns: dict[str, str], change: int, low: int) -> str:
    """The SQL for some customers' facts as they stood after a change: those still standing, and the rest."""
    cell = (
        "\"values\"::json ->> '{}'"
        if connection.vendor == "postgresql"
        else "json_extract(\"values\", '$.{}')"
    )
    standing = ", ".join(f'"{name}"' for name in columns)
    earlier = ", ".join(f"CAST({cell.format(name)} AS {kind})" for name, kind in columns.items())
    customer = "id" if model == "customer" else "customer_id"
    some = f"BETWEEN {low} AND {low + CUSTOMERS_A_QUERY - 1}"
    return (
        f"SELECT {standing} FROM sellers_{model} WHERE change_id <= {change} AND {customer} {some} "
        f"UNION ALL SELECT {earlier} FROM sellers_replaced WHERE fact = 'sellers.{model}' "
        f"AND made_by_id <= {change} AND replaced_by_id > {change} AND customer_id {some}"
    )


def _ccf(units: int) -> Decimal:
    return Decimal(units).scaleb(-4)
