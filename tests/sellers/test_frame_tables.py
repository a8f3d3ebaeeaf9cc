import django_tables2 as tables
import polars as pl

from sellers.web.frames import FrameData
from sellers.web.tables import Listing, Table


class Figures(Table):
    name = tables.Column()
    ccf = tables.Column()


def test_a_frame_is_sorted_paged_and_exported_with_ties_in_their_first_order(rf):
    frame = pl.DataFrame({"name": list("abcde"), "ccf": [1, 3, 2, 3, 0]})
    listing = Listing(rf.get("/?sort=-ccf&page=2"), "figures", Figures, FrameData(frame), per_page=2)
    listing.paginate()
    assert ([row.record["name"] for row in listing.page], listing.has_next) == (["c", "a"], True)
    assert [row[0] for row in listing.sheet().rows] == list("bdcae")
