"""The audit of the books. See docs/audit.md.

The seals show that no record was altered. `records` checks the stored records against each other,
`recomputed` works every closed month out again, and `conservation` follows the gas from the bills in SQL.
"""

import logging
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from functools import partial

from balancing import books, seals
from balancing.closing import months as closing_months
from balancing.models import Seal
from balancing.seals import checking
from balancing.verify import conservation, recomputed, records
from balancing.verify.findings import RESTORE, Finding
from sellers import facts
from sellers.month import Month
from sellers.rules.readings import SPREAD, WEATHER
from sellers.tariff import Tariff

log = logging.getLogger(__name__)


@dataclass
class Verdict:
    closed: list[Month] = field(default_factory=list)
    differences: list[str] = field(default_factory=list)  # each names the record, then the remedy
    awaiting_true_up: list[Month] = field(default_factory=list)
    seal: Seal | None = None  # the latest
    billed_ccf: dict[str, Decimal] = field(default_factory=dict)  # of the closed months, by where it went


def verify(seals_kept: Sequence[str] = ()) -> Verdict:
    """Audits the books. `seals_kept` are seals noted elsewhere, each of which must still be in the chain.

    The facts are taken as the last close took them: what came later is no fault, but its next true-up.
    """
    while True:
        last_act = books.last_act()
        verdict = _audit(seals_kept)
        if (books.last_act(), seals.latest_seal()) == (last_act, verdict.seal):
            return verdict  # or else something was posted meanwhile


def _audit(seals_kept: Sequence[str]) -> Verdict:
    verdict = Verdict(books.closed_months(), seal=seals.latest_seal())
    altered = [Finding(message) for message in (*checking.missing_seals(seals_kept), *checking.alterations())]
    findings = [
        *altered,
        *_attempt("The notices", records.notices),
        *_attempt("The ledger's lines", records.ledger_lines),
        *_attempt("The statements", records.statements),
        *_attempt("The fees' totals", records.fee_sums),
        *_attempt("The customer detail", records.customer_detail),
    ]
    last = books.last_close()
    if last:

        def follow_the_gas() -> Iterable[Finding]:
            gas = conservation.billed_gas(verdict.closed, last.as_of)
            choices = Tariff(last.as_of).dated_choices(SPREAD)
            by_days = all(choice != WEATHER for month, choice in choices.items() if month <= last.month)
            verdict.billed_ccf = conservation.by_destination(gas)
            return conservation.differences(gas, spread_by_days=by_days)

        findings += _attempt("The closed months", partial(recomputed.differences, last, verdict.closed))
        findings += _attempt("The bills", follow_the_gas)
        if not altered:
            verdict.awaiting_true_up = closing_months.awaiting_true_up(facts.latest_change())
    for finding in findings:
        # A revision on altered records would post the alteration, so then only a backup will do.
        remedy = finding.remedy(last.month) if last and not altered else RESTORE
        verdict.differences.append(f"{finding.message} {remedy}")
    return verdict


def _attempt(subject: str, check: Callable[[], Iterable[Finding]]) -> list[Finding]:
    """Runs a check, and reports its crash as a finding.

    An altered record can break a check in any way, and that must not hide what the others found.
    """
    findings: list[Finding] = []
    try:
        findings.extend(check())
    except Exception as error:
        log.info("%s could not be checked", subject, exc_info=True)
        findings.append(Finding(f"{subject} could not be checked ({type(error).__name__}: {error})."))
    return findings
