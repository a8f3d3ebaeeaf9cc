"""Figures as people read them. Only `whole` and `whole_dth` round: the others show every digit."""

from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction

from sellers.exact import GAS, MONEY, plain, r0

Figure = Decimal | int | str | None
MISSING = "—"


def number(value: Figure, places: int = 0) -> str:
    if value is None or value == "":
        return MISSING
    figure = Decimal(value)
    units, point, decimals = plain(abs(figure), places).partition(".")
    return f"{'−' if figure < 0 else ''}{int(units):,}{point}{decimals}"


def gas(value: Figure) -> str:
    return number(value, GAS)


def whole(value: Figure | Fraction) -> str:
    """To the nearest unit, for sentences and summaries. Workings and exports keep their decimals."""
    return MISSING if value is None or value == "" else number(r0(Fraction(value)))


def dollars(value: Figure, places: int = MONEY) -> str:
    text = number(value, places)
    return text if text == MISSING else "−$" + text[1:] if text.startswith("−") else "$" + text


def price(value: Figure) -> str:
    return dollars(value, 4)


def who_owes(amount: Figure, party: str = "Seller") -> str:
    figure = Decimal(amount or 0)
    return f"{party} owes" if figure > 0 else "Company owes" if figure < 0 else ""


def owed(amount: Figure, party: str = "The Seller") -> str:
    """Who owes what, as a sentence. A positive amount is owed to the Company."""
    figure = Decimal(amount or 0)
    if not figure:
        return "Nothing is owed either way"
    if figure > 0:
        return f"{party} owes the Company {dollars(figure)}"
    return f"The Company owes {'the ' + party[4:] if party.startswith('The ') else party} {dollars(-figure)}"


def whole_dth(value: Decimal) -> str:
    """The size of a volume, for a sentence that gives its direction in words."""
    return f"{whole(abs(value))} Dth" if r0(value) or not value else "under 1 Dth"


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def listed(items: Sequence[str]) -> str:
    """Items as a phrase, such as "a, b and c"."""
    return f"{', '.join(items[:-1])} and {items[-1]}" if len(items) > 1 else "".join(items)
