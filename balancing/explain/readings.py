"""What each reading decides, and what the leaves say of it."""

from dataclasses import dataclass

from sellers.rules import readings as rule

IMBALANCE_LEAF = "Leaf 153 rev. 12; much the same in leaf 154 rev. 2 and leaf 155 rev. 10"


@dataclass(frozen=True)
class Background:
    question: str
    leaf: str
    quotation: str  # word for word
    silence: str  # what the leaves leave open
    advice: str


BACKGROUND = {
    rule.SPREAD: Background(
        "Meters are read on any day. How much of a bill belongs to each calendar month?",
        IMBALANCE_LEAF,
        "For each month the Company will calculate the difference between the Seller's Standard Service "
        "Option customer's actual usage and the ADCQ multiplied by the number of days in the billing period.",
        "The tariff does not say how a bill that runs across two months is divided.",
        "Spreading by days moves cold months' gas into milder ones, at their prices.",
    ),
    rule.UNBILLED: Background(
        "At a close, about half of the month has no bill yet. What do those days count as until it comes?",
        "",
        "",
        "The tariff is silent: it speaks only of actual usage.",
        "The two choices differ only until the bills come, and going by the weather leaves less to true up.",
    ),
    rule.LATE_BUYOUT: Background(
        "A correction can change a rollover balance after the pool has left rollover. At which month's rate "
        "is that bought out?",
        "Leaf 154 rev. 2; leaf 155 rev. 10",
        "The increment of any such adjustment that results in a particular month's ADCQ being greater than "
        "the MAX ADCQ or less than zero will be carried to a future month.",
        "The tariff is silent on a balance that no future month can repay.",
        "Going back to the first month refunds a misread at the price that it was bought out at.",
    ),
    rule.USAGE_AT: Background(
        "The ADCQ allows for line losses, by the factor of adjustment. Does usage allow for them too?",
        "Leaf 154 rev. 2",
        "monthly ADCQ shall also be multiplied by the Company's factor of adjustment as defined in General "
        "Information Section 12.",
        "The tariff applies the factor to the ADCQ, and does not say whether “actual usage” has it.",
        "At the meter, Sellers are credited with the line losses that they delivered.",
    ),
    rule.FUEL: Background(
        "The cash-out rate includes fuel losses. How does the fraction lost become dollars?",
        "Leaf 153 rev. 12; leaf 155 rev. 10",
        "plus the Company's Adjusted WACOT for such month and fuel losses calculated at 100% load factor.",
        "The tariff gives no formula.",
        "At a $4.0000 index and 4% loss, fuel is $0.1667 grossed up and $0.1600 on the index.",
    ),
}
