"""The tariff's abbreviations, and other terms. A page explains the ones that it uses."""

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
    "MAX ADCQ": "An option's highest base ADCQ in the plan year. A Seller's is the sum over its options.",
    "PDHLR": "Peak-Day Heat Load Requirement: the AHLR times the system's peak-day ratio.",
    "TCR": "Total Capacity Required: the ADSU plus the PDHLR, at the citygate.",
    "WACOT": "Weighted average cost of transportation: the Company's cost of moving a Dth to the citygate.",
    "WBS": "Winter Bundled Sales: a Seller buys part of its winter gas from the Company.",
    "WBSV": "Winter Bundled Sales Volume: the WBS gas that a Seller must buy from November to March.",
}

WORDS = {
    "Adjustment": "In a notice, the Dth a day added to or taken from the base ADCQ to repay rollover gas.",
    "Aggregation Group": "All of a Seller's customers in a month.",
    "Balancing Fee": "What a Standard customer pays on winter use above its summer level.",
    "Base ADCQ": "The gas that the customers are planned to need each day, before any adjustment.",
    "Batch": "What one version of a close posted: 1 is the close itself, and 2 its first revision.",
    "Buyout": "A rollover balance settled in money, when it can no longer be repaid in gas.",
    "Cash-out": "An imbalance settled in money, at the month's cash-out rate.",
    "Citygate": "Where the pipelines hand gas to the Company.",
    "Close": "Posting what is due for a month that has ended, with the true-ups of earlier ones.",
    "Company": "The utility.",
    "Company's method": "How the Company works out a step that the tariff does not spell out.",
    "Doubt": "A warning that an input looks wrong. It is put right, or accepted with a reason.",
    "Exposure": "An estimate of what a Seller would owe if it stopped delivering today.",
    "Factor of adjustment": "The allowance for gas that is lost between the citygate and the meter.",
    "Facts": "The data on file that figures come from: bills, enrollments, weather, prices and rates.",
    "Flow month": "The month in which the gas flowed. The close month is the one whose close posted it.",
    "Frozen": "Fixed for the plan year when first used. Later data changes it only if it is recalculated.",
    "Functional Storage": "An option under which a Seller stores gas in summer, and draws on it in winter.",
    "Imbalance": "What a pool's customers used, less what its Seller was told to deliver.",
    "K": "The Ccf-to-Dth factor, from meter to citygate: factor of adjustment × conversion factor ÷ 10.",
    "Leaf": "A page of the tariff. Each revision of it has a number, such as rev. 12.",
    "Midpoint": "A day's published price of gas at a price point: the middle of that day's trades.",
    "Notice": "The document that tells a Seller its ADCQ, ahead of a month.",
    "Option": "The service that a customer is on: Standard (once Balancing), WBS or Functional Storage.",
    "Peak shaving": "Gas that the Company supplies from its own plant on the coldest days.",
    "Plan year": "April to March, named by its April.",
    "Pool": "A Seller's customers on one option.",
    "Profile": "A customer's expected daily use in each month of a plan year, in normal weather.",
    "Recalculate": "Work out frozen profiles again from the data now on file. The tariff says redetermine.",
    "Rollover": "An imbalance repaid in gas, through later months' ADCQs.",
    "Seller": "A third party from whom customers buy their gas.",
    "Superseded": "Replaced by a later version, which is the current one. It stays on file.",
    "Tariff reading": "The Company's choice on a point where the tariff can be read in two ways.",
    "True-up": "A later posting that brings a closed month up to today's facts.",
}

_IN_NOTICES = (
    "Adjustment",
    "Base ADCQ",
    "Cash-out",
    "Citygate",
    "Functional Storage",
    "Peak shaving",
    "Plan year",
    "Rollover",
)
_USED = re.compile(rf"\b({'|'.join(sorted(TERMS, key=len, reverse=True))})s?\b")


def used_in(text: str) -> dict[str, str]:
    terms = set(_USED.findall(text))
    if "MAX ADCQ" in terms:
        terms.add("ADCQ")
    return {term: meaning for term, meaning in TERMS.items() if term in terms}


def for_a_notice(text: str) -> dict[str, str]:
    """Defines each term in the text, and each abbreviation in those definitions."""
    terms = used_in(text) | {word: WORDS[word] for word in _IN_NOTICES if word.lower() in text.lower()}
    while not (further := used_in(" ".join(terms.values()))).keys() <= terms.keys():
        terms |= further
    return dict(sorted(terms.items(), key=lambda entry: entry[0].lower()))
