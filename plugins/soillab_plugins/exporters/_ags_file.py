"""The AGS4 format: groups of typed headings in ASCII, with the tables that declare their units, types and codes."""

import math
import unicodedata
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

_SIGNS = str.maketrans({"–": "-", "—": "-", "’": "'", "“": "'", "”": "'", "°": " deg", "µ": "u", "σ": "s"})
_TYPES = {
    "ID": "Unique identifier",
    "X": "Text",
    "XN": "Text or number",
    "PA": "Text listed in ABBR",
    "DT": "Date",
    "PT": "Text listed in TYPE",
    "PU": "Text listed in UNIT",
}
_FIGURES = {"DP": "decimal places", "SF": "significant figures", "SCI": "decimal places in scientific notation"}
_CODES = {
    ("DICT_TYPE", "HEADING"): "Flag to indicate definition is a HEADING",
    ("DICT_STAT", "OTHER"): "Other field",
    ("CONG_TYPE", "OEDOMETER"): "Oedometer",
    ("SAMP_TYPE", "U"): "Undisturbed sample - open drive",
}


class Heading(NamedTuple):
    """`describe` declares a heading that the standard dictionary lacks."""

    name: str
    type: str = "X"
    unit: str = ""
    describe: str = ""


@dataclass
class Group:
    name: str
    headings: list[Heading]
    lines: list[str] = field(default_factory=list)

    def add(self, *values: Any) -> None:
        self.lines.append(
            _line(
                "DATA", *(_written(value, heading.type) for value, heading in zip(values, self.headings, strict=True))
            )
        )


def ascii_text(text: str) -> str:
    """Accents are dropped. A letter with no ASCII likeness becomes its code point, so that names stay distinct."""
    if not text.isascii():
        letters = unicodedata.normalize("NFKD", text.translate(_SIGNS))
        text = "".join(
            char if char.isascii() else f"U+{ord(char):04X}" for char in letters if not unicodedata.combining(char)
        )
    return " ".join("".join(char if char.isprintable() else " " for char in text).replace('"', "'").split())


def _line(*fields: str) -> str:
    return '"' + '","'.join(fields) + '"'


def _written(value: Any, kind: str) -> str:
    if value is None or isinstance(value, str):
        return ascii_text(value or "") if not kind[0].isdigit() else ""
    if kind.endswith("DP"):
        return f"{round(value, int(kind[:-2])) + 0.0:.{kind[:-2]}f}"
    if kind.endswith("SCI"):
        return f"{value:.{kind[:-3]}E}"
    if kind.endswith("SF") and value:
        value = float(f"{value:.{int(kind[:-2]) - 1}e}")
        return f"{value:.{max(int(kind[:-2]) - 1 - math.floor(math.log10(abs(value))), 0)}f}"
    return f"{value:.5g}"


def write_ags(path: Path, groups: list[Group]) -> None:
    """Write the groups that have rows, the first two being PROJ and TRAN."""
    groups = [group for group in groups if group.lines]
    names = "TYPE:PA GRP:X HDNG:X STAT:PA DTYP:PT DESC:X UNIT:PU EXMP:X PGRP:X"
    own = Group("DICT", [Heading(f"DICT_{each.split(':')[0]}", each.split(":")[1]) for each in names.split()])
    for group in groups:
        for heading in (heading for heading in group.headings if heading.describe):
            own.add("HEADING", group.name, heading.name, "OTHER", heading.type, heading.describe, heading.unit, "", "")
    groups += [own] if own.lines else []
    headings = [heading for group in groups for heading in group.headings]
    codes = Group("ABBR", [Heading("ABBR_HDNG"), Heading("ABBR_CODE"), Heading("ABBR_DESC")])
    for (name, code), meaning in _CODES.items():
        if any(heading.name == name for heading in headings):
            codes.add(name, code, meaning)
    units, types = (
        Group("UNIT", [Heading("UNIT_UNIT"), Heading("UNIT_DESC")]),
        Group("TYPE", [Heading("TYPE_TYPE"), Heading("TYPE_DESC")]),
    )
    for unit in sorted({heading.unit for heading in headings} - {""}):
        units.add(unit, unit)
    for kind in sorted({heading.type for heading in headings} | {"X"}):
        figures = kind.lstrip("0123456789")
        types.add(kind, _TYPES.get(kind) or f"Value; {kind.removesuffix(figures)} {_FIGURES.get(figures, '')}")
    with path.open("w", encoding="ascii", newline="\r\n") as file:
        for group in (group for group in (*groups, codes, units, types) if group.lines):
            head = [
                _line(row, *(heading[index] for heading in group.headings))
                for row, index in (("HEADING", 0), ("UNIT", 2), ("TYPE", 1))
            ]
            file.write("\n".join([_line("GROUP", group.name), *head, *group.lines, "", ""]))
