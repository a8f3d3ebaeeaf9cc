"""Rollover balances brought into Citygate."""

from dataclasses import replace

from balancing.files.deliveries import DTH
from balancing.models import OpeningBalance
from sellers.files.kinds import shared
from sellers.files.kinds.base import ACTION
from sellers.files.kinds.resources import SmallKind


class OpeningBalances(SmallKind):
    name, label, model = "opening-balances", "Opening rollover balances", OpeningBalance
    about = "The rollover balance that each pool brings into Citygate."
    adds_up = True
    columns = (
        shared.SELLER,
        replace(shared.OPTION, key=True),
        replace(DTH, about="positive is gas that the Seller owes"),
        ACTION,
    )
