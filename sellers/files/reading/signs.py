"""The words by which a heading or a cell speaks of a cancel or of another commodity.

Patterns for cells are plain text, since Polars runs them on whole columns.
"""

import re

from sellers.files.reading.grids import GAP

_CANCELS = (
    r"cancel(?:l?ed|l?ation|s)?|canc|cancl|cxl|cxld|cncl|void(?:ed)?|revers(?:al|ed|e)|deleted?"
    r"|withdrawn|superseded"
)
_RECORD = r"bill|record|row|invoice|read|reading|transaction|txn|trans|nomination|entry"
_AND_MORE = rf"(?: ?[-:(/,]| (?:by|on|due|per|and) )[^{GAP}]{{0,60}}"
CANCEL = rf"(?:(?:{_RECORD})[ _-])?(?:{_CANCELS})(?:[ _-](?:{_RECORD})|{_AND_MORE})?"
STANDS = r"re-?bill(?:ed)?|original|orig|bill(?:ed)?|new|active|normal|regular|actual|valid|add|[rob]"
_OTHERS = (
    r"electric(?:ity|al)?|elec|ele|power|water|wtr|wat|sewer|wastewater|irrigation|steam|solar|propane|lpg"
    r"|(?:fuel|heating) oil|oil|diesel|kerosene"
    r"|(?:district |chilled |hot |municipally supplied |reclaimed |potable )+(?:water|steam)"
    r"|potable(?: indoor| outdoor)?"
)
OTHER_COMMODITY = (
    rf"(?:{_OTHERS})(?: (?:billing|usage|use|service|meter|supply|consumption)"
    rf"| ?[-:(] ?[^{GAP}]{{0,40}}| ?\d{{1,2}})?"
)
# Under a heading such as Service, a cell may also only mention one.
MENTIONS_OTHER = (
    r"(?i)\b(?:water|electric(?:ity|al)?|elec|sewer|sewage|wastewater|irrigation|steam|potable)\b"
)
USE_OF_GAS = r"(?i)heat|boiler|generat|cook"
GAS = r"(?i)gas|methane|^(?:g|ng|nat|ngas|rng|cng|lng)$"
YES = rf"(?i)^(?:y|yes|t|true|x|c|v|-?1(?:\.0+)?|✓|{_CANCELS})$"
NO = (
    r"(?i)^(?:n|no|f|false|0+(?:\.0+)?|-+|n/?a|none|null|\\N|active|valid|not cancel+ed"
    r"|0000-00-00|9999-?12-?31|12/31/9999)$"
)
# One search of each line finds the few that are worth cutting into cells.
REMARK = rf"(?i)(?:^|{GAP})\s*(?:{CANCEL}|{OTHER_COMMODITY})\s*(?:$|{GAP})"

CANCEL_HEADING = re.compile(rf"\b(?:{_CANCELS})\b|cancel|(?<!a)void")
CANCEL_FLAG = re.compile(
    rf"(?:(?:is|was|{_RECORD}) ?)*(?:{_CANCELS})(?: ?(?:{_RECORD}|flag|flg|ind|indicator|sw|y n|yn|status))*"
)
ABOUT_CANCELLING = re.compile(
    r"\b(?:fees?|charges?|penalty|policy|terms?|notice|deadline|allowed|can|eligible|period|window|autopay|flow)\b"
    r"|cancell?able"
)
STATUS = re.compile(
    rf"(?:(?:{_RECORD}|billing|usage|delivery|confirmation) ?)*"
    rf"(?:status|stat|state|type|kind|code|action|{_RECORD})(?: code| cd)?"
)
NOTES = re.compile(r"\b(?:notes?|comments?|remarks?|memo|description)\b")
OTHER_MATTER = re.compile(r"\b(?:pay|payment|autopay|paperless|budget|subscription|name|street|city)\b")

COMMODITY_LABEL = r"commodity|fuel(?: type)?|(?:service|utility|meter|energy)(?: type)?|type"
COMMODITY_HEADING = re.compile(
    r"(?!(?:account|bill) ?name)"
    r"(?:commodity|fuel|utility|service|svc|meter|energy|resource|product|usage|bill|account)"
    r"(?: ?(?:type|kind|code|cd|class|category|name|description|source))?|type|type of service"
)
NOT_THE_COMMODITY = re.compile(
    r"\b(?:heat|heating|heater|end use|appliance|equipment|backup|alternate|alt|secondary|other|name|customer"
    r"|street|address|city|town|company|business|industry|sector|site|facility|building|department|shipper|point)\b"
)


def whole(pattern: str) -> str:
    """The pattern for a cell that is this and nothing else."""
    return rf"(?i)^(?:{pattern})$"


def words_of(heading: str) -> str:
    """A heading as lower-case words, without a remark in brackets: "IsCancelled (Y/N)" is "is cancelled"."""
    bare = re.sub(r"(?<=\w)\W*[(\[].*", "", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading))
    return " ".join(re.findall(r"[a-z]+", bare.lower()))


def is_wanted(heading: str) -> bool:
    """Whether every cell of the column will be looked at, so that it is best taken on the first reading."""
    words = words_of(heading)
    return bool(
        CANCEL_HEADING.search(words)
        or COMMODITY_HEADING.fullmatch(words)
        or re.search(r"\b(units?|uom)\b", words)
    )
