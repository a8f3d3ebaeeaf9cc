"""The WBSV leads exactly to the gas bought and remaining."""

from balancing.accounts.storage import wbs_year
from balancing.notices.redetermine import redetermine
from tests.office import text


def terms(year):
    assert year.wbsv + sum(dth for _, dth in year.differences) == year.bought + year.remaining
    return (
        year.wbsv,
        year.before_books,
        year.joined,
        year.left,
        year.redetermined,
        year.bought,
        year.remaining,
    )


def test_the_gas_of_customers_who_moved_or_were_redetermined_is_named(books, signed_in):
    # A customer's WBS gas is a fortieth of its Ccf, for the winter's 151 days. November is before the books.
    books.customer("STAYS", base=4_000, seller="ACME", option="wbs")  # 100 Dth a day, then 200
    books.customer("LEAVES", base=400, seller="ACME", option="wbs")  # 10
    books.customer("JOINS", base=40, seller="ACME", option="wbs", start="2021-01")  # 1
    books.enroll("LEAVES", "2021-01", "ZENITH", "wbs")
    books.settle("2020-12")
    stays = books.customer("STAYS", base=8_000)
    redetermine("A misread", by="boss", account=stays.account)
    books.notice("2021-01")
    acme = books.seller("ACME")
    assert terms(wbs_year(acme)) == (201 * 151, 201 * 30, 31, 310, -3_100, 110 * 31, 201 * 90)
    assert terms(wbs_year(books.seller("ZENITH"))) == (1_510, 300, 310, 0, 0, 0, 900)
    said = text(signed_in("viewer").get(f"/sellers/{acme.pk}/"))
    assert "Gas of customers who have since left +310.0000" in said
    assert "The winter's WBS gas 21,500.0000" in said


def test_a_pool_whose_customers_have_all_left_still_reconciles(books):
    books.customer("A1", base=400, seller="ACME", option="wbs")
    books.enroll("A1", "2020-12")
    books.notice("2020-11")
    books.notice("2020-12")
    assert terms(wbs_year(books.seller("ACME"))) == (0, 0, 0, 300, 0, 0, 300)
