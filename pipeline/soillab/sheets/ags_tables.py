"""Tables headed by AGS headings, from an AGS file or from its groups saved as worksheets."""

import re
from collections import Counter

from soillab.sheets.blocks import Block, Down, Run, Sheet
from soillab.sheets.grid import Cell
from soillab.sheets.labels import Match
from soillab.sheets.units import parse_unit

_HEADING = re.compile(r"[*?]{0,2}([A-Z][A-Z0-9]{1,3}_[A-Z0-9_]{1,5})")
_KEYS = {"LOCA_ID", "HOLE_ID", "PROJ_ID"}
_GENERAL = {"LOCA", "HOLE", "PROJ", "SAMP", "SPEC", "FILE", "TEST"}


def ags_tables(sheet: Sheet) -> list[Block] | None:
    """Each group of the sheet, or None if it has none. Headings that no test knows are passed over."""
    rows = sheet.grid.rows
    starts = [row for row, cells in enumerate(rows[:20]) if _headings(cells)]
    starts += [row for row in range(20, len(rows)) if starts and _headings(rows[row])]
    if not starts:
        return None
    sheet.is_ags, blocks = True, []
    sheet.take(0, 0, len(rows) - 1, 16384)
    for start, stop in zip(starts, [*starts[1:], len(rows)]):
        headings = _headings(rows[start])
        marks = {row: str(rows[row][0]).upper() for row in range(start + 1, stop) if any(rows[row])}
        units = next((row for row, mark in marks.items() if mark in ("UNIT", "<UNITS>")), None)
        data = [row for row, mark in marks.items() if mark not in ("UNIT", "<UNITS>", "TYPE", "STOP", "GROUP")]
        groups = Counter(group for name in headings.values() if (group := name.split("_")[0]) not in _GENERAL)
        group = groups.most_common(1)[0][0] if groups else "PROJ" if len(_KEYS & {*headings.values()}) == 1 else ""
        runs = []
        for column, heading in headings.items():
            name = sheet.vocabulary.ags.get(heading)
            cells = [sheet.grid.at(row, column) for row in data]
            if heading == "SAMP_REF":
                cells = [cell or _sample_id(sheet, row, headings) for cell, row in zip(cells, data)]
            if name is None or all(cell is None for cell in cells):
                continue
            field, written = sheet.vocabulary.fields[name], sheet.grid.at(units or -1, column)
            unit = parse_unit(str(written or field.unit)) if field.unit else None
            if field.unit and not (unit and unit.measures(field.dimension)):
                sheet.warnings.append(
                    ((start, column), f"{heading} is in {written}, an unknown unit, and was left out.")
                )
                continue
            runs.append(Run(heading, (Match(name, 10, unit),), (start, column), cells, Down(data, column)))
        if runs:
            blocks.append(Block(runs, start, 0, stop - 1, max(headings), ags_group=group or "SAMP"))
    return blocks


def _sample_id(sheet: Sheet, row: int, headings: dict[int, str]) -> Cell:
    """What names a sample that has no reference. The ids in soillab's own exports are keys, not names."""
    cell = next((sheet.grid.at(row, column) for column, heading in headings.items() if heading == "SAMP_ID"), None)
    return None if str(cell).startswith("soillab-") else cell


def _headings(cells: list) -> dict[int, str]:
    if not any(isinstance(cell, str) and (cell in _KEYS or cell == "HEADING" or cell[0] == "*") for cell in cells[:4]):
        return {}
    found = {
        column: m[1] for column, cell in enumerate(cells) if isinstance(cell, str) and (m := _HEADING.fullmatch(cell))
    }
    return found if len(found) > 1 or "PROJ_ID" in found.values() else {}
