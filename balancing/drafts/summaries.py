"""A draft's figures as previews and dry runs show them. Exact figures are text."""

from typing import TypedDict


class LineSummary(TypedDict):
    seller: int
    option_name: str
    kind: str
    flag: str
    reason: str
    flow_month: str
    dth: str
    rate: str | None
    amount: str


class FeeSummary(TypedDict):
    fee: str
    true_up: bool
    lines: int
    ccf: str
    amount: str


class PoolSummary(TypedDict):
    seller: int
    option: str
    option_name: str
    method: str
    customers: int
    year_adcqs: list[int]
    base_adcq: int
    adjustment: int
    adcq: int
    max_adcq: int
    wbsv: str
    wbs_dth: str
    tcr: str
    pipeline_capacity: str
    storage_capacity: str
    peaking_capacity: str
    fasc: str
    purchase_dth: str


class Summary(TypedDict, total=False):
    """A draft's figures, for a preview. A close has `lines` and `fees`, and a notice `pools`."""

    lines: list[LineSummary]
    fees: list[FeeSummary]
    pools: list[PoolSummary]
