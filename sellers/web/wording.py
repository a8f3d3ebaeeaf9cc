"""Fits a message that commands and pages share to a page."""

import re

from sellers.terms import OPTIONS, RATES

_FILE_NAMES = "|".join((*RATES, *OPTIONS, "agency_agreement_on", "closed_on"))
_ASIDE = re.compile(rf""" \((?:(?:no )?--(?:'[^']*'|"'"|[^)])*|{_FILE_NAMES})\)""")


def without_flags(message: object) -> str:
    """Drops each flag, and each name as files write it, that is in brackets. A page has a field instead."""
    return _ASIDE.sub("", str(message))
