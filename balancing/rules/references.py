"""When two references name the same payment or security. This is our own reading."""

import re
import unicodedata
from datetime import date
from decimal import Decimal
from typing import NamedTuple

DAYS_APART = 7  # a check's own date, its receipt and its deposit all lie within this
_FILLERS = {"check", "cheque", "chk", "chq", "ck", "no", "nr", "num", "number", "ref", "reference"}
_MEANS = {"ach", "dep", "deposit", "eft", "payment", "pmt", "pymt", "transfer", "wire"}


class Paid(NamedTuple):
    reference: str
    date: date
    amount: Decimal


def essence(reference: str, without: set[str] = _FILLERS) -> str:
    """The same for "Check #001042", "CHK 1042" and "1,042"."""
    text = unicodedata.normalize("NFKC", reference).casefold()
    words = re.findall(r"\d+|[^\W\d_]+", re.sub(r"(?<=\d),(?=\d{3}\b)|(?<=\d)\.0$", "", text))
    telling = [word for word in words if word not in without] or words or [text]
    return "".join(f" {word.lstrip('0')} " if word.isdigit() else word for word in telling).strip()


def core(reference: str) -> str:
    """A reference without the means of payment, or the breaks between numbers."""
    return essence(reference, _FILLERS | _MEANS).replace(" ", "")


def is_same_reference(one: str, other: str) -> bool:
    return essence(one) == essence(other)


def is_same_payment(one: Paid, other: Paid) -> bool:
    """Whether two of a Seller's payments are one.

    "Wire 1042" is the same as "1042" only for the same amount at about the same time.
    """
    if is_same_reference(one.reference, other.reference):
        return True
    return core(one.reference) == core(other.reference) and look_alike(one, other)


def look_alike(one: Paid, other: Paid) -> bool:
    """Whether two payments are of one amount at about the same time.

    They may be one payment with a slip in its reference, or two instalments. Only a person can tell.
    """
    return one.amount == other.amount and abs((one.date - other.date).days) <= DAYS_APART
