"""Parts that add up: a bill's meters, or a delivery's pipelines and contracts. All of this is our reading.

A frame of parts has the key of the whole, and `name`, `given`, `unit` and `row`. A part with no name is the
whole itself. A whole keeps its named parts as JSON in its own row, so that they share its history.
"""

import polars as pl

WHOLE = ""
FIELDS = pl.Struct({"name": pl.String, "given": pl.Int64, "unit": pl.String, "row": pl.Int64})
COLUMNS = [field.name for field in FIELDS.fields]
SEVERAL = "},{"  # is in the JSON of any whole with more than one part
_NAME = pl.col("name")


def identified(parts: pl.DataFrame) -> pl.DataFrame:
    """Adds `identity`, which is the same however Excel has treated a name's case, spaces and zeros."""
    bare = (
        _NAME.str.to_uppercase()
        .str.replace_all(r"\b0+(\d)|\.0+$|^'", "$1")
        .str.replace_all(" ", "", literal=True)
    )
    names = parts.select(_NAME.unique()).with_columns(identity=bare)
    return parts.drop("identity", strict=False).join(names, on="name", how="left", maintain_order="left")


def unpacked(wholes: pl.DataFrame, key: list[str]) -> pl.DataFrame:
    """The parts of rows that have `given`, `unit`, `row` and `parts`."""
    plain = wholes.filter(pl.col("parts").is_null()).with_columns(name=pl.lit(WHOLE)).select(*key, *COLUMNS)
    if plain.height == wholes.height:
        return plain
    listed = wholes.drop_nulls("parts").select(*key, pl.col("parts").str.json_decode(pl.List(FIELDS)))
    return pl.concat([plain, listed.explode("parts").unnest("parts")])


def as_json() -> pl.Expr:
    """One part's entry in its whole's list; null for a part that is the whole."""
    return pl.when(_NAME != WHOLE).then(pl.struct(COLUMNS).struct.json_encode())


def is_only_part(parts: pl.Expr) -> pl.Expr:
    """Whether a whole's `parts` are this one part and no other, told without decoding them."""
    start = pl.struct(COLUMNS[:-1]).struct.json_encode().str.head(-1)
    return parts.str.starts_with("[" + start + ",") & ~parts.str.contains(SEVERAL, literal=True)


def added_up(parts: pl.DataFrame, key: list[str], *sums: str) -> pl.DataFrame:
    """A row for each whole: its `parts`, the sum of each named column, and its `unit` if it has only one."""
    if "name" not in parts.columns:
        return parts.select(*key, *sums, "unit", parts=pl.lit(None, pl.String))
    parts = parts.with_columns(parts=as_json())
    several = parts.select(pl.struct(key).is_duplicated()).to_series()
    summed = (
        identified(parts.filter(several))
        .sort("identity")
        .group_by(key, maintain_order=True)
        .agg(
            *(pl.when(pl.col(name).count() > 0).then(pl.col(name).sum()) for name in sums),
            pl.when(pl.col("unit").n_unique() == 1).then(pl.col("unit").first()),
            pl.col("parts").str.join(","),
        )
    )
    wholes = pl.concat([parts.filter(~several).select(summed.columns), summed])
    return wholes.with_columns(parts="[" + pl.col("parts") + "]")


def after(current: pl.DataFrame, rows: pl.DataFrame, key: list[str]) -> pl.DataFrame:
    """The parts that stand once `rows`, some of which `cancel`, meet the `current` parts of their keys.

    A named row replaces its own part, or a whole that has none. A row with no name replaces them all.
    """
    standing = rows.filter(~pl.col("cancel")).select(*key, *COLUMNS)
    if current.is_empty():
        return standing
    current, rows, standing = (
        identified(current.filter(_NAME != WHOLE)),
        identified(rows),
        identified(standing),
    )
    current = current.join(rows.filter(_NAME == WHOLE), on=key, how="anti")
    same = [*key, "identity", "given", "unit"]
    return pl.concat(
        [
            current.join(rows, on=[*key, "identity"], how="anti"),
            current.join(
                standing, on=same, how="semi"
            ),  # as it was, so that an identical row changes nothing
            standing.join(current, on=same, how="anti"),
        ]
    ).drop("identity")


def undone(
    before: pl.DataFrame, made: pl.DataFrame, current: pl.DataFrame, key: list[str]
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Takes back a change of `before` into `made`: the parts that would stand, and the keys that prevent it.

    Later changes to other parts stay. One to a part that this change touched is in the way.
    """
    before, made, current = identified(before), identified(made), identified(current)
    place = [*key, "identity"]
    same = [*place, "given", "unit"]
    added, removed = made.join(before, on=same, how="anti"), before.join(made, on=same, how="anti")
    others = current.join(added, on=same, how="anti").join(removed, on=same, how="anti")
    standing = pl.concat([others, removed])
    twice = (pl.len().over(place) > 1) | ((_NAME == WHOLE) & (pl.len().over(key) > 1))
    in_the_way = [added.join(current, on=same, how="anti"), standing.filter(twice)]
    return standing.drop("identity"), pl.concat(each.select(key) for each in in_the_way).unique()
