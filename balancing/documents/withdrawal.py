"""What a notice of withdrawal says."""

from balancing.documents.content import Content, sentence
from balancing.models import Withdrawal


def withdrawal_content(withdrawal: Withdrawal, number: str) -> Content:
    month = withdrawal.notice.month
    return {
        "title": f"Withdrawal of the ADCQ notice for {month.name}",
        "headline": f"Notice {number} is withdrawn. Do not deliver gas on it.",
        "remark": (
            f"Reason: {sentence(withdrawal.reason)} Any adjustment in it is back in the rollover balance. "
            f"If gas is due in {month.name}, a new notice will say how much."
        ),
        "sections": [],
    }
