"""Tables whose records run down the sheet, under one or more rows of headers."""

from collections.abc import Iterator

from soillab.sheets.blocks import Block, Down, Run, Sheet
from soillab.sheets.body import data_rows, without_overflow
from soillab.sheets.grid import Cell
from soillab.sheets.headers import (
    figure_beside,
    is_name_and_value,
    is_pair,
    is_title,
    last_column,
    match_stack,
    numbers_columns,
    read_headers,
    spans_above,
    until_next_table,
)
from soillab.sheets.matrix import keyed_columns, melt
from soillab.sheets.numbers import is_value
from soillab.sheets.pairs import is_aside, quantity, unit_in

HEADER_ROWS = 3


def down_tables(sheet: Sheet) -> Iterator[Block]:
    """Find each table from the first label in it that has a figure beneath and none beside it."""
    for row, column, text in sheet.texts():
        first = _first_figure(sheet, row, column)
        if first is None or is_value(text) or is_pair(sheet, row, column) or quantity(text, sheet.vocabulary):
            continue
        stack = [cell for r in range(row, first) if isinstance(cell := sheet.free(r, column), str)]
        titles = is_title(sheet, text) or sum(cell is not None for cell in sheet.grid.rows[row]) == 1
        # A name and its value, such as `Direction | horizontal`, may stand right above a table.
        titles |= is_name_and_value(sheet, row, column) or is_name_and_value(sheet, row, column - 1)
        if titles and any(not is_aside(each) or (len(each) > 2 and sheet.label(each)) for each in stack[1:]):
            continue
        matches = match_stack(sheet, stack, None)
        axis = any(sheet.vocabulary.fields[match.field].matrix == "axis" for match in matches)
        if not sheet.vocabulary.numeric(matches) or (not axis and figure_beside(sheet, row, column)):
            continue
        if not _labelled_from_left(sheet, row, first, column):
            yield from _table(sheet, row, column, first, axis)


def _first_figure(sheet: Sheet, row: int, column: int) -> int | None:
    """The row of the first figure beneath a header, past units, sub-headers and a row that numbers the columns."""
    gap = False
    for below in range(row + 1, min(row + HEADER_ROWS + 3, len(sheet.grid.rows))):
        cell = sheet.free(below, column)
        if gap and isinstance(cell, str) and not is_value(cell) and (not is_aside(cell) or sheet.label(cell)):
            return None  # a header of its own, past an empty row
        gap = gap or not any(each is not None for each in sheet.grid.rows[below])
        if is_value(cell) and not is_aside(cell) and not numbers_columns(sheet, below):
            return below
        if isinstance(cell, str) and not is_value(cell) and (is_pair(sheet, below, column) or len(cell) > 60):
            return None
    return None


def _labelled_from_left(sheet: Sheet, header: int, row: int, column: int) -> bool:
    """Whether the figure under a header belongs to a label on its own row, as in a table that runs across."""
    gap = False
    for left in range(column - 1, -1, -1):
        cell, above = sheet.free(row, left), sheet.free(header, left)
        if cell is None:
            gap = gap or above is None
        elif is_value(cell):
            if gap:
                return False
        elif sheet.vocabulary.numeric(sheet.label(cell)) and not unit_in(cell):
            return len(str(cell)) > 2 and not _is_kind_column(sheet, row, left, above)
    return False


def _is_kind_column(sheet: Sheet, row: int, column: int, above: Cell) -> bool:
    """Whether a column says what kind of record each row is: `Test` over `Liquid limit`."""
    tagged = bool(sheet.vocabulary.tags(str(sheet.free(row, column))))
    return tagged and any(match.field == "test_type" for match in sheet.label(above))


def _table(sheet: Sheet, row: int, column: int, first: int, axis: bool) -> Iterator[Block]:
    left, right = (last_column(sheet, row, first, column, step) for step in (-1, 1))
    top = row - 1 if spans_above(sheet, row, left, right) else row
    headers = read_headers(sheet, top, first, left, right)
    texts, own = {h.column: h.texts for h in headers}, headers[column - left].matches
    keyed = keyed_columns(sheet, texts, own, top, first, column) if axis else None
    if keyed is None:
        if figure_beside(sheet, row, column):
            return
        headers = until_next_table(sheet, headers, row, first)
        named = [header.column for header in headers if sheet.vocabulary.numeric(header.matches)]
        while (
            first - 1 > row
            and not numbers_columns(sheet, first - 1)
            and any(is_value(cell := sheet.free(first - 1, c)) and not is_aside(cell) for c in named)
        ):
            first -= 1
        right = headers[-1].column
        headers = read_headers(sheet, top, first, left, right)
        if sum(bool(header.matches) for header in headers) < 2:
            return
    numeric = {h.column for h in headers if sheet.vocabulary.numeric(h.matches)} | set(keyed.keys if keyed else ())
    if not numeric:
        return
    rows, bottom = data_rows(sheet, headers, numeric, first, left, right)
    if not rows:
        return
    rows = without_overflow(sheet, rows, right)
    runs = [
        Run(" ".join(h.texts), h.matches, h.at, _cells(sheet, rows, h.column), Down(rows, h.column))
        for h in headers
        if h.matches and not (keyed and h.column in keyed.keys)
    ]
    sheet.warnings += [
        (header.at, "") for header in headers if header.texts and not header.matches and header.column not in numeric
    ]
    block = Block(runs, row, left, bottom, right)
    if keyed:
        melt(sheet, block, keyed, rows)
    for above in range(left, right + 1) if top < row else ():
        if not is_title(sheet, sheet.free(top, above)):  # a title stays free, to be found as a heading
            sheet.take(top, above, top, above)
    sheet.take(row, left, bottom, right)
    if rows:
        yield block


def _cells(sheet: Sheet, rows: list[int], column: int) -> list[Cell]:
    if sheet.grid.merged:
        merged = sheet.grid.merged
        own = [merged.get((row, column), (row, column)) for row in rows]
        return [sheet.grid.at(r, c) if c == column else None for r, c in own]
    return [cells[column] if column < len(cells) else None for cells in map(sheet.grid.rows.__getitem__, rows)]
