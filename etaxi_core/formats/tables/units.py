"""The units that people write in headers, titles and rows of their own. No value is ever converted."""

import re
import unicodedata
from collections.abc import Iterable
from typing import Any

from etaxi_core.errors import InputError, shown
from etaxi_core.formats.tables.keys import ANY_UNIT, Key

_SPELLINGS = {
    "km": r"kms|kilomet(?:er|re)s?",
    "m": r"met(?:er|re)s?",
    "kg": r"kgs|kilo(?:gram)?s?",
    "minutes": r"mins?|minute",
    "h": r"hr|hour",
    "km/h": r"kmh|kph",
    "litre": r"l|lit(?:er|re)s?",
    "degrees": r"deg|degree|decimal degrees|wgs ?84",
    "money": r"eur|euros?|usd|dollars?|gbp|chf|cad|aud|jpy|cny|rmb|inr|brl|sek|nok|dkk|pln|czk|currency",
}
_WITH_UNIT = re.compile(r"([$€£¥₹]?) ?([+-]?\d[\d.,]*+)\s?(\D{0,20})")
_CLOCK = re.compile(r"h?h:mm(:ss)?|(clock|date)? ?time|clock|24h")
_OTHER_UNITS = (
    r"m|met(?:er|re)s?|mi|miles?|ft|feet|yards?|mph|m/s|s|secs?|seconds?|h|hrs?|hours?|days?|"
    r"g|t|tonnes?|tons?|lbs?|pounds?|wh?|mwh?|wh/km|kwh/100km|kwh/mi|km/kwh"
)


def _plain(unit: str) -> str:
    text = unicodedata.normalize("NFKC", unit).casefold().replace("_", " ").replace("°", " degrees ")
    text = re.sub(r"[$€£¥₹]", " money ", re.sub(r"[][().^]|\bin\b", "", text))
    for ours, others in _SPELLINGS.items():
        text = re.sub(rf"\b(?:{others})\b", ours, text)
    return re.sub(r" ?(?:/|\bper\b) ?", "/", " ".join(text.split()))


def is_unit_of(key: Key, unit: str) -> bool:
    """Whether `unit` spells the key's own unit. Money may be in any currency."""
    if key.unit == ANY_UNIT:
        return _plain(unit) in (ANY_UNIT, "m3", "litre")
    given, ours = _plain(unit), _plain(key.unit.partition(",")[0].replace("the objective's", "money"))
    if given == "money":
        return ours.startswith("money")  # A rate too is written with a bare sign, as in $0.40.
    return given in (ours, _plain(key.unit)) or (key.holds in ("time", "duration") and bool(_CLOCK.fullmatch(given)))


def without_unit(key: Key, cell: Any) -> Any:
    """The number in a cell such as "40 kWh" or "$5", if the unit is the key's. Any other cell is left as it is."""
    parts = _WITH_UNIT.fullmatch(cell) if isinstance(cell, str) and key.unit and key.holds != "time" else None
    unit = parts and f"{parts[1]}{parts[3]}"
    return parts[2] if parts and unit and is_unit_of(key, unit) else cell


def check_unit(key: Key, unit: Any) -> None:
    """Refuse the unit that a table states for a measure, unless it is ours."""
    is_measure = key.is_numeric and key.unit not in ("", "taxis", "visits", "seats", "passengers")
    if is_measure and str(unit).strip("-\u2013") and not is_unit_of(key, str(unit)):
        raise InputError(_not_ours(unit, key.name, key.unit))


def is_other_unit(key: Key, cell: Any) -> bool:
    """Whether a cell that could be any title is a unit, and not the key's."""
    return bool(key.unit and re.fullmatch(_OTHER_UNITS, _plain(str(cell))) and not is_unit_of(key, str(cell)))


def check_titles(titles: Iterable[Any], name: str, unit: str) -> None:
    """Refuse a matrix whose title, such as "Distances in miles" or "Time (s)", names another unit."""
    for title in (title for title in titles if isinstance(title, str)):
        if stated := re.search(rf"(?:^|\bin |[(\[,_] ?)({_OTHER_UNITS})(?:[)\]]|$)", title.casefold()):
            raise InputError(_not_ours(stated[1], name, unit))


def _not_ours(unit: Any, name: str, ours: str) -> str:
    return f"the unit {shown(unit)} is not that of {name}, which is {ours}. Convert the values, and correct the unit"
