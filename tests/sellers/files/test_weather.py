"""Weather and normals as publishers give them, and as they go wrong. Every figure is made up."""

from datetime import date, timedelta

import pytest

from sellers.exact import plain
from sellers.files import releasing
from sellers.models import HeldRow, Normal, Upload, Weather
from sellers.month import Month
from tests.books import HDD_A_DAY, Books

LCD = """\
STATION,DATE,NAME,REPORT_TYPE,HourlyDryBulbTemperature,DailyAverageDryBulbTemperature,DailyHeatingDegreeDays,\
DailyMaximumDryBulbTemperature,DailyMinimumDryBulbTemperature
X1,2024-01-01T00:00:00,"TESTVILLE, NY US",SOD,,-2.0,20.3,1.0,-5.0
X1,2024-01-01T00:51:00,"TESTVILLE, NY US",FM-15,-3.0,,,,
X1,2024-01-02T00:00:00,"TESTVILLE, NY US",SOD,,-5.0,23.3,0.0,-10.0
X1,2024-01-02T00:51:00,"TESTVILLE, NY US",FM-15,-6.0,,,,
X1,2024-01-03T00:00:00,"TESTVILLE, NY US",SOD,,0.0,18.3,5.0,-5.0
"""
SUMMARY = """\
Date, MaxTemperature, MinTemperature, AvgTemperature, HDD, Precipitation
2024-01-01, 47, 35, 41.0, 24, T
2024-01-02, M, M, M, M, M
2024-01-03, 43, 34, 38.5, 26, 0.00
Sum,90,69,-,50,T
Average,45.0,34.5,39.8,-,-
Normal,40.1,29.0,34.6,91,0.38
"""
BY_ELEMENT = """\
date,datatype,station,value
2024-01-01,TMAX,X1,41
2024-01-01,PRCP,X1,0.12
2024-01-01,TMIN,X1,31
2024-01-02,TMAX,X1,39
2024-01-02,TMIN,X1,25
"""
GHCN = "ID,DATE,ELEMENT,DATA_VALUE,M_FLAG\nX1,20240101,TMAX,10,\nX1,20240101,TMIN,-50,\n"
OPEN_METEO = """\
latitude,longitude,elevation,utc_offset_seconds,timezone,timezone_abbreviation
41.1,-74.0,90.0,-18000,America/New_York,EST

time,temperature_2m_max (°F),temperature_2m_min (°F)
2024-01-01,41.5,30.1
2024-01-02,39.0,25.0
"""
CELSIUS = ("1.0,-5.0", "0.0,-10.0", "5.0,-5.0")
FROM_CELSIUS = "36.6 42 33"  # 65 − (−2 × 1.8 + 32), and so on


def days(header, *rows, first="2024-01-01"):
    start = date.fromisoformat(first)
    return header + "\n" + "".join(f"{start + timedelta(n)},{row}\n" for n, row in enumerate(rows))


def stored():
    return " ".join(plain(hdd) for hdd in Weather.objects.order_by("date").values_list("hdd", flat=True))


def year(share=1):
    return "month,hdd\n" + "".join(
        f"{n},{hdd * Month(2001, n).days * share:.1f}\n" for n, hdd in HDD_A_DAY.items()
    )


READ = {
    "Celsius headings": (days("Date,Max Temp (°C),Min Temp (°C)", *CELSIUS), {}, FROM_CELSIUS),
    "Celsius without brackets": (days("Date,High °C,Low °C", *CELSIUS), {}, FROM_CELSIUS),
    "Celsius by flag": (days("date,tmax,tmin", *CELSIUS), {"unit": "c"}, FROM_CELSIUS),
    "Celsius in a title": (days("Degrees Celsius\ndate,tmax,tmin", *CELSIUS), {}, FROM_CELSIUS),
    "Celsius in a row of units": (days("date,tmax,tmin\n,degC,degC", *CELSIUS), {}, FROM_CELSIUS),
    "Celsius in the cells": (days("date,tmax,tmin", "1 °C,-5 °C"), {}, "36.6"),
    "Celsius in a column": (days("date,tmax,tmin,units", "1,-5,C", "41,31,F"), {}, "36.6 29"),
    "kelvins": (days("date,tmax (kelvin),tmin (kelvin)", "274.15,268.15"), {}, "36.6"),
    "degree days beside Celsius": (
        days("Date,Max Temp (°C),Min Temp (°C),HDD", "1.0,-5.0,20.3", "0.0,-10.0,23.3", "5.0,-5.0,18.3"),
        {},
        FROM_CELSIUS,
    ),
    "our degree days beside Celsius": (
        days("Date,Max (°C),Min (°C),HDD", "1,-5,37", "0,-10,42"),
        {},
        "37 42",
    ),
    "our degree days beside unlabelled Celsius": (
        days("date,tmax,tmin,hdd", "1,-5,37", "0,-10,42", "5,-5,33"),
        {},
        "37 42 33",
    ),
    "unlabelled base 60": (days("date,tmax,tmin,hdd", "40,30,25", "38,20,31", "50,40,15"), {}, "30 36 20"),
    "base 60 beside a mean": (days("Date,Mean Temp,HDD 60", "35,25"), {}, "30"),
    "several bases": (days("Date,HDD 60,HDD base 65,HDD 70", "25,30,35"), {}, "30"),
    "Celsius degree days to our base": (days("Date,HDD 18.3 °C", "20"), {}, "36"),
    "Celsius degree days by flag": (days("date,hdd", "20.5"), {"unit": "C"}, "36.9"),
    "a title with both scales": (days("HDD base 65 °F (18.3 °C)\ndate,hdd", "20"), {}, "20"),
    "a date in a title": (days("HDD 12/31/2023 onward\ndate,hdd", "20"), {}, "20"),
    "NOAA's metric LCD": (LCD, {"unit": "C"}, FROM_CELSIUS),
    "a mean by flag": (
        days("Date,KAAA,KBBB", "74.5,72", "60,75.5", first="2024-07-01"),
        {"columns": {"tavg": "KAAA"}},
        "0 5",
    ),
    "a mean by heading": (days("Date,Avg Temperature (°F)", "35.25"), {}, "29.8"),
    "a high and low before a mean": (days("date,tmax,tmin,tavg", "40,30,33", ",,33"), {}, "30 32"),
    "no publisher's mean unasked": (days("DATE,TMAX,TMIN,TAVG", "40,30,33", ",,33"), {}, "30"),
    "a row for each element": (BY_ELEMENT, {}, "29 33"),
    "degree days as an element": (days("date,element,value", "HTDD,29", "HTDD,33"), {}, "29 33"),
    "tenths of a degree": (GHCN, {"unit": "tenths-C"}, "36.6"),
    "actual beside normal": (days("Date,Normal HDD,Actual HDD", "33,29"), {}, "29"),
    "a day of the month beside the date": (days("Date/Time,Day,Max (°C),Min (°C)", "01,1,-5"), {}, "36.6"),
    "summary rows": (SUMMARY, {}, "24 26"),
    "float noise": (
        days(
            "Date,Min Temp,Max Temp,HDD",
            "55.2,69.0,2.9000000000000057",
            "54.0,69.36,3.3200000000000074",
            "50.0,66.17333333333333,",
            "60,70,7.1e-15",
            first="2024-10-01",
        ),
        {},
        "2.9 3.3 6.9 0",
    ),
    "Open-Meteo": (OPEN_METEO, {}, "29.2 33"),
}


@pytest.mark.parametrize("case", READ)
def test_weather_is_read_as_it_is_meant(load, case):
    content, options, hdd = READ[case]
    load("weather", content, **options)
    assert stored() == hdd


def test_hourly_rows_are_not_missing_days(load):
    report = load("weather", LCD.replace("20.3,1.0,-5.0", ",,"), unit="C")
    assert (report.new, report.skipped) == (2, 1)


JULY = {"first": "2024-07-01"}
REFUSED = {
    "base 15.5 Celsius": (
        days('Description:,"Degree days for heating, Celsius, base 15.5 C"\n\nDate,HDD 15.5', "17.5"),
        {"columns": {"hdd": "HDD 15.5"}},
        "base 15.5 Celsius",
    ),
    "base 60": (days("Date,HDD60", "25"), {}, "base 60 Fahrenheit"),
    "base 60 in a column": (days("date,hdd,base", "30,65", "25,60"), {}, "base 60"),
    "both scales": (days("date,hdd,units", "15,C", "30,F"), {"unit": "C"}, "some in °F"),
    "normals as weather": (days("Date,High Normal,Low Normal", "40,28"), {}, "recognised"),
    "a winter's means in Celsius": (days("date,tavg", 8, 9, 4, 10), {}, "do not look like °F"),
    "a title that says temperature": (
        days("Mean temperature\nDate,KAAA", 34),
        {"columns": {"hdd": "KAAA"}},
        "look like temperatures",
    ),
    "base 60 in a title": (days("Degree days to base 60\nDate,HDD", "25"), {}, "base 60"),
    "base 60 whatever the flag": (days("Date,HDD (60)", "25"), {"unit": "F"}, "base 60"),
    "base 18 whatever the flag": (days("Date,HDD base 18", "25"), {"unit": "C"}, "base 18 Celsius"),
    "Celsius with no base": (days("Date,HDD (°C)", "20"), {}, "base is not given"),
    "a flag against the heading": (days("Date,Max (°C),Min (°C)", "1,-5"), {"unit": "F"}, "°C and in °F"),
    "a flag against the base": (days("Date,HDD65", "20"), {"unit": "C"}, "in °F"),
    "one heading without its unit": (days("Date,Max (°C),Min", "1,-5"), {}, "'Min' does not say"),
    "metric LCD unsaid": (LCD, {}, "do not look like °F"),
    "Fahrenheit said to be Celsius": (BY_ELEMENT, {"unit": "C"}, "too high for °C"),
    "tenths unsaid": (GHCN, {}, "tenths of a degree"),
    "means as degree days": (days("Date,KAAA", 74.5, 78, **JULY), {"columns": {"hdd": "KAAA"}}, "tavg=KAAA"),
    "cooling degree days": (days("Date,CDD", 9, **JULY), {"columns": {"hdd": "CDD"}}, "not of heating"),
    "monthly totals": ("Month starting,HDD 65\n2024-05-01,120\n2024-06-01,14\n2024-07-01,1\n", {}, "monthly"),
    "monthly totals by last day": ("date,hdd\n2024-01-31,1020\n2024-02-29,900\n", {}, "monthly"),
    "months by name": ("date,hdd\n2024-06,14\n2024-07,1\n", {}, "monthly"),
    "weekly totals": ("date,hdd\n2024-04-01,90\n2024-04-08,75\n", {}, "weekly"),
    "a sum that is off": (SUMMARY.replace(",50,", ",74,"), {}, "total of '74'"),
    "two highs for a day": (BY_ELEMENT + "2024-01-02,TMAX,X1,44\n", {}, "two different readings"),
    "only rain": (days("date,datatype,value", "PRCP,1"), {}, "the file has: PRCP"),
    "no such unit": (days("date,hdd", 1), {"unit": "therms"}, "not a unit of temperature"),
}


@pytest.mark.parametrize("case", REFUSED)
def test_weather_that_would_be_misread_is_refused(refused, case):
    content, options, cause = REFUSED[case]
    assert cause in refused("weather", content, **options)
    assert stored() == ""


@pytest.mark.parametrize(
    ("content", "warning"),
    [
        (days("date,t_max,t_min", "84,68", "85,0", "82,66", first="2024-06-25"), "row 3: 0 to 85 °F"),
        (days("date,tmax,tmin", "40,30", "0,0"), "row 3: 0 to 0 °F"),
        (days("date,hdd", 0, 30, 0, **JULY), "row 3: 30 on 2024-07-02"),
        (days("date,tmax,tmin,hdd", "40,30,30", "40,30,3"), "row 3: 3 beside a mean of 35"),
        (days("date,tmax,tmin", "18,8", first="2024-04-01"), "taken as °F"),
        (days("date,tmax,tmin", "40s,30"), "suspect"),
        (days("date,hdd", 30, first="2199-01-01"), "forecast"),
    ],
)
def test_an_unlikely_day_loads_with_a_warning(load, content, warning):
    assert warning in " ".join(load("weather", content).warnings)


def test_weather_is_set_against_what_is_on_file(load, refused):
    load("normals", year())
    assert "against the 930" in load("weather", days("date,hdd", *[16.7] * 31), dry_run=True).warnings[0]
    assert load("weather", days("date,hdd", *[30] * 31)).warnings == []
    again = days("date,hdd", *[16.7] * 31)
    assert "56% of those on file for the same days" in refused("weather", again)
    assert "over 10 degree days" in load("weather", again, unit="F", dry_run=True).warnings[-1]
    assert load("weather", again, unit="C").warnings == []
    assert set(stored().split()) == {"30.1"}


def test_a_day_is_held_whole_and_released_in_the_files_unit(load):
    content = (
        BY_ELEMENT.replace(",41", ",1").replace(",31", ",-5").replace(",39", ",zero").replace(",25", ",-10")
    )
    assert load("weather", content, unit="C", hold=True).faulty == 2
    corrected = {5: ["2024-01-02", "TMAX", "X1", "0"]}
    releasing.retry(Upload.objects.get(), HeldRow.objects.all(), by="clerk", corrected=corrected)
    assert stored() == "36.6 42"


def test_celsius_is_remembered_for_a_layout(load):
    load("weather", days("Day,High,Low", CELSIUS[0]), unit="C", remember=True)
    load("weather", days("Day,High,Low", CELSIUS[1], first="2024-01-02"))
    assert stored() == "36.6 42"


def january():
    return Normal.objects.get(month=1).hdd


def test_metric_normals_are_a_warning_alone_and_a_question_beside_the_weather(load, refused):
    metric = year(5 / 9)
    assert "low for New York" in load("normals", metric, dry_run=True).warnings[0]
    Books().weather("2023-01", "2023-12")
    assert "56% of the actual weather on file" in refused("normals", metric)
    assert load("normals", metric, unit="C").warnings == []
    assert round(january()) == 930


def test_right_normals_replace_metric_ones_with_only_a_warning(load, refused):
    load("normals", year(5 / 9))
    assert "normals on file" in load("normals", year()).warnings[0]
    assert january() == 930
    assert "56% of the normals on file" in refused("normals", year(0.556))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("DATE,MLY-TAVG-NORMAL,MLY-HTDD-NORMAL\n01,-1.0,598\n07,23.0,1\n", "look like Celsius"),
        ("month,MLY-HTDD-BASE60\n1,900\n", "base 60"),
        ("Degree days below 18 °C, base 18\nmonth,hdd\n1,600\n", "base 18 Celsius"),
        ("month,HDD (°C)\n1,600\n", "base is not given"),
    ],
)
def test_normals_in_other_terms_are_refused(refused, content, cause):
    assert cause in refused("normals", content)


def test_normals_with_an_annual_row_and_a_shifted_year(load):
    assert load("normals", year() + "Annual,4530\n").warnings == []
    assert "1 is January" in load("normals", "month,hdd\n1,0\n7,930\n", unit="F", dry_run=True).warnings[-1]
