"""Columns that a kind does not use, but that change what a row means: a cancel, or another commodity.

One that plainly says so is acted on. One that only may is a question, which `--ignore` always answers.
"""

import re

import polars as pl

from sellers.figures import counted
from sellers.files.columns import match_key, spellings
from sellers.files.faults import Cause, about_column, quoted, shown, unreadable
from sellers.files.reading import signs
from sellers.files.reading.grids import GAP
from sellers.files.reading.text_table import SPACE, TextTable

NOT_GAS = "The row is not for natural gas"


def apply(table: TextTable) -> None:
    """Marks the rows that are cancelled, and takes out those that are not for gas."""
    remarks = _remarks(table)
    if table.kind.is_for_gas:
        _refuse_other_commodity_in_title(table)
        _leave_out_other_commodities(table, remarks)
    _read_action_as_flag(table)
    doubtful: dict[str, pl.DataFrame] = {}
    for at, heading in table.unused().items():
        words = signs.words_of(heading)
        if signs.CANCEL_HEADING.search(words) and not signs.ABOUT_CANCELLING.search(words):
            cells = _cells(table, at).filter(~pl.col("cell").str.contains(signs.NO))
            plain = bool(signs.CANCEL_FLAG.fullmatch(words)) and cells["cell"].str.contains(signs.YES).all()
        elif signs.OTHER_MATTER.search(words):
            continue
        else:
            cells = remarks.filter(pl.col("at") == at, pl.col("cell").str.contains(signs.whole(signs.CANCEL)))
            # "Cancel/Rebill" may be the type of the row that stands.
            plain = (
                bool(signs.STATUS.fullmatch(words))
                and not cells["cell"].str.contains(r"(?i)re-?bill\b").any()
            )
        if cells.height and plain and table.kind.figure_column:
            _mark(table, cells["row"], heading)
        elif cells.height:
            doubtful[heading] = cells
    for heading, cells in doubtful.items():
        _ask_about_cancels(table, heading, cells)


def _remarks(table: TextTable) -> pl.DataFrame:
    """`row`, `at` and `cell` of each cell that is a word for a cancel or for another commodity."""
    lines = table.remarks
    if lines.height:
        lines = lines.join(table.text.select("row"), on="row", how="semi")
    cells = lines.select("row", cell=pl.col("line").str.split(GAP))
    cells = cells.with_columns(at=pl.int_ranges(pl.col("cell").list.len())).explode("at", "cell")
    cells = cells.with_columns(pl.col("cell").str.strip_chars(SPACE))
    return cells.filter(pl.col("cell").str.contains(signs.whole(f"{signs.CANCEL}|{signs.OTHER_COMMODITY}")))


def _cells(table: TextTable, at: int) -> pl.DataFrame:
    return table.text.select("row", cell=table.unused_cells(at).to_series()).drop_nulls()


def _read_action_as_flag(table: TextTable) -> None:
    """Marks the rows that the action column cancels.

    An action column may be a status or, if the clerk says so, a flag or a date of cancellation.
    """
    if not table.has("action"):
        return
    words, cell = signs.words_of(table.heading("action")), pl.col("action")
    if signs.CANCEL_HEADING.search(words):
        stands = cell.str.contains(signs.NO) | cell.str.contains(signs.whole(signs.STANDS))
        marked = pl.when(cell.str.starts_with("#")).then(cell).when(~stands)  # an error is neither
        table.text = table.text.with_columns(action=marked.then(pl.lit("cancel")))
    elif signs.NOTES.search(words):
        noted = pl.when(cell.str.contains(signs.whole(signs.CANCEL)))
        table.text = table.text.with_columns(action=noted.then(pl.lit("cancel")))
    elif "status" not in words:
        return
    if table.kind.figure_column:
        table.marked_cancelled.update(table.text["row"].filter(table.cancels))


def _mark(table: TextTable, rows: pl.Series, heading: str) -> None:
    marked = table.text["row"].is_in(rows.implode()) & ~table.cancels
    if marked.any():
        table.marked_cancelled.update(table.text["row"].filter(marked))
        table.cancels |= marked
        table.report.note(
            f"The column '{shown(heading)}' marks {counted(int(marked.sum()), 'row')} as cancelled."
        )


def _ask_about_cancels(table: TextTable, heading: str, cells: pl.DataFrame) -> None:
    cancels = table.cancels
    if figure := table.kind.figure_column:
        cancels = cancels | table.text[figure].str.contains(r"^[-(]|-$").fill_null(False)
    standing = table.text["row"].filter(~cancels)
    for row, cell in (
        cells.filter(pl.col("row").is_in(standing.implode())).head(1).select("row", "cell").rows()
    ):
        message = f"The column '{shown(heading)}' may mark rows as cancelled (row {row}: '{shown(cell)}')."
        remedy = "Remove those rows"
        if table.kind.cancellable and not table.has("action") and _would_do_as_action(table, heading):
            remedy = f"If they withdraw rows, take it as the action (--column {quoted(f'action={heading}')})"
        raise about_column(heading, message, remedy)


def _would_do_as_action(table: TextTable, heading: str) -> bool:
    words = signs.words_of(heading)
    if signs.CANCEL_HEADING.search(words) or signs.NOTES.search(words):
        return True
    known = spellings(table.column("action").words)
    return all(
        match_key(cell) in known
        for cell in _cells(table, table.header.headings.index(heading))["cell"].unique()
    )


def _refuse_other_commodity_in_title(table: TextTable) -> None:
    for title in table.titles:
        if re.fullmatch(rf"(?i)\W*(?:{signs.COMMODITY_LABEL})\W+(?:{signs.OTHER_COMMODITY})\W*", title):
            remedy = "Load the file for gas. If this is it, correct that line."
            raise unreadable(f"The file is not for natural gas: it says '{shown(title)}'.", remedy)


def _leave_out_other_commodities(table: TextTable, remarks: pl.DataFrame) -> None:
    columns = dict(table.unused())
    if table.has("meter"):  # a meter may be called Water
        columns[table.header.places["meter"]] = table.heading("meter")
    for at, heading in columns.items():
        words = signs.words_of(heading)
        cells = remarks.filter(
            pl.col("at") == at, pl.col("cell").str.contains(signs.whole(signs.OTHER_COMMODITY))
        )
        cells = cells.join(table.text.select("row"), on="row", how="semi")
        plain = signs.COMMODITY_HEADING.fullmatch(words)
        if plain and cells.height:
            _leave_out(table, heading, cells)
        elif cells.height and table.kind.adds_up and not signs.NOT_THE_COMMODITY.search(words):
            _ask_about_commodity(heading, cells)
        if plain and at in table.unused():
            _look_for_mentions(table, at, heading)
            _look_for_codes(table, at, heading, words)


def _look_for_mentions(table: TextTable, at: int, heading: str) -> None:
    """Looks for cells that mention another commodity.

    Such as "Residential Water Service". With no gas beside it, it may only be a company's name.
    """
    cells = _cells(table, at)
    texts = cells["cell"].unique()
    gas = texts.str.contains(signs.GAS)
    others = texts.filter(
        texts.str.contains(signs.MENTIONS_OTHER) & ~gas & ~texts.str.contains(signs.USE_OF_GAS)
    )
    others = others.filter(~others.str.contains(signs.whole(signs.OTHER_COMMODITY)))  # dealt with already
    if len(others) and gas.any():
        _leave_out(table, heading, cells.filter(pl.col("cell").is_in(others.implode())))
    elif len(others) and table.kind.adds_up:
        _ask_about_commodity(heading, cells.filter(pl.col("cell").is_in(others.implode())))


def _look_for_codes(table: TextTable, at: int, heading: str, words: str) -> None:
    """Looks for codes that may stand for a commodity.

    Single letters, such as G and W, and whatever else a column called Commodity may hold.
    """
    sample = {cell.upper() for cell in table.header.sample(at)}
    if "commodity" not in words and not (sample and sample <= set("GEWS") and sample & set("GEW")):
        return
    cells = _cells(table, at)
    texts = cells["cell"].unique()
    gas = cells["cell"].is_in(texts.filter(texts.str.contains(signs.GAS)).implode())
    if not gas.all() and (gas.any() or "commodity" in words or cells["cell"].is_in(["E", "W"]).all()):
        if gas.any() and cells.filter(~gas)["cell"].str.contains("(?i)^[EWS]$").all():
            _leave_out(table, heading, cells.filter(~gas))
        elif not cells["cell"].str.contains(r"[$.]\d").any():  # figures would be a commodity charge
            _ask_about_commodity(heading, cells.filter(~gas))


def _ask_about_commodity(heading: str, cells: pl.DataFrame) -> None:
    row, cell = cells.select("row", "cell").row(0)
    message = f"The column '{shown(heading)}' may say that rows are not for gas (row {row}: '{shown(cell)}')."
    raise about_column(heading, message, "Remove those rows")


def _leave_out(table: TextTable, heading: str, cells: pl.DataFrame) -> None:
    if cells.height == table.text.height:
        remedy = f"Load the file for gas, or say that the column is harmless (--ignore {quoted(heading)})."
        table.faults.add(Cause(NOT_GAS, remedy), heading, cells, pl.col("cell"))
        table.report.ignorable.append(heading)
        return
    table.leave_out(cells["row"])
    table.report.skipped += cells.height
    table.report.ignorable.append(heading)
    kinds = ", ".join(shown(cell) for cell in cells["cell"].unique().sort().head(5))
    table.report.warnings.append(
        f"Left out: {counted(cells.height, 'row')} not for gas, going by the column '{shown(heading)}' "
        f"({kinds}; the first is row {cells['row'][0]})."
    )
