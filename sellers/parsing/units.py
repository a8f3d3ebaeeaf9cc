"""The one table of units, and how to find one in a title, a heading or a cell.

Every exact conversion here is by a power of ten, so it only moves the decimal point. Metric units are known
so that they can be refused by name: they convert only by rounding, and a volume of gas also depends on the
temperature and pressure at which it is measured.
"""

import re
import unicodedata
from dataclasses import dataclass
from decimal import Decimal
from enum import Enum
from fractions import Fraction
from functools import lru_cache


class Measure(Enum):
    VOLUME = "volume"
    ENERGY = "energy"
    MONEY = "money"
    ENERGY_PRICE = "price of energy"
    VOLUME_PRICE = "price of volume"
    TEMPERATURE = "temperature"


GAS_MEASURES = frozenset({Measure.VOLUME, Measure.ENERGY})
MONEY_MEASURES = frozenset({Measure.MONEY, Measure.ENERGY_PRICE, Measure.VOLUME_PRICE})


@dataclass(frozen=True)
class Unit:
    label: str
    measure: Measure
    power: int | None  # its size, as a power of ten of a Ccf, a therm or a dollar; None if that is not exact

    def shift_to(self, target: "Unit") -> int | None:
        """How many places the decimal point moves right, or None if no exact conversion exists."""
        if self == target:
            return 0
        if self.measure is Measure.MONEY and target.measure in MONEY_MEASURES:
            return self.power  # "cents" alone says nothing against the usual unit of gas
        if self.measure is not target.measure or self.power is None or target.power is None:
            return None
        return self.power - target.power

    @property
    def kin(self) -> frozenset[Measure]:
        """The measures that could be mistaken for this one."""
        groups = (GAS_MEASURES, MONEY_MEASURES)
        return next((group for group in groups if self.measure in group), frozenset({self.measure}))


CCF = Unit("Ccf", Measure.VOLUME, 0)
MCF = Unit("Mcf", Measure.VOLUME, 1)
THERMS = Unit("therms", Measure.ENERGY, 0)
DTH = Unit("Dth", Measure.ENERGY, 1)
DOLLARS = Unit("$", Measure.MONEY, 0)
DOLLARS_PER_DTH = Unit("$ per Dth", Measure.ENERGY_PRICE, -1)
DOLLARS_PER_CCF = Unit("$ per Ccf", Measure.VOLUME_PRICE, 0)
FAHRENHEIT = Unit("°F", Measure.TEMPERATURE, None)
CELSIUS = Unit("°C", Measure.TEMPERATURE, None)
KELVIN = Unit("kelvins", Measure.TEMPERATURE, None)

_MMCF = Unit("million cubic feet", Measure.VOLUME, 4)
_MBTU = Unit("MBtu (a thousand Btu, or a million)", Measure.ENERGY, None)
_DEGREES = r"(?:° ?|deg(?:rees?)? ?)"
_SPELLINGS = {
    CCF: r"ccfs?|hcf|cscf",
    MCF: r"mcfs?|kcf|mscf",
    _MMCF: r"mms?cf",
    Unit("billion cubic feet", Measure.VOLUME, 7): r"bcf",
    Unit("cubic feet", Measure.VOLUME, -2): r"s?cf|cu(?:bic)? ?(?:ft|feet|foot)|ft ?\^?3",
    Unit("m³", Measure.VOLUME, None): r"(?:[sn]|e3)?m\^?3|cu(?:bic)? ?m(?:eters?|etres?)?|scm|cbm",
    Unit("liters", Measure.VOLUME, None): r"lit(?:er|re)s?",
    Unit("gallons", Measure.VOLUME, None): r"[kcm]?gals?|gallons?",
    Unit("barrels", Measure.VOLUME, None): r"bbls?|barrels?",
    Unit("pounds or tons", Measure.VOLUME, None): r"[km]?lbs?|kg|tons?|tonnes?",
    THERMS: r"therms?|thms?|th",
    DTH: r"dths?|dkth?|dt|de[ck]a ?therms?|mm ?btus?",
    Unit("thousand Dth", Measure.ENERGY, 4): r"mdth?",
    Unit("Btu", Measure.ENERGY, -5): r"btus?|british thermal units?",
    Unit("kBtu", Measure.ENERGY, -2): r"kbtus?",
    _MBTU: r"mbtus?",
    Unit("kWh", Measure.ENERGY, None): r"kwhr?s?|kilowatt ?hours?",
    Unit("MWh", Measure.ENERGY, None): r"mwhr?s?|megawatt ?hours?",
    Unit("GWh", Measure.ENERGY, None): r"gwh",
    Unit("Wh", Measure.ENERGY, None): r"wh|watt ?hours?",
    Unit("GJ", Measure.ENERGY, None): r"gjs?|giga ?joules?",
    Unit("MJ", Measure.ENERGY, None): r"mj|mega ?joules?",
    Unit("Canadian dollars", Measure.MONEY, None): r"(?:c|ca|cad|cdn) ?\$|\$ ?cad|cad|canadian dollars?",
    DOLLARS: r"(?:us ?)?\$(?: ?usd?)?|usd|(?:us |u s )?dollars?",
    Unit("cents", Measure.MONEY, -2): r"¢|cents?|c(?= ?/)",
    Unit("mills", Measure.MONEY, -3): r"mills(?= ?/| per)",
    Unit("euros", Measure.MONEY, None): r"€|eur|euros?",
    Unit("pounds or pence", Measure.MONEY, None): r"£|gbp|pence|p(?= ?/)",
    FAHRENHEIT: rf"fahrenheit|{_DEGREES}?f",
    CELSIUS: rf"celsius|centigrade|{_DEGREES}?c",
    KELVIN: rf"kelvins?|{_DEGREES}k",
}
_UNITS = list(_SPELLINGS)
_SCALES = {"hundred": 2, "100": 2, "thousand": 3, "1000": 3, "000": 3, "million": 6, "billion": 9}
_SCALE_NAMES = {2: "hundred", 3: "thousand", 6: "million", 9: "billion"}
_SCALE = rf"(?<![a-z0-9.])({'|'.join(_SCALES)})s?(?![a-z0-9])"
_UNIT = re.compile(
    rf"(?:{_SCALE} (?:of )?)?(?:(?<![a-z])|(?=[$¢€£°]))"
    rf"(?:{'|'.join(f'({spelled})' for spelled in _SPELLINGS.values())})(?:(?![a-z0-9])|(?<=[$¢€£]))"
)
_SCALE_ALONE = re.compile(r"(?:\bin |\(+ ?|\bx ?|\* ?)(hundred|thousand|million|100|1000|000)s?(?![a-z0-9])")
# Phrases with a unit's name in them that say nothing of any figure's unit.
_NOT_UNITS = re.compile(r"\b(?:therms?|btus?) (?:factor|content|conversion|multiplier|zone)|\d(?:th|dt)\b")
_SHORT = re.compile(r"th|dt|s?cf|wh|mj|cad|gal|lb|kg|ton|[cfp]")
_PER = re.compile(r" ?(?:/|per) ?\(? ?")


@lru_cache(maxsize=4096)
def units_in(text: str, *, prose: bool = False) -> tuple[Unit, ...]:
    """The different units that a text names. In `prose`, such as a title, "dt" or "F" alone is not one."""
    return _scan(text, prose)[0]


def without_units(text: str) -> str:
    """What is left of a heading, in lower case, when its units are taken out."""
    return _scan(text, False)[1]


@lru_cache(maxsize=4096)
def unit_named(text: str) -> Unit | None:
    """The unit, if the text is one and nothing else, as a cell in a column of units is."""
    named, rest = _scan(text, False)
    spare = re.sub(r"\b(?:in|of|us|uk|std|standard|dry|wet|gas|natural|per day|day|d)\b|[\W_]", "", rest)
    return named[0] if len(named) == 1 and not spare else None


def scale_in(text: str) -> int:
    """The power of ten that a heading such as "Volume (000s)" gives, or 0."""
    scale = _SCALE_ALONE.search(_fold(text))
    return _SCALES[scale[1]] if scale else 0


def degree_day_base(text: str) -> Decimal | None:
    """The base temperature that a heading or title gives, as in "HDD 60" or "base 15.5 C"."""
    base = re.search(
        r"(?:\bbase(?: temp(?:erature)?)?(?: of)?|hdds?|htdd)\W{0,3}(\d\d(?:\.\d+)?)(?![\d-])", _fold(text)
    )
    return Decimal(base[1]) if base else None


def fahrenheit(celsius: Decimal | Fraction) -> Fraction:
    return Fraction(celsius) * 9 / 5 + 32


def _fold(text: str) -> str:
    text = unicodedata.normalize("NFKC", text.replace("º", "°"))
    text = re.sub(r"(?<=[a-z]{3})(?=[A-Z])", " ", text).casefold()  # UsageTherms
    return " ".join(
        re.sub(r"(?<=1),(?=000)|['’]", "", re.sub(r"_|\.(?!\d)|(?<=[a-z])-(?=[a-z])", " ", text)).split()
    )


def _scan(text: str, prose: bool) -> tuple[tuple[Unit, ...], str]:
    text = _NOT_UNITS.sub(" ", _fold(text))
    named: list[Unit] = []
    rest, done = "", 0
    for match in _UNIT.finditer(text):
        before, number = text[done : match.start()], match.lastindex or 0
        if prose and _SHORT.fullmatch(match[number]) and not text[match.end() :].lstrip().startswith("/"):
            continue
        unit = _scaled(_UNITS[number - 2], match[1])
        if unit.measure in GAS_MEASURES and named and _PER.fullmatch(before):
            if (top := named[-1]).measure is Measure.MONEY:
                named[-1] = price(top, unit)
            elif top.shift_to(unit) is None and top != _MBTU:
                named.pop()  # a ratio, such as therms per Ccf
            else:
                named.append(unit)  # two names for one thing, such as Dth/MMBtu
        elif unit.measure in GAS_MEASURES and (
            per := re.search(r"(?:\bper |(?<=price)/|(?<=cost)/|^/)$", before)
        ):
            named.append(price(DOLLARS, unit))
            rest += before[: per.start()] + " "
        else:
            named.append(unit)
            rest += before + " "
        done = match.end()
    rest = re.sub(r" (?=000s?\b)", "(", rest + text[done:])  # as in $000
    if named and (scale := _SCALE_ALONE.search(rest)):
        named[0] = _scaled(named[0], scale[1])
        rest = rest.replace(scale[0], " ")
    return _distinct(named), rest


def _distinct(named: list[Unit]) -> tuple[Unit, ...]:
    # M is a thousand to the gas trade and a million to others, so what is spelled out beside it decides.
    if _MMCF in named:
        named = [unit for unit in named if unit != MCF]
    if any(unit.measure is Measure.ENERGY and unit.power in (-2, 1) for unit in named):
        named = [unit for unit in named if unit != _MBTU]
    prices = [unit for unit in named if unit.measure in (Measure.ENERGY_PRICE, Measure.VOLUME_PRICE)]
    money = [unit for unit in named if unit.measure is Measure.MONEY]
    if len(prices) == len(money) == 1 and prices[0].label.startswith("$"):  # "Price per therm (cents)"
        power = (
            None
            if None in (prices[0].power, money[0].power)
            else (prices[0].power or 0) + (money[0].power or 0)
        )
        priced = Unit(money[0].label + prices[0].label[1:], prices[0].measure, power)
        named = [priced if unit == prices[0] else unit for unit in named if unit != money[0]]
    return tuple(dict.fromkeys(named))


def _scaled(unit: Unit, scale: str | None) -> Unit:
    if scale is None or unit.power is None:
        return unit
    power = unit.power + _SCALES[scale]
    same = (each for each in _UNITS if (each.measure, each.power) == (unit.measure, power))
    return next(same, Unit(f"{_SCALE_NAMES[_SCALES[scale]]} {unit.label}", unit.measure, power))


def price(money: Unit, gas: Unit) -> Unit:
    """The unit of a price, such as cents per therm."""
    measure = Measure.ENERGY_PRICE if gas.measure is Measure.ENERGY else Measure.VOLUME_PRICE
    power = None if money.power is None or gas.power is None else money.power - gas.power
    return Unit(f"{money.label} per {gas.label.replace('therms', 'therm')}", measure, power)
