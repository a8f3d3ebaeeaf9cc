"""Previews of a month whose turn has not come, or is long past."""

from balancing.runs.previews import Preview

OUT_OF_ORDER = ("close_order", "notice_order")


def unless_out_of_order(preview: Preview | None) -> Preview | None:
    """The preview, or only the problem of order if its month is not next.

    The figures would skip months, and other remedies would be wasted.
    """
    order = [each for each in preview.problems if each.code in OUT_OF_ORDER] if preview else []
    return Preview(order, [], "", None) if order else preview
