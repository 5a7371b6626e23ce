"""Figures as people type them: decimal marks, units in the value, times, depths, dates and sieves."""

import re
import tomllib
from collections import Counter
from collections.abc import Iterable
from datetime import datetime
from functools import lru_cache
from importlib.resources import files
from typing import NamedTuple

from soillab.sheets.grid import Cell
from soillab.sheets.units import SIZES, Unit, parse_unit, plain

_WORDS = tomllib.loads(files("soillab.sheets").joinpath("values.toml").read_text("utf-8"))
_MISSING, _NON_PLASTIC, _PAN = (frozenset(_WORDS[name]) for name in ("missing", "non_plastic", "pan"))
_MONTHS = {name: number for number, names in enumerate(_WORDS["months"], 1) for name in names.split()}
SIEVE_NUMBERS = {float(number): size for number, size in _WORDS["sieve_numbers"].items()}
_SIEVE_INCHES = {float(inches): size for inches, size in _WORDS["sieve_inches"].items()}

DIGITS = r"(?:\d{1,3}(?:[ ']\d{3})+(?:[.,]\d+)?(?!\d)|\d+(?:[.,]\d+)*\.?|[.,]\d+)"
_NUMBER = re.compile(
    rf"(?P<mark>[#~±]?)\s*(?P<sign>[-+]?)\s*(?P<digits>{DIGITS})"
    r"(?:e(?P<e>[-+]?\d+)|\s*[x*]\s*10\s*\^?\s*(?P<power>[-+]?\d+))?(?P<rest>.*)",
    re.DOTALL,
)
_GROUPED = re.compile(r"[1-9]\d{0,2}([.,])\d{3}")
_FOOTNOTE = re.compile(r"\s*(\*+\)?|\((unload\w*|reload\w*|rebound|u|r)\))$")
_CLOCK = re.compile(r"(?:(\d+) days?,? )?(\d+):(\d\d?)(?::(\d\d?(?:[.,]\d+)?))?\s*(am|pm)?")
_SPAN = re.compile(r"(\d+(?:[.,]\d+)?)\s*(''|\"|'|[a-z]+)\s*")
_RANGE = re.compile(
    rf"\(?(-?\s*{DIGITS})\s*([a-z']*)\s*(?:-|to|s/d|s\.d\.?|sd|sampai|~)\s*-?\s*{DIGITS}\)?\s*([a-z']*)\.?"
)
_FRACTION = re.compile(r"(?:(\d+)[ -]+)?(\d+)/(\d+)")
SIEVE = (
    r"(?:(?:\bno\b\.?|\bno(?=\d)|\bnomor|#)\s*\d+|(?:\d+[ -])?\d+/\d+\s*(?:\"|''|-?in\b\.?|inch\w*|inci)?"
    r"|\d*[.,]?\d+\s*(?:\"|''|(?:-?in|inch\w*|inci|mm|μm|um|micron|mikron|mesh)\b))"
)


class Typed(NamedTuple):
    """A figure as typed, before its decimal mark is settled. An `assumed` one is marked with `#`."""

    digits: str
    factor: float
    unit: Unit | None
    assumed: bool = False

    def value(self, decimal: str) -> float:
        grouping = "," if decimal == "." else "."
        return float(self.digits.replace(grouping, "").replace(",", ".")) * self.factor

    def resolution(self, decimal: str) -> float:
        return 10.0 ** -len(self.digits.partition(decimal)[2]) * abs(self.factor)

    @property
    def decimal(self) -> str | None:
        """The decimal mark that the figure itself shows: empty for a whole number, None for one like `1,600`."""
        marks = [char for char in self.digits if char in ".,"]
        if not marks:
            return ""
        if len(marks) == 1:
            return None if _GROUPED.fullmatch(self.digits) else marks[0]
        return marks[-1] if marks[-1] != marks[0] else "." if marks[0] == "," else ","


def bare(text: str) -> str:
    """A value's text without the colon, equals sign or apostrophe that a form puts before it."""
    return plain(text).lstrip(":=' ")


@lru_cache(maxsize=65536)
def typed(text: str) -> Typed | None:
    """The figure that a text holds, with nothing beside it but a unit or a footnote mark."""
    match = _NUMBER.fullmatch(_FOOTNOTE.sub("", bare(text)))
    if not match:
        return None
    digits, rest = re.sub(r"[ ']", "", match["digits"]).rstrip("."), match["rest"].strip()
    well_grouped = r"\d{1,3}(?:(,\d{3})+(\.\d+)?|(\.\d{3})+(,\d+)?)"
    if len(re.findall(r"[.,]", digits)) > 1 and not re.fullmatch(well_grouped, digits):
        return None
    unit = parse_unit(rest) if rest not in ("", "#") else None
    power = int(match["e"] or match["power"] or 0)
    if (rest not in ("", "#") and unit is None) or abs(power) > 99 or len(digits) > 40:
        return None
    return Typed(digits, 10.0**power * (-1 if match["sign"] == "-" else 1), unit, "#" in (match["mark"], rest))


def is_missing(cell: Cell) -> bool:
    if not isinstance(cell, str):
        return cell is None
    text = bare(cell)
    return text in _MISSING or not text.strip("-._ ")


def is_non_plastic(cell: Cell) -> bool:
    return isinstance(cell, str) and re.sub(r"[^a-z]", "", plain(cell)) in _NON_PLASTIC


def is_value(cell: Cell) -> bool:
    """Whether a cell holds a figure of any kind, rather than words."""
    return _is_figure(cell) if isinstance(cell, str) else cell is not None


@lru_cache(maxsize=65536)
def _is_figure(text: str) -> bool:
    if not any(char.isdigit() or char in "¼½¾⅜" for char in text):
        return is_non_plastic(text) or bare(text).strip(". ") in _PAN
    kinds = (typed, minutes, depth_range, sieve_size, dates)
    return any(kind(text) not in (None, ()) for kind in kinds)


def decimal_marks(cells: Iterable[Cell]) -> Counter[str]:
    """How often figures show each decimal mark beyond doubt."""
    figures = (typed(cell) for cell in cells if isinstance(cell, str) and ("," in cell or "." in cell))
    return Counter(mark for figure in figures if figure and (mark := figure.decimal))


def minutes(text: str, clock: float = 1.0) -> float | None:
    """A time written as `1:30:00`, `2,25'`, `15"` or `1 h 30 min`.

    `clock` is the minutes in the second of two parts.
    """
    text = bare(text)
    if match := _CLOCK.fullmatch(text):
        days, hours, mins, seconds = (float((part or "0").replace(",", ".")) for part in match.groups()[:4])
        if match[5]:
            hours = hours % 12 + 12 * (match[5] == "pm")
        return days * 1440 + (hours * 60 + mins) * (1.0 if match[4] else clock) + seconds / 60
    spans = _SPAN.findall(text)
    if not spans or _SPAN.sub("", text):
        return None
    total = 0.0
    for figure, mark in spans:
        unit = Unit({"'": "min", "m": "min", '"': "s", "''": "s"}.get(mark, mark))
        if not unit.measures("time"):
            return None
        total += float(figure.replace(",", ".")) * SIZES["time"][unit.spelling]
    return total


def depth_range(text: str) -> Typed | None:
    """The top of `12.0-14.0 ft` or `1,5 s/d 2,0 m`, or a depth in feet written `12'`."""
    text = bare(text)
    if match := _RANGE.fullmatch(text):
        return typed(f"{match[1]} {(match[3] or match[2]).replace(chr(39), 'ft')}")
    return typed(text[:-1] + " ft") if text.endswith("'") else None


def sieve_size(cell: Cell) -> float | None:
    """The opening [mm] of a sieve named `No. 200`, `3/8 in` or `75 µm`; 0 for the pan. None for a bare number."""
    if isinstance(cell, datetime):  # a spreadsheet turns 3/8 into a date
        inches = min(cell.day, cell.month) / max(cell.day, cell.month)
        return _SIEVE_INCHES.get(inches)
    if not isinstance(cell, str):
        return None
    text = re.sub(r"^[a-z][.)]\s+|^(sieve|saringan|ayakan)\s+", "", bare(cell))
    if text.strip(". ") in _PAN:
        return 0.0
    if both := re.fullmatch(r"(.+?)\s*\((.+)\)", text):
        return (sieve_size(both[2]) or sieve_size(both[1])) if re.fullmatch(rf"{SIEVE}|\d+", both[1]) else None
    if not re.fullmatch(SIEVE, text):
        return None
    if fraction := _FRACTION.match(text):
        inches = int(fraction[1] or 0) + int(fraction[2]) / max(int(fraction[3]), 1)
        return _SIEVE_INCHES.get(inches, inches * 25.4)
    figure = float(re.findall(r"\d*[.,]?\d+", re.sub(r"^no\.", "", text))[0].replace(",", "."))
    if text.startswith(("no", "#")) or text.endswith("mesh"):
        return SIEVE_NUMBERS.get(figure)
    if text.endswith("mm"):
        return figure
    return figure / 1000 if re.search(r"[μu]m|ron", text) else _SIEVE_INCHES.get(figure, figure * 25.4)


def dates(text: str) -> tuple[datetime, ...]:
    """The moment that a text names: two of them, day first and month first, where it could be either."""
    text = bare(text)
    clock = re.search(r"[ t,]+(\d\d?)[:.](\d\d)(?:[:.](\d\d))?(?:\.\d+)?\s*(am|pm|z|wib|wita|wit)?$", text)
    hour, minute, second = (int(part or 0) for part in clock.groups()[:3]) if clock else (0, 0, 0)
    if clock and clock[4] in ("am", "pm"):
        hour = hour % 12 + 12 * (clock[4] == "pm")
    day = re.sub(r"^[a-z']+,\s*", "", text[: clock.start()] if clock else text)
    if match := re.fullmatch(r"(\d{4})[-/.](\d\d?)[-/.](\d\d?)", day):
        readings = [(int(match[1]), int(match[2]), int(match[3]))]
    elif match := re.fullmatch(r"(\d\d?)[-/.](\d\d?)[-/.](\d{4}|\d\d)", day):
        readings = [(int(match[3]), int(match[2]), int(match[1])), (int(match[3]), int(match[1]), int(match[2]))]
    elif (match := re.fullmatch(r"(\d\d?)[ -]([a-z]+)\.?[ -]'?(\d{4}|\d\d)", day)) and match[2] in _MONTHS:
        readings = [(int(match[3]), _MONTHS[match[2]], int(match[1]))]
    elif (match := re.fullmatch(r"([a-z]+)\.? (\d\d?),? (\d{4})", day)) and match[1] in _MONTHS:
        readings = [(int(match[3]), _MONTHS[match[1]], int(match[2]))]
    else:
        return ()
    moments = []
    for year, month, date in readings:
        try:
            century = 0 if year > 99 else 1900 if year > 68 else 2000
            moments.append(datetime(year + century, month, date, hour, minute, second))
        except ValueError:
            moments.append(datetime.min)  # keeps day first and month first in their places
    return tuple(moments) if max(moments) > datetime.min else ()
