"""The columns of a weather file, and the headings that publishers give them."""

import re
from collections.abc import Mapping

from sellers.files.columns import Column, ColumnType, match_key
from sellers.files.faults import shown, unreadable
from sellers.files.reading.header import Header
from sellers.files.table import Table
from sellers.parsing import units
from sellers.rules.degree_days import BASE_FAHRENHEIT

_DEGREES = "(deg(rees?)?)?(f|c|fahrenheit|celsius)"
_BASE = re.compile(r"\bbase(?: temp(?:erature)?)?|(?<![\d.])\d\d(?:\.\d+)?(?!\d)")
_TEMPERATURE = re.compile(
    r"(?:daily|dly|mly)?(?:air|drybulb|temperature|temp|2m|t)*(?P<which>max(?:imum)?|high|min(?:imum)?|low|avg|"
    r"average|mean)(?:daily)?(?:air|drybulb|temperature|temp|2m)*(?:normal)?(?:tenths(?:of)?a?(?:degrees?)?)?"
)
_WHICH = {"ma": "tmax", "hi": "tmax", "mi": "tmin", "lo": "tmin", "av": "tavg", "me": "tavg"}
_HEATING = re.compile(
    r"(?:daily|dly|mly|normal|actual|observed)*(?:hdds?|htdd|heat(?:ing)?deg(?:ree)?days?|degreedays)(?:normal)?"
)

HDD = Column(
    "hdd",
    ColumnType.FIGURE,
    "heating degree days, base 65 °F",
    also="hdds,heating degree days,hdd65,htdd,degree days",
    required=False,
    units="(base)?65f?|f|degf",
    unit=units.FAHRENHEIT,
    small=True,
)
HIGH_AND_LOW = tuple(
    Column(
        name,
        ColumnType.FIGURE,
        f"the day's {word} temperature, where there is no hdd",
        also=f"{word},{word} temp,{word} temperature,{short},{short} temp,{short} temperature,"
        f"{long},{long} temperature,temp {short},temperature {short}",
        required=False,
        units=_DEGREES,
        unit=units.FAHRENHEIT,
        small=True,
    )
    for name, word, short, long in (("tmax", "high", "max", "maximum"), ("tmin", "low", "min", "minimum"))
)
MEAN = Column(
    "tavg",
    ColumnType.FIGURE,
    "the mean temperature, where there is no high and low",
    required=False,
    unit=units.FAHRENHEIT,
    small=True,
    quiet=True,
)
STATION = Column(
    "station",
    ColumnType.TEXT,
    "one station only",
    also="station id",
    failing_that="station name,name",
    required=False,
)
ELEMENT = Column(
    "element",
    ColumnType.TEXT,
    "TMAX, TMIN, TAVG or HTDD, in a file with a row for each",
    also="datatype,data type id,variable,parameter",
    required=False,
    quiet=True,
)
VALUE = Column(
    "value",
    ColumnType.FIGURE,
    "that element's reading",
    also="data value",
    required=False,
    unit=units.FAHRENHEIT,
    small=True,
    quiet=True,
)


def reading_named(text: str) -> str | None:
    """hdd, tmax, tmin or tavg, if a heading or an element names one, in any unit and to any base."""
    bare = units.without_units(text)
    if _HEATING.fullmatch(match_key(_BASE.sub("", bare))):
        return "hdd"
    temperature = _TEMPERATURE.fullmatch(match_key(bare))
    return _WHICH[temperature["which"][:2]] if temperature else None


def claim_readings(header: Header, chosen: Mapping[str, str], names: tuple[str, ...], *, never: str) -> None:
    """Places the readings whose headings no list could hold, such as "temperature_2m_max (°C)".

    `never` is a pattern for the headings that are of the other kind: normal, or actual.
    """
    spare = [at for at in header.unused() if not re.search(never, header.cells[at], re.IGNORECASE)]
    had_enough = "hdd" in header.places or {"tmax", "tmin"} <= header.places.keys()
    for name in names:
        if name in header.places or name in chosen or (name == "hdd" and had_enough):
            continue
        fitting = [at for at in spare if reading_named(header.cells[at]) == name]
        for preferred in (_is_base_65, _is_fahrenheit) if len(fitting) > 1 else ():
            fitting = [at for at in fitting if preferred(header.cells[at])] or fitting
        if len(fitting) == 1:
            header.places[name] = fitting[0]


def _is_base_65(heading: str) -> bool:
    return units.degree_day_base(heading) == BASE_FAHRENHEIT


def _is_fahrenheit(heading: str) -> bool:
    return units.FAHRENHEIT in units.units_in(heading)


def one_station(table: Table) -> None:
    if table.has("station"):
        stations = table.text["station"].drop_nulls().unique().sort()
        if len(stations) > 1:
            raise unreadable(
                f"The file holds {len(stations):,} stations ({shown(', '.join(stations.head(5)))}).",
                "Download the one station that stands for the service area.",
            )
        for name in stations:
            table.report.read_as["Station"] = shown(name)
