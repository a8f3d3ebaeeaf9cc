from datetime import date
from decimal import Decimal

import pytest

from balancing.models import OpeningBalance, Price
from sellers.models import Customer, Enrollment, MethodElection, Normal, Rate, Revision, Seller, Weather
from sellers.month import Month

pytestmark = pytest.mark.usefixtures("known")

PROPANE = "last_month,cost,sc1_ccf,sc2_ccf,sc5_ccf,sc6_ccf,action\n"


def prices():
    return [
        f"{p.date:%d} {p.point} {p.midpoint.normalize()}" for p in Price.objects.order_by("date", "point")
    ]


def test_an_absent_column_keeps_its_values_and_a_blank_clears_them(load):
    load("customers", "account,name,rate_class,opened_on,closed_on\n456,Two,home,2020-01-05,2024-03-01\n")
    load("customers", "account,name,rate_class,closed_on\n456,Second,HOME,NULL\n")
    customer = Customer.objects.get(account="456")
    assert (customer.name, customer.opened_on, customer.closed_on) == ("Second", date(2020, 1, 5), None)
    load("sellers", "seller,name,email\nNORTH,North Gas,desk@example.com\n")
    load("sellers", "seller,name\nNORTH,North\n")
    assert Seller.objects.get(code="NORTH").email == "desk@example.com"


def test_options_and_methods_go_by_their_usual_names(load):
    load(
        "enrollments",
        "Account,Effective Date,ESCO,Service,Agency Agreement\n"
        "456,4/1/2024,north,Winter Bundled Sales,3/5/2024\n"
        "A-7,Apr-24,North Gas,Balancing,\n00123,202404,,Sales,\n",
    )
    assert list(
        Enrollment.objects.order_by("row").values_list("seller__code", "option", "agency_agreement_on")
    ) == [
        ("NORTH", "wbs", date(2024, 3, 5)),
        ("NORTH", "standard", None),
        (None, "sales", None),
    ]
    load("methods", "seller,from_month,method\nNORTH,2024-04,Cash-out\n")
    assert MethodElection.objects.get().method == "cashout"
    load("methods", "seller,from_month,method,action\nNORTH,2024-04,,cancel\n")
    assert not MethodElection.objects.exists()


def test_a_revision_takes_defaults_and_lists_in_words(load):
    load(
        "tariff",
        "from_month,name,options,methods,agency_agreement\n"
        '2030-01,New,"Standard, Winter Bundled Sales",Cash out,Y\n',
    )
    new = Revision.objects.get(from_month=Month(2030, 1))
    assert (new.options, new.methods, new.capacity, new.agency_agreement) == (
        "standard wbs",
        "cashout",
        "obtained",
        "yes",
    )
    assert load("tariff", "from_month,name,options,methods,action\n2030-01,,,,cancel\n").cancelled == 1


def test_rates_take_signs_and_names(load):
    load("rates", "Rate,Month,Value\nFuel loss,Jan 2024,4%\nAdjusted WACOT,Jan 2024,($0.65)\n")
    assert dict(Rate.objects.values_list("name", "value")) == {
        "fuel_loss": Decimal("0.04"),
        "wacot": Decimal("-0.65"),
    }


def test_an_opening_balance_in_brackets_is_negative(load):
    load("opening-balances", "seller,option,dth\nNORTH,wbs,(12.5)\n")
    assert OpeningBalance.objects.get().dth == Decimal("-12.5")


@pytest.mark.parametrize(
    ("kind", "content", "cause"),
    [
        ("sellers", "seller,name,email\nX,X Gas,nowhere\n", "valid email address (row 2, column email"),
        ("sellers", "seller,name,action\nNORTH,North Gas,cancel\n", "cannot be cancelled"),
        ("sellers", f"seller,name\nX,{'x' * 201}\n", "longer than 200 characters"),
        ("sellers", "seller,name\nX,\x1b[1mX Gas\n", "unprintable"),
        ("rate-classes", "rate_class,base_ccf_per_day,ccf_per_hdd\nshop,-1,1\n", "must be from 0"),
        ("customers", "account,name,rate_class\n9,Nine,shop\n", "rate class is not on file"),
        (
            "customers",
            "account,name,rate_class,opened_on,closed_on\n9,N,home,2/1/24,1/1/24\n",
            "close before it opens",
        ),
        ("enrollments", "account,from_month,seller,option\n456,2024-04,,wbs\n", "The Seller is blank"),
        ("enrollments", "account,from_month,seller,option\n456,2024-04,NORTH,sales\n", "has no Seller"),
        ("enrollments", "account,from_month,seller,option\n456,2024-04-15,NORTH,wbs\n", "middle of a month"),
        ("methods", "seller,from_month,method\nSOUTH,2024-04,rollover\n", "Seller is not on file"),
        ("rates", "rate,from_month,value\nfuel_loss,2024-01,4\n", "must be from 0 to 0.99"),
        ("rates", "rate,from_month,value\nwacot,2024-01,4%\n", "takes no % sign"),
        ("rates", "rate,from_month,value\nwacot,2024-01,\n", "blank"),
        ("rates", "rate,month,value\nwacot,Jan 2024,1\nFuel loss,Jan 2024,\n", "blank (row 3"),
        ("rates", "rate,month,value (%)\nfuel_loss,2024-01,0.5\n", "a unit that is not taken"),
        ("deliveries", "seller,date,volume,unit\nNORTH,2024-01-01,5,heaps\n", "not a known unit"),
        ("deliveries", "seller,date,volume\n,,Mcf\nNORTH,2024-01-01,5\n", "is in Mcf, which cannot"),
        ("tariff", "from_month,name,options,methods\n2030-01,New,gold,cashout\n", "not a list of options"),
        ("propane", PROPANE + "2023-03,1,1,0,0,0,\n2024-02,1,1,0,0,0,\n", "overlap another period"),
        ("propane", PROPANE + "2023-03,1,0,0,0,0,\n", "cannot be 0"),
        ("prices", "date,price\n2024-01-05,3\n", "which point"),
        ("prices", "date,point,midpoint\n2024-01-05,Hub,NaN\n", "not a number"),
        ("prices", "date\tpoint\tmidpoint\n2024-01-05\tHub\t3,289\n", "decimal mark or a thousands mark"),
        ("prices", "Month,Hub\nJan 2024,3\nFeb 2024,4\n", "monthly"),
        ("prices", "date,Hub\n" + "".join(f"2024-0{m}-15,3\n" for m in range(1, 8)), "monthly"),
        ("prices", "flow start,flow end,Hub\n2024-01-01,2024-01-31,3\n", "not a run of 1 to 10 days"),
        ("weather", "STATION,DATE,TMAX,TMIN\nA,2024-01-01,40,30\nB,2024-01-02,40,30\n", "2 stations"),
        (
            "weather",
            "date,tmax,tmin\n2024-01-01,4,-3\n2024-01-02,7,0\n2024-01-03,2,-5\n",
            "do not look like °F",
        ),
        ("weather", "date,tmax,tmin\n2024-07-01,283,200\n2024-07-02,300,211\n", "do not look like °F"),
        ("weather", "date,tmax,tmin\n2024-01-01,30,40\n", "low is above the high"),
        ("normals", "date,hdd\n01-01,30\n01-02,31\n", "January does not have one readable normal for each"),
        ("normals", "month,hdd\n13,30\n", "not a month"),
    ],
)
def test_a_faulty_file_is_refused_with_its_cause(refused, kind, content, cause):
    assert cause in refused(kind, content)


def test_a_propane_period_may_move_if_the_old_one_is_cancelled(load):
    load("propane", PROPANE + '2023-03,"$1,000.50",1,0,0,0,\n')
    report = load("propane", PROPANE + "2023-03,,,,,,cancel\n4/30/2023,1000.50,1,0,0,0,\n")
    assert (report.new, report.cancelled) == (1, 1)


def test_long_prices_skip_other_points_and_days_without_a_price(load):
    report = load("prices", "date,point,midpoint\n2024-01-05,HUB,-0.25\n2024-01-05,Far,x\n2024-01-06,Hub,.\n")
    assert (prices(), report.skipped) == (["05 Hub -0.25"], 2)


def test_prices_with_a_column_for_each_point(load):
    load("prices", 'Flow Date,"Line, 500 Leg ($/MMBtu)",Far,Hub\n1/5/2024,$3.10,9,\n1/8/2024,3.2,9,3.3\n')
    assert prices() == ["05 Line, 500 Leg 3.1", "08 Hub 3.3", "08 Line, 500 Leg 3.2"]


@pytest.mark.parametrize("trade", ["Trade Date", "Date"])
def test_a_weekend_price_covers_each_flow_date(load, trade):
    load("prices", f"{trade},Flow Start,Flow End,Location,Low,Midpoint\n1/5/2024,1/6/2024,1/8/2024,Hub,2,3\n")
    assert prices() == ["06 Hub 3", "07 Hub 3", "08 Hub 3"]


def test_degree_days_from_temperatures_and_a_day_without_a_reading(load):
    report = load("weather", "DATE,TMIN,TMAX\n2024-01-01,27,44\n2024-01-02,,40\n2024-01-03,60,75\n")
    assert list(Weather.objects.order_by("date").values_list("date__day", "hdd")) == [
        (1, Decimal("29.5")),
        (3, 0),
    ]
    assert "1 day had no reading" in report.warnings[0]


def test_normals_by_name_and_by_day(load):
    load("normals", 'Month,Normal HDD\nJanuary,"1,009.2"\nTotal,1009.2\n')
    load("normals", "DATE,DLY-HTDD-NORMAL\n" + "".join(f"02-{day:02},30.5\n" for day in range(1, 30)))
    assert list(Normal.objects.values_list("month", "hdd")) == [
        (1, Decimal("1009.2")),
        (2, 28 * Decimal("30.5")),
    ]


def test_a_factor_of_ten_is_pointed_out(load):
    load("rates", "rate,from_month,value\nwacot,2024-01,0.65\n")
    assert load("rates", "rate,from_month,value\nwacot,2024-02,6.6\nwbs_price,2024-02,5\n").doubts == [
        "Adjusted WACOT for February 2024 is 6.6, 10.2 times the 0.65 of January 2024. "
        "Check its decimal point and unit."
    ]
    load("prices", "date,Hub\n2024-01-04,3\n2024-01-05,3\n")
    assert load("prices", "date,Hub\n2024-01-08,31\n2024-01-09,4\n").warnings == [
        "A price may be off by a factor of ten (row 2: 31 on 2024-01-08 beside 3)."
    ]


def test_prices_with_semicolons_have_decimal_commas(load):
    load("prices", "Period;January 2024\ndate;point;midpoint\n2024-01-05;Hub;3,289\n")
    assert prices() == ["05 Hub 3.289"]


def test_a_series_in_another_unit_and_an_option_of_another_kind_are_refused(refused):
    assert "$ per Mcf" in refused("prices", "date,Dollars per Mcf\n2024-01-05,30\n", point="Hub")
    assert "takes no --unit" in refused(
        "deliveries", "seller,date,volume\nNORTH,2024-01-01,5\n", unit="therms"
    )


def test_a_short_new_account_is_a_warning_and_year_9999_is_no_date(load):
    rows = "".join(f"{account},Made up,home,12/31/9999\n" for account in [*range(700001, 700020), 8821])
    [warning] = load("customers", "account,name,rate_class,closed_on\n" + rows).warnings
    assert "lost leading zeros (row 21: 8821)" in warning
    assert not Customer.objects.exclude(closed_on=None).exists()
