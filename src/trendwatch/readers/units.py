"""Reads what the text of a unit, a base period or a title says about the scale of the values.

Two texts conflict only where both state the same kind of fact, and state it differently. So a rewording, a
code against its label or another language is no conflict, and neither is a word that is not known here.
"""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

_CURRENT_PRICES = "current prices"

# A base is known by its first year, so that 1982-84 and 1982-1984 are the same.
_YEAR = r"(?<![\d.,])((?:18|19|20)\d\d)(?!\d)"
_REST_OF_PERIOD = r"(?:\s?[-–/:_.]?\s?[mqt]?\d{1,4}){0,2}(?:\s?[^\W\d]{1,9}\.?)?"
_BASE_YEARS = [
    re.compile(pattern)
    for pattern in (
        rf"{_YEAR}{_REST_OF_PERIOD}\)?\s*=\s*1(?:00+)?(?!\d)",  # 2015=100, 1982-84 = 100
        rf"\b100\s*(?:=|en|in|im)\s*(?:[a-z]+\.? )?{_YEAR}",  # base 100 en 2021
        # base 2015, Basisjahr 2015, reference year: 2015
        rf"\b(?:(?:re)?bas(?:e|ed|is|isjahr|isjaar|isar)|ref(?:erence|erenzjahr|erencia)?)\b"
        rf"(?:\W+(?:year|period|on|to|de|en))*\W*{_YEAR}",
        rf"\b(?:chained|chaines|constant|constants|constantes|volumes?)\W+{_YEAR}",  # chained 2012 dollars
        rf"{_YEAR}\)? (?:constant |chained |us )?(?:prices|dollars|euros?|usd|eur)\b",  # 2015 prices
        rf"\b(?:prices|prix|preisen?|precios|prezzi|euros|dollars) (?:of|de|von|del) {_YEAR}",
    )
]

# The month or quarter of a base tells apart two bases of one year.
_BASE_PERIOD = re.compile(
    rf"\b(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec|q[1-4])[a-z]*\.? {_YEAR}\)?\s*="
)

# A title such as "Index 2015 to 2024" names a span of years. A unit does not.
_BASE_YEAR_OF_UNIT = re.compile(rf"(?:^|\b(?:index|indice|indices|i)\W*){_YEAR}")

# Eurostat's codes I15, CLV10_MEUR, CLV_I10 and PD15_EUR have the last two digits of the year.
_BASE_CODE = re.compile(r"\b(?:i|clv|pd)(\d\d)\b")
_FIRST_CODE_OF_1900S = 60

_IN_CURRENT_PRICES = re.compile(
    r"\bcp m|current (?:prices|dollars)|prix courants|jeweiligen? preise|precios corrientes|prezzi correnti"
)
_PERCENTAGE = re.compile(r"%|\b(?:per ?cent(?:age)?|pourcent(?:age)?|prozent|pc|pch|pcch|rch)\b")
_INDEX = re.compile(r"\b(?:index|indice|ix|i\d\d)\b|=\s*100\b")

# FRED's parameter for levels, changes or growth rates, as ``json_records`` passes it on.
_FRED_UNITS = re.compile(r"units=\w+")

# The larger come first, because "thousand million" contains "million".
_POWERS_OF_TEN = {
    power: re.compile(rf"(?<![a-z])(?:{words})(?![a-z])")
    for power, words in {
        12: "trillions?|billionen|trn",
        9: "billions?|bn|bil|thousands? (?:of )?millions?|mil(?:es de)? millones|milliard(?:s|en?)?|miliardi|"
        "miljard|mrd|mld|mds?",
        6: "millions?|millionen|millones|milioni|milhoes|miljoen|mio|mill|mln|mn|mil(?=\\.? of)|"
        "m(?=eur|nac|usd|pps|[€$£])\\w*|(?<=[€$£])m|(?<=eur |usd |gbp )m",
        3: "thousands?|thous|ths|tsd|tausend|milliers?|miles de|migliaia|milhares|duizend|"
        "k(?=eur|usd|[€$£])\\w*|(?<=[€$£])k",
    }.items()
}
_EXPONENT = re.compile(r"\b10\s?\^\s?(-?\d+)")
_ZEROS = re.compile(r"(?<![\d=])(?<![\d=][ ,.'])1?((?:[ ,.']?000)+)(?!\d)")  # 1,000 and '000

# Some publishers give the multiplier itself where its exponent is expected, as in "10^1000000".
_MULTIPLIER_AS_EXPONENT = re.compile("100+")

_CURRENCY_CODES = re.compile(
    r"(?<![A-Z])[MK]?(ARS|ATS|AUD|BEF|BGN|BRL|CAD|CHF|CLP|CNY|COP|CYP|CZK|DEM|DKK|EEK|EGP|ESP|EUR|FIM|FRF|"
    r"GBP|GRD|HKD|HRK|HUF|IDR|IEP|ILS|INR|ISK|ITL|JPY|KRW|LTL|LVL|MTL|MXN|MYR|NGN|NLG|NOK|NZD|PHP|PLN|PPS|"
    r"PTE|RON|RSD|RUB|SAR|SEK|SGD|SIT|SKK|THB|TRY|TWD|UAH|USD|XDR|ZAR)(?![A-Z])"
)

# Each name stands for any of its codes. "US dollar" is taken out of the text before "dollar" is looked for.
_MEASURES = [
    (re.compile(rf"(?<![a-z])(?:{names})(?![a-z])|{symbol or '(?!)'}"), frozenset(codes.split()))
    for names, symbol, codes in (
        ("euros?(?![ -](?:area|zone))|eur", "€", "EUR"),
        (r"u\.?s\.?[ -]?(?:dollars?|\$)|usd", "", "USD"),
        ("canadian dollars?", "", "CAD"),
        ("australian dollars?", "", "AUD"),
        ("dollars?|dolares|dollari", r"\$", "USD CAD AUD NZD HKD SGD TWD MXN ARS CLP COP BRL"),
        ("pounds?|sterling|gbp", "£", "GBP EGP IEP CYP"),
        ("yen|yuan|renminbi", "¥", "JPY CNY"),
        ("francs?|franken|chf", "", "CHF FRF BEF"),
        ("kron(?:a|e|er|or|en|ur)|koruna|crowns?", "", "SEK NOK DKK ISK CZK SKK EEK"),
        ("pesos?", "", "MXN ARS CLP COP PHP"),
        ("dm|deutsche marks?|d-mark", "", "DEM"),
        ("kunas?", "", "HRK"),
        ("leva?", "", "BGN"),
        ("zlotys?", "", "PLN"),
        ("forints?", "", "HUF"),
        ("tonnes?|tonnen|tons?|toneladas", "", "tonne"),
        ("kg|kilograms?", "", "kg"),
        ("barrels?|bbl", "", "barrel"),
        ("litres?|liters?", "", "litre"),
        ("cubic met(?:re|er)s?|m3", "", "m3"),
        ("mwh|megawatt[ -]?hours?", "", "MWh"),
        ("gwh|gigawatt[ -]?hours?", "", "GWh"),
        ("twh|terawatt[ -]?hours?", "", "TWh"),
        ("tj|terajoules?", "", "TJ"),
    )
]


class Scale(NamedTuple):
    """What some texts state about a series' values. An empty set means that they do not say."""

    bases: frozenset[str]  # base years, or current prices
    powers: frozenset[int]  # of ten
    is_percentage: bool | None  # None if the text says neither that nor an index
    measures: frozenset[str]  # the currencies or physical units that the text may mean

    def conflicts_with(self, other: "Scale") -> bool:
        """Tell whether both state a base, a multiplier or a measure, and not the same one."""
        has_other_measure = bool(self.measures and other.measures) and not self.measures & other.measures
        has_other_kind = {self.is_percentage, other.is_percentage} == {True, False}
        has_other_scale = _differ(self.bases, other.bases) or _differ(self.powers, other.powers)
        return has_other_scale or has_other_measure or has_other_kind


@lru_cache(maxsize=1024)
def read_scale(unit: str, base: str = "", title: str = "") -> Scale:
    """Read a unit and a base period. The title counts for the base alone, and only if they state none."""
    words = _normalise(unit)
    bases = _read_bases(words, is_unit=True)
    bases |= _read_bases(_normalise(base), is_unit=True)
    # The title of a growth rate may name the base of its index, on which the rate does not depend.
    if not bases and not _PERCENTAGE.search(words):
        bases = _read_bases(_normalise(title), is_unit=False)
    bases |= frozenset(_FRED_UNITS.findall(base))
    return Scale(bases, _read_powers(words), _read_is_percentage(words), _read_measures(unit, words))


def _differ(old: frozenset[object], new: frozenset[object]) -> bool:
    """Tell whether each set has something that the other lacks. Saying more or less is no change."""
    return bool(old - new and new - old)


def _normalise(text: str) -> str:
    """Return a text in lower case, without accents, and with single spaces for underscores and blanks."""
    text = re.sub("10(?=[³⁶⁹])", "10^", text)
    letters = (letter for letter in unicodedata.normalize("NFKD", text) if not unicodedata.combining(letter))
    return " ".join("".join(letters).lower().replace("_", " ").split())


def _read_bases(words: str, *, is_unit: bool) -> frozenset[str]:
    bases = {year for pattern in _BASE_YEARS for year in pattern.findall(words)}
    bases.update(map(" ".join, _BASE_PERIOD.findall(words)))
    if is_unit:
        bases.update(_BASE_YEAR_OF_UNIT.findall(words))
        for digits in _BASE_CODE.findall(words):
            century = "19" if int(digits) >= _FIRST_CODE_OF_1900S else "20"
            bases.add(century + digits)
    if not bases and _IN_CURRENT_PRICES.search(words):
        bases.add(_CURRENT_PRICES)
    return frozenset(bases)


def _read_is_percentage(words: str) -> bool | None:
    if _PERCENTAGE.search(words):
        return True
    return False if _INDEX.search(words) else None


def _read_powers(words: str) -> frozenset[int]:
    powers = {
        exponent.count("0") if _MULTIPLIER_AS_EXPONENT.fullmatch(exponent) else int(exponent)
        for exponent in _EXPONENT.findall(words)
    }
    powers.update(zeros.count("0") for zeros in _ZEROS.findall(_EXPONENT.sub("", words)))
    for power, pattern in _POWERS_OF_TEN.items():
        words, count = pattern.subn("", words)
        if count:
            powers.add(power)
    return frozenset(powers)


def _read_measures(unit: str, words: str) -> frozenset[str]:
    measures = set(_CURRENCY_CODES.findall(unit))
    for pattern, codes in _MEASURES:
        words, count = pattern.subn("", words)
        # In "CAD dollars" the code says which dollar is meant.
        if count and not measures & codes:
            measures |= codes
    return frozenset(measures)
