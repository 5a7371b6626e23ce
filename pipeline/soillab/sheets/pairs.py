"""A label and its value in one cell, and the cells that stand between a label and its value."""

import re

from soillab.sheets.grid import Cell
from soillab.sheets.labels import LONGEST_LABEL, Match, Vocabulary
from soillab.sheets.numbers import is_missing, is_value, typed
from soillab.sheets.units import Unit, parse_unit

_SIGN = re.compile(r"(?<!\d)[:=]|[:=](?!\d)")
_QUANTITY = re.compile(r"(?<![\w.,])\d+(?:[.,]\d+)*\s*[^\s\d(),;][^\s(),;]*")
Pair = tuple[str, tuple[Match, ...], str]


def pairs(text: str, vocabulary: Vocabulary) -> list[Pair]:
    """The (label, matches, value) in a cell such as `Depth : 4,00 m`, `Gs = 2,49` or `Borehole B-1   Depth 2 m`."""
    if len(text) > 4 * LONGEST_LABEL:
        return []
    parts = [part for part in re.split(r"(?<![:=\s])\s{2,}(?![:=\s])|[;\n|]|,\s+(?=[^:=,]+[:=])", text) if part.strip()]
    if len(parts) > 1 and len(found := [pair for part in parts if (pair := _pair(part, vocabulary))]) > 1:
        return found
    return [pair] if (pair := _pair(text, vocabulary)) else []


def _pair(text: str, vocabulary: Vocabulary) -> Pair | None:
    masked = re.sub(r"\([^()]*\)", lambda inside: "_" * len(inside[0]), text)
    if signs := list(_SIGN.finditer(masked)):
        label, value = text[: signs[0].start()].strip(), text[signs[0].end() :].strip()
        matches = vocabulary.match(label)
        if vocabulary.numeric(matches):
            value = text[signs[-1].end() :].strip()
            figure = typed(value)  # in `Step 3: 50 kPa` the figure is no step
            stress = figure and figure.unit and not any(vocabulary.fields[match.field].unit for match in matches)
            return (label, matches, value) if is_value(value) and not (stress and quantity(value, vocabulary)) else None
        return (label, matches, value) if matches and value else None
    if (digit := re.search(r"\s(?=-?\s?\d|[A-Z]{1,4}[-. ]?\d)", masked)) and not is_value(text):
        label, value = text[: digit.start()].strip(), text[digit.end() :].strip()
        fields = {match.field for match in vocabulary.match(label)}
        if ("depth" in fields and is_value(value)) or ("borehole" in fields and value[0].isalpha() and len(value) < 12):
            return label, vocabulary.match(label), value
    return None


def quantity(cell: Cell, vocabulary: Vocabulary) -> Pair | None:
    """A figure that names a column or a block by its unit alone: the 50 kPa of `Step 3 (50 kPa)`."""
    if not isinstance(cell, str) or len(cell) > LONGEST_LABEL:
        return None
    for found in _QUANTITY.finditer(cell):
        figure = typed(found[0])
        if figure and figure.unit and not figure.unit.measures("time"):
            matches = tuple(
                Match(name, 2, None)
                for name, field in vocabulary.fields.items()
                if field.matrix == "axis"
                and figure.unit.measures(field.dimension)
                and figure.unit.spelling not in ("g", "gr", "gram")
            )
            if matches:
                return cell.replace(found[0], " "), matches, found[0]
    return None


def unit_in(cell: Cell) -> Unit | None:
    """The unit in a cell that holds only that, perhaps after a symbol: `gram`, `W3 gram`, `T °C`."""
    if not isinstance(cell, str) or len(cell) > 24:
        return None
    symbol, _, rest = cell.strip().partition(" ")
    return parse_unit(cell) or (parse_unit(rest) if len(symbol) <= 4 and not is_value(symbol) else None)


def is_aside(cell: Cell) -> bool:
    """Whether a cell may stand between a label and its value: a colon, a unit, a symbol or a formula."""
    if not isinstance(cell, str):
        return cell is None
    if is_value(cell):
        return parse_unit(cell) is not None and parse_unit(cell).scale != 1  # type: ignore[union-attr]
    text = cell.strip(":= ")
    symbols = re.fullmatch(r"[^\d\s]\S{0,3}|(?:[^\W\d]\w{0,2}\b|100\b|[-+*/x×()\[\]=%\s])+", text)
    return not text or is_missing(cell) or unit_in(cell) is not None or symbols is not None
