"""Tables whose records run down the sheet, under one or more rows of headers."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from soillab.sheets.blocks import Block, Down, Position, Run, Sheet
from soillab.sheets.grid import Cell
from soillab.sheets.labels import Match
from soillab.sheets.matrix import keyed_columns, melt
from soillab.sheets.numbers import is_missing, is_value, sieve_size, typed
from soillab.sheets.pairs import is_aside, pairs, quantity, unit_in

HEADER_ROWS = 3
BLANK_ROWS = 3
_FIGURE = re.compile(r"-?[\d.,:]+")


@dataclass
class Header:
    """One column's header: its texts from the top down, and what they name."""

    column: int
    at: Position
    texts: list[str] = field(default_factory=list)
    matches: tuple[Match, ...] = ()


def down_tables(sheet: Sheet) -> Iterator[Block]:
    """Find each table from the first label in it that has a figure beneath and none beside it."""
    for row, column, text in sheet.texts():
        first = _first_figure(sheet, row, column)
        if first is None or is_value(text) or _is_pair(sheet, row, column) or quantity(text, sheet.vocabulary):
            continue
        stack = [cell for r in range(row, first) if isinstance(cell := sheet.free(r, column), str)]
        titles = _is_title(sheet, text) or sum(cell is not None for cell in sheet.grid.rows[row]) == 1
        # A name and its value, such as `Direction | horizontal`, may stand right above a table.
        titles |= _is_name_and_value(sheet, row, column) or _is_name_and_value(sheet, row, column - 1)
        if titles and any(not is_aside(each) or (len(each) > 2 and sheet.label(each)) for each in stack[1:]):
            continue
        matches = _match_stack(sheet, stack, None)
        axis = any(sheet.vocabulary.fields[match.field].matrix == "axis" for match in matches)
        if not sheet.vocabulary.numeric(matches) or (not axis and _figure_beside(sheet, row, column)):
            continue
        if not _labelled_from_left(sheet, row, first, column):
            yield from _table(sheet, row, column, first, axis)


def _is_title(sheet: Sheet, cell: Cell) -> bool:
    """Whether a text names a test, and no mere column."""
    if not isinstance(cell, str) or not sheet.vocabulary.tags(cell) & sheet.vocabulary.forms.keys():
        return False
    wording = sheet.vocabulary.wording(cell)
    return not wording.units and ("test" in wording.words or "sieve" not in wording.words)


def _is_name_and_value(sheet: Sheet, row: int, column: int) -> bool:
    matches, value = sheet.label(sheet.free(row, column)), sheet.free(row, column + 1)
    labels = sum(sheet.vocabulary.numeric(sheet.label(cell)) for cell in sheet.grid.rows[row]) if matches else 0
    return bool(matches) and not labels and value is not None and not sheet.label(value)


def _first_figure(sheet: Sheet, row: int, column: int) -> int | None:
    """The row of the first figure beneath a header, past units, sub-headers and a row that numbers the columns."""
    gap = False
    for below in range(row + 1, min(row + HEADER_ROWS + 3, len(sheet.grid.rows))):
        cell = sheet.free(below, column)
        if gap and isinstance(cell, str) and not is_value(cell) and (not is_aside(cell) or sheet.label(cell)):
            return None  # a header of its own, past an empty row
        gap = gap or not any(each is not None for each in sheet.grid.rows[below])
        if is_value(cell) and not is_aside(cell) and not _numbers_columns(sheet, below):
            return below
        if isinstance(cell, str) and not is_value(cell) and (_is_pair(sheet, below, column) or len(cell) > 60):
            return None
    return None


def _numbers_columns(sheet: Sheet, row: int) -> bool:
    texts = [
        f"{cell:g}" if isinstance(cell, float) else str(cell).strip("()[]") for cell in sheet.grid.rows[row] if cell
    ]
    return len(texts) > 3 and texts == [str(number + 1) for number in range(len(texts))]


def _figure_beside(sheet: Sheet, row: int, column: int) -> bool:
    for right in range(column + 1, column + 5):
        cell = sheet.free(row, right)
        if not is_aside(cell) or (sheet.label(cell) and not unit_in(cell)):
            above = [sheet.label(sheet.free(row - up, right)) for up in (1, 2)]  # a sieve that heads a column is none
            return is_value(cell) and not any(
                match.field == "passing" and not match.key for each in above for match in each
            )
    return False


def _is_pair(sheet: Sheet, row: int, column: int) -> bool:
    """Whether a cell is a label that has, or awaits, a value to its right."""
    cell = sheet.free(row, column)
    if not isinstance(cell, str) or is_value(cell) or is_missing(cell):
        return False
    beside = sheet.free(row, column + 1)
    if cell.endswith(":") or pairs(cell, sheet.vocabulary) or (isinstance(beside, str) and beside[0] in ":="):
        return True
    axis = any(sheet.vocabulary.fields[match.field].matrix == "axis" for match in sheet.label(cell))
    lone = not is_value(sheet.free(row, column + 2))
    word = len(cell) > 1 and "root_time" not in {match.field for match in sheet.label(cell)}
    return bool(sheet.label(cell)) and word and (lone or not axis) and _figure_beside(sheet, row, column)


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


def _match_stack(sheet: Sheet, stack: list[str], spanning: str | None) -> tuple[Match, ...]:
    """Match a header of several rows: the whole of it first, then with less and less from above."""
    match, wording = sheet.vocabulary.match, sheet.vocabulary.wording
    if spanning and stack and not (_is_title(sheet, spanning) and sheet.vocabulary.numeric(match(stack[0]))):
        whole = match(f"{spanning} ; {' ; '.join(stack)}")
        if whole and not whole[0].loose and (whole[0].key or not all(map(is_aside, stack)) or not match(stack[0])):
            return whole
    inherited = next(iter(wording(spanning).units), None) if spanning else None
    for start in range(len(stack)):
        texts = [
            f"({text.strip('()[]')})" if index and unit_in(text) else text for index, text in enumerate(stack[start:])
        ]
        if found := match(" ; ".join(texts)):
            bare = inherited and not found[0].unit
            return (match(" ; ".join(texts), inherited) if bare else ()) or found
    # A row of formulas or symbols under the label may spoil the whole.
    units = [unit for text in stack[1:] if (unit := unit_in(text))]
    return match(stack[0], units[-1] if units else None) if len(stack) > 1 and all(map(is_aside, stack[1:])) else ()


def _table(sheet: Sheet, row: int, column: int, first: int, axis: bool) -> Iterator[Block]:
    left, right = (_edge(sheet, row, first, column, step) for step in (-1, 1))
    top = row - 1 if _spans_above(sheet, row, left, right) else row
    headers = _headers(sheet, top, first, left, right)
    texts, own = {h.column: h.texts for h in headers}, headers[column - left].matches
    keyed = keyed_columns(sheet, texts, own, top, first, column) if axis else None
    if keyed is None:
        if _figure_beside(sheet, row, column):
            return
        headers = _until_next_table(sheet, headers, row, first)
        named = [header.column for header in headers if sheet.vocabulary.numeric(header.matches)]
        while (
            first - 1 > row
            and not _numbers_columns(sheet, first - 1)
            and any(is_value(cell := sheet.free(first - 1, c)) and not is_aside(cell) for c in named)
        ):
            first -= 1
        right = headers[-1].column
        headers = _headers(sheet, top, first, left, right)
        if sum(bool(header.matches) for header in headers) < 2:
            return
    numeric = {h.column for h in headers if sheet.vocabulary.numeric(h.matches)} | set(keyed.keys if keyed else ())
    if not numeric:
        return
    rows, bottom = _data_rows(sheet, headers, numeric, first, left, right)
    if not rows:
        return
    rows = _without_overflow(sheet, rows, right)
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
        if not _is_title(sheet, sheet.free(top, above)):  # a title stays free, to be found as a heading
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


def _edge(sheet: Sheet, row: int, first: int, column: int, step: int) -> int:
    """The table's last column on one side."""
    edge, column = column, column + step
    while column >= 0 and abs(column - edge) <= 3 + 3 * ((row, column - step) in sheet.grid.merged):
        if any(_is_pair(sheet, r, column) for r in range(row, first)) and not quantity(
            sheet.free(row, column), sheet.vocabulary
        ):
            break
        cell = sheet.free(first, column)
        header = [sheet.free(r, column) for r in range(row, first)]
        lone = not any(match.field == "test_type" for each in header for match in sheet.label(each))
        if lone and abs(column - edge) > 1 and _is_pair(sheet, first, column):
            break
        spanned = is_value(cell) and isinstance(sheet.free(row - 1, column), str | float) and abs(column - edge) == 1
        if any(each is not None for each in header) or spanned:
            edge = column
        column += step
    return edge


def _spans_above(sheet: Sheet, row: int, left: int, right: int) -> bool:
    """Whether the row above belongs to the header, as text that spans columns."""
    cells = [(c, cell) for c in range(left, right + 1) if (cell := sheet.free(row - 1, c)) is not None]
    if not cells or any(_is_pair(sheet, row - 1, c) or is_value(cell) for c, cell in cells):
        return False
    matches = sheet.label(cells[0][1])
    if _is_name_and_value(sheet, row - 1, cells[0][0]):
        return False
    if any(quantity(cell, sheet.vocabulary) for _, cell in cells):
        return False
    return len(cells) > 1 or cells[0][0] > left or any(sheet.vocabulary.fields[m.field].keyed for m in matches)


def _headers(sheet: Sheet, top: int, first: int, left: int, right: int) -> list[Header]:
    headers, spanning = [], None
    rows = [row for row in range(top, first) if not _numbers_columns(sheet, row)]
    for column in range(left, right + 1):
        cells = [(row, cell) for row in rows if (cell := sheet.free(row, column)) is not None]
        texts = [cell for _, cell in cells if isinstance(cell, str) and (is_aside(cell) or not typed(cell))]
        texts = [text for text in texts if not is_missing(text)]
        if cells and cells[0][0] == rows[0]:
            spanning = texts[0] if texts and len(cells) > 1 else None
        inherits = spanning if cells and cells[0][0] > rows[0] else None
        header = Header(column, (cells[-1][0] if cells else top, column), texts, _match_stack(sheet, texts, inherits))
        sieve = _sieve_header(sheet, spanning, cells[-1][1]) if cells and spanning else ()
        header.matches = sieve or header.matches
        headers.append(header)
    return headers


def _sieve_header(sheet: Sheet, spanning: str, cell: Cell) -> tuple[Match, ...]:
    """`No. 200`, or a bare 200 or 0.075, under a header that spans several sieves."""
    if not is_value(cell):
        return ()
    bare = f"{cell:g}" if isinstance(cell, float) else str(cell)
    wording = sheet.vocabulary.wording(spanning)
    lengths = [unit.spelling for unit in wording.units if unit.measures("length")]
    name = bare if sieve_size(bare) else f"{bare} {lengths[0]}" if lengths else f"No. {bare}"
    found = sheet.vocabulary.match(f"passing {name}") if "passing" in wording.words else ()
    return found if found and found[0].key else ()


def _until_next_table(sheet: Sheet, headers: list[Header], row: int, first: int) -> list[Header]:
    """The columns up to where a second table begins, side by side with the first."""
    seen: list[set[str]] = []
    for index, header in enumerate(headers):
        fields = {match.field for match in header.matches if not match.key and not match.tags}
        if not header.matches:
            continue
        before = headers[index - 1] if index else None
        gap = bool(before and not before.texts and (row, before.column) not in sheet.grid.merged)
        gap = gap and sheet.free(first, header.column - 1) is None
        again = len(seen) > 1 and bool(fields & seen[0]) and not fields & seen[-1]
        later = [each for each in headers[index:] if each.matches]
        repeats = any(match.field in earlier for each in later for match in each.matches for earlier in seen)
        titled = any(sheet.vocabulary.tags(str(sheet.free(row - up, header.column) or "")) for up in (1, 2))
        apart = gap and len(seen) > 1 and len(later) > 1
        if again or (apart and (repeats or titled or _depth(sheet, first, header) != _depth(sheet, first, headers[0]))):
            start = index
            while again and headers[start - 1].texts and not headers[start - 1].matches and not headers[0].matches:
                start -= 1
            return headers[:start]
        seen.append(fields)
    return headers


def _depth(sheet: Sheet, first: int, header: Header) -> int:
    return next(row for row in range(first, len(sheet.grid.rows) + 1) if sheet.free(row, header.column) is None)


def _data_rows(
    sheet: Sheet, headers: list[Header], numeric: set[int], first: int, left: int, right: int
) -> tuple[list[int], int]:
    """The rows that hold records, and the table's last row, totals included."""
    grid, rows, bottom = sheet.grid, [], first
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
    filled: list[tuple[int, Cell]],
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


def _without_overflow(sheet: Sheet, rows: list[int], right: int) -> list[int]:
    """Leave out rows that have more cells than the header, as unquoted decimal commas make in a CSV file."""
    if sheet.grid.separator != ",":
        return rows
    cells = sheet.grid.rows
    over = {row for row in rows if len(cells[row]) > right + 1 and str(cells[row][right + 1]).isdigit()}
    message = "this row has more figures than the table has headers, and was left out. Quote any decimal commas."
    sheet.warnings += [((row, right + 1), message) for row in sorted(over)[:20]]
    return [row for row in rows if row not in over]
