"""The rows of a table that runs down, and where it ends."""

import re
from collections.abc import Sequence

from soillab.sheets.blocks import Sheet
from soillab.sheets.grid import Cell
from soillab.sheets.headers import Header
from soillab.sheets.numbers import is_missing, is_value
from soillab.sheets.pairs import pairs

BLANK_ROWS = 3
_FIGURE = re.compile(r"-?[\d.,:]+")


def data_rows(
    sheet: Sheet, headers: list[Header], numeric: set[int], first: int, left: int, right: int
) -> tuple[list[int], int]:
    """The rows that hold records, and the table's last row, totals included."""
    grid, rows, bottom = sheet.grid, list[int](), first
    kinds = {h.column for h in headers if any(match.field == "test_type" for match in h.matches)}
    lead = min(numeric)
    for row in range(first, len(grid.rows)):
        cells = grid.rows[row][left : right + 1]
        cell = cells[lead - left] if lead - left < len(cells) else None
        if (
            row == bottom + 1
            and len(rows) > 60
            and (type(cell) is float or (type(cell) is str and _FIGURE.fullmatch(cell)))
        ):
            rows.append(bottom := row)  # deep in a logger's record
            continue
        filled = [
            (c, cell) for c, cell in enumerate(cells, left) if cell is not None and sheet.free(row, c) is not None
        ]
        if not filled:
            if row - bottom > BLANK_ROWS:
                break
            continue
        figures = [c for c, cell in filled if c in numeric and is_value(cell)]
        words = [
            (c, cell) for c, cell in filled if isinstance(cell, str) and not is_value(cell) and not is_missing(cell)
        ]
        if words:
            column, text = words[0]
            wording = sheet.vocabulary.wording(text)
            if wording.words & {"total", "mean"} and not wording.words - {"total", "mean", "mass", "retained"}:
                bottom = row
                continue
            labels = [
                c for c, cell in words if sheet.label(cell) and (c in numeric or len(cell) > 2) and c not in kinds
            ]
            if _ends_table(sheet, row, filled, figures, words, labels, numeric, kinds, row > bottom + 1):
                break
            if not figures and column in numeric:
                continue
        rows.append(bottom := row)
    while rows and not any(grid.at(rows[-1], c) is not None for c in numeric) and not grid.at(rows[-1], left + 1):
        bottom = rows.pop() - 1
    return rows, bottom


def _ends_table(
    sheet: Sheet,
    row: int,
    filled: Sequence[tuple[int, Cell]],
    figures: list[int],
    words: list[tuple[int, str]],
    labels: list[int],
    numeric: set[int],
    kinds: set[int],
    after_gap: bool,
) -> bool:
    """Whether a row with words in it starts something else: a header, a heading, a note or a labelled value."""
    column, text = words[0]
    leads = column == filled[0][0] or (len(filled) > 1 and column == filled[1][0] and filled[0][0] not in numeric)
    if len([c for c in labels if c in numeric]) > 1 or (
        leads and (text.endswith(":") or pairs(text, sheet.vocabulary))
    ):
        return True
    if not leads:
        return False
    if column in labels and (column in numeric or sheet.vocabulary.numeric(sheet.label(text)) or len(filled) <= 2):
        return True
    if column in kinds and len(filled) == 2 and len(numeric) > 2 and figures:
        return True
    if figures:
        return after_gap and column in numeric
    if len(filled) > 1:
        return column in numeric
    next_figures = sum(is_value(sheet.free(row + 1, c)) for c in numeric)
    topic = sheet.vocabulary.tags(text) & sheet.vocabulary.forms.keys()
    return (
        bool(topic and column not in kinds)
        or next_figures < min(2, len(numeric))
        or not is_value(sheet.free(row + 1, min(numeric)))
        and min(numeric) == column
    )


def without_overflow(sheet: Sheet, rows: list[int], right: int) -> list[int]:
    """Leave out rows that have more cells than the header, as unquoted decimal commas make in a CSV file."""
    if sheet.grid.separator != ",":
        return rows
    cells = sheet.grid.rows
    over = {row for row in rows if len(cells[row]) > right + 1 and str(cells[row][right + 1]).isdigit()}
    message = "this row has more figures than the table has headers, and was left out. Quote any decimal commas."
    sheet.warnings += [((row, right + 1), message) for row in sorted(over)[:20]]
    return [row for row in rows if row not in over]
