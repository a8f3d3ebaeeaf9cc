"""The tariff's abbreviations. A page explains the ones that it uses."""

import re

TERMS = {
    "ABLU": "Annual Base Load Usage: the ADSU times the days in the plan year.",
    "ADCQ": "Aggregate Daily Contract Quantity: the gas that a Seller must deliver each day of a month.",
    "ADSU": "Average Daily Summer Usage: a customer's daily use in the billing months June to September.",
    "AHLR": "Annual Heat Load Requirement: a normal year's use less the ABLU.",
    "Ccf": "One hundred cubic feet, as the customer's meter measures gas.",
    "DCQ": "Daily Contract Quantity: one customer's part of the ADCQ.",
    "Dth": "Dekatherm: ten therms, or one million Btu, as gas is measured at the citygate.",
    "DTRP": "Demand Transfer Rate on Purchases: charged on stored gas for customers from sales service.",
    "DTRS": "Demand Transfer Rate on Sales: credited on stored gas sold for customers back on sales service.",
    "FASC": "Functional Annual Storage Capacity: the most that a Seller holds in storage in a year.",
    "HDD": "Heating degree days: how far a day's mean temperature is below 65°F.",
    "MAX ADCQ": "The highest of the plan year's twelve ADCQs.",
    "PDHLR": "Peak-Day Heat Load Requirement: the AHLR times the system's peak-day ratio.",
    "TCR": "Total Capacity Required: the ADSU plus the PDHLR, at the citygate.",
    "WACOT": "Weighted average cost of transportation: the Company's cost of moving a Dth to the citygate.",
    "WBS": "Winter Bundled Sales: a Seller buys part of its winter gas from the Company.",
    "WBSV": "Winter Bundled Sales Volume: the WBS gas that a Seller must buy from November to March.",
}

WORDS = {
    "Aggregation Group": "All of a Seller's customers in a month.",
    "Buyout": "A rollover balance settled in money, when it can no longer be repaid in gas.",
    "Cash-out": "An imbalance settled in money, at the month's cash-out rate.",
    "Citygate": "Where the pipelines hand gas to the Company.",
    "Close": "Posting what is due for a month that has ended, with the true-ups of earlier ones.",
    "Company": "The utility.",
    "Flow month": "The month in which the gas flowed. The close month is the one whose close posted it.",
    "Imbalance": "What a pool's customers used, less what its Seller was told to deliver.",
    "K": "Dth at the citygate for each Ccf at the meter: factor of adjustment × conversion factor ÷ 10.",
    "Notice": "The Company's word to each Seller, ahead of a month, of its ADCQ.",
    "Plan year": "April to March, named by its April.",
    "Pool": "A Seller's customers on one option.",
    "Profile": "A customer's expected daily use in each month of a plan year, in normal weather.",
    "Rollover": "An imbalance repaid in gas, through later months' ADCQs.",
    "Seller": "A third party from whom customers buy their gas.",
    "True-up": "A later posting that brings a closed month up to today's facts.",
}

_USED = re.compile(rf"\b({'|'.join(sorted(TERMS, key=len, reverse=True))})s?\b")


def used_in(text: str) -> dict[str, str]:
    found = set(_USED.findall(text))
    if "MAX ADCQ" in found:
        found.add("ADCQ")
    return {term: meaning for term, meaning in TERMS.items() if term in found}
