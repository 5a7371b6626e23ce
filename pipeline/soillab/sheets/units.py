"""Units as labels and values write them, and their sizes."""

import re
import tomllib
import unicodedata
from functools import lru_cache
from importlib.resources import files
from typing import NamedTuple

_TABLE = tomllib.loads(files("soillab.sheets").joinpath("units.toml").read_text("utf-8"))
_SOFT = frozenset(_TABLE.pop("soft"))
SIZES: dict[str, dict[str, float]] = {
    dimension: {spelling: size for spellings, size in units.items() for spelling in spellings.split()}
    for dimension, units in _TABLE.items()
}
_SPELLINGS = frozenset(spelling for units in SIZES.values() for spelling in units)
_SUPERSCRIPT = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻", "0123456789-")
_SIGNS = str.maketrans(
    {"−": "-", "–": "-", "—": "-", "×": "x", "’": "'", "′": "'", "”": '"', "″": '"', "º": "°", "˚": "°"}
)
SCALE = r"(?:x\s*)?(?:(?:1\s*x\s*)?10\s*\^?\s*-\s*\d+|1e-0?\d|1/10+|0[.,]0*[1-9]\d?)"


class Unit(NamedTuple):
    """A unit as written, with any multiplier: `10⁻³ cm` is `Unit("cm", 0.001)`."""

    spelling: str
    scale: float = 1.0

    @property
    def soft(self) -> bool:
        return self.spelling in _SOFT and self.scale == 1

    def measures(self, dimension: str) -> bool:
        return self.spelling in SIZES.get(dimension, ())


def plain(text: str) -> str:
    """Lower-case text with typographic signs, superscripts and odd spaces made plain."""
    if text.isascii():
        return text.lower().strip()
    text = re.sub(r"(?<=10)[⁰¹²³⁴⁵⁶⁷⁸⁹⁻]+", lambda power: "^" + power[0].translate(_SUPERSCRIPT), text)
    text = re.sub(r"(?<=\d)(?=[¼½¾⅜⅝⅞⅛])", " ", text).replace("⁰", "°").translate(_SIGNS)
    text = unicodedata.normalize("NFKC", text).replace("⁄", "/").translate(_SIGNS)
    return "".join(char for char in text if unicodedata.category(char) != "Cf").lower().strip()


@lru_cache(maxsize=4096)
def parse_unit(text: str) -> Unit | None:
    """The unit that the whole of a text names, if it does."""
    text = re.sub(r"^(?:in|dalam|dlm)\s+", "", plain(text).strip("()[]., "))
    scale = 1.0
    if multiplier := re.match(SCALE, text):
        figure = re.sub(r"^(1?x)+", "", multiplier[0].replace(" ", "")).replace(",", ".")
        power = re.fullmatch(r"10\^?(-\d+)", figure)
        scale = 10.0 ** int(power[1]) if power else 1 / float(figure[2:]) if "/" in figure else float(figure)
        text = re.sub(r"\s*(/|per)\s*div\w*$", "", text[multiplier.end() :])
    spelling = re.sub(r"[\s^.()\[\]]", "", text.replace(" per ", "/"))
    return Unit(spelling, scale) if spelling in _SPELLINGS else None


def dimension_of(unit: str) -> str:
    """The dimension of a field's own unit."""
    for dimension, units in SIZES.items():
        if unit.lower() in units:
            return dimension
    raise ValueError(f"{unit!r} is not a known unit")


def conversion(unit: Unit, to: str) -> tuple[float, float]:
    """The (factor, offset) that bring a figure in `unit` to the unit `to`."""
    sizes = SIZES[dimension_of(to)]
    factor = unit.scale * sizes[unit.spelling] / sizes[to.lower()]
    fahrenheit = unit.measures("temperature") and sizes[unit.spelling] != 1
    return factor, -32 * factor if fahrenheit else 0.0
