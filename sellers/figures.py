"""Figures as people read them. Nothing here rounds: a figure shows every digit that it has."""

from decimal import Decimal

from sellers.exact import GAS, MONEY, plain

Figure = Decimal | int | str | None
MISSING = "—"


def number(value: Figure, places: int = 0) -> str:
    if value is None or value == "":
        return MISSING
    figure = Decimal(value)
    whole, point, decimals = plain(abs(figure), places).partition(".")
    return f"{'−' if figure < 0 else ''}{int(whole):,}{point}{decimals}"


def gas(value: Figure) -> str:
    return number(value, GAS)


def dollars(value: Figure, places: int = MONEY) -> str:
    text = number(value, places)
    return text if text == MISSING else "−$" + text[1:] if text.startswith("−") else "$" + text


def price(value: Figure) -> str:
    return dollars(value, 4)


def who_owes(amount: Figure, party: str = "Seller") -> str:
    figure = Decimal(amount or 0)
    return f"{party} owes" if figure > 0 else "Company owes" if figure < 0 else ""


def owed(amount: Figure, party: str = "The Seller") -> str:
    """A positive amount is owed to the Company."""
    figure = Decimal(amount or 0)
    if not figure:
        return "Nothing is owed either way"
    if figure > 0:
        return f"{party} owes the Company {dollars(figure)}"
    return f"The Company owes {'the ' + party[4:] if party.startswith('The ') else party} {dollars(-figure)}"
