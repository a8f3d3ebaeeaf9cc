"""What an ADCQ notice says."""

from balancing.documents.content import Content, Section, row, section
from balancing.models import Notice, PoolNotice
from sellers.figures import gas, number, price
from sellers.month import plan_months
from sellers.terms import CAPACITY, FUNCTIONAL_STORAGE, WBS

DAILY = ("base_adcq", "adjustment", "adcq", "max_adcq")


def notice_content(notice: Notice, pools: list[PoolNotice], replaces: str) -> Content:
    month, adcq = notice.month, sum(pool.adcq for pool in pools)
    headline = f"Deliver {number(adcq)} Dth to the citygate on each day of {month.name}."
    sections = []
    if pools:
        by_option = {pool.option: pool for pool in pools}
        sections.append(_quantities(notice, pools))
        sections += [_wbs(by_option[WBS])] if WBS in by_option else []
        sections += (
            [_storage(by_option[FUNCTIONAL_STORAGE], notice)] if FUNCTIONAL_STORAGE in by_option else []
        )
        sections.append(_year(notice, pools))
    remark = (
        f"This supersedes notice {replaces} for the whole month. Reason: {notice.reason}" if replaces else ""
    )
    return {
        "title": f"ADCQ notice for {month.name}",
        "headline": headline,
        "remark": remark,
        "sections": sections,
    }


def _quantities(notice: Notice, pools: list[PoolNotice]) -> Section:
    names = ("customers", *DAILY)
    rows = [
        row(
            pool.option_name,
            pool.get_method_display(),
            *(number(getattr(pool, n)) for n in names),
            adcq=pool.pk,
        )
        for pool in pools
    ]
    rows.append(
        row("All options", "", *(number(sum(getattr(p, n) for p in pools)) for n in names), total=True)
    )
    note = f"The MAX ADCQ is the daily pipeline capacity {CAPACITY[notice.capacity]}."
    note += _why_max_is_higher(pools)
    if any(pool.adjustment for pool in pools):
        note += " The adjustment repays the rollover balance of earlier months."
    columns = ("Option", "Method", "Customers", "Base ADCQ", "Adjustment", "ADCQ", "MAX ADCQ")
    return section("Daily quantities, in Dth a day", columns, rows, note, text=2)


def _why_max_is_higher(pools: list[PoolNotice]) -> str:
    """Blank if the MAX ADCQs add up to the highest month of all options together."""
    total = sum(pool.max_adcq for pool in pools)
    highest = max(map(sum, zip(*(pool.year_adcqs for pool in pools), strict=True)))
    if total == highest:
        return ""
    return (
        f" The MAX ADCQ of {number(total)} adds up each option's own highest month. Those are different "
        f"months, so it is above the highest month of all options together, {number(highest)}."
    )


def _wbs(pool: PoolNotice) -> Section:
    rows = [
        row("WBSV, November to March", gas(pool.wbsv), adcq=pool.pk),
        row(f"WBS gas to buy from the Company in {pool.month.name}", gas(pool.wbs_dth)),
    ]
    return section("Winter Bundled Sales", ("Quantity", "Dth"), rows)


def _storage(pool: PoolNotice, notice: Notice) -> Section:
    rows = [
        row("ADCQ", "Dth a day", number(pool.adcq), adcq=pool.pk),
        row(f"MAX ADCQ, {CAPACITY[notice.capacity]}", "Dth a day", number(pool.max_adcq)),
        row("FASC", "Dth", gas(pool.fasc)),
        row("Gas in storage that the Seller must purchase", "Dth", gas(pool.purchase_dth)),
        row("DTRS", "per Dth", price(pool.dtrs)),
        row("DTRP", "per Dth", price(pool.dtrp)),
        row("TCR", "Dth a day", gas(pool.tcr)),
        row("Of the TCR: pipeline", "Dth a day", gas(pool.pipeline_capacity)),
        row("Of the TCR: storage", "Dth a day", gas(pool.storage_capacity)),
        row("Of the TCR: peak shaving", "Dth a day", gas(pool.peaking_capacity)),
    ]
    return section("Functional Storage", ("Item", "Unit", "Figure"), rows, text=2)


def _year(notice: Notice, pools: list[PoolNotice]) -> Section:
    rows = [
        row(
            month.name,
            *(number(pool.year_adcqs[index]) for pool in pools),
            number(sum(p.year_adcqs[index] for p in pools)),
        )
        for index, month in enumerate(plan_months(notice.month.plan_year))
    ]
    maxima = [pool.max_adcq for pool in pools]
    label = "MAX ADCQ: each option's highest month"
    rows.append(row(label, *map(number, maxima), number(sum(maxima)), total=True))
    note = "For this month's customers, before any adjustment. Each month's own notice governs."
    note += _why_max_is_higher(pools)
    columns = ("Month", *(pool.option_name for pool in pools), "All options")
    return section("Base ADCQs through the plan year, in Dth a day", columns, rows, note)
